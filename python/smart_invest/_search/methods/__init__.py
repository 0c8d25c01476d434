"""Minimise a cost function within bounds. Nothing here knows what the variables mean."""

from collections.abc import Callable, Sequence

import numpy as np

from smart_invest._search.methods import (
    bundle,
    multistart,
    polling,
    stepsize,
    storage_values,
    trust_region,
)
from smart_invest._search.methods.cache import (
    COST_TOLERANCE,
    ROUNDING,
    Evaluation,
    EvaluationCache,
    OutOfEvaluations,
    Parameters,
    Score,
)
from smart_invest._search.methods.constrained import meet
from smart_invest._search.methods.descent import Descent
from smart_invest._search.methods.finish import finish
from smart_invest._search.methods.merit import Merit, Solution
from smart_invest._search.methods.prices import PriceSearch, Steering
from smart_invest._search.methods.space import BOUND_OFFSET, Space
from smart_invest._search.methods.stepsize import Steps
from smart_invest._types import Floats

__all__ = [
    "BOUND_OFFSET",
    "COST_TOLERANCE",
    "ROUNDING",
    "Descent",
    "Evaluation",
    "EvaluationCache",
    "Merit",
    "OutOfEvaluations",
    "Parameters",
    "PriceSearch",
    "Score",
    "Solution",
    "Space",
    "Steering",
    "Steps",
    "meet",
    "minimize",
]

_FIRST = {"auto": bundle.METHOD, "stepsize": stepsize.METHOD, "trust-region": trust_region.METHOD}


def minimize(
    descent: Descent,
    method: str,
    steps: Steps,
    starts: Sequence[Floats],
    *,
    is_rugged: bool = False,
    pilot: Callable[[Floats], Floats] | None = None,
) -> Evaluation:
    """Minimise the cost from the cheapest of `starts`, ignoring the constraints.

    `steps` serves the method "stepsize". A rugged cost has many local minima. A `pilot` takes
    "auto" from its start to a better one, by other means.
    """
    cache, space = descent.cache, descent.cache.space
    is_inside = len(starts) == 1 and np.array_equal(starts[0], space.inside(starts[0]))
    by = space.is_differentiable if method == "auto" and is_inside and not pilot else None
    cache.evaluate(starts, _FIRST[method], by=by)
    start = cache.best()
    start.on_path = True
    cost = Merit.of_cost(len(start.constraints))
    if not (space.lower < space.upper).any():
        return start
    if method == "auto":
        x = pilot(start.x) if pilot else start.x
        if is_rugged:
            descent.roughly(x, cost)
            x = multistart.explore(cache)
        return _descended(descent, x, cost)
    start = storage_values.scan_grids(cache, start)
    if method == "stepsize":
        stepsize.descend(cache, start, steps)
    else:
        _by_trust_region(descent, cost)
    return cache.best()


def _descended(descent: Descent, start: Floats, cost: Merit) -> Evaluation:
    end = descent.widely(start, cost)
    return finish(descent.cache, end, cost, descent.curvature, cost.thresholds)


def _by_trust_region(descent: Descent, cost: Merit) -> None:
    cache = descent.cache
    trust_region.refine(cache)
    best = cache.best()
    cache.evaluate(
        [best.x + step for step in polling.pair_steps(cache.space, best.x)], polling.METHOD
    )
    if cache.best() is not best:
        trust_region.refine(cache)
    if trust_region.is_on_a_ridge(cache):
        _descended(descent, cache.best().x, cost)
