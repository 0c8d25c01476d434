"""Mix and cost along a sweep."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from itertools import cycle, takewhile
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullLocator

from smart_invest._errors import InputError
from smart_invest._result.result_data import owner_of, sweep_kinds, sweep_size_units
from smart_invest._scenario import Settings
from smart_invest.plots._canvas import INK, PLAIN, canvas, finish, short, unit_for
from smart_invest.plots._colors import colors_of
from smart_invest.plots._tables import MARKERS, column, numbers, size_unit

_DASHES = ("-", "--", ":", "-.")
# By how a key ends. Other keys either have no unit or name it.
_KEY_UNITS = {
    "_usd_per_t": "$/t",
    "_usd_per_mwh": "$/MWh",
    "capital_cost": "$/MW or $/MWh",
    "fixed_cost": "$/MW or $/MWh a year",
    "capacity": "MW or MWh",
}


class _Panel(NamedTuple):
    """`values` has a column for each technology, or the one column "" for the whole system."""

    label: str
    values: pd.DataFrame


def sweep(table: pd.DataFrame, key: str | None = None) -> Figure:
    """Levelised cost, the capacities that change, and generation along one varied key.

    Each value of any other key gets its own lines, and the renewable share then stands in for
    generation. Failed points leave gaps.

    Args:
        table: From `sweep`, or read from sweep.csv.
        key: The column along the axis. By default, the first key that the sweep varied.

    Example:
        >>> table = si.sweep("backstop", {"tech.wind.capacity": [0, 100_000]}, simulate=True)
        >>> figure = si.plots.sweep(table)
    """
    keys = _varied_keys(table)
    if key is None and not keys:
        raise InputError("The table has no varied key in its first columns. Name one with `key`.")
    key = keys[0] if key is None else key
    table, last_year = _of_last_period(table)
    failed = numbers(table, "total_cost_usd").isna()
    if failed.all():
        raise InputError("No point of this sweep has a result. See the table's `error` column.")
    table = table.reset_index(drop=True)
    groups = _groups(table, [other for other in keys if other != key])
    if len(groups) > len(MARKERS):
        raise InputError(
            f"The other keys take {len(groups)} sets of values, and at most {len(MARKERS)} lines "
            "can be told apart. Select some of the table's rows."
        )
    contents = list(_panels(table, several=len(groups) > 1))
    figure, panels = canvas([1.7] * len(contents))
    places = _key_axis(panels[-1], column(table, key), key)
    names = list(dict.fromkeys(name for panel in contents for name in panel.values.columns if name))
    kinds = sweep_kinds(table)
    palette = colors_of(kinds, [*_family(table, "capacity").columns, *names]) | {"": INK}
    looks = _looks(list(groups))
    for axes, (label, values) in zip(panels, contents, strict=True):
        axes.set_ylabel(label)
        for group, rows in groups.items():
            x = places[rows].sort_values()
            for name in values.columns:
                look = looks[group] | {"color": palette[name], "label": name or group}
                axes.plot(x, values[name][x.index], **look, **_fill(name, kinds))
    legend: list[tuple[Artist, str]] = [
        (Line2D([], [], color=palette[name], marker="o", **_fill(name, kinds)), name)
        for name in names
    ]
    legend += [(Line2D([], [], color=INK, **look), group) for group, look in looks.items() if group]
    title = f"Sweep: {failed.sum()} of {len(table)} points failed" if failed.any() else "Sweep"
    title += f"; capacity and output in {last_year}" if last_year else ""
    synthetic = table["synthetic"].dropna() if "synthetic" in table else ()
    return finish(figure, title, legend, synthetic=synthetic)


def _of_last_period(table: pd.DataFrame) -> tuple[pd.DataFrame, int | None]:
    """A sweep of pathways, with its last period's figures as if they were the points' own."""
    years = [int(name.split(".")[1]) for name in map(str, table) if name.startswith("years.")]
    if not years:
        return table, None
    prefix = f"years.{max(years)}."
    own = table.filter(regex=f"^{re.escape(prefix)}").rename(
        columns=lambda n: n.removeprefix(prefix)
    )
    return table.join(own.drop(columns=table.columns, errors="ignore")), max(years)


def _varied_keys(table: pd.DataFrame) -> list[str]:
    keys = list(takewhile(lambda name: str(name).split(".")[0] in Settings.model_fields, table))
    return [str(key) for key in keys if table[key].map(str).nunique() > 1] or list(map(str, keys))


def _groups(table: pd.DataFrame, others: list[str]) -> dict[str, list[int]]:
    """The rows of each line, by its label."""
    others = [key for key in others if table[key].map(str).nunique() > 1]
    groups: dict[str, list[int]] = {}
    for row in table.index:
        parts = (f"{key.partition('.')[2] or key} = {_text(table[key][row])}" for key in others)
        groups.setdefault(", ".join(parts), []).append(row)
    return groups


def _looks(groups: list[str]) -> dict[str, dict[str, Any]]:
    return {
        group: {"linestyle": dashes, "marker": marker, "markersize": 4}
        for group, dashes, marker in zip(groups, cycle(_DASHES), cycle(MARKERS), strict=False)
    }


def _fill(name: str, technologies: Container[str]) -> dict[str, Any]:
    """A store's power shares its colour, so its markers are hollow."""
    return {"markerfacecolor": "white"} if owner_of(name, technologies) != name else {}


