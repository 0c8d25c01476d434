"""The cost function of a search: simulated totals, reduced to a cost and limits' excesses."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from smart_invest._run.metrics import (
    LIMITED,
    cvar,
    limited_values,
    mean_totals,
    stated_limits,
    unserved_share,
)
from smart_invest._scenario.arrays import Point, Problem
from smart_invest._search.methods import Score
from smart_invest._search.variables import Variables
from smart_invest._types import Floats

if TYPE_CHECKING:
    from smart_invest._core import Totals

# Below about this share of the load, an excess is measured linearly rather than by its logarithm.
_SMALL_SHARE = 2e-6


@dataclass(frozen=True)
class Incumbent:
    """The best point so far, with all that is needed to report it without simulating again."""

    rank: tuple[float, float]
    point: Point
    members: list[Totals]
    total_cost_usd: float


class Objective:
    """The members' mean cost, blended with their CVaR. Every point sees the same members."""

    def __init__(self, problem: Problem, simulate: Callable[[Floats], list[list[Totals]]]) -> None:
        """`simulate` gives, for each of its rows, each member's totals."""
        self._problem, self._simulate = problem, simulate
        self.variables = Variables(self._problem)
        self.limits = stated_limits(self._problem)
        self.incumbent: Incumbent | None = None
        self._figures: dict[bytes, dict[str, float]] = {}
        self._unserved_shares: dict[bytes, float] = {}

    def __call__(self, batch: Floats) -> list[Score]:
        points = [self.variables.point(x) for x in batch]
        totals = self._simulate(np.array([point.array for point in points]))
        return [self._judge(*each) for each in zip(points, totals, strict=True)]

    def figures_at(self, point: Point) -> dict[str, float]:
        """Of a point that was tried, the columns of the history that the methods do not know."""
        return self._figures[point.array.tobytes()]

    def unserved_share_at(self, point: Point) -> float:
        return self._unserved_shares[point.array.tobytes()]

    def _judge(self, point: Point, members: list[Totals]) -> Score:
        ensemble = self._problem.settings.ensemble
        mean = mean_totals(members)
        cost_usd = mean_usd = mean["total_cost_usd"].item()
        figures = {"total_cost_usd": mean_usd}
        if weight := ensemble.cvar_weight:
            tail_usd = cvar(self._problem, [each["total_cost_usd"] for each in members]).item()
            cost_usd = figures["objective_usd"] = (1 - weight) * mean_usd + weight * tail_usd
        values = limited_values(self._problem, mean, self._problem.members)
        figures |= {LIMITED[key]: value for key, value in values.items()}
        self._figures[point.array.tobytes()] = figures
        self._unserved_shares[point.array.tobytes()] = unserved_share(mean)
        excess = np.array([self._excess(key, value) for key, value in values.items()])
        rank = float(np.maximum(excess, 0).sum()), cost_usd
        if self.incumbent is None or rank < self.incumbent.rank:
            self.incumbent = Incumbent(rank, point, members, mean_usd)
        return Score(cost_usd, excess)

    def _excess(self, key: str, value: float) -> float:
        """How far a figure is beyond its limit: about the logarithm of their ratio.

        For a renewable share the ratio is of what is not renewable. So the step from 99% to 99.9%
        counts for as much as that from 90% to 99%.
        """
        limit, small = self.limits[key], _SMALL_SHARE
        if math.isclose(value, limit, rel_tol=1e-12, abs_tol=1e-12):
            return 0.0
        if key == "min_renewable_share":
            limit, value = 1 - limit, 1 - value
        elif key == "max_co2_t":
            small *= self.variables.mean_load_mw * 8760  # at a tonne per MWh
        knee = limit / 5 + small
        return math.asinh(value / knee) - math.asinh(limit / knee)
