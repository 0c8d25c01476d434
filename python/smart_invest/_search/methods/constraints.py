"""The cheapest point that meets constraints, or failing that the one that comes nearest.

An excess should be on a logarithmic scale, so that 1 is a large one whatever the constraint.
"""

import math

import numpy as np

from smart_invest._search.methods import trust_region
from smart_invest._search.methods.ledger import Ledger
from smart_invest._types import Floats

# A constraint can be flat all around a point, so ever wider regions are tried.
RADII = (0.5, 4.0, 32.0)
# A run that lessens the violation by less than this share has stalled.
PROGRESS = 1e-3
# How much further from the constraints than the nearest point a cheaper one may be.
NEAREST_SLACK = 1e-9
# A constraint such as "none at all" is flat wherever it holds, and gives a model nothing to go by.
# The model aims this far outside it, and bisection does the rest.
FLAT_SLACK = 0.5
# A far constraint is tightened in stages of this much excess: along its edge progress is slow.
STAGE = 3.0


def meet(ledger: Ledger, allowed: Floats) -> Floats:
    """Search within `allowed`. Returns it, widened to what was reached if it is out of reach."""
    cheapest = ledger.best(np.full_like(allowed, np.inf))
    if cheapest.violation(allowed) == 0 or not cheapest.x.size:
        return allowed
    _reach(ledger, allowed)
    nearest = ledger.best(allowed)
    flat = np.min([seen.excess for seen in ledger.history], axis=0) == allowed
    allowed = np.where(nearest.excess > allowed, nearest.excess + NEAREST_SLACK, allowed)
    last = allowed + FLAT_SLACK * flat
    stages = max(1, math.ceil(np.max(cheapest.excess - last) / STAGE))
    for left in reversed(range(stages)):
        stage = last + left * STAGE
        trust_region.approach(ledger, cheapest, stage)
        trust_region.refine(ledger, stage, effort=trust_region.CONSTRAINED)
        _retry_off_edges(ledger, stage)
        cheapest = ledger.best(stage)
    trust_region.approach(ledger, cheapest, allowed)
    return allowed


def _retry_off_edges(ledger: Ledger, allowed: Floats) -> None:
    """Against a constraint, COBYQA may never leave a bound or kink that it starts on."""
    space, best = ledger.space, ledger.best(allowed)
    inwards = trust_region.RESTART_RADIUS * space.scale_at(best.x, space.lower, space.upper)
    x = space.snapped(best.x, trust_region.FREE.final_radius)
    sign = np.where(x == space.upper, -1, (x == space.lower) | (x == space.kink))
    if not sign.any():
        return
    [start] = ledger.evaluate([x + sign * inwards], trust_region.METHOD)
    region = trust_region.Region(
        space.lower, space.upper, trust_region.RESTART_RADIUS, trust_region.FREE
    )
    trust_region.approach(ledger, trust_region.run(ledger, start, region, allowed), allowed)
    if best.cost - ledger.best(allowed).cost > trust_region.SETTLED * abs(best.cost):
        trust_region.refine(ledger, allowed, effort=trust_region.CONSTRAINED)


def _reach(ledger: Ledger, allowed: Floats) -> None:
    """Lessen the violation, whatever it costs, until there is none or it will not fall."""
    space, unlimited = ledger.space, np.full_like(allowed, np.inf)
    radii = list(RADII)
    while radii and (violation := ledger.best(allowed).violation(allowed)) > 0:
        start = ledger.best(allowed)
        # Sizes may help only together, as a store and the plant that fills it do.
        together = start.x + radii[0] * space.scale
        ledger.evaluate([together], trust_region.METHOD)
        if (start := ledger.best(allowed)).violation(allowed) == 0:
            return
        region = trust_region.Region(space.lower, space.upper, radii[0], trust_region.FREE)
        trust_region.run(ledger, start, region, unlimited, lambda seen: seen.violation(allowed))
        if ledger.best(allowed).violation(allowed) > (1 - PROGRESS) * violation:
            radii.pop(0)
