"""How hard a search looks for other minima."""

from smart_invest._scenario import SlowSpec
from smart_invest._scenario.arrays import Problem
from smart_invest._search.methods import Descent, EvaluationCache
from smart_invest._search.methods.space import LEAST_SLOPE
from smart_invest._types import Floats

# Up to this many hours in all, a few of them decide each capacity and leave many shallow minima.
_SHORT_H = 2200
# With more variables than this, no one of them matters enough to poll them all.
_FEW_VARIABLES = 24
# The search for the lowest takes at most so many evaluations, and so many simulated hours.
_HOP_EVALUATIONS, _HOP_H = 4000, 1_200_000


def descent_for(cache: EvaluationCache, problem: Problem, thresholds: Floats) -> Descent:
    is_short = has_short_span(problem)
    # On a long span under the paper's ramp rule, the multistart of COBYQA does as well, and sooner.
    # Storage that outlasts the horizon is run blind, even on perfect forecasts.
    is_blind = not problem.has_perfect_forecasts or (is_short and bool(cache.space.values))
    hops = is_short if is_rugged(problem) else is_blind
    most = most_hop_evaluations(problem) if hops else 0
    is_thorough = is_short and cache.space.is_differentiable.sum() <= _FEW_VARIABLES
    return Descent(cache, bool(is_thorough), most, thresholds)


def has_short_span(problem: Problem) -> bool:
    return problem.total_hours <= _SHORT_H


def least_slope(problem: Problem) -> float:
    """Where minima are many, a gradient that noise rounds the other way may lead to another one.

    Coarser rounding makes that rarer.
    """
    return LEAST_SLOPE * (4 if has_short_span(problem) else 1)


def most_hop_evaluations(problem: Problem) -> int:
    return min(_HOP_EVALUATIONS, _HOP_H // problem.total_hours)


def is_rugged(problem: Problem) -> bool:
    """Under the paper's ramp rule, a little more wind can turn one day into a shortage."""
    return any(
        isinstance(spec, SlowSpec) and spec.ramps_on_committed
        for spec in problem.settings.tech.values()
    )
