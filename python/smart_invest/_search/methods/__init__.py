"""Minimise a cost function within bounds. Nothing here knows what the variables mean."""

from collections.abc import Sequence
from typing import Literal, TypeAlias

import numpy as np

from smart_invest._search.methods import (
    grids,
    pairs,
    planes,
    quasi_newton,
    scatter,
    stepsize,
    trust_region,
)
from smart_invest._search.methods.constraints import meet
from smart_invest._search.methods.ledger import Evaluation, Ledger, OutOfEvaluations, Score, Space
from smart_invest._search.methods.stepsize import Steps
from smart_invest._types import Floats

__all__ = [
    "Evaluation",
    "Ledger",
    "OutOfEvaluations",
    "Score",
    "Shape",
    "Space",
    "Steps",
    "meet",
    "minimize",
]

# What is known of a cost: it has one minimum; it also has small bumps; it has many minima.
Shape: TypeAlias = Literal["convex", "bumpy", "rugged"]


def minimize(
    ledger: Ledger, method: str, steps: Steps, shape: Shape, starts: Sequence[Floats] = ()
) -> None:
    """Search from the cheapest of `starts`, or else the space's own, heeding no constraint.

    `steps` serves the method "stepsize".
    """
    first = trust_region.METHOD if method == trust_region.METHOD else stepsize.METHOD
    start = min(ledger.evaluate(starts or [ledger.space.start], first), key=lambda seen: seen.cost)
    start.on_path = True
    if not start.x.size:
        return
    start = grids.scan(ledger, start)
    if method == stepsize.METHOD:
        stepsize.descend(ledger, start, steps)
        return
    unlimited = np.full_like(start.excess, np.inf)
    if method == "auto":
        stepsize.descend(ledger, start, _opening(ledger.space, 1 if shape == "convex" else 3))
    _finish(ledger, unlimited, method, shape)
    if pairs.raise_together(ledger, unlimited):
        _finish(ledger, unlimited, method, shape)
    if method == "auto" and shape == "rugged":
        scatter.hop(ledger, unlimited)


def _finish(ledger: Ledger, unlimited: Floats, method: str, shape: Shape) -> None:
    """From the best point so far to a local minimum."""
    if method == "auto" and shape == "convex":
        quasi_newton.descend(ledger, ledger.best(unlimited))
        trust_region.refine(ledger, unlimited, trust_region.CHECK_RADIUS, trust_region.CHECK)
    elif method == "auto" and shape == "rugged":
        trust_region.refine(ledger, unlimited, effort=trust_region.ROUGH)
    else:
        trust_region.refine(ledger, unlimited)
    if shape != "rugged":
        planes.follow_ridge(ledger, unlimited)


def _opening(space: Space, iterations: int) -> Steps:
    """Long steps at the problem's own scale: the rule is good far out, and zigzags near."""
    scale = float(np.max(space.scale / space.unit))
    longest = max(scale, float(np.max((space.start - space.lower) / space.unit)) / 2)
    return Steps(longest, longest / 4, 1, difference=1e-5 * scale, max_iterations=iterations)
