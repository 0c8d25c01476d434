"""Meet limits through both the capacities and shadow prices in the hourly dispatch.

To meet a CO2 cap at least cost, dispatch must value a tonne at what it costs to avoid one by
investment, which is the cap's Lagrange multiplier. That multiplier falls as the shadow price rises.
So after a search at one shadow price, the right price lies between that price and the multiplier.
"""

import numpy as np

from smart_invest._search.methods import (
    COST_TOLERANCE,
    ROUNDING,
    Evaluation,
    EvaluationCache,
    Solution,
    confirm,
    descend,
)
from smart_invest._search.objective import Objective
from smart_invest._search.variables import most_shadow_price
from smart_invest._types import Floats

METHOD = "shadow-price"

MAX_ROUNDS = 12
# While the bracket's lower end is 0, the next price is its upper end divided by this.
_CUT = 8
# The search for a price ends when the ends of its bracket are within this factor.
_NARROW = 1.1


def meet_limits(
    cache: EvaluationCache, objective: Objective, unconstrained: Evaluation, thresholds: Floats
) -> Evaluation:
    """The best point within `thresholds`, starting from the optimum without limits."""
    if unconstrained.violation(thresholds) == 0:
        return unconstrained
    cache.begin_phase(unconstrained.parameters, *cache.phase)
    end = best = descend(cache, unconstrained.x, thresholds)
    most = np.array(
        [most_shadow_price(objective.problem, key) for key in objective.constraint_keys]
    )
    amounts = np.array([objective.amount_per_unit(key) for key in objective.constraint_keys])
    prices, low, high = np.zeros_like(most), np.zeros_like(most), most * np.isfinite(thresholds)
    for _ in range(MAX_ROUNDS):
        implied = np.minimum(end.multipliers / amounts, most)
        low = np.clip(np.minimum(prices, implied), low, high)
        high = np.clip(np.maximum(prices, implied), low, high)
        is_bracketed = np.all(high <= _NARROW * low)
        if is_bracketed or not _could_gain(cache, end, implied, amounts, thresholds):
            break
        between = np.where(low > 0, np.sqrt(low * high), high / _CUT)
        prices = between if prices.any() else high
        cache.begin_phase(tuple(prices.tolist()))
        [there] = cache.evaluate([end.evaluation.x], METHOD)
        if _same_run(there, end.evaluation):
            end = Solution(there, end.multipliers)
        else:
            end = descend(cache, there.x, thresholds)
        # Of two prices that give the same run, the lower is reported.
        is_lower = (
            _same_run(end.evaluation, best.evaluation)
            and end.evaluation.parameters < best.evaluation.parameters
        )
        if is_lower or end.evaluation.rank(thresholds) < best.evaluation.rank(thresholds):
            best = end
    cache.begin_phase(best.evaluation.parameters, best.evaluation)
    return confirm(cache, best, thresholds)


def _could_gain(
    cache: EvaluationCache, end: Solution, implied: Floats, amounts: Floats, thresholds: Floats
) -> bool:
    """Whether dispatching the same capacities at the `implied` prices lowers the Lagrangian."""
    here = end.evaluation
    cache.begin_phase(tuple(implied.tolist()))
    [there] = cache.evaluate([here.x], METHOD)
    gain = (
        here.cost - there.cost + float(implied * amounts @ (here.constraints - there.constraints))
    )
    return gain > COST_TOLERANCE * abs(here.cost) or there.beats(here, thresholds)


def _same_run(one: Evaluation, other: Evaluation) -> bool:
    """Whether two evaluations have the same cost and constraint values, but for rounding."""
    mine, theirs = (np.r_[each.cost, 1 + each.constraints] for each in (one, other))
    return bool(np.allclose(mine, theirs, rtol=ROUNDING, atol=0))
