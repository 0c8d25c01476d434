"""The table of hours."""

from __future__ import annotations

from collections.abc import Callable
from copy import copy
from datetime import datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING

from smart_invest._result.column_order import new_columns_last
from smart_invest._scenario import RESERVE_COLUMNS, ZONE_COLUMNS, in_service
from smart_invest._storage.spreadsheet import TIME_FORMAT
from smart_invest._types import Floats

if TYPE_CHECKING:
    import pandas as pd

    from smart_invest._core import Hourly
    from smart_invest._scenario.arrays import Member, Problem


def hourly_table(problem: Problem, member: Member, hourly: Hourly) -> Callable[[], pd.DataFrame]:
    """A function that makes the table, with a row for each hour. It holds only the columns."""
    columns, settings = _columns(problem, member, hourly), problem.settings
    columns = new_columns_last("hourly", columns, settings.tech, settings.zones)
    # A row of the core's arrays would keep all the others alive.
    columns = {name: copy(values) for name, values in columns.items()}
    return partial(_table, _start(problem, member), problem.hours(member), columns)


def _table(start: datetime | None, hours: int, columns: dict[str, Floats]) -> pd.DataFrame:
    """Series that came without times are given none."""
    import pandas as pd

    times = pd.date_range(start, periods=hours, freq="h") if start else [None] * hours
    return pd.DataFrame({"time_utc": pd.Series(times, dtype="datetime64[us, UTC]"), **columns})


def _columns(problem: Problem, member: Member, hourly: Hourly) -> dict[str, Floats]:
    columns = {"load_mw": hourly["load_mw"]}
    traits = [tech.traits for tech in problem.technologies]
    for suffix, values, applies in (
        ("mw", hourly["output_mw"], [True for _ in traits]),
        ("level_mwh", hourly["level_mwh"], [each.has_level for each in traits]),
        ("committed_mw", hourly["committed_mw"], [each.has_commitments for each in traits]),
        ("flow_mw", hourly["flow_mw"], [each.joins for each in traits]),
    ):
        for tech, row, has_it in zip(problem.technologies, values, applies, strict=False):
            if has_it:
                columns[f"{tech.name}_{suffix}"] = row
    for name in problem.outages:
        columns[f"{name}_in_service"] = problem.data(member).actuals[in_service(name)]
    columns["curtailed_mw"] = hourly["curtailed_mw"].sum(axis=0)
    columns["unserved_mw"] = hourly["unserved_mw"]
    columns["spilled_mw"] = hourly["spilled_mw"]
    columns["price_usd_per_mwh"] = hourly["price_usd_per_mwh"]
    by_zone = hourly["zone_load_mw"], hourly["zone_unserved_mw"], hourly["zone_price_usd_per_mwh"]
    for zone, *rows in zip(problem.settings.zones, *by_zone, strict=True):
        columns |= {f"{zone}_{name}": row for name, row in zip(ZONE_COLUMNS, rows, strict=True)}
    by_reserve = (
        hourly["reserve_required_mw"],
        hourly["reserve_shortfall_mw"],
        hourly["reserve_price_usd_per_mwh"],
    )
    for reserve, *rows in zip(problem.settings.reserves, *by_reserve, strict=True):
        columns |= {f"{reserve}_{n}": row for n, row in zip(RESERVE_COLUMNS, rows, strict=True)}
    return columns


def hour_text(problem: Problem, member: Member, hour: int) -> str | None:
    """When an hour of the run begins, as hourly.csv writes it."""
    start = _start(problem, member)
    return (start + timedelta(hours=hour)).strftime(TIME_FORMAT) if start else None


def _start(problem: Problem, member: Member) -> datetime | None:
    return problem.years[member.year - 1].aligned.start
