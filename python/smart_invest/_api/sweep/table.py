"""The tidy table of a sweep."""

import json
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from smart_invest._api.sweep.grid import Grid
from smart_invest._api.sweep.points import INTERRUPTED, PointResult
from smart_invest._result.column_order import new_columns_last
from smart_invest._run.metrics import independent_values, standard_error
from smart_invest._scenario.arrays import Member


class SweepTable:
    """Takes the points in any order, and keeps only their cells."""

    def __init__(self, grid: Grid) -> None:
        self._grid = grid
        self._errors: list[str | None] = [INTERRUPTED] * len(grid)
        self._cells: dict[str, list[Any]] = {}
        # Where each column first appears in grid order, whichever point finished first.
        self._first_seen: dict[str, tuple[int, int]] = {}
        self._technologies: set[str] = set()
        self._zones: set[str] = set()
        self._member_costs_usd: dict[int, dict[Member, float]] = {}

    def add(self, position: int, result: PointResult) -> None:
        for place, (name, value) in enumerate(_figures(result)):
            here = (position, place)
            self._first_seen[name] = min(here, self._first_seen.get(name, here))
            if name not in self._cells:
                self._cells[name] = [None] * len(self._grid)
            self._cells[name][position] = value
        self._errors[position] = result.get("error")
        self._technologies.update(result.get("technologies", ()))
        self._zones.update(result.get("zones", ()))
        self._member_costs_usd[position] = {
            Member("", each["year"], each["seed"]): each["total_cost_usd"]
            for each in result.get("members", ())
        }

    def frame(self) -> pd.DataFrame:
        varied = [self._grid.varied(position) for position in range(len(self._grid))]
        keys = {key: [_cell(row[key]) for row in varied] for key in self._grid.keys}
        names = sorted(self._cells, key=self._first_seen.__getitem__)
        figures = {name: _column(self._cells[name]) for name in names}
        if "npv_usd" not in figures:
            figures.setdefault("total_cost_usd", float("nan"))
            total_usd = pd.Series(figures["total_cost_usd"], range(len(varied)), float)
            figures["total_cost_difference_usd"] = total_usd - total_usd[0]
            if self._member_costs_usd.get(0):
                figures["total_cost_difference_stderr_usd"] = list(
                    map(self._paired_error_usd, total_usd.index)
                )
        figures["error"] = pd.Series(self._errors, dtype=object)
        figures = new_columns_last("sweep", figures, self._technologies, self._zones)
        return pd.DataFrame(keys | figures)

    def _paired_error_usd(self, position: int) -> float:
        """Of the difference from the first row. What the weather does to both rows cancels."""
        first, own = self._member_costs_usd[0], self._member_costs_usd.get(position, {})
        if own.keys() != first.keys():
            return math.nan
        return standard_error(independent_values([own[key] - first[key] for key in first], first))


def _figures(result: PointResult) -> Iterator[tuple[str, Any]]:
    """Each scalar of a result's JSON, under its dotted path."""
    for key, value in result.items():
        if key == "synthetic":
            yield key, bool(value)
        elif key != "error":
            yield from _scalars(key, value)


def _scalars(path: str, value: Any) -> Iterator[tuple[str, Any]]:
    within = re.sub(r"^years\.\d+\.", "", path)  # a pathway's periods are results too
    if within in ("format_version", "forecasts"):
        return
    if within == "unseen.interval_usd":
        value = dict(zip(("low", "high"), value or (None, None), strict=True))
    if within == "unseen.member_costs_usd" or (within == "reliability.worst_event" and not value):
        return
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _scalars(f"{path}.{key}", item)
    elif not isinstance(value, list):
        yield path, value


def _cell(value: Any) -> Any:
    """Tables and lists become text, by which rows can be grouped."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value


def _column(cells: list[Any]) -> Any:
    kinds = set(map(type, cells))
    if kinds == {bool, type(None)}:
        return pd.array(cells, dtype="boolean")
    return float("nan") if kinds == {type(None)} else cells
