"""One run of a sweep: what is stored, then what is missing."""

import os
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any

import pandas as pd

from smart_invest._api.sweep.points import Job, PointResult, Sweep, failure, solve, solve_pathway
from smart_invest._api.sweep.reuse import reusable_points
from smart_invest._api.sweep.summary import cautions_of, shown_table
from smart_invest._api.sweep.table import SweepTable
from smart_invest._api.sweep.tasks import run_on_executor, simulate_on_threads
from smart_invest._errors import InputError
from smart_invest._result.words import rounded
from smart_invest._run.evaluator import Evaluator
from smart_invest._search.pathway import Means
from smart_invest._search.search import Progress
from smart_invest._storage.checkpoint import Checkpoint, checkpoint_in
from smart_invest._storage.lock import locked
from smart_invest._storage.spreadsheet import to_csv
from smart_invest._storage.sweep_folder import SweepFolder


class Runner:
    """`listener` hears each point's position and whole result, which the table does not keep."""

    def __init__(
        self,
        sweep: Sweep,
        out: str | os.PathLike[str] | None,
        progress: Progress | None,
        listener: Callable[[int, PointResult], object] | None = None,
    ) -> None:
        self._sweep, self._out, self._progress, self._listener = sweep, out, progress, listener
        self._folder: SweepFolder | None = None
        self._table = SweepTable(sweep.grid)
        self._counts = {"done": 0, "total": len(sweep.grid), "failed": 0, "reused": 0}

    def complete(self, threads: int | None, executor: Executor | None) -> pd.DataFrame:
        """The whole table. After Ctrl-C, as much of it as is done."""
        sweep = self._sweep
        # Bad arguments are refused once, and not at every point.
        with Evaluator(sweep.sound_problem, threads=threads, solver=sweep.solver) as evaluator:
            threads = evaluator.threads
        with ExitStack() as held:
            if self._out is not None:
                path = held.enter_context(locked(self._out))
                mode = (
                    "simulate" if sweep.simulate else "pathway" if sweep.is_pathway else "optimize"
                )
                self._folder = SweepFolder(path, mode, sweep.solver)
            self._run(self._reuse_stored(threads), threads, executor)
            table = self._table.frame()
            if self._folder:
                self._store_table(self._folder, table)
        return table

    def _reuse_stored(self, threads: int) -> list[int]:
        """Gives the positions that are still to do."""
        missing = dict.fromkeys(range(len(self._sweep.grid)))
        if self._folder:
            for position, stored in reusable_points(self._sweep, self._folder, threads):
                self._counts["reused"] += 1
                self._record(position, stored)
                # A kill may have come between storing the point and removing this.
                self._folder.drop_checkpoint(self._sweep.grid.name(position))
                del missing[position]
        return list(missing)

    def _run(self, positions: list[int], threads: int, executor: Executor | None) -> None:
        with suppress(KeyboardInterrupt):
            self._report()
            jobs = self._jobs(positions)
            if executor is not None:
                run_on_executor(self._sweep, jobs, executor, self._finish)
            elif self._sweep.simulate:
                simulate_on_threads(self._sweep, jobs, len(positions), threads, self._finish)
            else:
                self._search_in_turn(jobs, threads)

    def _store_table(self, folder: SweepFolder, table: pd.DataFrame) -> None:
        folder.put_table(to_csv(table))
        # Drawing takes seconds, which nobody wants to wait after Ctrl-C.
        if self._counts["done"] == len(table):
            with suppress(KeyboardInterrupt):
                from smart_invest._report import sweep_html, sweep_picture, sweep_plot

                plot = sweep_plot(table)
                if picture := sweep_picture(plot):
                    folder.put_picture(picture)
                shown, cautions = (
                    shown_table(table, self._sweep, rounded),
                    cautions_of(table, self._sweep),
                )
                folder.put_page(sweep_html(table, plot, shown, cautions, self._sweep.scenario))
        folder.tell_of_other_names()

    def _jobs(self, positions: list[int]) -> Iterator[Job]:
        for position in positions:
            try:
                job = self._sweep.job(position)
            except InputError as error:
                self._record(position, failure(error))
                self._report(position)
            else:
                yield job.fingerprinted() if self._folder else job

    def _search_in_turn(self, jobs: Iterator[Job], threads: int) -> None:
        """Each search has all the threads, since only one trust-region search can run at a time."""
        folder = self._folder
        for job in jobs:
            name = self._sweep.grid.name(job.position)
            with checkpoint_in(folder.checkpoint(name) if folder else None) as checkpoint:
                result = self._search(job, threads, checkpoint)
                self._keep(job.position, job.fingerprint, result)
            if folder and "error" not in result:
                folder.drop_checkpoint(name)
            self._report(job.position)

    def _search(self, job: Job, threads: int, checkpoint: Checkpoint | None) -> PointResult:
        solver, progress = self._sweep.solver, partial(self._report, job.position)
        if job.pathway:
            return solve_pathway(job.pathway, Means(threads, solver, None, progress, checkpoint))
        with Evaluator(job.problem, threads=threads, solver=solver) as evaluator:
            return solve(evaluator, simulate=False, progress=progress, checkpoint=checkpoint)

    def _keep(self, position: int, fingerprint: str, result: PointResult) -> None:
        """The table gets the point first, so that after Ctrl-C it has all that the folder has."""
        self._record(position, result)
        if self._folder and "error" not in result:
            grid = self._sweep.grid
            self._folder.put(grid.name(position), fingerprint, grid.varied(position), result)

    def _finish(self, position: int, fingerprint: str, result: PointResult) -> None:
        self._keep(position, fingerprint, result)
        self._report(position)

    def _record(self, position: int, result: PointResult) -> None:
        if self._listener:
            self._listener(position, result)
        self._table.add(position, result)
        self._counts["done"] += 1
        self._counts["failed"] += "error" in result

    def _report(self, position: int | None = None, search: dict[str, Any] | None = None) -> None:
        if self._progress:
            varied = None if position is None else self._sweep.grid.varied(position)
            self._progress(self._counts | {"varied": varied, "search": search})
