"""A result's figures as indexed DataFrames."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal, TypeAlias

import pandas as pd

from smart_invest._errors import InputError
from smart_invest._result.region import hours_of
from smart_invest._result.result_data import ResultData
from smart_invest._scenario import suggestion

Subject: TypeAlias = Literal["technologies", "capacities", "zones", "members", "hours"]


def frame(result: ResultData, subject: str) -> pd.DataFrame:
    if subject not in FRAMES:
        raise InputError(f"There is no table {subject!r}. {suggestion(subject, FRAMES)}")
    return FRAMES[subject](result)


def flattened(record: Mapping[str, Any], path: str = "") -> Iterator[tuple[str, Any]]:
    """Each figure under its dotted key. A list of names becomes text; other lists are left out."""
    for key, value in record.items():
        if isinstance(value, Mapping):
            yield from flattened(value, f"{path}{key}.")
        elif not isinstance(value, list):
            yield f"{path}{key}", value
        elif value and all(isinstance(each, str) for each in value):
            yield f"{path}{key}", ", ".join(value)


def _by_name(records: Mapping[str, Mapping[str, Any]], index: str) -> pd.DataFrame:
    rows = [dict(flattened(record)) for record in records.values()]
    return pd.DataFrame(rows, index=pd.Index(list(records), name=index))


def _capacities(result: ResultData) -> dict[str, dict[str, Any]]:
    sizes = result.sizes or {}
    return {name: {"capacity": mw, **sizes.get(name, {})} for name, mw in result.capacity.items()}


def _technologies(result: ResultData) -> pd.DataFrame:
    sizes, credits = _capacities(result), result.capacity_credit or {}
    records = {
        name: {"kind": tech["kind"], **sizes[name], **tech}
        | ({"capacity_credit": credits[name]} if name in credits else {})
        for name, tech in result.technologies.items()
    }
    return _by_name(records, "technology")


def _members(result: ResultData) -> pd.DataFrame:
    table = _by_name({member["label"]: member for member in result.members or ()}, "label")
    return table.drop(columns="label", errors="ignore")


def _hours(result: ResultData) -> pd.DataFrame:
    hourly = hours_of(result)
    if hourly["time_utc"].isna().any():
        return hourly.drop(columns="time_utc").rename_axis("hour")
    return hourly.set_index("time_utc")


FRAMES: dict[str, Callable[[ResultData], pd.DataFrame]] = {
    "technologies": _technologies,
    "capacities": lambda result: _by_name(_capacities(result), "name"),
    "zones": lambda result: _by_name(result.zones or {}, "zone"),
    "members": _members,
    "hours": _hours,
}
