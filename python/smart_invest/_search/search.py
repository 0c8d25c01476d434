"""One search of a problem, from its first evaluation to its best point."""

from collections.abc import Callable
from decimal import ROUND_CEILING, Context
from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np

from smart_invest._errors import InputError
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.gradient import Margin, margins
from smart_invest._scenario import SlowSpec
from smart_invest._scenario.arrays import Point, Problem
from smart_invest._search.methods import (
    ROUNDING,
    Evaluation,
    Ledger,
    OutOfEvaluations,
    Steps,
    minimize,
)
from smart_invest._search.objective import Objective
from smart_invest._search.replay import Replay
from smart_invest._search.standard import meet_all
from smart_invest._storage.checkpoint import Checkpoint
from smart_invest._types import Floats

Progress: TypeAlias = Callable[[dict[str, Any]], object]

# A point is a minimum if no step of this share of a variable's scale saves this share of the cost.
_PROBE = 0.01
_NEGLIGIBLE_SAVING = 1e-4
# Unserved load below this share is mended by rounding the sizes up to so many digits.
_SLIVER = 1e-6
_DIGITS = 7
# Slopes taken within this share of each scale of the answer are the answer's.
_NEAR = 1e-4


class Search:
    def __init__(
        self,
        evaluator: Evaluator,
        progress: Progress | None = None,
        checkpoint: Checkpoint | None = None,
    ) -> None:
        self.evaluator, self._problem, self._progress = evaluator, evaluator.problem, progress
        self.checkpoint = checkpoint
        self._replay = Replay(checkpoint, evaluator) if checkpoint else None
        simulate = self._replay.totals if self._replay else evaluator.totals_by_point
        self.objective = Objective(self._problem, simulate)
        self.variables = self.objective.variables
        self._ledger = Ledger(
            self.objective,
            self.variables.space,
            self._problem.settings.search.max_evaluations,
            lambda latest: self.report("limits" if self._on_limits else latest.method),
        )
        self._problem.keep_members()
        self._allowed = self.objective.allowed
        self._on_limits = False
        self._answer: Evaluation | None = None  # once the search has come to an end
        self._ends: list[Evaluation] = []  # of each start
        self._alone: dict[str, Evaluation] = {}  # the best under each limit alone
        self.status: Literal["converged", "max_evaluations"] = "max_evaluations"

    def run(self, *starts: Point) -> None:
        """From the cheapest of `starts`, or else from the scenario's own point."""
        ledger, first = self._ledger, list(map(self.variables.of, starts))
        self._answer, self.status = None, "max_evaluations"
        try:
            ledger.begin(self.variables.unsteered)
            ends = [self._from(first or self._own_starts())]
            if not starts:
                count = self._problem.settings.search.starts - 1
                for x in self.variables.scattered(ends[0].x, count):
                    ledger.begin(self.variables.unsteered)
                    ends.append(self._from([x]))
                self._ends = ends
            self._answer = min(ends, key=lambda end: end.rank(self._allowed))
            self._keep_what_exists()
            self._close_sliver()
            self._meet_each_limit_alone()
            self.status = "converged"
        except OutOfEvaluations:
            pass

    def go_on_from(self, point: Point) -> None:
        """Search again from a point that was found by other means, if it beats the answer."""
        answer = self._answer = self._best()
        self._ledger.begin(answer.setting)
        try:
            [other] = self._ledger.evaluate([self.variables.of(point)], "foresight")
        except OutOfEvaluations:
            return
        if other.beats(answer, self._allowed):
            self.run(point)
        self._answer = min(self._best(), other, key=lambda seen: seen.rank(self._allowed))

    def could_end_at(self, point: Point, *, converged: bool) -> bool:
        """Whether a point is within the bounds and, if `converged`, a minimum along each axis."""
        space, x = self.variables.space, self.variables.of(point)
        setting = self.variables.setting_of(point)
        if self.variables.point(np.clip(x, space.lower, space.upper), setting) != dict(point):
            return False
        if not converged:
            return True
        steps = _PROBE * np.diag(space.scale)
        probes = np.clip([x, *(x + steps), *(x - steps)], space.lower, space.upper)
        here, *nearby = self.objective(probes, setting, None)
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
        return self._point(self._best())

    def history(self) -> dict[str, list[Any]]:
        """The columns of a table that has a row for each evaluation."""
        rows = [self._row(seen) for seen in self._ledger.history]
        return {name: [row[name] for row in rows] for name in rows[0]}

    def start_costs_usd(self) -> list[float]:
        """Where each of search.starts ended."""
        return [end.cost for end in self._ends]

    def unconstrained_cost_usd(self) -> float:
        return float(self._row(self._cheapest())["total_cost_usd"])

    def costs_of_limits_usd(self) -> dict[str, float]:
        """What meeting each limit alone adds to the objective, for those that can be met."""
        return {key: best.cost - self._cheapest().cost for key, best in self._alone.items()}

    def margins(self) -> dict[str, Margin]:
        """Of each size at the answer, or a hair inside any bound that it is on."""
        best, variables, space = self._best(), self.variables, self.variables.space
        near = _NEAR * space.scale_at(best.x, space.lower, space.upper)
        for seen in reversed(self._ledger.history):
            is_near = seen.setting == best.setting and np.all(np.abs(seen.x - best.x) <= near)
            is_above = np.all(
                (seen.x >= space.kink) | (best.x != space.kink) | (best.x == space.upper)
            )
            if seen.has_all_slopes and is_near and is_above:
                return self.objective.figures_at(self._point(seen)).margins or {}
        inside = variables.point(
            best.x.clip(*space.inside(best.x, space.lower, space.upper)), best.setting
        )
        members = list(self.evaluator.each_totals(inside.array, None, variables.directions))
        return margins(self._problem, members, variables.sloped)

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

    def _point(self, seen: Evaluation) -> Point:
        return self.variables.point(seen.x, seen.setting)

    def _best(self) -> Evaluation:
        return self._answer or min(self._ledger.history, key=lambda seen: seen.rank(self._allowed))

    def _cheapest(self) -> Evaluation:
        return min(self._ledger.history, key=lambda seen: seen.cost)

    def _own_starts(self) -> list[Floats]:
        """With those of a checkpoint that was made without slopes, so that its work is not lost."""
        start, space = self.variables.space.start, self.variables.space
        if not self._replay or self._problem.settings.search.method != "auto":
            return [start]
        stored = [self.variables.of(point) for point in self._replay.points_of_another_method()]
        return [start, *(x for x in stored if np.all((space.lower <= x) & (x <= space.upper)))]

    def _from(self, starts: list[Floats]) -> Evaluation:
        search, self._on_limits = self._problem.settings.search, False
        steps = Steps(search.max_step, search.min_step, search.patience)
        is_rugged = _is_rugged(self._problem)
        free = minimize(
            self._ledger, search.method, steps, starts, self._allowed, is_rugged=is_rugged
        )
        self._refuse_endless_fall(free)
        self._on_limits, self._free = True, free
        return meet_all(self._ledger, self.objective, free, self._allowed)

    def _meet_each_limit_alone(self) -> None:
        """For its cost."""
        count = len(self.objective.limits)
        each_alone = np.where(np.eye(count, len(self._allowed), dtype=bool), 0, np.inf)
        for key, alone in zip(self.objective.limits, each_alone, strict=True):
            if count > 1:
                self._ledger.begin(self._free.setting, self._free)
                meet_all(self._ledger, self.objective, self._free, alone)
            best = min(self._ledger.history, key=partial(Evaluation.rank, allowed=alone))
            if best.violation(alone) == 0:
                self._alone[key] = best if count > 1 else self._best()

    def _keep_what_exists(self) -> None:
        """Plant that cannot retire costs nothing to keep, so it goes only if that pays."""
        for size in self._problem.sizes:
            kept = min(size.existing, size.upper)
            if (
                size.name in self.variables.names
                and not size.retire
                and self.best[size.name] < kept
            ):
                self._prefer(self.variables.of(self.best.changed({size.name: kept})), ROUNDING)

    def _close_sliver(self) -> None:
        """A size that just covers the load can end a hair short, and price hours as lost."""
        if 0 < self.objective.figures_at(self.best).unserved_share < _SLIVER:
            rounded_up = Context(_DIGITS, ROUND_CEILING).create_decimal
            self._prefer(
                np.array([float(rounded_up(f"{v:.10g}")) for v in self._best().x]), _SLIVER
            )

    def _prefer(self, x: Floats, within: float) -> None:
        """Take `x` as the answer, unless it misses a limit or costs more than this share more."""
        best = self._best()
        self._ledger.begin(best.setting)
        [other] = self._ledger.evaluate([x], best.method)
        is_as_cheap = other.cost - best.cost <= within * abs(best.cost)
        if is_as_cheap and other.violation(self._allowed) <= best.violation(self._allowed) * (
            1 + ROUNDING
        ):
            self._answer, other.on_path = other, True

    def _refuse_endless_fall(self, best: Evaluation) -> None:
        sizes = {size.name: size for size in self._problem.sizes}
        for position, name in enumerate(self.variables.names):
            value, ceiling = best.x[position], self.variables.space.upper[position]
            if name not in sizes or value < ceiling or ceiling == sizes[name].upper:
                continue
            half = np.where(np.arange(len(best.x)) == position, value / 2, best.x)
            [smaller] = self._ledger.evaluate([half], best.method)
            if smaller.cost - best.cost > ROUNDING * abs(best.cost):
                raise InputError(
                    f"{self._problem.name}: the cost is still falling with tech.{name} at "
                    f"{value:,.0f} {sizes[name].unit}, far beyond the load. Give it a "
                    "max_capacity, or check its capital_cost and fixed_cost."
                )

    def _row(self, seen: Evaluation) -> dict[str, Any]:
        point = self._point(seen)
        return {
            **dict(zip(point.names, point.array.tolist(), strict=True)),
            **self.objective.figures_at(point).columns,
            "method": seen.method,
            "iteration": seen.iteration,
            "on_path": seen.on_path,
        }


def _is_rugged(problem: Problem) -> bool:
    """Under the printed ramp rule, a little more wind can turn one day into a shortage."""
    return any(
        isinstance(spec, SlowSpec) and spec.ramps_on_committed
        for spec in problem.settings.tech.values()
    )
