"""Meet a limit on the loss-of-load expectation (LOLE).

The count of days with lost load is a step function, and has no gradient. So the search constrains
unserved energy to a target instead, and moves that target until the LOLE limit is just met.
"""

import numpy as np

from smart_invest._search.methods import (
    COST_TOLERANCE,
    Descent,
    Evaluation,
    EvaluationCache,
    Solution,
    Steering,
    meet,
)
from smart_invest._search.objective import Objective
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
    descent: Descent,
    steering: Steering,
    objective: Objective,
    start: Evaluation,
    thresholds: Floats,
) -> Solution:
    """As `meet`, but `thresholds` may also enforce the LOLE limit.

    The last constraint is then unserved energy, so `targets[-1]` is its target.
    """

    def meet_from(origin: Evaluation, targets: Floats) -> Solution:
        if origin is start and not start.violation(targets):
            return Solution(start, np.zeros_like(targets))
        return meet(descent, steering, origin, targets.copy())

    if DAYS not in objective.limits:
        return meet_from(start, thresholds)
    lole = objective.constraint_keys.index(DAYS)
    targets = np.where(np.arange(len(thresholds)) == lole, np.inf, thresholds)
    # The optimum under the other limits sets the first target.
    end = meet_from(start, targets)
    infeasible = end.evaluation
    if infeasible.constraints[lole] <= thresholds[lole]:
        return end
    feasible: Solution | None = None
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
        end = meet_from(end.evaluation, targets)
        if end.evaluation.constraints[lole] <= thresholds[lole]:
            feasible = end
        elif end.evaluation.violation(targets) or targets[-1] == _LEAST_TARGET:
            return end
        else:
            infeasible = end.evaluation
    if feasible is None:
        return end
    cache = descent.cache
    cache.begin_phase(feasible.evaluation.parameters, *cache.history)
    _bisect(cache, infeasible, thresholds)
    return Solution(cache.best(thresholds), feasible.multipliers)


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
