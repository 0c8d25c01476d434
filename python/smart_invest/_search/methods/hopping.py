"""Basin hopping: descents from starts scattered about the best minimum so far.

On a span of weeks, a few forecast errors decide how much firm plant is needed, and each way of
riding them out is a minimum of its own. A start with less capacity sheds load, and the gradient
then shows which policy would avoid that.
"""

import numpy as np

from smart_invest._search.methods import bundle
from smart_invest._search.methods.bundle import Curvature, Effort
from smart_invest._search.methods.cache import Evaluation, EvaluationCache
from smart_invest._search.methods.merit import Merit, Solution
from smart_invest._search.methods.space import Space
from smart_invest._search.methods.storage_values import ValueSearch
from smart_invest._types import Floats

METHOD = "hop"

# Capacities are multiplied by factors in this range, and the values of storage by the second.
_OF_CAPACITY, _OF_VALUE = (0.45, 1.2), (0.15, 2.0)
# Other variables are drawn within this many times their scale of where the search began.
_OF_SCALE = 4.0
# A short hop goes only this share of the way. A far one draws from ranges this many times as wide,
# so it often ends on a bound, where narrow minima lie. A partial one takes this share of the
# variables far, and keeps the rest of the policy.
_SHORT, _FAR, _PARTIAL = 0.35, 2.0, 1 / 3
# Each tolerance of a descent, with how far above the best it may end to go on to the next.
_STAGES = ((2e-3, 0.03), (3e-4, 0.007), (5e-5, 0.0))
_DOUBT = 30
# Minima within this share of the cost are taken to be one.
_SAME = 2e-3
# The more minima have been found, the likelier another is. So there are this many hops for each,
# or half as many if all are short.
_HOPS_PER_MINIMUM = 12
_EVALUATIONS_PER_VARIABLE = 400
# While hops still find lower minima, they may take this many times their evaluations.
_WHILE_GAINING = 2
# A descent that ends within this share of the best has the values of its storage tuned.
_WORTH_TUNING = 0.06
# A policy has drifted if one of its variables is this many times its scale from its start.
_DRIFTED = 3.5
# Points within this share of the cost of a minimum are near it.
_NEAR = 0.02
_SEVERAL = 3


def seems_rugged(cache: EvaluationCache, end: Solution) -> bool:
    """Whether several cuts pass well above points near this minimum, as no convex cost allows."""
    best, weights = end.evaluation, np.r_[1, end.multipliers]
    fixed = ~cache.space.is_differentiable
    known = [
        each
        for each in cache.phase
        if each.gradients is not None and np.array_equal(each.x[fixed], best.x[fixed])
    ]
    xs = np.array([each.x for each in known])
    values = np.array([[each.cost, *each.constraints] for each in known]) @ weights
    gradients = weights @ np.array([each.gradients for each in known])
    # By cut and by point.
    above = values[:, None] + np.einsum("cv,cpv->cp", gradients, xs - xs[:, None]) - values
    is_near = values < values.min() + _NEAR * best.magnitude
    too_high = above[np.ix_(is_near, is_near)].max(axis=1) > _SAME * best.magnitude
    return bool(too_high.sum() >= _SEVERAL)


def without_drift(cache: EvaluationCache, best: Evaluation, merit: Merit) -> Evaluation:
    """`best`, or a lower minimum that its capacities lead to under the first policy.

    While capacity is short, the gradient drives θ up and trust down until everything is committed.
    The cost is flat there, so they stay after the shortage has been built away.
    """
    space = cache.space
    is_policy = space.is_differentiable & ~space.is_capacity
    if not (np.abs(best.x - space.start) > _DRIFTED * space.scale)[is_policy].any():
        return best
    end = _descended(cache, np.where(is_policy, space.start, best.x), merit, best)
    cache.begin_phase(cache.parameters, *cache.history)
    return min(best, end, key=merit)


