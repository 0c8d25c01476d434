"""The cost function of a search: from simulated totals to a cost and constraint values."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

import numpy as np

from smart_invest._run.gradient import Margin, margins, stepped
from smart_invest._run.margin import MARGIN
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
from smart_invest._scenario import SHADOW_PRICES
from smart_invest._scenario.arrays import Point, Problem
from smart_invest._search.methods import Evaluation, Parameters, Score
from smart_invest._search.variables import DAYS, ENERGY, Variables, constraint_keys
from smart_invest._types import Flags, Floats

if TYPE_CHECKING:
    from smart_invest._core import Totals

# For each of some points, each member's totals, followed by their derivatives along any directions.
Simulate: TypeAlias = Callable[[Floats, Floats | None], list[list["Totals"]]]

# A constraint's value is (figure − limit) / (_WIDER × limit + _SMALL_SHARE of the load). The second
# term keeps it finite for a limit of 0.
_WIDER, _SMALL_SHARE = 1.2, 1e-5
# Unserved energy is in units of this share of the load.
_LEAST_SHARE = 1e-8
# A limit that has this much room, as a constraint value, has no price.
_SLACK = 0.02
# Figures this near their limit are on it.
_ROUNDING = 1e-12
# To differentiate a figure, the totals are extrapolated along their exact derivatives by this share
# of a variable's scale. Only CVaR is not linear in them.
_STEP, _STEP_WITH_CVAR = 1e-3, 1e-7
# Where sales offset the cost, a saving is set against this share of what operating earns.
_LEAST_OF_OPERATING = 0.1


@dataclass(frozen=True)
class Incumbent:
    """The best point so far, with all that is needed to report it without simulating again."""

    rank: tuple[float, float]
    point: Point
    members: list[Totals]
    total_cost_usd: float


class Figures(NamedTuple):
    """A point's figures that the methods do not need. `columns` are for the history."""

    columns: dict[str, float]
    unserved_share: float
    margins: dict[str, Margin] | None


