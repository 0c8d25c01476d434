"""One search of a problem, from its first evaluation to its Result."""

import os
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from smart_invest._errors import InputError
from smart_invest._evaluation import Evaluator
from smart_invest._optimize.checkpoint import Checkpoint
from smart_invest._optimize.objective import Objective
from smart_invest._optimize.terrain import terrain
from smart_invest._optimize.unseen import on_unseen_members
from smart_invest._result import Result
from smart_invest._search import Evaluation, Floats, Ledger, OutOfEvaluations, Steps, meet, minimize
from smart_invest._simulate import result_at, result_of_totals

Progress: TypeAlias = Callable[[dict[str, Any]], object]
Status: TypeAlias = Literal["converged", "max_evaluations", "interrupted"]


class Search:
    def __init__(
        self,
        evaluator: Evaluator,
        progress: Progress | None,
        checkpoint: str | os.PathLike[str] | None,
    ) -> None:
        self._evaluator, self._problem, self._progress = evaluator, evaluator.problem, progress
        self._checkpoint = None
        if checkpoint is not None:
            self._checkpoint = Checkpoint(checkpoint, self._problem.fingerprint, evaluator.solver)
        self._objective = Objective(evaluator, self._checkpoint)
        self.variables = self._objective.variables
        self._ledger = Ledger(
            self._objective,
            self.variables.space,
            self._problem.settings.search.max_evaluations,
            lambda latest: self.report("limits" if self._on_limits else latest.method),
        )
        # The excess over each limit that the answer may have: none, unless it is out of reach.
        self._allowed = np.zeros(len(self._objective.limits))
        self._lifted = np.full_like(self._allowed, np.inf)
        self._on_limits = False
        self._started = time.perf_counter()

    def run(self, then: Callable[[Result], Result] = lambda result: result) -> Result:
        """Search, and pass the result through `then`. Ctrl-C in either gives the best so far."""
        try:
            status = self._search()
            best = self._ledger.best(self._allowed)
            point = self.variables.point(best.x)
            result = self._described(result_at(self._evaluator, point), status)
            if self._problem.unseen_members:
                self.report("unseen members")
                result = replace(result, unseen=on_unseen_members(self._evaluator, point))
            result = then(result)
        except KeyboardInterrupt:
            incumbent = self._objective.incumbent
            if incumbent is None or not self._ledger:
                raise
            result = result_of_totals(self._problem, incumbent.point, incumbent.members)
            result = self._described(result, "interrupted")
        else:
            self._remove_checkpoint()
        return replace(result, seconds=time.perf_counter() - self._started)

    def report(self, stage: str) -> None:
        if self._progress and (best := self._objective.incumbent):
            names = [size.name for size in self._problem.sizes]
            *sizes, theta = best.point.tolist()
            self._progress(
                {
                    "stage": stage,
                    "evaluations": len(self._ledger),
                    "total_cost_usd": best.total_cost_usd,
                    "capacity": dict(zip(names, sizes, strict=True)),
                    "theta": theta,
                }
            )

    def _search(self) -> Status:
        search = self._problem.settings.search
        steps = Steps(search.max_step, search.min_step, search.patience)
        try:
            minimize(self._ledger, search.method, steps, terrain(self._problem, self.variables))
            self._refuse_endless_fall()
            self._on_limits = True
            self._meet_limits()
        except OutOfEvaluations:
            return "max_evaluations"
        return "converged"

    def _meet_limits(self) -> None:
        self._allowed = meet(self._ledger, self._allowed)
        if len(self._allowed) > 1:
            # Each alone, for its cost.
            for alone in self._each_alone():
                meet(self._ledger, alone)

    def _each_alone(self) -> list[Floats]:
        return list(np.where(np.eye(len(self._allowed), dtype=bool), 0, np.inf))

    def _refuse_endless_fall(self) -> None:
        best, space = self._ledger.best(self._lifted), self.variables.space
        sizes = zip(self.variables.indices, best.x, space.upper, strict=True)
        for position, (index, value, ceiling) in enumerate(sizes):
            size = self._problem.sizes[index] if index < len(self._problem.sizes) else None
            if size is None or value < ceiling or ceiling == size.upper:
                continue
            half = np.where(np.arange(len(best.x)) == position, value / 2, best.x)
            [smaller] = self._ledger.evaluate([half], best.method)
            if smaller.cost - best.cost > 1e-9 * abs(best.cost):
                self._remove_checkpoint()
                raise InputError(
                    f"{self._problem.name}: the cost is still falling with tech.{size.name} at "
                    f"{value:,.0f} {size.unit}, far beyond the load. Give it a max_capacity, or "
                    "check its capital_cost and fixed_cost."
                )

    def _described(self, result: Result, status: Status) -> Result:
        point = (*result.capacity.values(), result.theta)
        result = replace(
            result,
            evaluations=len(self._ledger),
            search_status=status,
            history=pd.DataFrame([self._row(seen) for seen in self._ledger.history]),
            objective_usd=self._objective.figures[point].get("objective_usd"),
        )
        return self._with_costs_of_limits(result) if result.limits else result

    def _with_costs_of_limits(self, result: Result) -> Result:
        """A search that was cut short does not know them."""
        limits = {key: each | {"cost_usd": None} for key, each in (result.limits or {}).items()}
        if result.search_status == "converged":
            free = self._ledger.best(self._lifted)
            for key, alone in zip(self._objective.limits, self._each_alone(), strict=True):
                if (best := self._ledger.best(alone)).violation(alone) == 0:
                    limits[key]["cost_usd"] = best.cost - free.cost
            result = replace(result, unconstrained_cost_usd=self._row(free)["total_cost_usd"])
        return replace(result, limits=limits)

    def _row(self, seen: Evaluation) -> dict[str, Any]:
        names = [*(size.name for size in self._problem.sizes), "theta"]
        point = tuple(self.variables.point(seen.x).tolist())
        return {
            **dict(zip(names, point, strict=True)),
            **self._objective.figures[point],
            "method": seen.method,
            "iteration": seen.iteration,
            "on_path": seen.on_path,
        }

    def _remove_checkpoint(self) -> None:
        if self._checkpoint:
            self._checkpoint.remove()
