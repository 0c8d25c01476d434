"""A sweep's points as tasks: on this process's threads, or on a user's executor."""

import io
import math
import pickle
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import closing, suppress
from itertools import groupby, islice
from operator import attrgetter
from typing import Any, TypeAlias

from smart_invest._api.sweep.points import Job, PointResult, Sweep, failure, solve, solve_pathway
from smart_invest._errors import SmartInvestError
from smart_invest._run.evaluator import Evaluator, Solver
from smart_invest._run.executors import Shared, as_executor
from smart_invest._run.scheduler import answer_of, as_finished, remote_window
from smart_invest._scenario import Data, Scenario, from_parts, parts_of, settings_of
from smart_invest._scenario.arrays import Cache, build, build_pathway
from smart_invest._search.pathway import Means

# Called on the calling thread with a point's position, its problem's fingerprint and its result.
Finish: TypeAlias = Callable[[int, str, PointResult], None]
_Task: TypeAlias = Future[PointResult]

# Points whose data is read before any is sent.
_LOOK_AHEAD = 1000


def simulate_on_threads(
    sweep: Sweep, jobs: Iterable[Job], count: int, threads: int, finish: Finish
) -> None:
    """A thread to a point, but the last of the `count` share out the threads that fall idle."""
    pool = ThreadPoolExecutor(threads, "smart-invest-point")
    evaluators: dict[int, Evaluator] = {}

    def tasks() -> Iterator[tuple[_Task, int, str]]:
        for started, (position, problem, *_, fingerprint) in enumerate(jobs):
            if not started:
                # It may have to compile, which only on this thread can be stopped. If it fails,
                # it fails again in `solve`, which reports it.
                with suppress(Exception):
                    problem.data(problem.members[0])
            share = math.ceil(threads / (count - started))
            evaluators[position] = Evaluator(problem, threads=share, solver=sweep.solver)
            yield pool.submit(solve, evaluators[position], simulate=True), position, fingerprint

    def finish_and_close(position: int, fingerprint: str, result: PointResult) -> None:
        finish(position, fingerprint, result)
        evaluators.pop(position).close()

    try:
        _finish_each(tasks(), threads + 1, finish_and_close)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for evaluator in evaluators.values():
            evaluator.close()


def run_on_executor(sweep: Sweep, jobs: Iterable[Job], given: Executor, finish: Finish) -> None:
    """A task to a point."""
    executor = as_executor(given)
    _finish_each(_remote_tasks(sweep, jobs, executor), remote_window(executor), finish, executor)


def _finish_each(
    tasks: Iterable[tuple[_Task, int, str]],
    window: int,
    finish: Finish,
    executor: Executor | None = None,
) -> None:
    """Each task comes with its point's position and fingerprint, which `finish` gets back."""
    points: dict[_Task, tuple[int, str]] = {}

    def noted() -> Iterator[_Task]:
        for task, position, fingerprint in tasks:
            points[task] = position, fingerprint
            yield task

    with closing(as_finished(noted(), window, executor)) as finished:
        for task in finished:
            finish(*points.pop(task), _result(task))


def _result(task: _Task) -> PointResult:
    try:
        return answer_of(task)
    except Exception as error:  # a worker died, or the cluster is gone
        return {"error": f"the executor did not finish this point ({failure(error)['error']})."}


def _remote_tasks(
    sweep: Sweep, jobs: Iterable[Job], executor: Executor
) -> Iterator[tuple[_Task, int, str]]:
    """The cache goes ahead of the points, and again only if later ones have added to it."""
    for cache, sharing in groupby(jobs, attrgetter("cache")):
        packed_points = (
            (job.position, job.fingerprint, pack(job.scenario, job.cache)) for job in sharing
        )
        readings_sent = None
        while points := list(islice(packed_points, _LOOK_AHEAD)):
            for position, fingerprint, packed in points:
                try:
                    if readings_sent != len(cache.read.values):
                        readings_sent, shared = len(cache.read.values), Shared(executor, cache)
                    task = shared.submit(_solve_there, packed, sweep.solver, sweep.simulate)
                except SmartInvestError:
                    raise
                except Exception as error:  # a broken executor must not lose what is done
                    task = Future()
                    task.set_exception(error)
                yield task, position, fingerprint


def _solve_there(cache: Cache, packed: bytes, solver: Solver, simulate: bool) -> PointResult:
    scenario = _unpack(packed, cache)
    if settings_of(scenario).pathway:
        pathway = build_pathway(scenario, cache, warn=False)
        return solve_pathway(pathway, Means(1, solver, None, None, None))
    problem = build(scenario, cache, warn=False)
    with Evaluator(problem, threads=1, solver=solver) as evaluator:
        return solve(evaluator, simulate=simulate)


def pack(scenario: Scenario, cache: Cache) -> bytes:
    """A point's scenario as a few bytes. Its arrays travel in the cache, and so only once."""

    class Packer(pickle.Pickler):
        def persistent_id(self, value: Any) -> str | None:
            if not isinstance(value, Data):
                return None
            cache.read.get(value.digest, lambda: value)
            return value.digest

    packed = io.BytesIO()
    Packer(packed).dump(parts_of(scenario))
    return packed.getvalue()


def _unpack(packed: bytes, cache: Cache) -> Scenario:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, digest: str) -> Any:
            return cache.read.values[digest]

    return from_parts(*Unpacker(io.BytesIO(packed)).load())
