"""Rough estimates of the time and the memory of a run and of a search.

The constants were measured on one x86-64 machine. docs/scenarios.md gives the formulas.
"""

from typing import TypedDict

import numpy as np

from smart_invest import _core
from smart_invest._machine import usable_cores
from smart_invest._run import pace
from smart_invest._run.metrics import stated_limits
from smart_invest._scenario import StorageSpec
from smart_invest._scenario.arrays import Point, Problem
from smart_invest._scenario.arrays.cache import FIRST_BYTES, cap_bytes
from smart_invest._search.effort import has_short_span, most_hop_evaluations
from smart_invest._search.pilot import has_pilot

# Work within both of these is not timed, so that `check` gives it the same answer every time.
_SMALL_ROWS, _SMALL_S = 600, 5.0
_SAMPLING_S_PER_FORECAST = 1.5e-7
_FIGURES_S_PER_TECHNOLOGY_HOUR = 1e-7

# A pass is a plain run of all the members. Searches of so many variables took so many passes.
_VARIABLES, _PASSES = (3, 8, 20), (21, 27, 85)
_PASSES_WITH_SEASONAL_STORAGE = 95
_WITH_A_LIMIT = 52 / 27
_AFTER_A_PILOT = 11 / 27
_PASSES_AN_EVALUATION = 2
# On a short span, between the few that one minimum takes and the most that many may.
_HOP_EVALUATIONS_A_VARIABLE = 200
# A capacity that starts at 0 is timed at this share of a zone's mean load.
_BUILT_SHARE = 0.1

_LIBRARIES_BYTES = 200e6
_ROW_BYTES, _TECHNOLOGY_BYTES = 1200, 3000  # on each thread
_DERIVATIVE_ROW_BYTES, _DERIVATIVE_TECHNOLOGY_BYTES = 170, 2400
# For each technology and hour: the hourly arrays, and the totals of a run or of a derivative.
_HOURLY_BYTES, _TOTALS_BYTES = 48, 1.8


class Estimate(TypedDict):
    seconds: float
    memory_mb: float
    timed: bool  # whether a trial on this machine gave the time of an hour


class Estimates(TypedDict):
    threads: int
    lp_rows: int
    run: Estimate
    search: Estimate | None


def estimates(problem: Problem) -> Estimates:
    """On every usable core. There is no search if nothing is optimised or tuned."""
    threads, variables = usable_cores(), _variables(problem)
    start, built = problem.point, _with_all_built(problem)
    pass_s, timed = _pass_s(problem, start, threads)
    once_s = _sampling_and_figures_s(problem) / min(threads, len(problem.members))
    run = _estimate(once_s + pass_s, _memory_bytes(problem, start, threads, 0), timed)
    search = None
    if variables:
        if built != start:
            pass_s, timed = _pass_s(problem, built, threads)
        search_s = once_s + pass_s * _passes(problem, variables)
        search = _estimate(search_s, _memory_bytes(problem, built, threads, variables), timed)
    rows = pace.lp_rows(problem, start)
    return {"threads": threads, "lp_rows": rows, "run": run, "search": search}


def _estimate(seconds: float, memory_bytes: float, timed: bool) -> Estimate:
    """To two figures, which is more than is known."""
    seconds, memory_mb = (float(f"{each:.2g}") for each in (seconds, memory_bytes / 1e6))
    return {"seconds": seconds, "memory_mb": memory_mb, "timed": timed}


def _variables(problem: Problem) -> int:
    settings = problem.settings
    capacities = sum(size.optimize and size.lower < size.upper for size in problem.sizes)
    policies = sum(len(settings.tuned_policy(name)) for name in settings.tech)
    return capacities + policies + (settings.search.tune_theta or settings.search.tune_policy)


def _with_all_built(problem: Problem) -> Point:
    """What has no capacity is not in the LP, but is once a search builds some."""
    some = _BUILT_SHARE * problem.mean_load_mw / len(problem.settings.loads)
    unbuilt = (size for size in problem.sizes if size.optimize and not problem.point[size.name])
    return problem.point.changed({size.name: min(some, size.upper) for size in unbuilt})


