"""The figures of each operating reserve."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from smart_invest._result.records import ReserveFigures
from smart_invest._run.lost_load import is_lost
from smart_invest._types import Floats

if TYPE_CHECKING:
    from smart_invest._core import Hourly, Totals
    from smart_invest._scenario.arrays import Problem


class ReserveHours(NamedTuple):
    """What only a run's hours can tell, by reserve."""

    shortfall_hours: Floats
    mean_price_usd_per_mwh: Floats


def reserve_hours(hourly: Hourly) -> ReserveHours:
    is_short = is_lost(hourly["reserve_required_mw"], hourly["reserve_shortfall_mw"])
    return ReserveHours(is_short.sum(axis=1), hourly["reserve_price_usd_per_mwh"].mean(axis=1))


def reserve_figures(
    problem: Problem, totals: Totals, hours: ReserveHours | None
) -> dict[str, ReserveFigures]:
    found: dict[str, ReserveFigures] = {}
    for index, name in enumerate(problem.settings.reserves):
        found[name] = {
            "required_mwh": float(totals["reserve_required_mwh"][0, index]),
            "shortfall_mwh": float(totals["reserve_shortfall_mwh"][0, index]),
        }
        if hours:
            found[name]["shortfall_hours"] = float(hours.shortfall_hours[index])
            found[name]["mean_price_usd_per_mwh"] = float(hours.mean_price_usd_per_mwh[index])
    return found
