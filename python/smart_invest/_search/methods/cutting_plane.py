"""A trust-region cutting-plane method, for kinks on which a quadratic model stalls.

Kinks come from a short span, from a few hours that decide a capacity, or from storage with neither
energy nor power. Each gradient gives a linear model (a cut), and cuts from both sides of a kink
show the way along it. At a smooth minimum the known cuts predict no saving, so this method then
makes no evaluation.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from smart_invest._search.methods.cache import COST_TOLERANCE, Evaluation, EvaluationCache
from smart_invest._search.methods.quasi_newton import MARGIN
from smart_invest._types import Floats

METHOD = "cutting-plane"

# Radii are shares of a variable's scale, or of its value where that is larger.
RADIUS = 0.01
LEAST_RADIUS = 2e-3
STEPS_PER_VARIABLE = 20
# The LP's penalty on a unit of violation, as a multiple of the whole cost.
PENALTY = 1e4


class Solution(NamedTuple):
    """Where a method ended. Each multiplier is the cost of lowering its constraint's value by 1."""

    evaluation: Evaluation
    multipliers: Floats


class _Step(NamedTuple):
    x: Floats
    cost: float
    violation: Floats
    multipliers: Floats


def follow(cache: EvaluationCache, start: Evaluation, thresholds: Floats) -> Solution:
    """Minimise from `start`, which must have gradients and may be slightly infeasible."""
    centre, radius, penalty = start, RADIUS, np.zeros_like(thresholds)
    step = _step(cache, centre, radius, thresholds)

    def merit(evaluation: Evaluation) -> float:
        return evaluation.cost + float(penalty @ np.maximum(evaluation.constraints - thresholds, 0))

    for _ in range(STEPS_PER_VARIABLE * len(start.x)):
        penalty = np.maximum(penalty / 2 + step.multipliers, 2 * step.multipliers)
        predicted = merit(centre) - step.cost - float(penalty @ step.violation)
        if predicted <= COST_TOLERANCE * abs(centre.cost):
            break
        count = len(cache.phase)
        [trial] = cache.evaluate([cache.space.perturbed(step.x)], METHOD, with_gradients=True)
        saved = merit(centre) - merit(trial)
        if saved > 0:
            centre, trial.on_path = trial, True
        elif len(cache.phase) == count:
            break
        if saved > predicted / 2:
            radius = min(2 * radius, 1)
        elif saved < -predicted / 2:
            radius = max(radius / 2, LEAST_RADIUS)
        step = _step(cache, centre, radius, thresholds)
    return Solution(centre, step.multipliers)


def corner(cache: EvaluationCache, centre: Evaluation, thresholds: Floats) -> Floats | None:
    """The point near `centre` at which the cuts meet, which is the exact minimum of a kink.

    It is None if the cuts' minimum is on the edge of the trust region.
    """
    space = cache.space
    x = _step(cache, centre, LEAST_RADIUS, thresholds, exact=True).x
    reach = LEAST_RADIUS * space.scale_at(centre.x, space.lower, space.upper)
    return x if np.all(np.abs(x - centre.x) <= 0.99 * reach) else None


def _step(
    cache: EvaluationCache,
    centre: Evaluation,
    radius: float,
    thresholds: Floats,
    *,
    exact: bool = False,
) -> _Step:
    """Solve the LP for the best point within `radius`, according to the cuts of this phase.

    Unless it is to be `exact`, the point is slightly inside the bounds and the constraints.
    """
    space, enforced, size = cache.space, np.isfinite(thresholds), abs(centre.cost) or 1.0
    scale = space.scale_at(centre.x, space.lower, space.upper)
    lower, upper = space.interior(centre.x, space.lower, space.upper)
    if exact:
        lower, upper = np.where(lower < upper, [space.lower, space.upper], centre.x)
    known = [
        evaluation
        for evaluation in cache.phase
        if evaluation.gradients is not None
        and np.array_equal(*(s.x[lower == upper] for s in (evaluation, centre)))
    ]
    # The arrays are by point and function. The first function is the cost, as a share of the
    # centre's, and the others are the enforced constraints.
    functions, units = np.r_[True, enforced], np.r_[size, np.maximum(1 + thresholds[enforced], 1)]
    gradients = np.array([each.gradients for each in known])[:, functions]
    gradients = gradients * scale / units[:, np.newaxis]
    above = np.array(
        [np.r_[s.cost - centre.cost, s.constraints - centre.constraints] for s in known]
    )
    away = np.array([(centre.x - evaluation.x) / scale for evaluation in known])
    # Where the cost is not convex, a cut may pass above the centre. Such a cut is lowered to pass
    # as far below it.
    intercepts = -np.abs(above[:, functions] / units + np.einsum("pfv,pv->pf", gradients, away))
    margins = MARGIN * (not exact) * gradients[:, 1:].any(axis=2)
    intercepts[:, 1:] += (centre.constraints - thresholds)[enforced] / units[1:] + margins

    # The LP's columns are the scaled step, then a variable for each function that must lie above
    # all of that function's cuts.
    count = len(units)
    rows = np.c_[gradients.reshape(-1, len(scale)), -np.tile(np.eye(count), (len(known), 1))]
    box = (np.clip((edge - centre.x) / scale, -radius, radius) for edge in (lower, upper))
    found = linprog(
        np.r_[np.zeros_like(scale), 1, np.full(count - 1, PENALTY)],
        A_ub=rows / COST_TOLERANCE,
        b_ub=-intercepts.ravel() / COST_TOLERANCE,
        bounds=[*zip(*box, strict=True), (None, None), *[(0, None)] * (count - 1)],
    )
    violation, multipliers = np.zeros((2, len(thresholds)))
    if not found.success:
        return _Step(centre.x, np.inf, violation, multipliers)
    change, cost, violation[enforced] = np.split(found.x, [len(scale), len(scale) + 1])
    multipliers[enforced] = (
        -found.ineqlin.marginals.reshape(-1, count).sum(axis=0)[1:] * size / COST_TOLERANCE
    )
    violation[enforced] *= units[1:]
    multipliers[enforced] /= units[1:]
    x = np.clip(centre.x + change * scale, lower, upper)
    return _Step(x, centre.cost + size * cost.item(), violation, multipliers)
