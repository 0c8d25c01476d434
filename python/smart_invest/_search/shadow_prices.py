"""Meeting limits by the sizes, and by shadow prices in the plan.

At the optimum the plan pays for a tonne just what the sizes pay to avoid one, which is the limit's
multiplier. That falls as the shadow price rises, so a search at one price brackets the right one.
"""

import numpy as np

from smart_invest._search.methods import (
    ROUNDING,
    SETTLED,
    End,
    Evaluation,
    Ledger,
    confirm,
    descend,
)
from smart_invest._search.objective import Objective
from smart_invest._search.variables import most_shadow_price
from smart_invest._types import Floats

METHOD = "shadow-price"

MAX_ROUNDS = 12
# With nothing below it yet, a price is cut by this factor.
_CUT = 8
# A bracket whose ends are within this factor is closed.
_NARROW = 1.1


def meet(ledger: Ledger, objective: Objective, free: Evaluation, allowed: Floats) -> Evaluation:
    """The best point within `allowed`, from `free`, which is the optimum without limits."""
    if free.violation(allowed) == 0:
        return free
    ledger.begin(free.setting, *ledger.leg)
    end = best = descend(ledger, free.x, allowed)
    most = np.array([most_shadow_price(objective.problem, key) for key in objective.constraints])
    amounts = np.array([objective.amount_per_excess(key) for key in objective.constraints])
    prices, low, high = np.zeros_like(most), np.zeros_like(most), most * np.isfinite(allowed)
    for _ in range(MAX_ROUNDS):
        asked = np.minimum(end.multipliers / amounts, most)
        low = np.clip(np.minimum(prices, asked), low, high)
        high = np.clip(np.maximum(prices, asked), low, high)
        if np.all(high <= _NARROW * low) or not _could_gain(ledger, end, asked, amounts, allowed):
            break
        between = np.where(low > 0, np.sqrt(low * high), high / _CUT)
        prices = between if prices.any() else high
        ledger.begin(tuple(prices.tolist()))
        [there] = ledger.evaluate([end.seen.x], METHOD)
        if _same_run(there, end.seen):
            end = End(there, end.multipliers)
        else:
            end = descend(ledger, there.x, allowed)
        is_lower = _same_run(end.seen, best.seen) and end.seen.setting < best.seen.setting
        if is_lower or end.seen.rank(allowed) < best.seen.rank(allowed):
            best = end
    ledger.begin(best.seen.setting, best.seen)
    return confirm(ledger, best, allowed)


def _could_gain(ledger: Ledger, end: End, asked: Floats, amounts: Floats, allowed: Floats) -> bool:
    """Whether these sizes, run at the prices that they ask for, do better by those prices."""
    here = end.seen
    ledger.begin(tuple(asked.tolist()))
    [there] = ledger.evaluate([here.x], METHOD)
    gain = here.cost - there.cost + float(asked * amounts @ (here.excess - there.excess))
    return gain > SETTLED * abs(here.cost) or there.beats(here, allowed)


def _same_run(one: Evaluation, other: Evaluation) -> bool:
    mine, theirs = (np.r_[seen.cost, 1 + seen.excess] for seen in (one, other))
    return bool(np.allclose(mine, theirs, rtol=ROUNDING, atol=0))
