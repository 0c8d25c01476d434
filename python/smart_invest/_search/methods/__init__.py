"""Minimise a cost function within bounds. Nothing here knows what the variables mean."""

from collections.abc import Sequence

import numpy as np

from smart_invest._search.methods import (
    multistart,
    polling,
    quasi_newton,
    stepsize,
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
from smart_invest._search.methods.cutting_plane import Solution
from smart_invest._search.methods.descent import confirm, descend
from smart_invest._search.methods.space import Space
from smart_invest._search.methods.stepsize import Steps
from smart_invest._types import Floats

__all__ = [
    "COST_TOLERANCE",
    "ROUNDING",
    "Evaluation",
    "EvaluationCache",
    "OutOfEvaluations",
    "Parameters",
    "Score",
    "Solution",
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
    cache: EvaluationCache,
    method: str,
    steps: Steps,
    starts: Sequence[Floats],
    thresholds: Floats,
    *,
    is_rugged: bool = False,
) -> Evaluation:
    """Minimise the cost from the cheapest of `starts`, ignoring the constraints.

    A minimum that violates the `thresholds` will not be the answer, so no evaluations are spent on
    confirming it. `steps` serves the method "stepsize". A rugged cost has many local minima.
    """
    space = cache.space
    low, high = space.interior(starts[0], space.lower, space.upper)
    is_inside = len(starts) == 1 and bool(np.all((low <= starts[0]) & (starts[0] <= high)))
    with_gradients = method == "auto" and is_inside and not space.grids
    cache.evaluate(starts, _FIRST[method], with_gradients=with_gradients)
    start = cache.best()
    start.on_path = True
    if not start.x.size:
        return start
    start = polling.scan_grids(cache, start)
    no_thresholds = np.full_like(thresholds, np.inf)
    if method == "stepsize":
        stepsize.descend(cache, start, steps)
    elif method == "trust-region":
        _by_trust_region(cache, no_thresholds)
    else:
        x = multistart.explore(cache, start.x, no_thresholds) if is_rugged else start.x
        end = descend(cache, x, no_thresholds)
        is_feasible = end.evaluation.violation(thresholds) == 0
        return confirm(cache, end, no_thresholds) if is_feasible else end.evaluation
    return cache.best()


def _by_trust_region(cache: EvaluationCache, no_thresholds: Floats) -> None:
    trust_region.refine(cache)
    best = cache.best()
    cache.evaluate(
        [best.x + step for step in polling.pair_steps(cache.space, best.x)], polling.METHOD
    )
    if cache.best() is not best:
        trust_region.refine(cache)
    if trust_region.is_on_a_ridge(cache):
        descend(cache, cache.best().x, no_thresholds)
