"""Minimise a cost function within bounds. Nothing here knows what the variables mean."""

from collections.abc import Sequence

import numpy as np

from smart_invest._search.methods import (
    probes,
    quasi_newton,
    scatter,
    stepsize,
    trust_region,
)
from smart_invest._search.methods.descent import confirm, descend
from smart_invest._search.methods.ledger import (
    ROUNDING,
    SETTLED,
    Evaluation,
    Ledger,
    OutOfEvaluations,
    Score,
    Setting,
    Space,
)
from smart_invest._search.methods.planes import End
from smart_invest._search.methods.stepsize import Steps
from smart_invest._types import Floats

__all__ = [
    "ROUNDING",
    "SETTLED",
    "End",
    "Evaluation",
    "Ledger",
    "OutOfEvaluations",
    "Score",
    "Setting",
    "Space",
    "Steps",
    "confirm",
    "descend",
    "minimize",
]

_FIRST = {
    "auto": quasi_newton.METHOD,
    "stepsize": stepsize.METHOD,
    "trust-region": trust_region.METHOD,
}


def minimize(
    ledger: Ledger,
    method: str,
    steps: Steps,
    starts: Sequence[Floats],
    allowed: Floats,
    *,
    is_rugged: bool = False,
) -> Evaluation:
    """Search from the cheapest of `starts`, heeding no constraint.

    A minimum beyond what is `allowed` will not be the answer, and is not confirmed.

    `steps` serves the method "stepsize". A rugged cost has many minima.
    """
    space = ledger.space
    low, high = space.inside(starts[0], space.lower, space.upper)
    is_inside = len(starts) == 1 and bool(np.all((low <= starts[0]) & (starts[0] <= high)))
    slopes = method == "auto" and is_inside and not space.grids
    ledger.evaluate(starts, _FIRST[method], slopes=slopes)
    start = ledger.best()
    start.on_path = True
    if not start.x.size:
        return start
    start = probes.scan_grids(ledger, start)
    unlimited = np.full_like(allowed, np.inf)
    if method == "stepsize":
        stepsize.descend(ledger, start, steps)
    elif method == "trust-region":
        _by_trust_region(ledger, unlimited)
    else:
        x = scatter.explore(ledger, start.x, unlimited) if is_rugged else start.x
        end = descend(ledger, x, unlimited)
        return confirm(ledger, end, unlimited) if end.seen.violation(allowed) == 0 else end.seen
    return ledger.best()


def _by_trust_region(ledger: Ledger, unlimited: Floats) -> None:
    trust_region.refine(ledger)
    best = ledger.best()
    ledger.evaluate(
        [best.x + step for step in probes.pair_steps(ledger.space, best.x)], probes.METHOD
    )
    if ledger.best() is not best:
        trust_region.refine(ledger)
    if trust_region.is_on_a_ridge(ledger):
        descend(ledger, ledger.best().x, unlimited)
