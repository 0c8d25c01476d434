"""The method "auto": follow gradients to a constrained minimum, and confirm it by polling."""

import numpy as np

from smart_invest._search.methods import cutting_plane, polling, quasi_newton
from smart_invest._search.methods.cache import ROUNDING, Evaluation, EvaluationCache
from smart_invest._search.methods.cutting_plane import Solution
from smart_invest._search.methods.space import BOUND_OFFSET, Space
from smart_invest._types import Floats

# A violated constraint can have a zero gradient all around a point. To leave such a plateau, all
# capacities are raised by each of these shares of their scale in turn.
ESCAPE_STEPS = (0.5, 4.0, 32.0)
# A constraint that cannot be met is relaxed by this share, to give the methods room to move.
NEAREST_SLACK = 1e-5
# A capacity within NEGLIGIBLE of its scale from a bound is moved onto it, if that adds less than
# NEGLIGIBLE_COST of the cost. The wider SMALL is tried first.
NEGLIGIBLE, SMALL = 1e-3, 1e-2
NEGLIGIBLE_COST = 1e-5
# A step back to feasibility is the linearised step times each of these factors in turn.
OVERSHOOTS = (1.1, 2, 5, 30)


def descend(cache: EvaluationCache, start: Floats, thresholds: Floats) -> Solution:
    """Find the cheapest feasible point near `start`, or else the point of least violation.

    A constraint that remains violated gets an infinite multiplier.
    """
    end, space = _follow_gradients(cache, start, thresholds), cache.space
    for step in ESCAPE_STEPS:
        if end.evaluation.violation(thresholds) == 0:
            return end
        # Capacities may help only together, as storage and the plant that charges it do.
        together = end.evaluation.x + step * space.scale * (space.unit == 1)
        if cache.evaluate([together], polling.METHOD)[0].beats(end.evaluation, thresholds):
            end = _follow_gradients(cache, together, thresholds)
    return Solution(
        end.evaluation, np.where(end.evaluation.constraints > thresholds, np.inf, end.multipliers)
    )


def confirm(cache: EvaluationCache, end: Solution, thresholds: Floats) -> Evaluation:
    """Poll around `end`, and descend again for as long as that finds a better minimum.

    If `end` violates a constraint, the answer is the cheapest point that violates it no more.
    """
    is_missed = end.evaluation.constraints > thresholds
    thresholds = np.where(is_missed, end.evaluation.constraints + ROUNDING, thresholds)
    # The methods aim slightly inside each constraint. At the least violation there is no inside, so
    # the constraint is relaxed.
    slack = NEAREST_SLACK * (1 + np.abs(end.evaluation.constraints)) * is_missed
    if is_missed.any():
        end = _follow_gradients(cache, end.evaluation.x, thresholds, slack)
    while (polled := polling.poll(cache, end.evaluation, end.multipliers)) is not end.evaluation:
        polled.on_path = True
        further = _follow_gradients(cache, polled.x, thresholds, slack)
        if not further.evaluation.beats(end.evaluation, thresholds + slack):
            break
        end = further
    if is_missed.any():
        return end.evaluation
    snapped = (s for s in cache.phase if np.array_equal(s.x, _snapped(cache.space, s.x, SMALL)))
    return min([end.evaluation, *snapped], key=lambda each: each.rank(thresholds))


def _follow_gradients(
    cache: EvaluationCache, start: Floats, thresholds: Floats, slack: Floats | float = 0
) -> Solution:
    """Take quasi-Newton steps, then cutting-plane steps, and snap the result to nearby bounds."""
    relaxed = thresholds + slack
    last = quasi_newton.descend(cache, start, relaxed)
    end = cutting_plane.follow(cache, last, relaxed)
    # A trial point that the methods rejected may still be the cheapest feasible one.
    rivals = (s for s in cache.phase if s.gradients is not None and s.violation(relaxed) == 0)
    cheapest = min([end.evaluation, *rivals], key=lambda each: each.cost)
    snapped = _snap_to_bounds(cache, cheapest, thresholds)
    best = cache.best(relaxed)
    return Solution(best if best.beats(snapped, relaxed) else snapped, end.multipliers)


def _snap_to_bounds(cache: EvaluationCache, end: Evaluation, thresholds: Floats) -> Evaluation:
    """A feasible point close to `end` that lies exactly on the bounds that `end` is near."""
    space, negligible_cost = cache.space, NEGLIGIBLE_COST * abs(end.cost)
    options = [
        (_snapped(space, end.x, NEGLIGIBLE), negligible_cost),
        (_snapped(space, end.x, 3 * BOUND_OFFSET), 0),
    ]
    if (corner := cutting_plane.corner(cache, end, thresholds)) is not None:
        options.insert(
            0, (_snapped(space, corner, NEGLIGIBLE), np.inf if end.violation(thresholds) else 0)
        )
    without_small = _snapped(space, end.x, SMALL)
    if not np.array_equal(without_small, _snapped(space, end.x, NEGLIGIBLE)):
        options.insert(0, (without_small, negligible_cost))
    # Each option is a point, and how much more than `end` it may cost. The first that passes wins.
    tried = []
    for x, extra_cost in options:
        tried.append(_restore_feasibility(cache, x, end, thresholds))
        if tried[-1].rank(thresholds) <= (0, end.cost + extra_cost):
            tried[-1].on_path = True
            return tried[-1]
    return min(tried, key=lambda each: each.rank(thresholds))


def _snapped(space: Space, x: Floats, within: float) -> Floats:
    """`x` snapped to nearby bounds. Storage with no power loses its energy, and the reverse."""
    x = space.snapped(x, within)
    for pair in map(list, space.pairs):
        if (x[pair] == 0).any():
            x[pair] = np.minimum(x[pair], np.maximum(space.lower, space.kink)[pair])
    return x


def _restore_feasibility(
    cache: EvaluationCache, x: Floats, near: Evaluation, thresholds: Floats
) -> Evaluation:
    """Step from `x` back inside the constraints, using the gradients at `near`.

    A variable that is on a bound or kink stays there.
    """
    assert near.gradients is not None
    space = cache.space
    [evaluation] = cache.evaluate([x], near.method)
    is_free = (x != space.lower) & (x != space.upper) & (x != space.kink)
    scale = space.scale_at(x, space.lower, space.upper) * is_free
    for overshoot in OVERSHOOTS:
        beyond = np.maximum(evaluation.constraints - thresholds, 0)
        if not beyond.any():
            break
        rows = (beyond > 0) | (evaluation.constraints - thresholds > -NEGLIGIBLE)
        jacobian = near.gradients[1:][rows] * scale
        step = np.linalg.lstsq(jacobian, -overshoot * beyond[rows] - 1e-9)[0]
        if not 0 < np.abs(step).max() < polling.STEP:
            break
        [evaluation] = cache.evaluate([evaluation.x + step * scale], near.method)
    return evaluation
