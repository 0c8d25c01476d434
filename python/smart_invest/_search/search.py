"""One search of a problem, from its first evaluation to its best point."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import ROUND_CEILING, Context
from functools import partial
from typing import Any, Literal, TypeAlias

import numpy as np

from smart_invest import _core
from smart_invest._errors import InputError
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.gradient import Margin, margins
from smart_invest._scenario import SHADOW_PRICES
from smart_invest._scenario.arrays import Point
from smart_invest._search.effort import descent_for, is_rugged
from smart_invest._search.lole_limit import meet_all_limits
from smart_invest._search.methods import (
    BOUND_OFFSET,
    COST_TOLERANCE,
    ROUNDING,
    Evaluation,
    EvaluationCache,
    OutOfEvaluations,
    Solution,
    Space,
    Steering,
    Steps,
    meet,
    minimize,
)
from smart_invest._search.objective import Objective
from smart_invest._search.pilot import has_pilot, piloted
from smart_invest._search.replay import Replay
from smart_invest._search.variables import DAYS, has_variables, most_shadow_price
from smart_invest._storage.checkpoint import Checkpoint
from smart_invest._types import Floats

Progress: TypeAlias = Callable[[dict[str, Any]], object]

# A point is a minimum if no step of this share of a variable's scale saves this share of the cost.
_POLL_STEP = 0.01
_NEGLIGIBLE_SAVING = 1e-4
# While under this share of the load is unserved, capacities are rounded up to each of _DIGITS.
_TINY_UNSERVED_SHARE = 1e-6
_DIGITS = (7, 6)
# A gradient that was taken within this share of each scale of the answer counts as the answer's.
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
        self._cache = EvaluationCache(
            self.objective,
            self.variables.space,
            self._problem.settings.search.max_evaluations,
            lambda latest: self.report("limits" if self._is_meeting_limits else latest.method),
        )
        self.descent = descent_for(self._cache, self._problem, self.objective.thresholds)
        self._multipliers = np.zeros_like(self.objective.thresholds)
        self._problem.keep_members()
        self._thresholds = self.objective.thresholds
        self._is_meeting_limits = False
        self._answer: Evaluation | None = None  # once the search has come to an end
        self._ends: list[Evaluation] = []  # of each start
        self._alone: dict[str, Evaluation] = {}  # the best under each limit alone
        self.status: Literal["converged", "max_evaluations"] = "max_evaluations"

    def run(self, *starts: Point) -> None:
        """Search from the cheapest of `starts`, or else from the scenario's own point."""
        first = list(map(self.variables.of, starts))
        self._answer, self.status = None, "max_evaluations"
        try:
            ends = [self._search_from(first or self._own_starts())]
            if not starts:
                count = self._problem.settings.search.starts - 1
                for x in self.variables.scattered(ends[0].evaluation.x, count):
                    ends.append(self._search_from([x]))
                self._ends = [end.evaluation for end in ends]
            self._answer, self._multipliers = min(
                ends, key=lambda end: end.evaluation.rank(self._thresholds)
            )
            self._tidy()
            self._meet_each_limit_alone()
            self.status = "converged"
        except OutOfEvaluations:
            pass

    def run_after(self, earlier: "Search | None") -> None:
        """Search from what a like problem's search has learnt, and for nothing but the answer."""
        problem = self._problem
        start = (
            self.learn_from(earlier) if earlier else self.variables.point(self._cache.space.start)
        )
        is_plain = problem.settings.search.method == "auto" and not is_rugged(problem)
        if not (is_plain and self.variables.space.is_differentiable.any()) or (
            DAYS in self.objective.limits
        ):
            self.run(start)
            return
        with suppress(OutOfEvaluations):
            first = self.evaluate(start)
            if self.objective.limits:
                estimates = self.multipliers_of(earlier.shadow_prices() if earlier else {})
                self._answer, self._multipliers = meet(
                    self.descent, self.steering(start), first, self._thresholds, estimates
                )
            else:
                self._answer = minimize(self.descent, "auto", self._steps(), [first.x])
            self._refuse_unbounded(self._answer)
            self._tidy()
            self.status = "converged"

    def learn_from(self, other: "Search") -> Point:
        """Takes up its curvature, and gives its answer as nearly as the variables here allow."""
        figures = (["cost", *each.objective.constraint_keys] for each in (self, other))
        self.descent.curvature = other.descent.curvature.for_another(
            np.equal.outer(self.variables.names, other.variables.names).astype(float),
            np.equal.outer(*figures).astype(float),
        )
        own = self.variables.point(self.variables.space.start)
        names = {*self.variables.names, *SHADOW_PRICES.values()}.intersection(own, other.best)
        return own.changed({name: other.best[name] for name in names})

    def evaluate(self, point: Point) -> Evaluation:
        """With gradients, so just inside the bounds. It begins a phase at the point's prices."""
        space = self._cache.space
        self._cache.begin_phase(self.variables.shadow_prices_of(point))
        x = space.inside(self.variables.of(point).clip(space.lower, space.upper))
        return self._cache.evaluate([x], "bundle", by=space.is_differentiable)[0]

    def multipliers_of(self, shadow_prices: Mapping[str, float]) -> Floats:
        keys, amount = self.objective.constraint_keys, self.objective.amount_per_unit
        return np.array([shadow_prices.get(key, 0) * amount(key) for key in keys])

    def steering(self, point: Point) -> Steering:
        problem, keys = self._problem, self.objective.constraint_keys
        # Greedy dispatch has no choice for a price to change.
        system = problem.system.at(point.array)
        responds = not _core.is_greedy(system, problem.data(problem.members[0]).inputs)
        return Steering(
            amounts=np.array([self.objective.amount_per_unit(key) for key in keys]),
            most=np.array([most_shadow_price(problem, key) * responds for key in keys]),
            markup=_core.BLEND_MARKUP,
            blends=self.variables.blends,
        )

    def go_on_from(self, point: Point) -> None:
        """Search again from a point that was found by other means, if it beats the answer."""
        answer = self._answer = self._best()
        self._cache.begin_phase(answer.parameters)
        try:
            [other] = self._cache.evaluate([self.variables.of(point)], "foresight")
        except OutOfEvaluations:
            return
        if other.beats(answer, self._thresholds):
            self.run(point)
        self._answer = min(self._best(), other, key=lambda each: each.rank(self._thresholds))

    def could_end_at(self, point: Point, *, converged: bool) -> bool:
        """Whether a point is within the bounds and, if `converged`, a minimum along each axis."""
        space, x = self.variables.space, self.variables.of(point)
        parameters = self.variables.shadow_prices_of(point)
        if self.variables.point(np.clip(x, space.lower, space.upper), parameters) != dict(point):
            return False
        if not converged:
            return True
        steps = _POLL_STEP * np.diag(space.scale)
        polled = np.clip([x, *(x + steps), *(x - steps)], space.lower, space.upper)
        here, *nearby = self.objective(polled, parameters, None)
        return not any(
            np.all(each.constraints <= np.maximum(here.constraints, 0))
            and here.cost - each.cost > _NEGLIGIBLE_SAVING * abs(here.cost)
            for each in nearby
        )

    @property
    def evaluations(self) -> int:
        return len(self._cache)

    @property
    def answer(self) -> Evaluation:
        return self._best()

    @property
    def best(self) -> Point:
        return self._point(self._best())

    def history(self) -> dict[str, list[Any]]:
        """The columns of a table that has a row for each evaluation."""
        rows = [self._row(evaluation) for evaluation in self._cache.history]
        return {name: [row[name] for row in rows] for name in rows[0]}

    def start_costs_usd(self) -> list[float]:
        """The cost at which each of search.starts ended."""
        return [end.cost for end in self._ends]

    def unconstrained_cost_usd(self) -> float:
        return float(self._row(self._cheapest())["total_cost_usd"])

    def without_limits(self) -> tuple[dict[str, float], float]:
        """The limited figures, and the share of the load that is shed, at the cheapest point."""
        figures = self.objective.figures_at(self._point(self._cheapest()))
        return figures.columns, figures.unserved_share

    def costs_of_limits_usd(self) -> dict[str, float]:
        """What meeting each limit alone adds to the objective, for those that can be met."""
        return {key: best.cost - self._cheapest().cost for key, best in self._alone.items()}

    def margins(self) -> dict[str, Margin]:
        """Each capacity's marginal worth and cost at the answer, or just inside its bound."""
        best, variables, space = self._best(), self.variables, self._space_with_blends()
        near = _NEAR * space.scale_at(best.x, space.lower, space.upper)
        for evaluation in reversed(self._cache.history):
            x = evaluation.x
            is_near = evaluation.parameters == best.parameters and np.all(abs(x - best.x) <= near)
            # On a kink, the margin is that of an increase.
            is_above = np.all((x >= space.kink) | (best.x != space.kink) | (best.x == space.upper))
            if evaluation.gradients is not None and is_near and is_above:
                return self.objective.figures_at(self._point(evaluation)).margins or {}
        inside = variables.point(space.inside(best.x), best.parameters)
        members = list(self.evaluator.each_totals(inside.array, None, variables.directions))
        return margins(self._problem, members, variables.differentiable)

    def shadow_prices(self) -> dict[str, float]:
        return self.objective.shadow_prices(self._best().constraints, self._multipliers)

    def _space_with_blends(self) -> Space:
        upper = self.variables.space.upper.copy()
        upper[list(self.variables.blends.values())] = 1
        return replace(self.variables.space, upper=upper)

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

    def _point(self, evaluation: Evaluation) -> Point:
        return self.variables.point(evaluation.x, evaluation.parameters)

    def _best(self) -> Evaluation:
        return self._answer or min(
            self._cache.history, key=lambda each: each.rank(self._thresholds)
        )

    def _cheapest(self) -> Evaluation:
        return min(self._cache.history, key=lambda each: each.cost)

    def _own_starts(self) -> list[Floats]:
        """The scenario's start, and the points of a checkpoint of another method or release.

        The method "auto" would not ask for those points, so their work would be lost.
        """
        start, space = self.variables.space.start, self.variables.space
        if not self._replay or self._problem.settings.search.method != "auto":
            return [start]
        stored = [self.variables.of(point) for point in self._replay.points_of_another_search()]
        return [start, *(x for x in stored if np.all((space.lower <= x) & (x <= space.upper)))]

    def _search_from(self, starts: list[Floats]) -> Solution:
        """Find the optimum without limits, and from there the optimum that meets them."""
        search, self._is_meeting_limits = self._problem.settings.search, False
        self._cache.space = self.variables.space
        self.descent = descent_for(self._cache, self._problem, self.objective.thresholds)
        self._cache.begin_phase(self.variables.no_shadow_prices)
        starts = [x.clip(self._cache.space.lower, self._cache.space.upper) for x in starts]
        pilot = partial(piloted, self.evaluator, self.descent, partial(self.report, "pilot"))
        unconstrained = minimize(
            self.descent,
            search.method,
            self._steps(),
            starts,
            is_rugged=is_rugged(self._problem),
            pilot=pilot if has_pilot(self._problem) else None,
        )
        self._refuse_unbounded(unconstrained)
        self._is_meeting_limits, self._unconstrained = True, unconstrained
        return self._meet(self._thresholds)

    def _steps(self) -> Steps:
        search = self._problem.settings.search
        return Steps(search.max_step, search.min_step, search.patience)

    def _meet(self, thresholds: Floats) -> Solution:
        """With nothing to choose, the given system is run as it is."""
        if not has_variables(self._problem):
            return Solution(self._unconstrained, np.zeros_like(thresholds))
        steering = self.steering(self._point(self._unconstrained))
        return meet_all_limits(
            self.descent, steering, self.objective, self._unconstrained, thresholds
        )

    def _meet_each_limit_alone(self) -> None:
        """Find the best point under each limit alone, which gives the cost of that limit.

        Where the other limits do not bind, it may prove to be a better answer.
        """
        count = len(self.objective.limits)
        each_alone = np.where(np.eye(count, len(self._thresholds), dtype=bool), 0, np.inf)
        for key, alone in zip(self.objective.limits, each_alone, strict=True):
            if count > 1:
                self._take_if_better(self._meet(alone))
            best = min(self._cache.history, key=partial(Evaluation.rank, thresholds=alone))
            if best.violation(alone) == 0:
                self._alone[key] = best if count > 1 else self._best()

    def _take_if_better(self, end: Solution) -> None:
        is_met = not end.evaluation.violation(self._thresholds)
        if is_met and end.evaluation.beats(self._best(), self._thresholds):
            self._answer, self._multipliers = end
            self._tidy()

    def _tidy(self) -> None:
        self._snap_to_bounds()
        self._keep_existing_capacity()
        self._round_up_capacities()

    def _snap_to_bounds(self) -> None:
        """A point at which gradients were taken is just inside them."""
        best = self._best()
        if best.gradients is not None:
            self._prefer(
                self._space_with_blends().snapped(best.x, 3 * BOUND_OFFSET), COST_TOLERANCE
            )

    def _keep_existing_capacity(self) -> None:
        """Plant that cannot retire costs nothing to keep, so keep it unless the cost rises."""
        for size in self._problem.sizes:
            kept = min(size.existing, size.upper)
            if (
                size.name in self.variables.names
                and not size.retire
                and self.best[size.name] < kept
            ):
                self._prefer(self.variables.of(self.best.changed({size.name: kept})), ROUNDING)

    def _round_up_capacities(self) -> None:
        """A capacity that should just cover the load can end slightly short of it.

        Those hours would then be priced at the value of lost load.
        """
        for digits in _DIGITS:
            if not 0 < self.objective.figures_at(self.best).unserved_share < _TINY_UNSERVED_SHARE:
                break
            rounded_up = Context(digits, ROUND_CEILING).create_decimal
            x = np.array([float(rounded_up(f"{value:.10g}")) for value in self._best().x])
            self._prefer(x, _TINY_UNSERVED_SHARE)

    def _prefer(self, x: Floats, within: float) -> None:
        """Take `x` as the answer, unless it violates a limit or adds over `within` of the cost."""
        best = self._best()
        self._cache.space = self._space_with_blends()
        self._cache.begin_phase(best.parameters)
        [other] = self._cache.evaluate([x], best.method)
        is_as_cheap = other.cost - best.cost <= within * abs(best.cost)
        most_violation = best.violation(self._thresholds) * (1 + ROUNDING)
        if is_as_cheap and other.violation(self._thresholds) <= most_violation:
            self._answer, other.on_path = other, True

    def _refuse_unbounded(self, best: Evaluation) -> None:
        """Raise InputError if the cost is still falling at the ceiling of an unbounded capacity."""
        sizes = {size.name: size for size in self._problem.sizes}
        for position, name in enumerate(self.variables.names):
            value, ceiling = best.x[position], self.variables.space.upper[position]
            if name not in sizes or value < ceiling or ceiling == sizes[name].upper:
                continue
            half = np.where(np.arange(len(best.x)) == position, value / 2, best.x)
            [smaller] = self._cache.evaluate([half], best.method)
            if smaller.cost - best.cost > ROUNDING * abs(best.cost):
                raise InputError(
                    f"{self._problem.name}: the cost is still falling with tech.{name} at "
                    f"{value:,.0f} {sizes[name].unit}, far beyond the load. Give it a "
                    "max_capacity, or check its capital_cost and fixed_cost."
                )

    def _row(self, evaluation: Evaluation) -> dict[str, Any]:
        point = self._point(evaluation)
        return {
            **dict(zip(point.names, point.array.tolist(), strict=True)),
            **self.objective.figures_at(point).columns,
            "method": evaluation.method,
            "iteration": evaluation.iteration,
            "on_path": evaluation.on_path,
        }
