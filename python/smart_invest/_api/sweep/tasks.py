"""Running many points at once: on this process's threads, or on a user's executor."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from itertools import groupby, islice
from operator import attrgetter
from queue import Empty, SimpleQueue
from typing import NamedTuple, TypeAlias

from smart_invest._api.sweep.packing import pack, unpack
from smart_invest._api.sweep.points import Job, PointResult, Sweep, failure, solve
from smart_invest._errors import SmartInvestError
from smart_invest._run.evaluator import POLL_S, Evaluator, Solver
from smart_invest._run.executors import Shared, as_executor, dask_client, is_lost
from smart_invest._scenario.arrays import Cache, build

# Called on the calling thread with a point's position, its problem's fingerprint and its result.
Finish: TypeAlias = Callable[[int, str, PointResult], None]

# Points whose data is read before any is sent.
_LOOK_AHEAD = 1000
# Tasks on an executor at a time, unless it is known to take more. Dask cancels them one by one.
_WINDOW = 256


class _Task(NamedTuple):
    position: int
    fingerprint: str
    future: Future[PointResult]
    # Frees what the task holds, and stops it if it can be stopped.
    release: Callable[[], object]


def simulate_on_threads(
    sweep: Sweep, jobs: Iterable[Job], count: int, threads: int, finish: Finish
) -> None:
    """A thread to a point, but the last of the `count` share out the threads that fall idle."""
    pool = ThreadPoolExecutor(threads, "smart-invest-point")

    def tasks() -> Iterator[_Task]:
        for started, (position, problem, _, fingerprint) in enumerate(jobs):
            if not started:
                # It may have to compile, which only on this thread can be stopped. If it fails,
                # it fails again in `solve`, which reports it.
                with suppress(Exception):
                    problem.data(problem.members[0])
            owner = ExitStack()
            share = math.ceil(threads / (count - started))
            evaluator = owner.enter_context(Evaluator(problem, threads=share, solver=sweep.solver))
            future = pool.submit(solve, evaluator, simulate=True)
            yield _Task(position, fingerprint, future, owner.close)

    try:
        _as_finished(tasks(), threads + 1, finish)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def run_on_executor(sweep: Sweep, jobs: Iterable[Job], given: Executor, finish: Finish) -> None:
    """A task to a point."""
    executor = as_executor(given)
    client = dask_client(executor)
    window = max(_WINDOW, 2 * sum(client.nthreads().values())) if client else _WINDOW
    _as_finished(_remote_tasks(sweep, jobs, executor), window, finish, executor)


def _remote_tasks(sweep: Sweep, jobs: Iterable[Job], executor: Executor) -> Iterator[_Task]:
    """The cache goes ahead of the points, and again only if later ones have added to it."""
    for cache, sharing in groupby(jobs, attrgetter("cache")):
        light = ((at, mark, pack(each.scenario, held)) for at, each, held, mark in sharing)
        readings_sent = None
        while points := list(islice(light, _LOOK_AHEAD)):
            for position, fingerprint, packed in points:
                try:
                    if readings_sent != len(cache.read.values):
                        readings_sent, shared = len(cache.read.values), Shared(executor, cache)
                    future = shared.submit(_solve_there, packed, sweep.solver, sweep.simulate)
                except SmartInvestError:
                    raise
                except Exception as error:  # a broken executor must not lose what is done
                    future = Future()
                    future.set_exception(error)
                yield _Task(position, fingerprint, future, future.cancel)


def _solve_there(cache: Cache, packed: bytes, solver: Solver, simulate: bool) -> PointResult:
    problem = build(unpack(packed, cache), cache, warn=False)
    with Evaluator(problem, threads=1, solver=solver) as evaluator:
        return solve(evaluator, simulate=simulate)


def _as_finished(
    tasks: Iterator[_Task], window: int, finish: Finish, executor: Executor | None = None
) -> None:
    """Passes on each result as soon as it is there, with at most `window` tasks under way."""
    pending: dict[Future[PointResult], _Task] = {}
    done: SimpleQueue[Future[PointResult]] = SimpleQueue()

    def wait_until(at_most: int) -> None:
        while len(pending) > at_most or not done.empty():
            try:
                task = pending.get(done.get(timeout=POLL_S))
            except Empty:
                if not is_lost(executor):
                    continue
                task = next(iter(pending.values()))
            if task:
                finish(task.position, task.fingerprint, _result(task.future))
                pending.pop(task.future).release()

    try:
        for task in tasks:
            pending[task.future] = task
            task.future.add_done_callback(done.put)
            wait_until(window - 1)
        wait_until(0)
    finally:
        # The newest first, or one that is still waiting would take a stopped one's place.
        for task in reversed(pending.values()):
            task.release()


def _result(future: Future[PointResult]) -> PointResult:
    try:
        return future.result(timeout=0)
    except Exception as error:  # a worker died, or the cluster is gone
        return {"error": f"the executor did not finish this point ({failure(error)['error']})."}
