"""From the members' runs at one point to a result's figures."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from smart_invest._result.plot_data import plot_data
from smart_invest._result.records import (
    LimitFigures,
    PlotData,
    Reliability,
    SizeFigures,
    TechnologyFigures,
    ZoneFigures,
)
from smart_invest._result.reliability import (
    by_month_and_hour,
    mean_reliability,
    reliability,
    too_few_members,
)
from smart_invest._result.reserves import ReserveHours, reserve_figures, reserve_hours
from smart_invest._result.result_data import ResultData
from smart_invest._result.shortfall import Shortfall, shortfall
from smart_invest._result.zones import LinkUse, link_use, mean_zones, revenue_usd, zone_figures
from smart_invest._run import metrics
from smart_invest._run.margin import reserve_margin
from smart_invest._scenario import SHADOW_PRICES, SlowSpec, in_service, providers
from smart_invest._types import Floats

if TYPE_CHECKING:
    from smart_invest._core import Hourly, Totals
    from smart_invest._scenario.arrays import Member, Point, Problem, Rating, Size

_ROUNDING = 1e-9
_NO_PLOTS: PlotData = {"stacks": {}, "first_hour": 0, "forecasts": {}}


class FromHours(NamedTuple):
    """What only a run's hours can tell. The arrays are by technology."""

    mean_price_usd_per_mwh: float
    revenue_usd: Floats
    delivered_mwh: Floats  # or for demand bought, and for a link carried
    overflow_mwh: Floats
    reliability: Reliability
    lost_load_h: Floats  # by month and hour
    links: LinkUse
    zones: dict[str, ZoneFigures]
    reserves: ReserveHours
    reserve_revenue_usd: Floats  # empty without reserves


class Measured(NamedTuple):
    """One member's run, small enough to keep for every member."""

    member: Member
    totals: Totals
    from_hours: FromHours | None = None
    hourly: Hourly | None = None
    shortfall: Shortfall | None = None


def measure(
    problem: Problem,
    member: Member,
    totals: Totals,
    hourly: Hourly,
    *,
    point: Point,
    keep_hours_of: Member | None,
) -> Measured:
    price, output_mw = hourly["price_usd_per_mwh"], hourly["output_mw"]
    buys = np.array([tech.traits.buys for tech in problem.technologies], dtype=bool)
    links = link_use(problem, point, member, hourly)
    given_mwh = np.where(buys, -output_mw.sum(axis=1), output_mw.clip(min=0).sum(axis=1))
    from_hours = FromHours(
        mean_price_usd_per_mwh=float(price.mean()),
        revenue_usd=revenue_usd(problem, hourly),
        delivered_mwh=given_mwh + links.forward_mwh + links.back_mwh,
        overflow_mwh=_overflow_mwh(problem, member, totals),
        reliability=reliability(problem, member, hourly),
        lost_load_h=by_month_and_hour(problem, member, hourly),
        links=links,
        zones=zone_figures(problem, member, hourly),
        reserves=reserve_hours(hourly),
        reserve_revenue_usd=hourly["reserve_revenue_usd"].sum(axis=1),
    )
    sheds = from_hours.reliability["worst_event"] is not None
    why = shortfall(problem, point, member, hourly) if sheds else None
    return Measured(member, totals, from_hours, hourly if member == keep_hours_of else None, why)


def _overflow_mwh(problem: Problem, member: Member, totals: Totals) -> Floats:
    offered_mwh = np.zeros(len(problem.technologies))
    for index, tech in enumerate(problem.technologies):
        if series := getattr(tech.spec, "inflow", None):
            offered_mwh[index] = problem.years[member.year - 1].actuals(member.seed)[series].sum()
    overflow_mwh = offered_mwh - totals["inflow_mwh"][0]
    return np.where(overflow_mwh > _ROUNDING * offered_mwh, overflow_mwh, 0)


