"""From near a minimum to an answer: exactly on its bounds and kinks, and within its constraints."""

import numpy as np

from smart_invest._search.methods.bundle import MOST_RADIUS, Curvature, Model
from smart_invest._search.methods.cache import Evaluation, EvaluationCache
from smart_invest._search.methods.merit import Merit, Solution
from smart_invest._search.methods.space import BOUND_OFFSET, Space
from smart_invest._types import Floats

# A capacity within one of these shares of its scale from a bound is moved onto it, if that adds
# less than _NEGLIGIBLE_COST of the cost. The widest is tried first.
_NEAR_BOUND = (1e-2, 1e-3, 3 * BOUND_OFFSET)
_NEGLIGIBLE_COST = 1e-5
# The cuts are asked for the exact foot of a kink within this share of the scale.
_CORNER_RADIUS, _NO_CURVATURE = 2e-3, 1e4
# A step back to feasibility is the linearised step times each of these factors in turn.
_OVERSHOOTS = (1.02, 1.5, 3, 10, 30)
_LONGEST_STEP_BACK = 0.2
# The rounding of gradients moves a multiplier by less than this share.
_ROUNDING_OF_MULTIPLIERS = 0.01


def finish(
    cache: EvaluationCache, end: Solution, merit: Merit, curvature: Curvature, thresholds: Floats
) -> Evaluation:
    space, near = cache.space, end.evaluation
    if not space.is_differentiable.any():
        return near
    model = Model(cache, near, merit, curvature, end.multipliers, is_exact=True)
    corner = model.minimum(_CORNER_RADIUS, _NO_CURVATURE, on_bounds=True).x
    origins = [corner, near.x] if model.distance(corner) < 0.99 * _CORNER_RADIUS else [near.x]
    candidates = {
        _snapped(space, x, share).tobytes(): None for x in origins for share in _NEAR_BOUND
    }
    most = merit.at(end.multipliers)(near) + _NEGLIGIBLE_COST * near.magnitude
    tried = []
    for x in map(np.frombuffer, candidates):
        tried.append(_within(cache, x, near, thresholds))
        if tried[-1].rank(thresholds) <= (0, most):
            break
    best = min(tried, key=lambda each: each.rank(thresholds))
    # A trial that the methods passed over may be better than any of those.
    other = cache.best(thresholds)
    best = other if other.beats(best, thresholds) else best
    best.on_path = True
    return best


def exact_multipliers(
    cache: EvaluationCache, end: Solution, merit: Merit, curvature: Curvature
) -> Floats:
    """Those of `end`, without the error that comes from rounding the gradients."""
    if not cache.space.is_differentiable.any():
        return end.multipliers
    model = Model(cache, end.evaluation, merit, curvature, end.multipliers, is_exact=True)
    exact = model.minimum(MOST_RADIUS).multipliers
    # One that differs by more is that of a longer step than the method trusted.
    is_same = np.isclose(exact, end.multipliers, rtol=_ROUNDING_OF_MULTIPLIERS, atol=0)
    return np.where(is_same, exact, end.multipliers)


def _snapped(space: Space, x: Floats, within: float) -> Floats:
    """`x` snapped to nearby bounds. Storage with no power loses its energy, and the reverse."""
    x = np.where(space.is_differentiable, space.snapped(x, within), x)
    for pair in map(list, space.pairs):
        if (x[pair] == 0).any():
            x[pair] = np.minimum(x[pair], np.maximum(space.lower, space.kink)[pair])
    return x


def _within(cache: EvaluationCache, x: Floats, near: Evaluation, thresholds: Floats) -> Evaluation:
    """Step from `x` back inside the constraints, by the gradients at `near`.

    A variable that is on a bound or kink stays there.
    """
    assert near.gradients is not None
    space = cache.space
    [evaluation] = cache.evaluate([x], near.method)
    is_free = (x != space.lower) & (x != space.upper) & (x != space.kink)
    scale = space.scale_near(x) * is_free
    for overshoot in _OVERSHOOTS:
        beyond = np.maximum(evaluation.constraints - thresholds, 0)
        if not beyond.any():
            break
        rows = evaluation.constraints - thresholds > -_NEAR_BOUND[1]
        jacobian = near.gradients[1:][rows] * scale
        step = np.linalg.lstsq(jacobian, -overshoot * beyond[rows] - 1e-9)[0]
        if not 0 < np.abs(step).max() < _LONGEST_STEP_BACK:
            break
        [evaluation] = cache.evaluate([evaluation.x + step * scale], near.method)
    return evaluation
