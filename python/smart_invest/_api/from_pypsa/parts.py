"""A network's components, read so that no attribute can be passed over."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from smart_invest._api.from_pypsa.attributes import FATES, NO_EFFECT, OF_COMMITTABLE, REFUSED
from smart_invest._api.from_pypsa.findings import Findings
from smart_invest._types import Floats

# The attributes of a link's further ends. Those ends are refused by their buses.
_FURTHER_END = re.compile(r"(bus|efficiency|delay|cyclic_delay)([2-9]|\d\d+)")
_CURVE_THAT_IS_CARRIED = ("Generator", "marginal_cost")


@dataclass(eq=False)
class Part:
    """One component. `row` is our own copy of its static attributes."""

    component: str
    name: str
    row: dict[str, Any]
    table: Any
    findings: Findings

    def __str__(self) -> str:
        return f"{self.component} {self.name!r}"

    def __getitem__(self, attribute: str) -> Any:
        """One value for all the snapshots."""
        if isinstance(value := self.by_snapshot(attribute), np.ndarray):
            self.approximate("its mean over the snapshots is used", attribute)
            return float(np.nanmean(value))
        return value

    def by_snapshot(self, attribute: str) -> Floats | Any:
        """An array, if it changes. NaN, if this release of PyPSA has no such attribute."""
        series = self.table.dynamic.get(attribute)
        if series is None or self.name not in series:
            return self.row.get(attribute, math.nan)
        values = series[self.name].to_numpy(dtype=float)
        values = np.where(np.isnan(values), self.row.get(attribute, math.nan), values)
        is_steady = np.array_equal(values[1:], values[:-1], equal_nan=True)
        return float(values[0]) if is_steady else values

    def curve(self, attribute: str) -> Floats | None:
        """The rows of a piecewise attribute: each is a breakpoint and its value."""
        curves = _curves(self.table).get(attribute)
        if curves is None or self.name not in curves:
            return None
        own = curves[self.name].dropna()
        points: Floats = np.c_[own.drop(columns=attribute), own[attribute]]
        return points

    def approximate(self, how: str, attribute: str = "") -> None:
        self.findings.approximate(how, self, attribute)

    def refuse(self, why: str, attribute: str = "") -> None:
        self.findings.refuse(why, self, attribute)


def read_parts(network: Any, findings: Findings) -> dict[str, list[Part]]:
    """The active components, by kind. What is not carried of them is in `findings`."""
    parts: dict[str, list[Part]] = {name: [] for name in FATES}
    for table in network.components.values():
        if table.name in NO_EFFECT or not len(static := table.static):
            continue
        rows = (static[static["active"]] if "active" in static else static).to_dict("index")
        own = [Part(table.name, name, row, table, findings) for name, row in rows.items()]
        if table.name not in FATES:
            for part in own:
                part.refuse(REFUSED.get(table.name, "this kind of component is unknown here"))
            continue
        parts[table.name] = own
        _review(table, own)
        if "capital_cost" in static:
            _add_whole_capital_costs(table, own)
    buses = {bus.name for bus in parts["Bus"]}
    for component in FATES.keys() - {"GlobalConstraint"}:
        parts[component] = [part for part in parts[component] if _is_connected(part, buses)]
    return parts


def input_defaults(table: Any) -> dict[str, Any]:
    defaults = table.defaults
    return dict(defaults.loc[defaults["status"].str.startswith("Input"), "default"])


def _review(table: Any, parts: list[Part]) -> None:
    fates = FATES[table.name]
    for attribute, default in input_defaults(table).items():
        if attribute in fates.carried | fates.no_effect or _FURTHER_END.fullmatch(attribute):
            continue
        for part in parts:
            is_heeded = attribute not in OF_COMMITTABLE or part.row["committable"]
            if not (is_heeded and _is_set(part.by_snapshot(attribute), default)):
                continue
            if attribute in fates.approximated:
                part.approximate(fates.approximated[attribute], attribute)
            else:
                part.refuse(fates.refused.get(attribute, "it is unknown here"), attribute)
    ends = [name for name in table.static if name.startswith("bus") and _FURTHER_END.match(name)]
    curves = [name for name in _curves(table) if (table.name, name) != _CURVE_THAT_IS_CARRIED]
    for part in parts:
        for end in ends:
            if _is_set(part.row[end], "") and not pd.isna(part.row[end]):
                part.refuse("only two ends can be carried", end)
        for attribute in curves:
            if part.curve(attribute) is not None:
                part.refuse("it is piecewise, and only one value can be carried", attribute)


def _is_set(value: Any, default: Any) -> bool:
    return not np.all((value == default) | (pd.isna(value) & pd.isna(default)))


def _curves(table: Any) -> dict[str, pd.DataFrame]:
    return dict(getattr(table, "piecewise", {}))  # since PyPSA 1.4


def _add_whole_capital_costs(table: Any, parts: list[Part]) -> None:
    """With any overnight cost and fixed O&M, as PyPSA's objective has them since 1.1."""
    if not hasattr(type(table), "periodized_cost"):
        return
    try:
        usd = table.periodized_cost.to_series()
    except ValueError as error:
        parts[0].findings.refuse(f"PyPSA cannot annualise a {table.name}'s cost: {error}")
        return
    for part in parts:
        part.row["capital_cost"] = float(usd[part.name])


def _is_connected(part: Part, buses: set[str]) -> bool:
    missing = [
        key for key in ("bus", "bus0", "bus1") if key in part.row and part.row[key] not in buses
    ]
    for key in missing:
        part.refuse("it names no bus of the network", key)
    return not missing
