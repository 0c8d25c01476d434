"""The cost function of a search: simulated totals, reduced to a cost and limits' excesses."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, cast

import numpy as np

from smart_invest._evaluation import Evaluator
from smart_invest._metrics import LIMITED, cvar, limited_values, mean_totals, stated_limits
from smart_invest._optimize.checkpoint import Checkpoint
from smart_invest._optimize.variables import Variables
from smart_invest._search import Floats, Outcome

if TYPE_CHECKING:
    from smart_invest._core import Totals

# Below about this share of the load, an excess is measured linearly rather than by its logarithm.
_SMALL_SHARE = 2e-6


@dataclass(frozen=True)
class Incumbent:
    """The best point so far, with all that is needed to report it without simulating again."""

    rank: tuple[float, float]
    point: Floats
    members: list[Totals]
    total_cost_usd: float


class Objective:
    """The members' mean cost, blended with their CVaR. Every point sees the same members."""

    def __init__(self, evaluator: Evaluator, checkpoint: Checkpoint | None) -> None:
        self._evaluator, self._checkpoint = evaluator, checkpoint
        self._problem = evaluator.problem
        self.variables = Variables(self._problem)
        self.limits = stated_limits(self._problem)
        self.incumbent: Incumbent | None = None
        # By point, the columns of the history that the search itself does not know.
        self.figures: dict[tuple[float, ...], dict[str, float]] = {}

    def __call__(self, batch: Floats) -> list[Outcome]:
        points = np.array([self.variables.point(x) for x in batch])
        if self._checkpoint:
            totals = self._checkpoint.totals(self._simulate, points)
        else:
            totals = self._simulate(points)
        return [self._judge(*each) for each in zip(points, totals, strict=True)]

    def _simulate(self, points: Floats) -> list[list[Totals]]:
        by_member = self._evaluator.totals(points)
        return [[_at(totals, row) for totals in by_member] for row in range(len(points))]

    def _judge(self, point: Floats, members: list[Totals]) -> Outcome:
        ensemble = self._problem.settings.ensemble
        mean = mean_totals(members)
        cost_usd = mean_usd = mean["total_cost_usd"].item()
        figures = {"total_cost_usd": mean_usd}
        if weight := ensemble.cvar_weight:
            tail_usd = cvar(
                [each["total_cost_usd"] for each in members], ensemble.cvar_level
            ).item()
            cost_usd = figures["objective_usd"] = (1 - weight) * mean_usd + weight * tail_usd
        values = limited_values(self._problem, mean, self._problem.members)
        figures |= {LIMITED[key]: value for key, value in values.items()}
        self.figures[tuple(point.tolist())] = figures
        excess = np.array([self._excess(key, value) for key, value in values.items()])
        rank = float(np.maximum(excess, 0).sum()), cost_usd
        if self.incumbent is None or rank < self.incumbent.rank:
            self.incumbent = Incumbent(rank, point, members, mean_usd)
        return Outcome(cost_usd, excess)

    def _excess(self, key: str, value: float) -> float:
        """About the logarithm of what is left over what may be: each nine of 99.9% weighs alike."""
        limit, small = self.limits[key], _SMALL_SHARE
        if math.isclose(value, limit, rel_tol=1e-12, abs_tol=1e-12):
            return 0.0
        if key == "min_renewable_share":
            limit, value = 1 - limit, 1 - value
        elif key == "max_co2_t":
            small *= self.variables.mean_load_mw * 8760  # at a tonne per MWh
        knee = limit / 5 + small
        return math.asinh(value / knee) - math.asinh(limit / knee)


def _at(totals: Totals, row: int) -> Totals:
    columns = cast(dict[str, Floats], totals)
    return cast("Totals", {key: values[row : row + 1] for key, values in columns.items()})