def _parts(problem: Problem, point: Point) -> int:
    """How many threads can share one member's run."""
    system, inputs = problem.system.at(point.array), problem.data(problem.members[0]).inputs
    options = _core.Options(split=problem.settings.operation.split)
    return _core.Simulation(system, inputs, options).parts


def _has_seasonal_storage(problem: Problem) -> bool:
    stores = (tech.spec for tech in problem.technologies if isinstance(tech.spec, StorageSpec))
    return any(map(problem.settings.needs_a_value, stores))


def _pass_s(problem: Problem, point: Point, threads: int) -> tuple[float, bool]:
    """The time of a plain run of all the members, and whether it rests on a trial."""
    operation = problem.settings.operation
    parts = len(problem.members) * _parts(problem, point)
    # A cyclic start runs the span again until the levels meet, which with short storage is soon.
    rounds = 2 if operation.start == "cyclic" and _has_seasonal_storage(problem) else 1
    hours = rounds * problem.total_hours + parts * operation.warmup_h
    typical_s = pace.typical_s_per_hour(problem, point)
    size = pace.lp_rows(problem, point) + len(problem.technologies)
    is_small = size <= _SMALL_ROWS and hours * typical_s <= _SMALL_S
    timed_s = None if is_small else pace.timed_s_per_hour(problem, point)
    return hours * (timed_s or typical_s) / min(threads, parts), bool(timed_s)


def _sampling_and_figures_s(problem: Problem) -> float:
    sampled = sum(how.method == "sampled" for how in problem.forecasts.values())
    sampling_s = _SAMPLING_S_PER_FORECAST * sampled * problem.settings.operation.horizon_h
    figures_s = _FIGURES_S_PER_TECHNOLOGY_HOUR * len(problem.technologies)
    return problem.total_hours * (sampling_s + figures_s)


def _passes(problem: Problem, variables: int) -> float:
    search = problem.settings.search
    passes = float(np.interp(variables, _VARIABLES, _PASSES)) * max(variables / _VARIABLES[-1], 1)
    if _has_seasonal_storage(problem):
        passes = max(passes, _PASSES_WITH_SEASONAL_STORAGE)
    if stated_limits(problem):
        passes *= _WITH_A_LIMIT
    if has_pilot(problem):
        passes *= _AFTER_A_PILOT
    passes *= search.starts
    if has_short_span(problem) and not problem.has_perfect_forecasts:
        hops = min(_HOP_EVALUATIONS_A_VARIABLE * variables, most_hop_evaluations(problem))
        passes += _PASSES_AN_EVALUATION * hops
    if search.max_evaluations is not None:
        # The answer is run once more.
        passes = min(passes, _PASSES_AN_EVALUATION * (search.max_evaluations + 1))
    return passes


def _memory_bytes(problem: Problem, point: Point, threads: int, derivatives: int) -> float:
    members, technologies = len(problem.members), len(problem.technologies)
    rows, hours = pace.lp_rows(problem, point), max(map(problem.hours, problem.members))
    solver = _ROW_BYTES * rows + _TECHNOLOGY_BYTES * technologies
    derivative = _DERIVATIVE_ROW_BYTES * rows + _DERIVATIVE_TECHNOLOGY_BYTES * technologies
    solvers = min(threads, members * _parts(problem, point)) * (solver + derivatives * derivative)

    horizon_h = problem.settings.operation.horizon_h
    series = sum(how.size_bytes(hours, horizon_h) for how in problem.forecasts.values())
    results = technologies * hours * (_HOURLY_BYTES + (1 + derivatives) * _TOTALS_BYTES)
    running = min(members, threads + 1)
    kept = min((members - running) * series, cap_bytes() if derivatives else FIRST_BYTES)
    return _LIBRARIES_BYTES + solvers + running * (series + results) + kept
