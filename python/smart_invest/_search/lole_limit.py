"""Meet a limit on the loss-of-load expectation (LOLE).

The count of days with lost load is a step function, and has no gradient. So the search constrains
unserved energy to a target instead, and moves that target until the LOLE limit is just met.
"""

import numpy as np

from smart_invest._search.methods import (
    COST_TOLERANCE,
    Evaluation,
    EvaluationCache,
    Solution,
    confirm,
    descend,
)
from smart_invest._search.objective import Objective
from smart_invest._search.shadow_prices import meet_limits
from smart_invest._search.variables import DAYS
from smart_invest._types import Floats

METHOD = "lost-load-days"

MAX_ROUNDS = 12
# Each target aims at this share of the limit, so that the result is likely to be feasible.
_AIM = 0.9
# Once a feasible and an infeasible target are within this factor, the best mixes between them lie
# nearly on a line, which is bisected.
_NEAR = 1.6
_BISECTIONS = 10
# A target of unserved energy, in the objective's units, that leaves no hour with lost load.
_LEAST_TARGET = 0.005


def meet_all_limits(
    cache: EvaluationCache, objective: Objective, unconstrained: Evaluation, thresholds: Floats
) -> Evaluation:
    """As `meet_limits`, but `thresholds` may also enforce the LOLE limit.

    The last constraint is then unserved energy, so `targets[-1]` is its target.
    """
    if DAYS not in objective.limits:
        return meet_limits(cache, objective, unconstrained, thresholds)
    lole = objective.constraint_keys.index(DAYS)
    targets = np.where(np.arange(len(thresholds)) == lole, np.inf, thresholds)
    # The optimum under the other limits sets the first target, and any shadow prices.
    infeasible = meet_limits(cache, objective, unconstrained, targets)
    if infeasible.constraints[lole] <= thresholds[lole]:
        return infeasible
    cache.begin_phase(infeasible.parameters, *cache.phase)
    feasible: Solution | None = None
    latest = infeasible
    for _ in range(MAX_ROUNDS):
        if feasible is None:
            targets[-1] = max(
                infeasible.constraints[-1] * _AIM * objective.share_of_days_allowed(infeasible),
                _LEAST_TARGET,
            )
        elif infeasible.constraints[-1] > _NEAR * (
            least := max(feasible.evaluation.constraints[-1], _LEAST_TARGET)
        ):
            targets[-1] = np.sqrt(least * infeasible.constraints[-1])
        else:
            break
        end = descend(cache, latest.x, targets)
        latest = end.evaluation
        if latest.constraints[lole] <= thresholds[lole]:
            feasible, met_targets = end, targets.copy()
        elif latest.violation(targets) or targets[-1] == _LEAST_TARGET:
            return confirm(cache, end, targets)
        else:
            infeasible = latest
    if feasible is not None:
        confirm(cache, feasible, met_targets)
        _bisect(cache, infeasible, thresholds)
    return cache.best(thresholds)


def _bisect(cache: EvaluationCache, infeasible: Evaluation, thresholds: Floats) -> None:
    """Bisect between the best feasible point and a cheaper one that is `infeasible`."""
    feasible = cache.best(thresholds)
    for _ in range(_BISECTIONS):
        if feasible.cost - infeasible.cost <= COST_TOLERANCE * abs(feasible.cost):
            return
        [middle] = cache.evaluate([(feasible.x + infeasible.x) / 2], METHOD)
        if middle.violation(thresholds):
            infeasible = middle
        else:
            feasible, middle.on_path = middle, True
