"""Running many points at once: on this process's threads, or on a user's executor."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from itertools import groupby, islice
from operator import attrgetter
from typing import Any, NamedTuple, TypeAlias

from smart_invest._evaluation import Evaluator, Solver
from smart_invest._problem import Cache, build
from smart_invest._remote import Shared
from smart_invest._scenario import Scenario
from smart_invest._sweep.points import Job, Outcome, Plan, failure, solve

# Called on the calling thread with a point's position, its problem's fingerprint and its outcome.
Finish: TypeAlias = Callable[[int, str, Outcome], None]

# Points whose scenarios travel together, with the data that they share.
_CONSIGNMENT = 1000
# An endless wait would miss Ctrl-C on Windows.
_POLL_S = 0.1


class _Consignment(NamedTuple):
    """All that a worker needs to build the points' Problems without the files."""

    cache: Cache
    scenarios: dict[int, Scenario]


class _Task(NamedTuple):
    position: int
    fingerprint: str
    future: Future[Outcome]
    # Frees what the task holds, and stops it if it can be stopped.
    release: Callable[[], object]


def simulate_on_threads(
    plan: Plan, jobs: Iterable[Job], count: int, threads: int, finish: Finish
) -> None:
    """A thread to a point, but the last of the `count` share out the threads that fall idle."""
    pool = ThreadPoolExecutor(threads, "smart-invest-point")

    def tasks() -> Iterator[_Task]:
        for started, (position, problem, _) in enumerate(jobs):
            if not started:
                # It may have to compile, which only on this thread can be stopped.
                problem.data(problem.members[0])
            fingerprint, owner = problem.fingerprint, ExitStack()
            share = math.ceil(threads / (count - started))
            evaluator = owner.enter_context(Evaluator(problem, threads=share, solver=plan.solver))
            future = pool.submit(solve, evaluator, simulate=True)
            yield _Task(position, fingerprint, future, owner.close)

    try:
        _as_finished(tasks(), threads + 1, finish)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def run_on_executor(plan: Plan, jobs: Iterable[Job], executor: Any, finish: Finish) -> None:
    """A task to a point. `executor` may also be a Dask client."""
    if hasattr(executor, "get_executor"):
        executor = executor.get_executor(pure=False)
    _as_finished(_remote_tasks(plan, jobs, executor), _CONSIGNMENT, finish)


def _remote_tasks(plan: Plan, jobs: Iterable[Job], executor: Executor) -> Iterator[_Task]:
    for cache, sharing in groupby(jobs, attrgetter("cache")):
        light = ((at, problem.fingerprint, problem.scenario) for at, problem, _ in sharing)
        while points := list(islice(light, _CONSIGNMENT)):
            scenarios = {position: scenario for position, _, scenario in points}
            shared = Shared(executor, _Consignment(cache, scenarios))
            for position, fingerprint, _ in points:
                try:
                    future = shared.submit(_solve_there, position, plan.solver, plan.simulate)
                except Exception as error:  # a broken executor must not lose what is done
                    future = Future()
                    future.set_exception(error)
                yield _Task(position, fingerprint, future, future.cancel)


def _solve_there(sent: _Consignment, position: int, solver: Solver, simulate: bool) -> Outcome:
    problem = build(sent.scenarios[position], sent.cache, warn=False)
    with Evaluator(problem, threads=1, solver=solver) as evaluator:
        return solve(evaluator, simulate=simulate)


def _as_finished(tasks: Iterator[_Task], window: int, finish: Finish) -> None:
    """Passes on each outcome as soon as it is there, with at most `window` tasks under way."""
    pending: dict[Future[Outcome], _Task] = {}

    def collect() -> None:
        for future in [future for future in pending if future.done()]:
            task = pending[future]
            finish(task.position, task.fingerprint, _outcome(future))
            pending.pop(future).release()

    def wait_until(at_most: int) -> None:
        while len(pending) > at_most:
            wait(pending, _POLL_S, FIRST_COMPLETED)
            collect()

    try:
        for task in tasks:
            pending[task.future] = task
            wait_until(window - 1)
        wait_until(0)
    finally:
        for task in pending.values():
            task.release()


def _outcome(future: Future[Outcome]) -> Outcome:
    try:
        return future.result()
    except Exception as error:  # a worker died, or the cluster is gone
        return {"error": f"the executor did not finish this point ({failure(error)['error']})."}
