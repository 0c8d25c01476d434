"""Who served the load, hour by hour."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import date
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from smart_invest._errors import InputError
from smart_invest._result.region import crosses, electric_zones, hours_of, output_mw
from smart_invest._result.result_data import ResultData, traits_by_name
from smart_invest._types import Floats
from smart_invest.plots._canvas import ALARM, FAINT, INK, MUTED, canvas, finish, hatched, unit_for
from smart_invest.plots._colors import colors_of
from smart_invest.plots._groups import groups, stacking_order
from smart_invest.plots._hours import as_steps, band, start_of, time_axis

# Less than this share of the peak load is a solver's rounding.
_NEGLIGIBLE = 1e-7


def dispatch(result: ResultData, start: int | str | date | None = None, hours: int = 168) -> Figure:
    """Each technology's output under the load, with commitments, charging, curtailment and shed.

    Args:
        result: Of any run.
        start: An hour of the run, from 0, or a time such as "2021-07-12" (UTC unless it has a
            zone). By default the hours are those around the worst loss-of-load event or, if there
            is none, those in which net load varies most.
        hours: How many are drawn.

    Example:
        >>> figure = si.plots.dispatch(si.simulate("backstop"), start="2021-07-12", hours=48)
    """
    hourly = hours_of(result)
    if not isinstance(hours, Integral) or hours < 1:
        raise InputError(f"hours is {hours!r}. Give a whole number, 1 or more.")
    first = _default_start(result, hours) if start is None else _row(hourly, start)
    window = _electric(result).iloc[first : first + hours]
    unit = unit_for("MW", window["load_mw"] + window["curtailed_mw"] + window["spilled_mw"])
    figure, [axes] = canvas([3.5])
    edges = time_axis(axes, result, first + np.arange(len(window) + 1))
    axes.set_ylabel(f"Power ({unit.name})")
    legend = list(_draw(axes, edges, window / unit.size, result))
    return finish(figure, "Dispatch", legend, synthetic=result.synthetic)


def _electric(result: ResultData) -> pd.DataFrame:
    """The hourly table, with each technology's output as the electric zones see it."""
    table = hours_of(result).drop(columns="time_utc")
    zones = electric_zones(result)
    if len(zones) < len(result.zones or ()):
        given = output_mw(result, zones)
        table[[f"{name}_mw" for name in result.technologies]] = 0.0
        table[[f"{name}_mw" for name in given]] = np.transpose(list(given.values()))
        table["unserved_mw"] = table[[f"{zone}_unserved_mw" for zone in zones]].sum(axis=1)
    return table


