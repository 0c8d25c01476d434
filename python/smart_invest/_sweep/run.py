"""One run of a sweep: what is stored, then what is missing."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import suppress
from functools import partial
from typing import Any

import pandas as pd

from smart_invest._errors import InputError
from smart_invest._evaluation import Evaluator
from smart_invest._optimize import Progress
from smart_invest._sweep.dispatch import run_on_executor, simulate_on_threads
from smart_invest._sweep.points import Job, Outcome, Plan, failure, solve
from smart_invest._sweep.store import Store
from smart_invest._sweep.table import Table


class Run:
    """`listener` hears each point's position and whole outcome, which the table does not keep."""

    def __init__(
        self,
        plan: Plan,
        out: str | os.PathLike[str] | None,
        progress: Progress | None,
        listener: Callable[[int, Outcome], object] | None = None,
    ) -> None:
        self._plan, self._out, self._progress, self._listener = plan, out, progress, listener
        self._store: Store | None = None
        self._table = Table(plan.grid)
        self._counts = {"done": 0, "total": len(plan.grid), "failed": 0, "reused": 0}

    def complete(self, threads: int | None, executor: Executor | None) -> pd.DataFrame:
        """The whole table. After Ctrl-C, as much of it as is done."""
        plan = self._plan
        # Bad arguments are refused once, and not at every point.
        with Evaluator(plan.sound_problem, threads=threads, solver=plan.solver) as evaluator:
            threads = evaluator.threads
        missing = self._reuse_stored()
        with suppress(KeyboardInterrupt):
            self._report()
            jobs = self._jobs(missing)
            if executor is not None:
                run_on_executor(plan, jobs, executor, self._finish)
            elif plan.simulate:
                simulate_on_threads(plan, jobs, len(missing), threads, self._finish)
            else:
                self._search_in_turn(jobs, threads)
        table = self._table.frame()
        if self._store:
            self._store.put_table(table)
            # Drawing takes seconds, which nobody wants to wait after Ctrl-C.
            if self._counts["done"] == len(table):
                with suppress(KeyboardInterrupt):
                    self._store.put_picture(table)
        return table

    def _reuse_stored(self) -> list[int]:
        """Gives the positions that are still to do."""
        positions = range(len(self._plan.grid))
        if self._out is None:
            return list(positions)
        self._store = Store(self._out, self._plan)
        missing = []
        for position in positions:
            if stored := self._store.get(position):
                self._counts["reused"] += 1
                self._record(position, stored)
            else:
                missing.append(position)
        return missing

    def _jobs(self, positions: list[int]) -> Iterator[Job]:
        for position in positions:
            try:
                job = self._plan.job(position)
            except InputError as error:
                self._record(position, failure(error))
                self._report(position)
            else:
                yield job

    def _search_in_turn(self, jobs: Iterator[Job], threads: int) -> None:
        """Each has all the threads, since SciPy lets one trust-region search run at a time."""
        for position, problem, _ in jobs:
            with Evaluator(problem, threads=threads, solver=self._plan.solver) as evaluator:
                outcome = solve(
                    evaluator,
                    simulate=False,
                    progress=partial(self._report, position),
                    checkpoint=self._store.checkpoint(position) if self._store else None,
                )
            self._finish(position, problem.fingerprint, outcome)

    def _finish(self, position: int, fingerprint: str, outcome: Outcome) -> None:
        if self._store and "error" not in outcome:
            self._store.put(position, fingerprint, outcome)
        self._record(position, outcome)
        self._report(position)

    def _record(self, position: int, outcome: Outcome) -> None:
        if self._listener:
            self._listener(position, outcome)
        self._table.add(position, outcome)
        self._counts["done"] += 1
        self._counts["failed"] += "error" in outcome

    def _report(self, position: int | None = None, search: dict[str, Any] | None = None) -> None:
        if self._progress:
            varied = None if position is None else self._plan.grid.varied(position)
            self._progress(self._counts | {"varied": varied, "search": search})
