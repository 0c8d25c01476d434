"""Cutting planes: following a sharp ridge of the cost, on which a quadratic model stalls.

A short span, or a few hours that decide a size, leave such ridges. A plane from each side shows
the way along one.
"""

import numpy as np
from scipy.optimize import linprog

from smart_invest._search.methods.ledger import Evaluation, Ledger
from smart_invest._search.methods.trust_region import ROUNDING, SETTLED
from smart_invest._types import Floats

METHOD = "cutting-plane"

# Distances are shares of a variable's scale, and slopes are in shares of the cost.
NEAR = 2e-2
STEEP = 0.1
RADIUS = 0.15
# A gradient is taken this far aside, since steps land on ridges, where differences mix two slopes.
ASIDE = 1e-4
DIFFERENCE = 1e-6
STEPS_PER_VARIABLE = 20


def follow_ridge(ledger: Ledger, unlimited: Floats) -> None:
    """Improve on the best point, if the cost is not smooth there. `unlimited` lifts constraints."""
    space, best = ledger.space, ledger.best(unlimited)
    scale, size = space.scale_at(best.x, space.lower, space.upper), abs(best.cost) or 1.0
    if not any(_is_steep(best, seen, scale, size) for seen in ledger.history):
        return
    trial, planes = best.x, []
    for _ in range(STEPS_PER_VARIABLE * len(scale)):
        planes.append(_plane(ledger, trial, scale))
        best = ledger.best(unlimited)
        # The columns are the scaled step and the change in cost, which lies above every plane.
        lower = np.maximum((space.lower - best.x) / scale, -RADIUS)
        upper = np.minimum((space.upper - best.x) / scale, RADIUS)
        found = linprog(
            np.r_[np.zeros_like(scale), 1],
            A_ub=[np.r_[slope * scale / size, -1] for _, slope in planes],
            b_ub=[(best.cost - at.cost - slope @ (best.x - at.x)) / size for at, slope in planes],
            bounds=[*zip(lower, upper, strict=True), (None, None)],
        )
        if not found.success or found.fun > -SETTLED / 5:
            break
        trial = space.snapped(best.x + found.x[:-1] * scale, ROUNDING)
        [step] = ledger.evaluate([trial], METHOD)
        step.on_path |= step.cost < best.cost
    ledger.evaluate([space.snapped(ledger.best(unlimited).x, 10 * ASIDE)], METHOD)


def _is_steep(best: Evaluation, seen: Evaluation, scale: Floats, size: float) -> bool:
    distance = np.max(np.abs(seen.x - best.x) / scale)
    return bool(distance <= NEAR and seen.cost - best.cost > STEEP * distance * size)


def _plane(ledger: Ledger, x: Floats, scale: Floats) -> tuple[Evaluation, Floats]:
    """A point just beside `x`, and the gradient there."""
    space = ledger.space
    inwards = np.where(x - space.lower <= space.upper - x, scale, -scale)
    aside = x + ASIDE * inwards / np.sqrt(1 + np.arange(len(x)))
    at, *probes = ledger.evaluate([aside, *(aside + np.diag(DIFFERENCE * inwards))], METHOD)
    return at, np.array([probe.cost - at.cost for probe in probes]) / (DIFFERENCE * inwards)
