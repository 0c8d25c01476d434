"""Minimise a cost function within bounds. Nothing here knows what the variables mean."""

from typing import Literal, TypeAlias

import numpy as np

from smart_invest._search import pairs, planes, quasi_newton, scatter, stepsize, trust_region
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
    "Terrain",
    "meet",
    "minimize",
]

# What is known of a cost: it has one minimum; it also has small bumps; it has many minima.
Terrain: TypeAlias = Literal["convex", "bumpy", "rugged"]


def minimize(ledger: Ledger, method: str, steps: Steps, terrain: Terrain) -> None:
    """Search from the start, heeding no constraint. `steps` serves the method "stepsize"."""
    first = trust_region.METHOD if method == trust_region.METHOD else stepsize.METHOD
    [start] = ledger.evaluate([ledger.space.start], first)
    start.on_path = True
    if not start.x.size:
        return
    if method == stepsize.METHOD:
        stepsize.descend(ledger, start, steps)
        return
    lifted = np.full_like(start.excess, np.inf)
    if method == "auto":
        stepsize.descend(ledger, start, _opening(ledger.space, 1 if terrain == "convex" else 3))
    _finish(ledger, lifted, method, terrain)
    if pairs.raise_together(ledger, lifted):
        _finish(ledger, lifted, method, terrain)
    if method == "auto" and terrain == "rugged":
        scatter.hop(ledger, lifted)


def _finish(ledger: Ledger, lifted: Floats, method: str, terrain: Terrain) -> None:
    """From the best point so far to a local minimum."""
    if method == "auto" and terrain == "convex":
        quasi_newton.descend(ledger, ledger.best(lifted))
        trust_region.refine(ledger, lifted, trust_region.CHECK_RADIUS, trust_region.CHECK)
    elif method == "auto" and terrain == "rugged":
        trust_region.refine(ledger, lifted, effort=trust_region.ROUGH)
    else:
        trust_region.refine(ledger, lifted)
    if terrain != "rugged":
        planes.follow_ridge(ledger, lifted)


def _opening(space: Space, iterations: int) -> Steps:
    """Long steps at the problem's own scale: the rule is good far out, and zigzags near."""
    scale = float(np.max(space.scale / space.unit))
    longest = max(scale, float(np.max((space.start - space.lower) / space.unit)) / 2)
    return Steps(longest, longest / 4, 1, difference=1e-5 * scale, max_iterations=iterations)
