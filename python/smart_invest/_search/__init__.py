"""Minimise a cost function within bounds. Nothing here knows what the variables mean."""

import numpy as np

from smart_invest._search import planes, scatter, stepsize, trust_region
from smart_invest._search.constraints import meet
from smart_invest._search.ledger import Evaluation, Floats, Ledger, Outcome, OutOfEvaluations, Space
from smart_invest._search.stepsize import Steps

__all__ = [
    "Evaluation",
    "Floats",
    "Ledger",
    "OutOfEvaluations",
    "Outcome",
    "Space",
    "Steps",
    "meet",
    "minimize",
]


def minimize(ledger: Ledger, method: str, steps: Steps, *, rugged: bool = False) -> None:
    """Search from the start, heeding no constraint.

    `steps` serves the method "stepsize". On a `rugged` cost, "auto" tries several minima.
    """
    first = trust_region.METHOD if method == trust_region.METHOD else stepsize.METHOD
    [start] = ledger.evaluate([ledger.space.start], first)
    start.on_path = True
    if not start.x.size:
        return
    if method != trust_region.METHOD:
        stepsize.descend(ledger, start, steps if method == "stepsize" else _opening(ledger.space))
    lifted = np.full_like(start.excess, np.inf)
    if method != stepsize.METHOD:
        trust_region.refine(ledger, lifted)
        if not rugged:
            planes.follow_ridge(ledger, lifted)
    if method == "auto" and rugged:
        scatter.hop(ledger, lifted)


def _opening(space: Space) -> Steps:
    """A few long steps at the problem's own scale: the rule is good far out, and zigzags near."""
    scale = float(np.max(space.scale / space.unit))
    longest = max(scale, float(np.max((space.start - space.lower) / space.unit)) / 2)
    return Steps(longest, longest / 4, patience=1, difference=1e-5 * scale, max_iterations=3)
