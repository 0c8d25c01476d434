"""Planning each period in turn, with no knowledge of the later ones."""

import math
from functools import partial
from typing import Any

import numpy as np

from smart_invest._run.builds import Builds
from smart_invest._scenario.arrays import Problem
from smart_invest._search.pathway.plan import Means, Operation, Plan
from smart_invest._search.search import Progress, Search
from smart_invest._types import Floats


def plan_in_turn(builds: Builds, means: Means) -> tuple[Plan, list[Search]]:
    schedule, operations = np.zeros(len(builds.choices)), []
    searches: list[Search] = []
    is_alone = len(builds.periods) == 1
    for index, period in enumerate(builds.periods):
        problem = period.problem if is_alone else _after_earlier_periods(builds, index, schedule)
        progress = partial(_report, means.progress, period.year) if means.progress else None
        with means.evaluator(problem) as evaluator:
            search = Search(evaluator, progress, means.checkpoint_for(str(period.year)))
            if is_alone:
                search.run()
            else:
                search.run_after(searches[-1] if searches else None)
        searches.append(search)
        schedule = builds.with_period(index, schedule, search.best)
        operations.append(Operation.of(search, search.best, search.answer, search.shadow_prices()))
    evaluations = sum(search.evaluations for search in searches)
    is_converged = all(search.status == "converged" for search in searches)
    return Plan(schedule, operations, evaluations, is_converged), searches


def _after_earlier_periods(builds: Builds, index: int, schedule: Floats) -> Problem:
    """What they built is existing capacity that cannot close. Bounds yield to what is possible."""
    keys, inherited = {}, builds.inherited(index, schedule)
    for size in builds.sizes[index]:
        built, existing = inherited[size.name]
        least = built + (0 if size.retire else min(existing, size.max_capacity))
        most = max(min(built + existing + size.max_build, size.max_capacity), least)
        keys[size.name] = {
            "existing": built + existing,
            "min_capacity": min(max(size.lower, least), most),
            "max_capacity": most if math.isfinite(most) else None,
            "max_build": None,
        }
    return builds.periods[index].problem.with_size_keys(keys)


def _report(progress: Progress, year: int, state: dict[str, Any]) -> None:
    progress({"year": year, "evaluations": state["evaluations"]})
