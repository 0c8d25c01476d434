"""The hours of a part of a system: of one zone, or of all those that are electric."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from smart_invest._errors import InputError
from smart_invest._result.result_data import ResultData
from smart_invest._types import Floats, Ints

if TYPE_CHECKING:
    import pandas as pd


def hours_of(result: ResultData) -> pd.DataFrame:
    if result.hourly is None:
        raise InputError(
            "This result has no hourly table, because its search was interrupted. Let the search "
            "finish, or simulate its capacities."
        )
    return result.hourly


def electric_zones(result: ResultData) -> list[str]:
    return [name for name, zone in (result.zones or {}).items() if zone.get("electric", True)]


def crosses(result: ResultData, technology: str, zones: Collection[str]) -> bool:
    """Whether it is a link with one end among `zones`."""
    return sum(end in zones for end in result.technologies[technology].get("zones", ())) == 1


def output_mw(result: ResultData, zones: Collection[str]) -> dict[str, Floats]:
    """What each technology gives those zones, or the one bus. A link between them only loses."""
    hourly, given = hours_of(result), {}
    for name, tech in result.technologies.items():
        mw = hourly[f"{name}_mw"].to_numpy()
        places = tech.get("zones") or [tech.get("zone", "")]
        if crosses(result, name, zones):
            inward_mw = hourly[f"{name}_flow_mw"].to_numpy() * (1 if places[1] in zones else -1)
            given[name] = inward_mw + mw * (inward_mw > 0)
        elif not result.zones or places[0] in zones:
            given[name] = mw
    return given


def local_times(result: ResultData) -> Ints | None:
    """For each hour, the seconds since 1970 on the load's clock. None if the series had no times.

    A result of an earlier release does not know its clock, and has UTC.
    """
    times = hours_of(result)["time_utc"]
    if times.isna().any():
        return None
    since, offsets_s = np.transpose(result._plot_data.get("utc_offsets", [[0, 0]]))
    which = since.searchsorted(np.arange(len(times)), side="right") - 1
    seconds: Ints = times.to_numpy("datetime64[s]").astype(np.int64) + offsets_s[which]
    return seconds


def clock_name(result: ResultData) -> str:
    return result._plot_data.get("clock", "UTC")