class Objective:
    """The ensemble's mean cost, blended with its CVaR. Every point sees the same samples."""

    def __init__(self, problem: Problem, simulate: Simulate) -> None:
        self.problem, self._simulate = problem, simulate
        self.variables = Variables(self.problem)
        self.limits = stated_limits(self.problem)
        self.constraint_keys = constraint_keys(problem)
        # Unserved energy only stands in for the LOLE limit, so the answer may have any amount.
        self.thresholds = np.array(
            [np.inf if key == ENERGY else 0 for key in self.constraint_keys], float
        )
        self.incumbent: Incumbent | None = None
        self._figures: dict[bytes, Figures] = {}
        self._years = mean_years(problem, problem.members)

    def __call__(self, batch: Floats, parameters: Parameters, wanted: Flags | None) -> list[Score]:
        points = [self.variables.point(x, parameters) for x in batch]
        has_gradient = self.variables.space.least_step == 0
        directions = None if wanted is None else self.variables.directions[wanted[has_gradient]]
        totals = self._simulate(np.array([point.array for point in points]), directions)
        return [self._score(*each, wanted) for each in zip(points, totals, strict=True)]

    def figures_at(self, point: Point) -> Figures:
        """The figures of a point that has been evaluated."""
        return self._figures[point.array.tobytes()]

    def amount_per_unit(self, key: str) -> float:
        """The tonnes, MWh or MW-years over the span that a constraint value of 1 stands for."""
        if key == MARGIN:
            return self.problem.peak_load_mw * self._years
        load_mwh = self.problem.mean_load_mw * self.problem.hours(self.problem.members[0])
        return self._unit(key) * (self._years if key == "max_co2_t" else load_mwh)

    def shadow_prices(self, constraints: Floats, multipliers: Floats) -> dict[str, float]:
        """By limit that is met: what one more tonne or MWh, or a firm MW less, would save."""
        multipliers = np.where(constraints < -_SLACK, 0, multipliers)
        return {
            key: float(multiplier / self.amount_per_unit(key))
            for key, multiplier in zip(self.constraint_keys, multipliers, strict=True)
            if key in (*SHADOW_PRICES, MARGIN) and np.isfinite(multiplier)
        }

    def share_of_days_allowed(self, evaluation: Evaluation, most: float = 1.0) -> float:
        """The LOLE limit over the LOLE of a point, up to `most`.

        It is 0 if a single day of lost load in the whole ensemble would violate the limit.
        """
        limit = self.limits[DAYS]
        if limit * self._years * len(self.problem.members) < 1:
            return 0.0
        days_over = evaluation.constraints[self.constraint_keys.index(DAYS)] * self._unit(DAYS)
        return float(limit / max(limit + days_over, limit / most))

    def _score(self, point: Point, members: list[Totals], wanted: Flags | None) -> Score:
        problem, space = self.problem, self.variables.space
        has_gradient = (space.least_step == 0) & (False if wanted is None else wanted)
        step = _STEP_WITH_CVAR if problem.settings.ensemble.cvar_weight else _STEP
        steps = step * space.scale[has_gradient]
        # Each figure is worked out at the point, and a short step along each direction.
        near = [stepped(each, steps) for each in members]
        mean = mean_totals(near)
        cost_usd = mean["total_cost_usd"]
        columns = {"total_cost_usd": cost_usd}
        if weight := problem.settings.ensemble.cvar_weight:
            tail_usd = cvar(problem, [each["total_cost_usd"] for each in near])
            cost_usd = columns["objective_usd"] = (1 - weight) * cost_usd + weight * tail_usd
        along = self.variables.directions[has_gradient[space.least_step == 0]] * steps[:, None]
        points = np.r_[[point.array], point.array + along]
        values = limited_arrays(problem, points, mean, problem.members)
        columns |= {LIMITED[key]: value for key, value in values.items()}
        if DAYS in values:
            values[ENERGY] = unserved_share(mean)
        figures = np.array(
            [cost_usd, *(self._constraint_values(key, each) for key, each in values.items())]
        )
        gradients = np.zeros((len(figures), len(has_gradient)))
        gradients[:, has_gradient] = (figures[:, 1:] - figures[:, :1]) / steps
        operating_usd = abs(mean["operating_cost_usd"][0])
        magnitude = float(max(abs(figures[0, 0]), _LEAST_OF_OPERATING * operating_usd)) or 1.0
        score = Score(
            float(figures[0, 0]), figures[1:, 0], magnitude, None if wanted is None else gradients
        )
        sides = dict.fromkeys(compress(self.variables.names, has_gradient), 1.0)

        self._figures[point.array.tobytes()] = Figures(
            {name: float(each[0]) for name, each in columns.items()},
            float(unserved_share(mean)[0]),
            margins(problem, members, sides) if sides else None,
        )
        rank = float(np.maximum(score.constraints - self.thresholds, 0).sum()), score.cost
        if self.incumbent is None or rank < self.incumbent.rank:
            plain = [rows_of(each, slice(1)) for each in members]
            self.incumbent = Incumbent(rank, point, plain, float(mean["total_cost_usd"][0]))
        return score

    def _unit(self, key: str) -> float:
        """The amount beyond a limit that gives a constraint value of 1.

        For a renewable share it is in proportion to the non-renewable share, so the step from 99%
        to 99.9% counts for as much as that from 90% to 99%.
        """
        if key == ENERGY:
            return _LEAST_SHARE
        if key == MARGIN:
            return 1.0
        limit, small = self.limits[key], _SMALL_SHARE
        if key == "min_renewable_share":
            limit = 1 - limit
        elif key == "max_co2_t":
            small *= self.problem.mean_load_mw * 8760  # at a tonne per MWh
        return _WIDER * limit + small

    def _constraint_values(self, key: str, values: Floats) -> Floats:
        limit = self.limits.get(key, 0)
        beyond = limit - values if key.startswith("min_") else values - limit
        is_rounding = np.abs(beyond) <= _ROUNDING * max(limit, 1)
        return np.where(is_rounding, 0, beyond / self._unit(key))
