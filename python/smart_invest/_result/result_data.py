"""The figures and tables of a result, which its summary, plots and report are made from."""

from __future__ import annotations

import re
from collections.abc import Container
from copy import deepcopy
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, cast

from smart_invest._result.deferred import DeferredTable
from smart_invest._result.records import (
    Advice,
    BaselineFigures,
    LimitFigures,
    MemberFigures,
    PlotData,
    Reliability,
    ReserveFigures,
    SearchStatus,
    ShedCause,
    SizeFigures,
    TechnologyFigures,
    UnseenFigures,
    ZoneFigures,
)
from smart_invest._scenario import STORAGE_PARTS, Scenario, SizeUnit, Traits, traits_of
from smart_invest._storage.formats import FIGURES

if TYPE_CHECKING:
    import pandas as pd

_NOT_IN_JSON = ("scenario", "hourly", "history", "_plot_data")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ResultData:
    """The fields of a Result. A new one needs the default None, since stored results lack it."""

    total_cost_usd: float
    investment_cost_usd: float
    operating_cost_usd: float
    load_mwh: float
    unserved_mwh: float
    spilled_mwh: float
    curtailed_mwh: float
    co2_t: float
    so2_t: float
    nox_t: float
    generation_mwh: dict[str, float]
    capacity: dict[str, float]
    theta: float
    lcoe_usd_per_mwh: float | None
    renewable_share: float
    hours: float
    years: float
    highs_hours: float
    seconds: float
    technologies: dict[str, TechnologyFigures]
    synthetic: list[str]
    forecasts: dict[str, str]
    notes: list[str]

    # A field whose default is None is left out of the JSON where it does not apply.
    upkeep_cost_usd: float | None = None
    policy: dict[str, float] | None = None
    sizes: dict[str, SizeFigures] | None = None
    warnings: list[str] | None = None
    # These four need the hours, which an interrupted search does not have.
    mean_price_usd_per_mwh: float | None = None
    reliability: Reliability | None = None
    shed_cause: ShedCause | None = None
    zones: dict[str, ZoneFigures] | None = None
    limits: dict[str, LimitFigures] | None = None
    gradient: dict[str, dict[str, float]] | None = None  # by figure, then by what it is taken by
    capacity_credit: dict[str, float | None] | None = None

    # Of an ensemble.
    total_cost_stderr_usd: float | None = None
    cvar_usd: float | None = None
    cvar_level: float | None = None
    members: list[MemberFigures] | None = None

    # Of a search.
    evaluations: int | None = None
    search_status: SearchStatus | None = None
    objective_usd: float | None = None
    unconstrained_cost_usd: float | None = None
    start_costs_usd: list[float] | None = None
    unseen: UnseenFigures | None = None

    # Of a comparison with perfect foresight.
    lower_bound_usd: float | None = None
    foresight_mix_cost_usd: float | None = None
    perfect_forecast_cost_usd: float | None = None
    foresight_capacity: dict[str, float] | None = None

    advice: list[Advice] | None = None  # the changes that the warnings propose
    peak_load_mw: float | None = None
    reserve_margin: float | None = None
    yearly_cost_usd: float | None = None  # of a pathway's period, with the annuities of its past
    reserve_shortfall_mwh: float | None = None
    reserves: dict[str, ReserveFigures] | None = None
    baseline: BaselineFigures | None = None  # of a search

    scenario: Scenario
    hourly: pd.DataFrame | None = cast(Any, DeferredTable())  # noqa: RUF009 (a descriptor)
    history: pd.DataFrame | None = None
    _plot_data: PlotData

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain JSON types: what `--json` prints and summary.json holds."""
        figures = {
            field.name: deepcopy(getattr(self, field.name))
            for field in fields(self)
            if field.name not in _NOT_IN_JSON
            and not (field.default is None and getattr(self, field.name) is None)
        }
        return FIGURES.stamped(figures)


def traits_by_name(result: ResultData) -> dict[str, Traits]:
    return {name: traits_of(tech["kind"]) for name, tech in result.technologies.items()}


def earned_usd(technology: TechnologyFigures) -> float:
    """For energy and for reserves."""
    return technology["revenue_usd"] + technology.get("reserve_revenue_usd", 0)


def owner_of(size: str, technologies: Container[str]) -> str:
    """The technology that a name in `capacity` belongs to: "battery" for "battery.power".

    A technology may itself be named "gas.power", so the ending alone does not tell.
    """
    storage, _, part = size.rpartition(".")
    return storage if size not in technologies and storage and part in STORAGE_PARTS else size


def size_units(result: ResultData) -> dict[str, SizeUnit]:
    """By name in `capacity`. A capacity that is no technology's own is the power of storage."""
    traits = traits_by_name(result)
    return {name: traits[name].unit if name in traits else "MW" for name in result.capacity}


def sweep_kinds(table: pd.DataFrame) -> dict[str, str]:
    """The kind of each technology, by name, from the columns of a sweep's table."""
    kinds = {}
    for column in map(str, table):
        if (found := re.fullmatch(r"technologies\.(.+)\.kind", column)) and table[column].count():
            kinds[found[1]] = table[column].dropna().iloc[0]
    return kinds


def sweep_size_units(table: pd.DataFrame) -> dict[str, SizeUnit]:
    """As `size_units`, for those capacities whose unit the columns of a sweep's table show."""
    kinds = sweep_kinds(table)
    units: dict[str, SizeUnit] = {name: traits_of(kind).unit for name, kind in kinds.items()}
    for column in map(str, table):
        group, _, name = column.partition(".")
        if group == "capacity" and owner_of(name, kinds) != name:
            units[name] = "MW"
    return units
