"""Basin hopping: descents from starts scattered about the best minimum so far.

On a span of weeks, a few forecast errors decide how much firm plant is needed, and each way of
riding them out is a minimum of its own. A start with less capacity sheds load, and the gradient
then shows which policy would avoid that.
"""

from itertools import count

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
# Every other hop goes only this share of the way.
_SHORT = 0.35
# Each tolerance of a descent, with how far above the best it may end to go on to the next.
_STAGES = ((2e-3, 0.03), (3e-4, 0.007), (5e-5, 0.0))
_DOUBT = 30
# Minima within this share of the cost are taken to be one. If the first few hops all end in it,
# there is no other. Otherwise, hopping stops when two in a row for each variable find none lower.
_SAME, _FEW = 2e-3, 6
EVALUATIONS_PER_VARIABLE = 130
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
    allowed = min(most_evaluations, EVALUATIONS_PER_VARIABLE * variables)
    last, very_last = len(cache) + allowed, len(cache) + _WHILE_GAINING * allowed
    last_gain, is_rugged = 0, False
    for hop in count():
        if len(cache) >= last or hop >= last_gain + min(
            2 * variables + 2, np.inf if is_rugged else _FEW
        ):
            break
        start = _scattered(cache.space, best.x, hop)
        if not is_wide or (is_rugged and hop % 2):
            start = best.x + _SHORT * (start - best.x)
        end = _descended(cache, start, merit, best)
        above = _above(end, best, merit)
        is_rugged |= abs(above) > _SAME
        last_gain = hop if above < -_SAME / 2 else last_gain
        if is_wide and above < -_SAME:
            last = min(max(last, len(cache) + allowed // 2), very_last)
        best = min(best, end, key=merit)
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


def _scattered(space: Space, best: Floats, seed: int) -> Floats:
    shares = np.random.default_rng(seed).random(len(best))
    capacities = space.lower + (best - space.lower) * np.interp(shares, (0, 1), _OF_CAPACITY)
    low = np.maximum(space.start - _OF_SCALE * space.scale, space.lower)
    high = np.minimum(space.start + _OF_SCALE * space.scale, space.upper)
    x = np.where(space.is_capacity, capacities, low + shares * (high - low))
    for pair in map(list, space.values):
        x[pair] = space.start[pair] * np.exp(np.interp(shares[pair[0]], (0, 1), np.log(_OF_VALUE)))
    return x.clip(space.lower, space.upper)
