"""The thread pool of months: running a problem at many points, on many members."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from itertools import islice
from numbers import Integral
from typing import TYPE_CHECKING, Any, Literal, Self, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike

from smart_invest import _core
from smart_invest._errors import InputError
from smart_invest._machine import usable_cores
from smart_invest._run.executors import Shared, as_executor
from smart_invest._run.lost_load import lost_load_days
from smart_invest._run.metrics import rows_of
from smart_invest._run.scheduler import in_order, remote_window
from smart_invest._types import Floats

if TYPE_CHECKING:
    from smart_invest._core import Hourly, Totals
    from smart_invest._scenario.arrays import Member, MemberData, Problem

_T = TypeVar("_T")
Solver: TypeAlias = Literal["auto", "highs"]
# Reduces one member's run to what is worth keeping, where that run was made.
Digest: TypeAlias = Callable[["Problem", "Member", "Totals", "Hourly"], _T]

MAX_THREADS = 1024
# Greedy points to a task: enough to hide its overhead, few enough to keep every thread busy.
_GREEDY_CHUNK = 256
_RUNS_TO_A_THREAD = 16
# Answers that come early wait for their turn, so a user's executor gets this many usual windows.
_REMOTE_WINDOWS = 4


class Evaluator:
    """Runs one problem. Use it in a `with` block, which owns the threads.

    The calling thread only waits, so it always hears Ctrl-C. That, or a failed solve, stops all
    the work in hand, and the evaluator is of no further use.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        threads: int | None = None,
        solver: Solver = "auto",
        executor: Executor | None = None,
    ) -> None:
        if solver not in ("auto", "highs"):
            raise InputError(f"solver is {solver!r}; it must be 'auto' or 'highs'.")
        self.problem = problem
        self.solver: Solver = solver
        self._counts_days = problem.settings.limits.max_lost_load_days is not None
        self.threads = thread_count(threads)
        self._executor = None if executor is None else as_executor(executor)
        self._remote = None if self._executor is None else Shared(self._executor, problem)
        self._remote_window = (
            0 if self._executor is None else _REMOTE_WINDOWS * remote_window(self._executor)
        )
        self._stop = _core.StopFlag()
        # Workers compute. A waiter only waits for one point's months, so that those of the
        # next point fill the threads that its last ones leave idle.
        self._workers = ThreadPoolExecutor(self.threads, "smart-invest-worker")
        self._waiters = ThreadPoolExecutor(self.threads + 1, "smart-invest-waiter")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Stops the work in hand, and ends the threads."""
        self._stop.set()
        self._waiters.shutdown(cancel_futures=True)
        self._workers.shutdown(cancel_futures=True)

    def for_problem(self, problem: Problem) -> Evaluator:
        """Another with the same threads, solver and executor."""
        return Evaluator(problem, threads=self.threads, solver=self.solver, executor=self._executor)

    def totals(
        self,
        points: ArrayLike,
        members: Sequence[Member] | None = None,
        directions: Floats | None = None,
    ) -> list[Totals]:
        """For each member (by default the problem's), the totals at every row of `points`.

        Each point's row of them is followed by their derivative along each row of `directions`.
        """
        return list(self.each_totals(points, members, directions))

    def totals_by_point(
        self,
        points: Floats,
        directions: Floats | None = None,
        members: Sequence[Member] | None = None,
    ) -> list[list[Totals]]:
        """For each row of `points`, each member's totals."""
        by_member = self.totals(points, members, directions)
        count = 1 if directions is None else 1 + len(directions)
        return [
            [rows_of(each, slice(first, first + count)) for each in by_member]
            for first in range(0, len(points) * count, count)
        ]

    def each_totals(
        self,
        points: ArrayLike,
        members: Sequence[Member] | None = None,
        directions: Floats | None = None,
    ) -> Iterator[Totals]:
        """`totals`, a member at a time."""
        members = self.problem.members if members is None else members
        rows = np.atleast_2d(np.asarray(points, dtype=float))
        size = self._chunk_size(rows, members)
        chunks = [rows[first : first + size] for first in range(0, len(rows), size)]
        with self._stopping_on_error():
            answers = self._chunk_totals(chunks, members, directions, is_by_point=size == 1)
            for _ in members:
                yield _joined(list(islice(answers, len(chunks))))

    def each_digest(
        self,
        point: ArrayLike,
        members: Sequence[Member],
        digest: Digest[_T],
        directions: Floats | None = None,
    ) -> Iterator[_T]:
        """Run each member at one point with its hours recorded, and give `digest` of that run."""
        with self._stopping_on_error():
            if remote := self._remote:
                tasks = (
                    remote.submit(_remote_digest, self.solver, point, member, digest, directions)
                    for member in members
                )
                yield from in_order(tasks, self._remote_window, self._executor)
            else:
                options, pool = self._options(directions, hourly=True), self._pool_for(len(members))
                tasks = (
                    pool.submit(self._digest, pool, point, member, data, options, digest)
                    for member, data in zip(members, self._each_data(members), strict=True)
                )
                yield from in_order(tasks, self.threads + 1)

    @contextmanager
    def _stopping_on_error(self) -> Iterator[None]:
        try:
            yield
        except (Exception, KeyboardInterrupt):
            self._stop.set()
            raise

    def _chunk_size(self, points: Floats, members: Sequence[Member]) -> int:
        """Points to a task. Whether they are greedy is a guess; a wrong one costs only time."""
        inputs = self.problem.data(self.problem.members[0]).inputs
        if self._counts_days:
            return 1
        if self.solver == "auto" and all(
            _core.is_greedy(self.problem.system.at(corner), inputs)
            for corner in (points.min(axis=0), points.max(axis=0))
        ):
            return _GREEDY_CHUNK
        # A remote task may have to sample its member again, so with members enough to go round,
        # points share one.
        return min(1 + len(members) // 16, 8) if self._remote else 1

    def _chunk_totals(
        self,
        chunks: list[Floats],
        members: Sequence[Member],
        directions: Floats | None,
        *,
        is_by_point: bool,
    ) -> Iterator[Totals]:
        if remote := self._remote:
            tasks = (
                remote.submit(_remote_totals, self.solver, chunk, member, directions)
                for member in members
                for chunk in chunks
            )
            return in_order(tasks, self._remote_window, self._executor)
        options = self._options(directions, hourly=self._counts_days)
        pool = self._pool_for(len(members) * len(chunks))
        tasks = (
            pool.submit(self._point_totals, pool, chunk[0], member, data, options)
            if is_by_point
            else self._workers.submit(
                _core.evaluate, self.problem.system, data.inputs, chunk, options
            )
            for member, data in zip(members, self._each_data(members), strict=True)
            for chunk in chunks
        )
        return in_order(tasks, 2 * self.threads)

    def _pool_for(self, runs: int) -> Executor:
        """With runs enough to go round, sharing out their months would only cost time."""
        return self._workers if runs >= _RUNS_TO_A_THREAD * self.threads else self._waiters

    def _each_data(self, members: Sequence[Member]) -> Iterator[MemberData]:
        # The first is made on this thread: it may have to compile, which only here can be stopped.
        yield self.problem.data(members[0])
        tasks = (self._workers.submit(self.problem.data, member) for member in members[1:])
        yield from in_order(tasks, self.threads)

    def _options(self, directions: Floats | None, *, hourly: bool) -> _core.Options:
        return _core.Options(
            solver=self.solver,
            split=self.problem.settings.operation.split,
            hourly=hourly,
            stop=self._stop,
            directions=[] if directions is None else directions.tolist(),
        )

    def _run(
        self,
        pool: Executor,
        point: ArrayLike,
        member: Member,
        data: MemberData,
        options: _core.Options,
    ) -> tuple[Totals, Hourly | None]:
        """On a thread of `pool`. A waiter hands the months to the workers."""
        run = _core.Simulation(self.problem.system.at(point), data.inputs, options)
        if pool is self._workers:
            list(map(run.run, range(run.parts)))
            totals, hourly = run.finish()
        else:
            list(self._workers.map(run.run, range(run.parts)))
            totals, hourly = self._workers.submit(run.finish).result()
        if hourly and self._counts_days:
            totals["lost_load_days"] = np.zeros_like(totals["load_mwh"])
            totals["lost_load_days"][0] = lost_load_days(self.problem, member, hourly)
        return totals, hourly

    def _point_totals(
        self,
        pool: Executor,
        point: ArrayLike,
        member: Member,
        data: MemberData,
        options: _core.Options,
    ) -> Totals:
        totals, _ = self._run(pool, point, member, data, options)
        return totals

    def _digest(
        self,
        pool: Executor,
        point: ArrayLike,
        member: Member,
        data: MemberData,
        options: _core.Options,
        digest: Digest[_T],
    ) -> _T:
        totals, hourly = self._run(pool, point, member, data, options)
        assert hourly is not None
        return digest(self.problem, member, totals, hourly)


def _remote_totals(
    problem: Problem, solver: Solver, points: Floats, member: Member, directions: Floats | None
) -> Totals:
    with Evaluator(problem, threads=1, solver=solver) as evaluator:
        return evaluator.totals(points, [member], directions)[0]


def _remote_digest(
    problem: Problem,
    solver: Solver,
    point: ArrayLike,
    member: Member,
    digest: Digest[_T],
    directions: Floats | None,
) -> _T:
    with Evaluator(problem, threads=1, solver=solver) as evaluator:
        [answer] = evaluator.each_digest(point, [member], digest, directions)
    return answer


def _joined(parts: Sequence[Any]) -> Totals:
    if len(parts) == 1:
        return cast("Totals", parts[0])
    return cast("Totals", {key: np.concatenate([part[key] for part in parts]) for key in parts[0]})


def thread_count(threads: object) -> int:
    if threads is None:
        return min(usable_cores(), MAX_THREADS)
    if isinstance(threads, Integral) and 1 <= int(threads) <= MAX_THREADS:
        return int(threads)
    raise InputError(f"threads is {threads!r}; give a whole number from 1 to {MAX_THREADS}.")
