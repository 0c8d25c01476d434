"""A search of a few members, which takes that of a large ensemble most of the way."""

from collections.abc import Callable
from functools import partial

import numpy as np

from smart_invest._run.evaluator import Evaluator
from smart_invest._scenario.arrays import Problem
from smart_invest._search.methods import Descent, EvaluationCache, Merit
from smart_invest._search.objective import Objective
from smart_invest._types import Floats

_LEAST_MEMBERS = 12
_ONE_IN = 10


def has_pilot(problem: Problem) -> bool:
    """Its evaluations are not counted, so a search that may make only so many has none."""
    is_limited = problem.settings.search.max_evaluations is not None
    return len(problem.members) >= _LEAST_MEMBERS and not is_limited


def piloted(
    evaluator: Evaluator, descent: Descent, report: Callable[[], None], start: Floats
) -> Floats:
    """Where `descent` should begin. It is left with the curvature that the few members show."""
    members = evaluator.problem.members
    positions = np.linspace(0, len(members) - 1, max(len(members) // _ONE_IN, 2))
    few = tuple(members[round(position)] for position in positions)
    objective = Objective(
        evaluator.problem.with_members(few), partial(evaluator.totals_by_point, members=few)
    )
    cache = EvaluationCache(objective, descent.cache.space, after_batch=lambda _: report())
    cache.begin_phase(descent.cache.parameters)
    pilot = Descent(cache, thorough=False, curvature=descent.curvature, values=descent.values)
    return pilot.fully(start, Merit.of_cost(len(objective.thresholds))).evaluation.x