def _panels(table: pd.DataFrame, *, several: bool) -> Iterator[_Panel]:
    if "npv_usd" in table:
        unit = unit_for("$", usd := numbers(table, "npv_usd"))
        yield _Panel(f"Net present value\n({unit.name})", (usd / unit.size).to_frame(""))
    else:
        yield _Panel("Levelised cost\n($/MWh)", numbers(table, "lcoe_usd_per_mwh").to_frame(""))
    capacity, generation = _family(table, "capacity"), _family(table, "generation_mwh")
    changing = [name for name in capacity.columns if capacity[name].nunique() > 1]
    units = sweep_size_units(table)
    stores = [name for name in changing if units.get(name) == "MWh"]
    for names in filter(None, ([name for name in changing if name not in stores], stores)):
        unit = size_unit(capacity[names], units)
        yield _Panel(f"Capacity\n({unit.name})", capacity[names] / unit.size)
    if several or generation.empty:
        yield _Panel("Renewable\nshare (%)", 100 * numbers(table, "renewable_share").to_frame(""))
    else:
        unit = unit_for("MWh", generation)
        yield _Panel(f"Net output\n({unit.name})", generation / unit.size)


def _family(table: pd.DataFrame, figure: str) -> pd.DataFrame:
    """The columns `figure`.NAME, by name."""
    prefix = f"{figure}."
    names = [name for name in map(str, table) if name.startswith(prefix)]
    return pd.DataFrame({name.removeprefix(prefix): numbers(table, name) for name in names})


def _key_axis(axes: Axes, values: pd.Series, key: str) -> pd.Series[float]:
    """Label the x axis, and give each row's place on it."""
    unit = next((f" ({unit})" for end, unit in _KEY_UNITS.items() if key.endswith(end)), "")
    axes.set_xlabel(key + unit)
    if not pd.api.types.is_any_real_numeric_dtype(values) or not np.isfinite(values).all():
        codes, labels = pd.factorize(values.map(_text))
        crowded = sum(map(len, labels)) > 40
        tilt: dict[str, Any] = {"rotation": 30, "ha": "right"} if crowded else {}
        axes.set_xticks(range(len(labels)), list(map(short, labels)), **tilt)
        return pd.Series(codes, dtype=float)
    # Values that grow by factors would huddle at the left of a linear axis.
    if values.min() > 0 and values.max() >= max(30 * values.min(), 3 * values.median()):
        axes.set_xscale("log")
        ticks = LogLocator(subs=(1, 2, 5) if values.max() < 1e3 * values.min() else (1,))
        axes.xaxis.set(major_locator=ticks, major_formatter=PLAIN, minor_locator=NullLocator())
    return values.astype(float)


def _text(value: object) -> str:
    return f"{value:,.10g}" if isinstance(value, float) else str(value)
