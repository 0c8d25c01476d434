"""The cost function of a search: simulated totals, reduced to a cost and limits' excesses."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from smart_invest._run.gradient import Margin, margins, stepped
from smart_invest._run.metrics import (
    LIMITED,
    cvar,
    limited_arrays,
    mean_totals,
    mean_years,
    rows_of,
    stated_limits,
    unserved_share,
)
from smart_invest._scenario.arrays import Point, Problem
from smart_invest._search.methods import Evaluation, Score, Setting
from smart_invest._search.variables import DAYS, ENERGY, Variables, constraints
from smart_invest._types import Flags, Floats

if TYPE_CHECKING:
    from smart_invest._core import Totals

# For each of some points, each member's totals, followed by their derivatives along any directions.
Simulate: TypeAlias = Callable[[Floats, Floats | None], list[list["Totals"]]]

# An excess is a share of a little more than its limit, and of this share of the load.
_WIDER, _SMALL_SHARE = 1.2, 1e-5
# Unserved energy is in units of this share of the load.
_LEAST_SHARE = 1e-8
# Figures this near their limit are on it.
_ROUNDING = 1e-12
# Totals are moved along their derivatives by this share of a variable's scale.
_STEP = 1e-7


@dataclass(frozen=True)
class Incumbent:
    """The best point so far, with all that is needed to report it without simulating again."""

    rank: tuple[float, float]
    point: Point
    members: list[Totals]
    total_cost_usd: float


class Figures(NamedTuple):
    """What the methods do not know of a point. `columns` are for the history."""

    columns: dict[str, float]
    unserved_share: float
    margins: dict[str, Margin] | None


class Objective:
    """The members' mean cost, blended with their CVaR. Every point sees the same members."""

    def __init__(self, problem: Problem, simulate: Simulate) -> None:
        self.problem, self._simulate = problem, simulate
        self.variables = Variables(self.problem)
        self.limits = stated_limits(self.problem)
        self.constraints = constraints(problem)
        # Unserved energy only steers, so the answer may have any.
        self.allowed = np.array([np.inf if key == ENERGY else 0 for key in self.constraints], float)
        self.incumbent: Incumbent | None = None
        self._figures: dict[bytes, Figures] = {}
        self._years = mean_years(problem, problem.members)

    def __call__(self, batch: Floats, setting: Setting, wanted: Flags | None) -> list[Score]:
        points = [self.variables.point(x, setting) for x in batch]
        has_slope = self.variables.space.least_step == 0
        directions = None if wanted is None else self.variables.directions[wanted[has_slope]]
        totals = self._simulate(np.array([point.array for point in points]), directions)
        return [self._judge(*each, wanted) for each in zip(points, totals, strict=True)]

    def figures_at(self, point: Point) -> Figures:
        """Of a point that was tried."""
        return self._figures[point.array.tobytes()]

    def amount_per_excess(self, key: str) -> float:
        """The tonnes or MWh over the span that a unit of a limit's excess stands for."""
        load_mwh = self.problem.mean_load_mw * self.problem.hours(self.problem.members[0])
        return self._unit(key) * (self._years if key == "max_co2_t" else load_mwh)

    def share_of_days_allowed(self, seen: Evaluation) -> float:
        """Of a point that has too many days of lost load. It is 0 if no member may have one."""
        limit = self.limits[DAYS]
        if limit * self._years * len(self.problem.members) < 1:
            return 0.0
        return float(limit / (limit + seen.excess[self.constraints.index(DAYS)] * self._unit(DAYS)))

    def _judge(self, point: Point, members: list[Totals], wanted: Flags | None) -> Score:
        problem, space = self.problem, self.variables.space
        has_slope = (space.least_step == 0) & (False if wanted is None else wanted)
        steps = _STEP * space.scale[has_slope]
        # Each figure is worked out at the point, and a short step along each direction.
        near = [stepped(each, steps) for each in members]
        mean = mean_totals(near)
        cost_usd = mean["total_cost_usd"]
        columns = {"total_cost_usd": cost_usd}
        if weight := problem.settings.ensemble.cvar_weight:
            tail_usd = cvar(problem, [each["total_cost_usd"] for each in near])
            cost_usd = columns["objective_usd"] = (1 - weight) * cost_usd + weight * tail_usd
        values = limited_arrays(problem, mean, problem.members)
        columns |= {LIMITED[key]: value for key, value in values.items()}
        if DAYS in values:
            values[ENERGY] = unserved_share(mean)
        figures = np.array([cost_usd, *(self._excess(key, each) for key, each in values.items())])
        slopes = np.zeros((len(figures), len(has_slope)))
        slopes[:, has_slope] = (figures[:, 1:] - figures[:, :1]) / steps
        score = Score(float(figures[0, 0]), figures[1:, 0], None if wanted is None else slopes)
        has_all = wanted is not None and wanted.all()

        self._figures[point.array.tobytes()] = Figures(
            {name: float(each[0]) for name, each in columns.items()},
            float(unserved_share(mean)[0]),
            margins(problem, members, self.variables.sloped) if has_all else None,
        )
        rank = float(np.maximum(score.excess - self.allowed, 0).sum()), score.cost
        if self.incumbent is None or rank < self.incumbent.rank:
            plain = [rows_of(each, slice(1)) for each in members]
            self.incumbent = Incumbent(rank, point, plain, float(mean["total_cost_usd"][0]))
        return score

    def _unit(self, key: str) -> float:
        """For a renewable share it goes by what is not renewable, so the step from 99% to 99.9%
        counts for as much as that from 90% to 99%."""
        if key == ENERGY:
            return _LEAST_SHARE
        limit, small = self.limits[key], _SMALL_SHARE
        if key == "min_renewable_share":
            limit = 1 - limit
        elif key == "max_co2_t":
            small *= self.problem.mean_load_mw * 8760  # at a tonne per MWh
        return _WIDER * limit + small

    def _excess(self, key: str, values: Floats) -> Floats:
        limit = self.limits.get(key, 0)
        beyond = limit - values if key.startswith("min_") else values - limit
        is_rounding = np.abs(beyond) <= _ROUNDING * max(limit, 1)
        return np.where(is_rounding, 0, beyond / self._unit(key))