def assemble(
    problem: Problem,
    point: Point,
    runs: Sequence[Measured],
    seconds: float,
    *,
    figures_only: bool = False,
) -> ResultData:
    """All but the table of hours."""
    first = runs[0]
    totals = metrics.mean_totals(run.totals for run in runs)
    from_hours = _mean_from_hours(runs)
    members = [run.member for run in runs]
    hours = fmean(map(problem.hours, members))
    warnings = list(too_few_members(problem, from_hours.reliability)) if from_hours else []
    ratings = problem.ratings(point)
    lost_load_h = from_hours.lost_load_h if from_hours else None
    return ResultData(
        **_figures(problem, totals, from_hours),
        **(_ensemble(problem, runs) if len(runs) > 1 else {}),
        capacity=point.capacity,
        sizes={size.name: _size(size, point[size.name]) for size in problem.sizes},
        zones=from_hours.zones or None if from_hours else None,
        reserves=reserve_figures(problem, totals, from_hours.reserves if from_hours else None)
        or None,
        warnings=warnings or None,
        theta=point["theta"],
        policy=point.policy,
        hours=_count(hours),
        years=metrics.mean_years(problem, members),
        highs_hours=_count(float(totals["highs_hours"][0])),
        seconds=seconds,
        technologies={
            tech.name: _technology(problem, index, totals, from_hours, ratings[tech.name], hours)
            for index, tech in enumerate(problem.technologies)
        },
        limits=_limits(problem, point, totals, members) or None,
        peak_load_mw=problem.peak_load_mw,
        reserve_margin=reserve_margin(problem, point.array).item()
        if problem.peak_load_mw
        else None,
        synthetic=list(problem.synthetic),
        forecasts={name: how.description for name, how in problem.forecasts.items()}
        | {
            in_service(
                name
            ): f"drawn, with {outages.mean_rate:.1%} out on average; outages are expected to last"
            for name, outages in problem.outages.items()
        },
        notes=list(problem.warnings),
        scenario=problem.scenario,
        _plot_data=_NO_PLOTS
        if figures_only
        else plot_data(problem, point, first.member, lost_load_h),
    )


def _figures(problem: Problem, totals: Totals, from_hours: FromHours | None) -> dict[str, Any]:
    """What a result and each of its members both report."""
    figures = _numbers(metrics.system_figures(problem, totals), 0)
    names = (tech.name for tech in problem.technologies)
    figures["generation_mwh"] = dict(zip(names, totals["generation_mwh"][0].tolist(), strict=True))
    if from_hours:
        figures["mean_price_usd_per_mwh"] = from_hours.mean_price_usd_per_mwh
        figures["reliability"] = from_hours.reliability
    return figures


def _ensemble(problem: Problem, runs: Sequence[Measured]) -> dict[str, Any]:
    costs = [float(run.totals["total_cost_usd"][0]) for run in runs]
    independent = metrics.independent_values(costs, [run.member for run in runs])
    level = problem.settings.ensemble.cvar_level
    return {
        "total_cost_stderr_usd": metrics.standard_error(independent),
        "cvar_usd": float(metrics.cvar(problem, costs)),
        "cvar_level": level,
        "members": [
            {"label": member.label, "year": member.year, "seed": member.seed}
            | {"hours": problem.hours(member)}
            | _figures(problem, totals, from_hours)
            for member, totals, from_hours, *_ in runs
        ],
    }


def _mean_from_hours(runs: Sequence[Measured]) -> FromHours | None:
    each = {run.member: run.from_hours for run in runs if run.from_hours}
    if len(each) < 2:
        return runs[0].from_hours
    runs_hours = list(each.values())

    def mean(field: str) -> Any:
        return np.mean([getattr(one, field) for one in runs_hours], 0)

    return FromHours(
        mean_price_usd_per_mwh=fmean(one.mean_price_usd_per_mwh for one in runs_hours),
        revenue_usd=mean("revenue_usd"),
        delivered_mwh=mean("delivered_mwh"),
        overflow_mwh=mean("overflow_mwh"),
        reliability=mean_reliability({member: one.reliability for member, one in each.items()}),
        lost_load_h=mean("lost_load_h"),
        links=LinkUse(*mean("links")),
        zones=mean_zones({member: one.zones for member, one in each.items()}),
        reserves=ReserveHours(*mean("reserves")),
        reserve_revenue_usd=mean("reserve_revenue_usd"),
    )


