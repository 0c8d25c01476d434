"""How long an hour of a problem takes to simulate: from the size of its LP, or from a trial."""

import time
from collections.abc import Callable
from contextlib import suppress

from smart_invest import _core
from smart_invest._errors import SolveError
from smart_invest._scenario.arrays import Point, Problem

# Fitted to meshes of 3 to 128 zones on one x86-64 core. A real network took 4.5 times as long.
_S_PER_ROW, _GROWTH_WITH_ROWS, _S_PER_TECHNOLOGY = 1e-7, 1.2, 1e-7
_GREEDY_S_PER_HOUR = 1e-8

_PLACES, _HOURS_AT_A_PLACE = 4, 24
_TRIAL_S = 0.8
# A stepped hour cannot be stopped, and the first one of a larger LP can take seconds.
_MOST_ROWS_TIMED = 30_000


def lp_rows(problem: Problem, point: Point) -> int:
    return problem.system.at(point.array).lp_rows


def typical_s_per_hour(problem: Problem, point: Point) -> float:
    if _is_greedy(problem, point):
        return _GREEDY_S_PER_HOUR
    solving_s: float = _S_PER_ROW * lp_rows(problem, point) ** _GROWTH_WITH_ROWS
    return solving_s + _S_PER_TECHNOLOGY * len(problem.technologies)


def timed_s_per_hour(
    problem: Problem, point: Point, clock: Callable[[], float] = time.thread_time
) -> float | None:
    """The mean of a day at each of a few places of the span, or of as much as there is time for.

    The first hour at a place starts from no useful basis, so it is left out. None if there is no LP
    to time, if it is too large, or if a solve fails, which is for a run to report.
    """
    if _is_greedy(problem, point) or lp_rows(problem, point) > _MOST_ROWS_TIMED:
        return None
    data, began = problem.data(problem.members[0]), clock()
    stepper = _core.Stepper(problem.system.at(point.array))
    with suppress(SolveError):
        hours, spent_s = 0, 0.0
        for place in range(_PLACES):
            if hours and clock() - began > _TRIAL_S:
                break
            first = data.hours * (2 * place + 1) // (2 * _PLACES)
            stepper.step_at(data.inputs, first)
            warm = clock()
            for hour in range(first + 1, first + 1 + _HOURS_AT_A_PLACE):
                stepper.step_at(data.inputs, hour % data.hours)
                hours += 1
                if (here_s := clock() - warm) > _TRIAL_S / _PLACES:
                    break
            spent_s += here_s
        return spent_s / hours
    return None


def _is_greedy(problem: Problem, point: Point) -> bool:
    return _core.is_greedy(problem.system.at(point.array), problem.data(problem.members[0]).inputs)
