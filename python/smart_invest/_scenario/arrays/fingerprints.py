"""A problem's fingerprint, which stored work carries to show whose it is."""

import hashlib
import json
from collections.abc import Iterable
from typing import Any

from smart_invest._scenario.arrays.pathway import Pathway
from smart_invest._scenario.arrays.problem import Problem
from smart_invest._scenario.arrays.weather import Year
from smart_invest._scenario.series import READING_KEYS, SeriesSpec
from smart_invest._scenario.settings import as_table
from smart_invest._types import Floats


def fingerprint(problem: Problem, *, of_search: bool = True) -> str:
    """A hash of what the user gave: the keys that are not at their defaults, and the data read.

    It has no path, no release and no generated number, so it is the same anywhere. Without
    `of_search`, it leaves out the tables that no single simulation depends on.
    """
    settings = problem.settings
    table = without_sources(problem, as_table(settings, defaults=()))
    table.pop("name", None)
    if not of_search:
        table = {key: value for key, value in table.items() if key not in ("search", "limits")}
    how = {name: _series_keys(spec) for name, spec in settings.used_series.items()}
    starts = [_time_of(year) for year in problem.years]
    arrays = [each.units for each in problem.technologies if not each.is_synthetic]
    arrays += [column for outages in problem.outages.values() for column in outages[1:]]
    for year in problem.years:
        read = (
            values for name, values in year.aligned.values.items() if name not in year.synthetic
        )
        arrays += [*read, *year.aligned.forecasts.values(), *year.forecast_tables.values()]
    return hash_of(json.dumps([table, list(settings.tech), how, starts], sort_keys=True), arrays)


def pathway_fingerprint(pathway: Pathway) -> str:
    periods = [[each.year, each.weight, fingerprint(each.problem)] for each in pathway.periods]
    return hash_of(json.dumps([periods, pathway.is_myopic]), ())


def _time_of(year: Year) -> list[Any]:
    clock = year.readings[year.first_load].clock
    return [str(year.aligned.start), str(clock.zone), clock.offsets_from]


def _series_keys(spec: SeriesSpec) -> dict[str, Any]:
    """Without those that say where and how it is read: the arrays stand for them."""
    keys = as_table(spec, defaults=())
    if isinstance(forecast := keys.get("forecast"), dict):
        keys["forecast"] = forecast | {key: True for key in ("file", "column") if key in forecast}
    return {key: keys[key] for key in keys.keys() - {"file", "values", *READING_KEYS}}


def without_sources(problem: Problem, table: dict[str, Any]) -> dict[str, Any]:
    for keys in table.get("tech", {}).values():
        keys.get("stack", {}).pop("file", None)
    return table | {"series": list(problem.settings.used_series)}


def hash_of(text: str, arrays: Iterable[Floats | None]) -> str:
    digest = hashlib.sha256(text.encode())
    for array in arrays:
        if array is not None:
            digest.update(repr(array.shape).encode() + array.tobytes())
    return digest.hexdigest()