def _size(size: Size, capacity: float) -> SizeFigures:
    # Plant that is simply given, at no cost, is there already.
    is_given = not (size.optimize or size.existing or size.capital_cost or size.fixed_cost)
    existing = capacity if is_given else size.existing
    built, retired = max(capacity - existing, 0.0), max(existing - capacity, 0.0)
    return {"unit": size.unit, "existing": existing, "built": built, "retired": retired}


def _technology(
    problem: Problem,
    index: int,
    totals: Totals,
    from_hours: FromHours | None,
    rating: Rating,
    hours: float,
) -> TechnologyFigures:
    tech = problem.technologies[index]
    investment_usd, operating_usd = totals["capacity_cost_usd"][0], totals["running_cost_usd"][0]
    figures = {
        "generation_mwh": totals["generation_mwh"][0],
        "curtailed_mwh": totals["curtailed_mwh"][0],
        **dict(zip(metrics.GASES, totals["emissions_t"][0].T, strict=True)),
        "investment_cost_usd": investment_usd,
        "operating_cost_usd": operating_usd,
        "upkeep_cost_usd": totals["upkeep_cost_usd"][0],
    }
    if "inflow" in tech.spec.followed_series:
        figures["inflow_mwh"] = totals["inflow_mwh"][0]
    if isinstance(tech.spec, SlowSpec) and tech.spec.is_online:
        figures["start_cost_usd"] = totals["start_cost_usd"][0]
    if from_hours:
        figures["revenue_usd"] = from_hours.revenue_usd
        figures["profit_usd"] = from_hours.revenue_usd - operating_usd - investment_usd
        if tech.name in providers(problem.settings.reserves):
            figures["reserve_revenue_usd"] = from_hours.reserve_revenue_usd
            figures["profit_usd"] += from_hours.reserve_revenue_usd
        full_mwh = rating.power_mw * hours
        figures["capacity_factor"] = from_hours.delivered_mwh / (full_mwh or math.nan)
        if "inflow_mwh" in figures:
            figures["overflow_mwh"] = from_hours.overflow_mwh
        figures |= from_hours.links._asdict() if tech.traits.joins else {}
    described: dict[str, Any] = {"kind": tech.spec.kind, "renewable": tech.spec.renewable}
    if places := tech.spec.places:
        described |= {"zones": list(places)} if tech.traits.joins else {"zone": places[0]}
    found = described | _numbers(figures, index)
    if tech.traits.has_level:
        found |= {"delivered_mw": rating.delivered_mw, "drawn_mw": rating.drawn_mw}
    return cast(TechnologyFigures, found)


def _limits(
    problem: Problem, point: Point, totals: Totals, members: Sequence[Member]
) -> dict[str, LimitFigures]:
    values, limits = metrics.limited_values(problem, point, totals, members), {}
    for key, limit in metrics.stated_limits(problem).items():
        met = metrics.is_met(key, limit, values[key])
        limits[key] = LimitFigures(limit=limit, value=values[key], met=met)
        if key in SHADOW_PRICES:
            limits[key]["shadow_price"] = point[SHADOW_PRICES[key]]
    return limits


def _numbers(arrays: Mapping[str, Floats], index: int) -> dict[str, Any]:
    """One entry of each array, as JSON has it: None in place of NaN."""
    return {key: None if math.isnan(a[index]) else float(a[index]) for key, a in arrays.items()}


def _count(mean: float) -> float:
    return int(mean) if mean.is_integer() else mean
