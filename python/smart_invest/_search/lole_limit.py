"""Meeting a limit on lost-load days. Their count is a step function, so the search holds unserved
energy to a target, and moves that target until the count is just met."""

import numpy as np

from smart_invest._search.methods import SETTLED, End, Evaluation, Ledger, confirm, descend
from smart_invest._search.objective import Objective
from smart_invest._search.steering import meet
from smart_invest._search.variables import DAYS
from smart_invest._types import Floats

METHOD = "lost-load-days"

MAX_ROUNDS = 12
# A target aims at this share of the limit, so as to land within it.
_AIM = 0.9
# Between targets that are within this factor, the best mixes lie on a line.
_NEAR = 1.6
_BISECTIONS = 10
# A target of unserved energy, in the objective's units, that leaves no hour with lost load.
_NONE = 0.005


def meet_all(ledger: Ledger, objective: Objective, free: Evaluation, allowed: Floats) -> Evaluation:
    """As `meet`, but `allowed` may hold the count of days."""
    if DAYS not in objective.limits:
        return meet(ledger, objective, free, allowed)
    count = objective.constraints.index(DAYS)
    targets = np.where(np.arange(len(allowed)) == count, np.inf, allowed)
    # The optimum under the other limits sets the first target, and any shadow prices.
    outside = meet(ledger, objective, free, targets)
    if outside.excess[count] <= allowed[count]:
        return outside
    ledger.begin(outside.setting, *ledger.leg)
    inside: End | None = None
    latest = outside
    for _ in range(MAX_ROUNDS):
        if inside is None:
            targets[-1] = max(
                outside.excess[-1] * _AIM * objective.share_of_days_allowed(outside), _NONE
            )
        elif outside.excess[-1] > _NEAR * (least := max(inside.seen.excess[-1], _NONE)):
            targets[-1] = np.sqrt(least * outside.excess[-1])
        else:
            break
        end = descend(ledger, latest.x, targets)
        latest = end.seen
        if latest.excess[count] <= allowed[count]:
            inside, held = end, targets.copy()
        elif latest.violation(targets) or targets[-1] == _NONE:
            return confirm(ledger, end, targets)
        else:
            outside = latest
    if inside is not None:
        confirm(ledger, inside, held)
        _bisect(ledger, outside, allowed)
    return ledger.best(allowed)


def _bisect(ledger: Ledger, outside: Evaluation, allowed: Floats) -> None:
    inside = ledger.best(allowed)
    for _ in range(_BISECTIONS):
        if inside.cost - outside.cost <= SETTLED * abs(inside.cost):
            return
        [middle] = ledger.evaluate([(inside.x + outside.x) / 2], METHOD)
        if middle.violation(allowed):
            outside = middle
        else:
            inside, middle.on_path = middle, True