def _draw(
    axes: Axes, edges: Floats, power: pd.DataFrame, result: ResultData
) -> Iterator[tuple[Artist, str]]:
    """Supply is stacked upwards from zero, and what is taken besides the load downwards."""
    by_label = groups(result)
    palette, layers = colors_of(by_label), stacking_order(result, by_label)
    negligible = _NEGLIGIBLE * power["load_mw"].max()
    reached = {1: np.zeros(len(power)), -1: np.zeros(len(power))}

    def total(label: str, suffix: str = "mw") -> pd.Series[float]:
        return power[[f"{name}_{suffix}" for name in by_label[label]]].sum(axis=1)

    def stack(
        label: str, values: pd.Series[float], look: Mapping[str, Any], side: int = 1
    ) -> Iterator[tuple[Artist, str]]:
        if values.max() > negligible:
            base, reached[side] = reached[side], reached[side] + side * values.clip(0).to_numpy()
            area = band(axes, edges, base, reached[side])
            area.set(label=label, **look)
            yield area, label

    def line(label: str, values: Floats, **look: Any) -> tuple[Artist, str]:
        return axes.step(edges, as_steps(values), where="post", label=label, **look)[0], label

    load = power["load_mw"].to_numpy()
    lines = [line("Load", load, color=INK, linewidth=1.2, zorder=3)]
    for name, traits in layers.items():
        if traits.has_commitments and total(name, "committed_mw").max() > negligible:
            ceiling = reached[1] + total(name, "committed_mw").to_numpy()
            look = {"color": palette[name], "dashes": (3, 2), "gapcolor": "white", "linewidth": 1.1}
            lines.append(line(f"{name} committed", ceiling, **look))
        yield from stack(name, total(name), {"facecolor": palette[name]})
    for name in (name for name, traits in layers.items() if traits.has_level):
        look = {"facecolor": palette[name], "alpha": 0.5}
        yield from stack(f"{name} charging", -total(name), look, side=-1)
    zones = electric_zones(result)
    converters = {label for label, of in by_label.items() if crosses(result, of[0], zones)}
    for name in (name for name, traits in layers.items() if traits.buys or name in converters):
        yield from stack(name, -total(name), {"facecolor": palette[name]}, side=-1)
    lossy = (name for name, traits in layers.items() if traits.joins and name not in converters)
    links = [f"{each}_mw" for name in lossy for each in by_label[name]]
    yield from stack("Lost in links", -power[links].sum(axis=1), {"facecolor": MUTED}, side=-1)
    yield from stack("Shed load", power["unserved_mw"], {"facecolor": ALARM, "zorder": 4})
    if (shed := (power["unserved_mw"] > negligible).to_numpy()).any():
        # A shortfall that matters may be thinner than the load's line.
        middles = (edges[:-1] + np.diff(edges) / 2)[shed]
        mark: dict[str, Any] = {
            "color": ALARM,
            "transform": axes.get_xaxis_transform(),
            "clip_on": False,
        }
        axes.vlines(middles, 0, 1, linewidth=1.5, alpha=0.25, **mark)
        label = f"{shed.sum():,} h with load shed"
        lines.append((axes.plot(middles, np.ones(len(middles)), "v", **mark)[0], label))
    yield from stack("Curtailed", power["curtailed_mw"], hatched(MUTED))
    yield from stack("Spilled", power["spilled_mw"], {"facecolor": FAINT}, side=-1)
    yield from lines
    if reached[-1].any():
        axes.axhline(0, color=INK, linewidth=0.5)
    else:
        axes.set_ylim(bottom=0)


def net_load_mw(result: ResultData) -> pd.Series[float]:
    """The load less all that variable plant could have given."""
    hourly = _electric(result)
    variable = [f"{name}_mw" for name, each in traits_by_name(result).items() if each.is_curtailed]
    return hourly["load_mw"] - hourly[[*variable, "curtailed_mw"]].sum(axis=1)


def _default_start(result: ResultData, hours: int) -> int:
    hourly = hours_of(result)
    last = len(hourly) - hours
    if last <= 0:
        return 0
    if hourly["unserved_mw"].max() > _NEGLIGIBLE * hourly["load_mw"].max():
        return int(np.clip(hourly["unserved_mw"].argmax() - hours // 2, 0, last))
    swing = net_load_mw(result).rolling(hours).var(ddof=0).to_numpy()[hours - 1 :]
    return 24 * int(swing[::24].argmax())


def _row(hourly: pd.DataFrame, start: int | str | date) -> int:
    begins, row = start_of(hourly), None
    if isinstance(start, Integral):
        row = int(start)
    elif begins and isinstance(start, str | date | np.datetime64):
        time = pd.to_datetime(start, utc=True, format="ISO8601", errors="coerce")
        row = None if pd.isna(time) else (time - begins) // pd.Timedelta(hours=1)
    if row is None or not 0 <= row < len(hourly):
        ends = hourly["time_utc"].iloc[-1]
        times = (
            f", or a time from {begins:%Y-%m-%d %H:%M} to {ends:%Y-%m-%d %H:%M} UTC"
            if begins
            else ""
        )
        raise InputError(f"start is {start!r}. Give an hour from 0 to {len(hourly) - 1}{times}.")
    return row