def explore(
    cache: EvaluationCache, best: Evaluation, merit: Merit, most_evaluations: int, *, is_wide: bool
) -> Evaluation:
    """A point near the lowest minimum that is found. Unless it `is_wide`, all hops are short."""
    variables = int(cache.space.is_differentiable.sum())
    allowed = min(most_evaluations, _EVALUATIONS_PER_VARIABLE * variables)
    last, very_last = len(cache) + allowed, len(cache) + _WHILE_GAINING * allowed
    hops_per_minimum = _HOPS_PER_MINIMUM if is_wide else _HOPS_PER_MINIMUM // 2
    kinds = (_wide, _short, _far, _partial) if is_wide else (_short,)
    minima, hop = [best], 0
    while len(cache) < last and hop < hops_per_minimum * len(minima):
        start = kinds[hop % len(kinds)](cache.space, best.x, np.random.default_rng(hop))
        end = _descended(cache, start, merit, best)
        if all(abs(_above(end, known, merit)) > _SAME for known in minima):
            minima.append(end)
        if is_wide and _above(end, best, merit) < -_SAME:
            last = min(max(last, len(cache) + allowed // 2), very_last)
        best, hop = min(best, end, key=merit), hop + 1
    cache.begin_phase(cache.parameters, *cache.history)
    return best


def _descended(cache: EvaluationCache, x: Floats, merit: Merit, rival: Evaluation) -> Evaluation:
    """The cuts and curvature of other basins would mislead, so it starts with none."""
    cache.begin_phase(cache.parameters)
    curvature, patience = Curvature(), int(cache.space.is_differentiable.sum()) + 2
    values = ValueSearch()
    for tolerance, most_above in _STAGES:
        effort = Effort(tolerance, _DOUBT, patience)
        end, multipliers = bundle.descend(cache, x, merit, curvature, effort, METHOD)
        if cache.space.values and most_above and _above(end, rival, merit) < _WORTH_TUNING:
            tuned = values.improve(cache, end, merit.at(multipliers), 2 * tolerance)
            if (
                merit.at(multipliers)(end) - merit.at(multipliers)(tuned)
                > tolerance * end.magnitude
            ):
                end = bundle.descend(cache, tuned.x, merit, curvature, effort, METHOD).evaluation
        if _above(end, rival, merit) > most_above:
            break
        x = end.x
    return end


def _above(end: Evaluation, rival: Evaluation, merit: Merit) -> float:
    return (merit(end) - merit(rival)) / rival.magnitude


def _wide(space: Space, best: Floats, rng: np.random.Generator, stretch: float = 1) -> Floats:
    """A random start. Its ranges are stretched about their middles."""
    shares = 0.5 + stretch * (rng.random(len(best)) - 0.5)
    capacities = space.lower + (best - space.lower) * _between(*_OF_CAPACITY, shares)
    low = np.maximum(space.start - _OF_SCALE * space.scale, space.lower)
    high = np.minimum(space.start + _OF_SCALE * space.scale, space.upper)
    x = np.where(space.is_capacity, capacities, _between(low, high, shares))
    least, most = np.log(_OF_VALUE)
    for pair in map(list, space.values):
        x[pair] = space.start[pair] * np.exp(_between(least, most, shares[pair[:1]]))
    return x.clip(space.lower, space.upper)


def _short(space: Space, best: Floats, rng: np.random.Generator) -> Floats:
    return best + _SHORT * (_wide(space, best, rng) - best)


def _far(space: Space, best: Floats, rng: np.random.Generator) -> Floats:
    return _wide(space, best, rng, _FAR)


def _partial(space: Space, best: Floats, rng: np.random.Generator) -> Floats:
    goes_far = rng.random(len(best)) < _PARTIAL
    for value, fall in space.values:
        goes_far[fall] = goes_far[value]
    near = np.where(space.is_capacity, _short(space, best, rng), best)
    return np.where(goes_far, _far(space, best, rng), near)


def _between(low: Floats | float, high: Floats | float, shares: Floats) -> Floats:
    return low + shares * (high - low)
