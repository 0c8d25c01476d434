"""Cutting planes: the safeguard for kinks, on which a quadratic model stalls.

A short span, a few hours that decide a size, or a store with neither energy nor power leave such
kinks. A plane from each side shows the way along one. Where there is none, the planes that are
known already promise nothing, and this takes no evaluation.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from smart_invest._search.methods.ledger import SETTLED, Evaluation, Ledger
from smart_invest._search.methods.quasi_newton import MARGIN
from smart_invest._types import Floats

METHOD = "cutting-plane"

# Radii are shares of a variable's scale, or of its value where that is larger.
RADIUS = 0.01
LEAST_RADIUS = 2e-3
STEPS_PER_VARIABLE = 20
# A unit of excess costs at most this many times the whole cost.
PENALTY = 1e4


class End(NamedTuple):
    """`multipliers` say what a unit less of each excess would cost."""

    seen: Evaluation
    multipliers: Floats


class _Step(NamedTuple):
    x: Floats
    cost: float
    violation: Floats
    multipliers: Floats


def follow(ledger: Ledger, start: Evaluation, allowed: Floats) -> End:
    """From a point that has slopes, which may be just beyond a constraint."""
    centre, radius, penalty = start, RADIUS, np.zeros_like(allowed)
    step = _step(ledger, centre, radius, allowed)

    def merit(seen: Evaluation) -> float:
        return seen.cost + float(penalty @ np.maximum(seen.excess - allowed, 0))

    for _ in range(STEPS_PER_VARIABLE * len(start.x)):
        penalty = np.maximum(penalty / 2 + step.multipliers, 2 * step.multipliers)
        hoped = merit(centre) - step.cost - float(penalty @ step.violation)
        if hoped <= SETTLED * abs(centre.cost):
            break
        count = len(ledger.leg)
        [trial] = ledger.evaluate([ledger.space.aside(step.x)], METHOD, slopes=True)
        saved = merit(centre) - merit(trial)
        if saved > 0:
            centre, trial.on_path = trial, True
        elif len(ledger.leg) == count:
            break
        if saved > hoped / 2:
            radius = min(2 * radius, 1)
        elif saved < -hoped / 2:
            radius = max(radius / 2, LEAST_RADIUS)
        step = _step(ledger, centre, radius, allowed)
    return End(centre, step.multipliers)


def corner(ledger: Ledger, centre: Evaluation, allowed: Floats) -> Floats | None:
    """The point by `centre` at which the planes meet, if they do: the exact foot of a kink."""
    space = ledger.space
    x = _step(ledger, centre, LEAST_RADIUS, allowed, exact=True).x
    reach = LEAST_RADIUS * space.scale_at(centre.x, space.lower, space.upper)
    return x if np.all(np.abs(x - centre.x) <= 0.99 * reach) else None


def _step(
    ledger: Ledger, centre: Evaluation, radius: float, allowed: Floats, *, exact: bool = False
) -> _Step:
    """The best point within `radius` by the planes of this leg.

    Unless it is to be `exact`, it is a little inside the bounds and the constraints.
    """
    space, held, size = ledger.space, np.isfinite(allowed), abs(centre.cost) or 1.0
    scale = space.scale_at(centre.x, space.lower, space.upper)
    lower, upper = space.inside(centre.x, space.lower, space.upper)
    if exact:
        lower, upper = np.where(lower < upper, [space.lower, space.upper], centre.x)
    known = [
        seen
        for seen in ledger.leg
        if seen.slopes is not None
        and np.array_equal(*(s.x[lower == upper] for s in (seen, centre)))
    ]
    # By point and figure: the cost as a share of the centre's, then each excess that is held.
    figures, units = np.r_[True, held], np.r_[size, np.maximum(1 + allowed[held], 1)]
    slopes = np.array([seen.slopes for seen in known])[:, figures] * scale / units[:, np.newaxis]
    above = np.array([np.r_[s.cost - centre.cost, s.excess - centre.excess] for s in known])
    away = np.array([(centre.x - seen.x) / scale for seen in known])
    # Where the cost is not convex a plane may pass above the centre. It is put as far below.
    heights = -np.abs(above[:, figures] / units + np.einsum("pfv,pv->pf", slopes, away))
    heights[:, 1:] += (centre.excess - allowed)[held] / units[1:] + MARGIN * (not exact) * slopes[
        :, 1:
    ].any(axis=2)

    # The columns are the scaled step, and then each figure, which lies above all its planes.
    count = len(units)
    rows = np.c_[slopes.reshape(-1, len(scale)), -np.tile(np.eye(count), (len(known), 1))]
    box = (np.clip((edge - centre.x) / scale, -radius, radius) for edge in (lower, upper))
    found = linprog(
        np.r_[np.zeros_like(scale), 1, np.full(count - 1, PENALTY)],
        A_ub=rows / SETTLED,
        b_ub=-heights.ravel() / SETTLED,
        bounds=[*zip(*box, strict=True), (None, None), *[(0, None)] * (count - 1)],
    )
    violation, multipliers = np.zeros((2, len(allowed)))
    if not found.success:
        return _Step(centre.x, np.inf, violation, multipliers)
    change, cost, violation[held] = np.split(found.x, [len(scale), len(scale) + 1])
    multipliers[held] = -found.ineqlin.marginals.reshape(-1, count).sum(axis=0)[1:] * size / SETTLED
    violation[held] *= units[1:]
    multipliers[held] /= units[1:]
    x = np.clip(centre.x + change * scale, lower, upper)
    return _Step(x, centre.cost + size * cost.item(), violation, multipliers)
