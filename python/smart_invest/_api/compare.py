"""`compare`: what sizing a system with perfect foresight would have hidden."""

import os
from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING

from smart_invest._api.result import Result
from smart_invest._api.runs import prepare
from smart_invest._api.searching import result_of
from smart_invest._result.records import LimitFigures
from smart_invest._run.evaluator import Evaluator, Solver
from smart_invest._run.foresight import Foresight, LevelJumps, foresight, level_jumps
from smart_invest._run.metrics import is_met, limited_values, mean_totals, stated_limits
from smart_invest._scenario import ScenarioSource, dotted
from smart_invest._scenario.arrays import Member, Point, build
from smart_invest._search.search import Progress, Search
from smart_invest._storage.checkpoint import checkpoint_in

if TYPE_CHECKING:
    from smart_invest._core import Totals

# Where a run is as cheap as the LP, the two sums differ by up to this share.
_ROUNDING = 1e-12


def compare(
    scenario: ScenarioSource = "pjm",
    *,
    threads: int | None = None,
    solver: Solver = "auto",
    samples: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """The result of `optimize`, set beside the perfect-foresight capacity LP of the same system.

    It adds the LP's cost (`lower_bound_usd`), its mix (`foresight_capacity`), what that mix costs
    when it is run on forecasts (`foresight_mix_cost_usd`), and the optimum of our own hourly rule
    on perfect forecasts (`perfect_forecast_cost_usd`). After Ctrl-C they are None.

    Args:
        scenario: A `Scenario`, or anything that `load` takes.
        threads: As for `simulate`.
        solver: As for `simulate`.
        samples: As for `simulate`.
        executor: As for `simulate`.
        progress: As for `optimize`.
        checkpoint: As for `optimize`.

    Example:
        >>> week = si.load("backstop").set({"span": ["2021-07-01", "2021-07-07"]})
        >>> result = si.compare(week)
        >>> result.lower_bound_usd <= result.total_cost_usd <= result.foresight_mix_cost_usd
        True
    """
    problem = prepare(scenario, samples)
    with (
        checkpoint_in(checkpoint) as stored,
        Evaluator(problem, threads=threads, solver=solver, executor=executor) as evaluator,
    ):
        comparison = _Comparison(Search(evaluator, progress, stored))
        return result_of(comparison.search, comparison.find_mixes, comparison.describe)


class _Comparison:
    _lp: Foresight

    def __init__(self, search: Search) -> None:
        self.search = search
        self._evaluator, self._problem = search.evaluator, search.evaluator.problem
        self._limits: dict[str, float] = {}
        self._jumps: list[tuple[Member, LevelJumps]] = []
        self._reference_usd = 0.0

    def find_mixes(self) -> None:
        search, problem = self.search, self._problem
        search.run()
        search.report("foresight LP")
        ours = self._totals(search.best)
        values = limited_values(problem, search.best, ours, problem.members)
        # The LP is not held to a limit that we missed, or its cost would be no bound on ours.
        self._limits = {
            key: limit if is_met(key, limit, values[key]) else values[key]
            for key, limit in stated_limits(problem).items()
        }
        costs_usd = ours["total_cost_usd"].item(), ours["operating_cost_usd"].item(), 1e-6
        self._reference_usd = max(map(abs, costs_usd))
        if problem.settings.operation.start != "cyclic":
            self._allow_for(self._evaluator, search.best)
        self._lp = self._with_existing_kept(self._solve())
        search.go_on_from(search.best.changed(self._lp.capacity))

    def describe(self, ours: Result) -> Result:
        self._checked_totals(self._evaluator, self.search.best)
        their_point = self.search.best.changed(self._lp.capacity)
        theirs = self._checked_totals(self._evaluator, their_point)
        values = limited_values(self._problem, their_point, theirs, self._problem.members)
        limits: dict[str, LimitFigures] = {
            key: {**each, "foresight_mix_value": values[key]}
            for key, each in (ours.limits or {}).items()
        }
        is_perfect = self._problem.has_perfect_forecasts
        perfect_usd = ours.total_cost_usd if is_perfect else self._perfect_usd()
        return replace(
            ours,
            lower_bound_usd=self._lp.lower_bound_usd,
            foresight_capacity=self._lp.capacity,
            foresight_mix_cost_usd=theirs["total_cost_usd"].item(),
            perfect_forecast_cost_usd=perfect_usd,
            limits=limits or None,
        )

    def _solve(self) -> Foresight:
        search, variables = self.search, self.search.variables
        return foresight(
            self._problem,
            start=search.best,
            bounds=(variables.point(variables.space.lower), variables.point(variables.space.upper)),
            limits=self._limits,
            jumps=self._jumps,
            reference_usd=self._reference_usd,
            threads=self._evaluator.threads,
            on_round=lambda: search.report("foresight LP"),
        )

    def _with_existing_kept(self, lp: Foresight) -> Foresight:
        """The LP may leave out idle plant that is free to keep, which no planner would close."""
        theirs = self.search.best.changed(lp.capacity)
        kept = theirs.changed(
            {
                size.name: max(theirs[size.name], min(size.existing, size.upper))
                for size in self._problem.sizes
                if size.optimize and not size.retire
            }
        )
        if kept == theirs:
            return lp
        best = min(kept, theirs, key=lambda point: self._totals(point)["total_cost_usd"].item())
        return replace(lp, capacity=best.capacity)

    def _totals(self, point: Point) -> "Totals":
        return mean_totals(self._evaluator.each_totals(point.array))

    def _allow_for(self, evaluator: Evaluator, point: Point) -> None:
        """Gives the LP the free energy, or free room, that storage starts with at this point."""
        members = self._problem.members
        jumps = evaluator.each_digest(point.array, members, level_jumps)
        self._jumps += zip(members, jumps, strict=True)

    def _checked_totals(self, evaluator: Evaluator, point: Point) -> "Totals":
        """The mean totals at a point. If its warm-up let it beat the bound, that is lowered."""
        totals = mean_totals(evaluator.each_totals(point.array))
        values = limited_values(self._problem, point, totals, self._problem.members)
        is_allowed = all(is_met(key, limit, values[key]) for key, limit in self._limits.items())
        below_usd = self._lp.lower_bound_usd - totals["total_cost_usd"].item()
        if is_allowed and below_usd > _ROUNDING * self._reference_usd:
            self._allow_for(evaluator, point)
            self._lp = replace(self._lp, lower_bound_usd=self._solve().lower_bound_usd)
        elif is_allowed and below_usd > 0:
            self._lp = replace(self._lp, lower_bound_usd=totals["total_cost_usd"].item())
        return totals

    def _perfect_usd(self) -> float:
        """The same search on perfect forecasts. Our own mix is sized for errors, so will not do."""
        problem, ours = self._problem, self.search.best
        perfect = {dotted("series", name, "forecast"): "perfect" for name in problem.forecasts}
        with self._evaluator.for_problem(
            build(problem.scenario.set(perfect), warn=False)
        ) as evaluator:
            search = Search(evaluator, lambda _: self.search.report("perfect forecasts"))
            search.run(ours, ours.changed(self._lp.capacity))
            return float(self._checked_totals(evaluator, search.best)["total_cost_usd"].item())
