"""Figures derived from the core's totals and hours. Results and searches share each definition."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from statistics import fmean
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from smart_invest import _core
from smart_invest._run.margin import MARGIN, reserve_margin
from smart_invest._types import Floats

if TYPE_CHECKING:
    from smart_invest._core import Totals
    from smart_invest._scenario.arrays import Member, Point, Problem


GASES = ("co2_t", "so2_t", "nox_t")

# The name of the figure that each key of [limits] bounds.
LIMITED = {
    "min_renewable_share": "renewable_share",
    "max_co2_t": "co2_t_per_year",
    "max_unserved_share": "unserved_share",
    "max_lost_load_days": "lost_load_days_per_year",
    MARGIN: "reserve_margin",
}


def mean_totals(each_member: Iterable[Totals]) -> Totals:
    """The members' mean, taken one at a time."""
    sums: dict[str, Any] = {}
    count = 0
    for totals in each_member:
        sums = {key: sums.get(key, 0) + values for key, values in totals.items()}
        count += 1
    return cast("Totals", {key: values / count for key, values in sums.items()})


def rows_of(totals: Totals, rows: slice) -> Totals:
    return cast("Totals", {key: of[rows] for key, of in cast("dict[str, Floats]", totals).items()})


def renewable_share(problem: Problem, totals: Totals) -> Floats:
    return _core.renewable_share(problem.system, totals)


def system_figures(problem: Problem, totals: Totals) -> dict[str, Floats]:
    """The whole system's figures at each point. The levelised cost of serving nothing is NaN."""
    figures = {
        "total_cost_usd": totals["total_cost_usd"],
        "investment_cost_usd": totals["investment_cost_usd"],
        "operating_cost_usd": totals["operating_cost_usd"],
        "load_mwh": totals["load_mwh"],
        "unserved_mwh": totals["unserved_mwh"],
        "spilled_mwh": totals["spilled_mwh"],
        "curtailed_mwh": totals["curtailed_mwh"].sum(axis=1),
        **dict(zip(GASES, totals["emissions_t"].sum(axis=1).T, strict=True)),
        "lcoe_usd_per_mwh": _core.levelised_usd_per_mwh(problem.system, totals),
        "renewable_share": renewable_share(problem, totals),
        "upkeep_cost_usd": totals["upkeep_cost_usd"].sum(axis=1),
    }
    if "reserve_shortfall_mwh" in totals:
        figures["reserve_shortfall_mwh"] = totals["reserve_shortfall_mwh"].sum(axis=1)
    return figures


def mean_years(problem: Problem, members: Sequence[Member]) -> float:
    return fmean(_core.years(problem.hours(member)) for member in members)


def stated_limits(problem: Problem) -> dict[str, float]:
    limits = problem.settings.limits
    return {key: limit for key in LIMITED if (limit := getattr(limits, key)) is not None}


def unserved_share(totals: Totals) -> Floats:
    return totals["unserved_mwh"] / np.where(totals["load_mwh"] > 0, totals["load_mwh"], 1)


def limited_arrays(
    problem: Problem, points: Floats, mean: Totals, members: Sequence[Member]
) -> dict[str, Floats]:
    """What each stated limit bounds at each point, given the mean totals of some members."""
    if not (limits := stated_limits(problem)):
        return {}
    values = {
        "max_co2_t": mean["emissions_t"][:, :, 0].sum(axis=1) / mean_years(problem, members),
        "max_unserved_share": unserved_share(mean),
    }
    if "max_lost_load_days" in limits:
        values["max_lost_load_days"] = mean["lost_load_days"] / mean_years(problem, members)
    if "min_renewable_share" in limits:
        values["min_renewable_share"] = renewable_share(problem, mean)
    if MARGIN in limits:
        values[MARGIN] = reserve_margin(problem, points)
    return {key: values[key] for key in limits}


def limited_values(
    problem: Problem, point: Point, mean: Totals, members: Sequence[Member]
) -> dict[str, float]:
    """The same at one point."""
    return {
        key: each.item()
        for key, each in limited_arrays(problem, point.array, mean, members).items()
    }


def is_met(key: str, limit: float, value: float) -> bool:
    """Whether a figure keeps to its key of [limits], but for rounding."""
    within = value >= limit if key.startswith("min_") else value <= limit
    return bool(within) or math.isclose(value, limit, rel_tol=1e-9, abs_tol=1e-12)


def cvar(problem: Problem, costs: ArrayLike) -> Any:
    """The mean cost of the most expensive 1 − `cvar_level` of the members: the first axis.

    They are ranked by cost an hour. One that straddles the border counts for its part inside it.
    """
    costs = np.asarray(costs)
    hourly = (costs.T / [problem.hours(member) for member in problem.members]).T
    dearest_first = np.take_along_axis(costs, np.argsort(-hourly, axis=0, kind="stable"), axis=0)
    tail = (1 - problem.settings.ensemble.cvar_level) * len(costs)
    weights = np.clip(tail - np.arange(len(costs)), 0, 1)
    return weights @ dearest_first / tail


def independent_values(values: Sequence[float], members: Iterable[Member]) -> Floats:
    """The values whose spread gives the error of their mean.

    Samples of one weather year share its weather, and the years of one seed share their forecast
    errors. So these are the means by year or by seed, whichever leave the larger error.
    """
    by_year: dict[int, list[float]] = {}
    by_seed: dict[int, list[float]] = {}
    for member, value in zip(members, values, strict=True):
        by_year.setdefault(member.year, []).append(value)
        by_seed.setdefault(member.seed, []).append(value)
    means = [np.mean(list(groups.values()), axis=1) for groups in (by_year, by_seed)]
    return max((each for each in means if len(each) > 1), key=standard_error, default=means[0])


def standard_error(values: Floats) -> float:
    """Of the mean of two or more independent values."""
    return float(np.std(values, ddof=1) / math.sqrt(len(values)))
