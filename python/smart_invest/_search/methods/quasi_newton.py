"""SciPy's SLSQP on forward differences: the stepsize rule's gradients, with curvature learnt.

That curvature takes it down a long flat valley, along which the rule zigzags and COBYQA crawls.
A bump misleads a gradient, so this is for a convex cost only.
"""

import numpy as np
from scipy.optimize import LinearConstraint, minimize

from smart_invest._search.methods.ledger import Evaluation, Ledger
from smart_invest._search.methods.trust_region import ROUNDING
from smart_invest._types import Floats

METHOD = "quasi-newton"

DIFFERENCE = 1e-5
# An iteration that saves less than this share of the cost is the last.
TOLERANCE = 1e-6
ITERATIONS_PER_VARIABLE = 8
# SLSQP's first guess of the curvature is 1. Stretched, it errs towards long steps, which cost one
# evaluation to shorten; a step that is too short costs a whole gradient.
STRETCH = 10


def descend(ledger: Ledger, start: Evaluation) -> None:
    """Sizes and cost are both on a scale that turns logarithmic, so a far start is soon left."""
    space = ledger.space
    scale = np.minimum(space.scale, space.upper - space.lower)
    top = np.arcsinh((space.upper - space.lower) / scale)
    small_cost = 1e-3 * abs(start.cost) or 1.0

    def at(points: Floats) -> list[Evaluation]:
        sizes = [space.snapped(space.lower + scale * np.sinh(z), ROUNDING) for z in points]
        return ledger.evaluate(sizes, METHOD)

    def height(seen: Evaluation) -> float:
        return STRETCH * float(np.arcsinh(seen.cost / small_cost))

    def gradient(z: Floats) -> Floats:
        change = np.where(z + DIFFERENCE <= top, DIFFERENCE, -DIFFERENCE)
        here, *probes = at(np.vstack([z, z + np.diag(change)]))
        here.on_path = True
        return np.array([height(probe) - height(here) for probe in probes]) / change

    minimize(
        lambda z: height(at(z[np.newaxis])[0]),
        np.arcsinh((start.x - space.lower) / scale),
        jac=gradient,
        method="SLSQP",
        # Given as bounds, these would draw a warning whenever rounding oversteps one.
        constraints=LinearConstraint(np.eye(len(top)), 0, top),
        options={"ftol": STRETCH * TOLERANCE, "maxiter": ITERATIONS_PER_VARIABLE * len(top)},
    )
