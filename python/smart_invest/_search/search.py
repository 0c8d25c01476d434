"""One search of a problem, from its first evaluation to its best point."""

from collections.abc import Callable
from decimal import ROUND_CEILING, Context
from typing import Any, Literal, TypeAlias

import numpy as np

from smart_invest._errors import InputError
from smart_invest._run.evaluator import Evaluator
from smart_invest._scenario.arrays import Point
from smart_invest._search.methods import (
    Evaluation,
    Ledger,
    OutOfEvaluations,
    Steps,
    meet,
    minimize,
)
from smart_invest._search.objective import Objective
from smart_invest._search.replay import Replay
from smart_invest._search.shape import cost_shape
from smart_invest._storage.checkpoint import Checkpoint
from smart_invest._types import Floats

Progress: TypeAlias = Callable[[dict[str, Any]], object]

# A point is a minimum if no step of this share of a variable's scale saves this share of the cost.
_PROBE = 0.01
_NEGLIGIBLE_SAVING = 1e-4
# Costs that differ by less than this share are the same.
_ROUNDING = 1e-9
# Unserved load below this share is mended by rounding the sizes up to so many digits.
_SLIVER = 1e-6
_DIGITS = 7


class Search:
    def __init__(
        self,
        evaluator: Evaluator,
        progress: Progress | None = None,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        self.evaluator, self._problem, self._progress = evaluator, evaluator.problem, progress
        self.checkpoint = checkpoint
        simulate = Replay(checkpoint, evaluator).totals if checkpoint else evaluator.totals_by_point
        self.objective = Objective(self._problem, simulate)
        self.variables = self.objective.variables
        self._ledger = Ledger(
            self.objective,
            self.variables.space,
            self._problem.settings.search.max_evaluations,
            lambda latest: self.report("limits" if self._on_limits else latest.method),
        )
        # The excess over each limit that the answer may have: none, unless it is out of reach.
        self._allowed = np.zeros(len(self.objective.limits))
        self._unlimited = np.full_like(self._allowed, np.inf)
        self._on_limits = False
        self._answer: Evaluation | None = None  # where that is not simply the cheapest
        self.status: Literal["converged", "max_evaluations"] = "max_evaluations"

    def run(self, *starts: Point) -> None:
        """From the cheapest of `starts`, or else from the scenario's own point."""
        search, shape = self._problem.settings.search, cost_shape(self._problem, self.variables)
        steps = Steps(search.max_step, search.min_step, search.patience)
        self._answer, self._on_limits = None, False
        self._allowed = np.zeros_like(self._allowed)
        try:
            minimize(
                self._ledger, search.method, steps, shape, list(map(self.variables.of, starts))
            )
            self._refuse_endless_fall()
            self._on_limits = True
            self._meet_limits()
            self._keep_what_exists()
            self._close_sliver()
            self.status = "converged"
        except OutOfEvaluations:
            self.status = "max_evaluations"

    def go_on_from(self, point: Point) -> None:
        """Search again from a point that was found by other means, if it beats the answer."""
        answer = self._best()
        try:
            [other] = self._ledger.evaluate([self.variables.of(point)], "foresight")
        except OutOfEvaluations:
            return
        self._answer = answer
        if other.rank(self._allowed) < answer.rank(self._allowed):
            self.run(point)

    def could_end_at(self, point: Point, *, converged: bool) -> bool:
        """Whether a point is within the bounds and, if `converged`, a minimum along each axis."""
        space, x = self.variables.space, self.variables.of(point)
        if self.variables.point(np.clip(x, space.lower, space.upper)) != dict(point):
            return False
        if not converged:
            return True
        steps = _PROBE * np.diag(space.scale)
        probes = np.clip([x, *(x + steps), *(x - steps)], space.lower, space.upper)
        here, *nearby = self.objective(probes)
        return not any(
            np.all(each.excess <= np.maximum(here.excess, 0))
            and here.cost - each.cost > _NEGLIGIBLE_SAVING * abs(here.cost)
            for each in nearby
        )

    @property
    def evaluations(self) -> int:
        return len(self._ledger)

    @property
    def best(self) -> Point:
        return self.variables.point(self._best().x)

    def history(self) -> list[dict[str, Any]]:
        """A row for each evaluation."""
        return [self._row(seen) for seen in self._ledger.history]

    def unconstrained_cost_usd(self) -> float:
        return float(self._row(self._ledger.best(self._unlimited))["total_cost_usd"])

    def costs_of_limits_usd(self) -> dict[str, float]:
        """What meeting each limit alone adds to the objective, for those that can be met."""
        free = self._ledger.best(self._unlimited)
        return {
            key: best.cost - free.cost
            for key, alone in zip(self.objective.limits, self._each_alone(), strict=True)
            if (best := self._ledger.best(alone)).violation(alone) == 0
        }

    def report(self, stage: str) -> None:
        if self._progress and (best := self.objective.incumbent):
            self._progress(
                {
                    "stage": stage,
                    "evaluations": self.evaluations,
                    "total_cost_usd": best.total_cost_usd,
                    "capacity": best.point.capacity,
                    **best.point.policy,
                }
            )

    def _best(self) -> Evaluation:
        return self._answer or self._ledger.best(self._allowed)

    def _keep_what_exists(self) -> None:
        """Plant that cannot retire costs nothing to keep, so it goes only if that pays."""
        for size in self._problem.sizes:
            kept = min(size.existing, size.upper)
            if (
                size.name in self.variables.names
                and not size.retire
                and self.best[size.name] < kept
            ):
                self._prefer(self.variables.of(self.best.changed({size.name: kept})), _ROUNDING)

    def _close_sliver(self) -> None:
        """A size that just covers the load can end a hair short, and price hours as lost."""
        if 0 < self.objective.unserved_share_at(self.best) < _SLIVER:
            rounded_up = Context(_DIGITS, ROUND_CEILING).create_decimal
            self._prefer(
                np.array([float(rounded_up(f"{v:.10g}")) for v in self._best().x]), _SLIVER
            )

    def _prefer(self, x: Floats, within: float) -> None:
        """Take `x` as the answer, unless it misses a limit or costs more than this share more."""
        best = self._best()
        [other] = self._ledger.evaluate([x], best.method)
        is_as_cheap = other.cost - best.cost <= within * abs(best.cost)
        if is_as_cheap and other.violation(self._allowed) <= best.violation(self._allowed):
            self._answer, other.on_path = other, True

    def _meet_limits(self) -> None:
        self._allowed = meet(self._ledger, self._allowed)
        if len(self._allowed) > 1:
            # Each alone, for its cost.
            for alone in self._each_alone():
                meet(self._ledger, alone)

    def _each_alone(self) -> list[Floats]:
        return list(np.where(np.eye(len(self._allowed), dtype=bool), 0, np.inf))

    def _refuse_endless_fall(self) -> None:
        best, space = self._ledger.best(self._unlimited), self.variables.space
        sizes = {size.name: size for size in self._problem.sizes}
        for position, name in enumerate(self.variables.names):
            value, ceiling = best.x[position], space.upper[position]
            if name not in sizes or value < ceiling or ceiling == sizes[name].upper:
                continue
            half = np.where(np.arange(len(best.x)) == position, value / 2, best.x)
            [smaller] = self._ledger.evaluate([half], best.method)
            if smaller.cost - best.cost > _ROUNDING * abs(best.cost):
                raise InputError(
                    f"{self._problem.name}: the cost is still falling with tech.{name} at "
                    f"{value:,.0f} {sizes[name].unit}, far beyond the load. Give it a "
                    "max_capacity, or check its capital_cost and fixed_cost."
                )

    def _row(self, seen: Evaluation) -> dict[str, Any]:
        point = self.variables.point(seen.x)
        return {
            **dict(zip(point.names, point.array.tolist(), strict=True)),
            **self.objective.figures_at(point),
            "method": seen.method,
            "iteration": seen.iteration,
            "on_path": seen.on_path,
        }
