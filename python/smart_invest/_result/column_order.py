"""The order of the columns in the tables that users get.

Scripts may read a table by position, so the columns of each release come before those that were
added after it. A new figure needs no entry here: a column that no release lists goes last.
A release that added columns appends its own lists to `_RELEASES`. Earlier lists never change.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Literal, TypeAlias, TypeVar

Table: TypeAlias = Literal["evaluate", "history", "hourly", "sweep"]
_Column = TypeVar("_Column")


def _under(path: str, keys: str) -> str:
    return " ".join(f"{path}.{key}" for key in keys.split())


# Names are separated by white space. {tech} and {zone} stand for each technology and each zone.
_TOTALS = """
    total_cost_usd investment_cost_usd operating_cost_usd upkeep_cost_usd cvar_usd load_mwh
    unserved_mwh spilled_mwh curtailed_mwh co2_t so2_t nox_t lcoe_usd_per_mwh renewable_share
    generation_mwh.{tech}"""
_POLICY = """
    theta {tech}.trust {tech}.value_usd_per_mwh {tech}.value_when_full_usd_per_mwh
    co2_shadow_usd_per_t non_renewable_shadow_usd_per_mwh"""
_LIMITED = "renewable_share co2_t_per_year unserved_share lost_load_days_per_year"
_SIZE = "unit existing built retired marginal_worth_usd_per_year marginal_cost_usd_per_year"
_TECHNOLOGY = """
    kind renewable zone generation_mwh curtailed_mwh co2_t so2_t nox_t investment_cost_usd
    operating_cost_usd upkeep_cost_usd inflow_mwh start_cost_usd revenue_usd profit_usd
    capacity_factor forward_mwh back_mwh hours_at_limit delivered_mw drawn_mw"""
_RELIABILITY = """
    threshold_share_of_load lost_load_hours_per_year lost_load_days_per_year unserved_mwh_per_year
    lost_load_hours_per_year_stderr lost_load_days_per_year_stderr unserved_mwh_per_year_stderr
    worst_event worst_event.first_hour worst_event.hours worst_event.unserved_mwh
    worst_event.peak_mw worst_event.start_utc worst_event.member"""
_LIMIT = "limit value met shadow_price cost_usd"

_RELEASE_0_2_0: dict[Table, list[str]] = {
    "evaluate": [_TOTALS],
    "history": [
        "{tech} {tech}.power total_cost_usd objective_usd method iteration on_path",
        _POLICY,
        _LIMITED,
    ],
    "hourly": [
        "time_utc load_mw curtailed_mw unserved_mw spilled_mw price_usd_per_mwh",
        "{tech}_mw {tech}_level_mwh {tech}_committed_mw {tech}_flow_mw {tech}_in_service",
        "{zone}_load_mw {zone}_unserved_mw {zone}_price_usd_per_mwh",
    ],
    "sweep": [
        _TOTALS,
        "theta hours years highs_hours seconds synthetic mean_price_usd_per_mwh error",
        "total_cost_stderr_usd cvar_level shed_cause.cause shed_cause.key",
        "evaluations search_status objective_usd unconstrained_cost_usd",
        "capacity.{tech} capacity.{tech}.power capacity_credit.{tech}",
        _under("policy", _POLICY),
        _under("sizes.{tech}", _SIZE),
        _under("sizes.{tech}.power", _SIZE),
        _under("technologies.{tech}", _TECHNOLOGY),
        _under("reliability", _RELIABILITY),
        _under("zones.{zone}", "load_mwh unserved_mwh mean_price_usd_per_mwh"),
        _under("zones.{zone}.reliability", _RELIABILITY),
        _under("limits.min_renewable_share", _LIMIT),
        _under("limits.max_co2_t", _LIMIT),
        _under("limits.max_unserved_share", _LIMIT),
        _under("limits.max_lost_load_days", _LIMIT),
        _under("unseen", "members total_cost_usd total_cost_stderr_usd"),
        _under("unseen.interval_usd", "low high"),
        _under("unseen", _LIMITED),
        _under("unseen.reliability", _RELIABILITY),
    ],
}
_RELEASES = [_RELEASE_0_2_0]


def new_columns_last(
    table: Table,
    columns: Mapping[str, _Column],
    technologies: Iterable[str],
    zones: Iterable[str] = (),
) -> dict[str, _Column]:
    """`columns`, sorted by the release that first had each. Those of a release keep their order."""
    names = {"{tech}": list(technologies), "{zone}": list(zones)}
    first_release: dict[str, int] = {}
    for index, release in enumerate(_RELEASES):
        for pattern in " ".join(release.get(table, ())).split():
            for column in _expanded(pattern, names):
                first_release.setdefault(column, index)
    ordered = sorted(columns, key=lambda column: first_release.get(column, len(_RELEASES)))
    return {column: columns[column] for column in ordered}


def _expanded(pattern: str, names: Mapping[str, list[str]]) -> list[str]:
    for placeholder, values in names.items():
        if placeholder in pattern:
            return [pattern.replace(placeholder, name) for name in values]
    return [pattern]
