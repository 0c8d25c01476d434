"""Storage levels and forecasts over time: a panel for each store or series."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from smart_invest._data.units import SeriesUnit
from smart_invest._errors import InputError
from smart_invest._result.region import hours_of
from smart_invest._result.result_data import ResultData, traits_by_name
from smart_invest._types import Floats
from smart_invest.plots._canvas import (
    FAINT,
    INK,
    MUTED,
    Scale,
    canvas,
    finish,
    panel_title,
    unit_for,
)
from smart_invest.plots._groups import group_colors
from smart_invest.plots._hours import band, time_axis

_MOST_PANELS = 6
# Beyond this many, single hours would blur into a block.
_MOST_HOURS = 31 * 24
_RANGE_ALPHA = 0.25
_SCALES = {
    SeriesUnit.SHARE.value: Scale(0.01, "% of capacity"),
    SeriesUnit.PRICE.value: Scale(1, "$/MWh"),
}


def storage(result: ResultData) -> Figure:
    """The levels of storage over the whole run: hour by hour, or past a month by day and week.

    Args:
        result: Of a run with storage.

    Example:
        >>> figure = si.plots.storage(si.optimize("backstop"))
    """
    hourly = hours_of(result)
    stores = [name for name, traits in traits_by_name(result).items() if traits.has_level]
    stores = [name for name in stores if result.capacity[name] > 0]
    if not stores:
        raise InputError("This result has no storage with any capacity. Add some.")
    by_day = len(hourly) > _MOST_HOURS
    figure, panels = canvas(_heights_in(stores))
    ends = time_axis(panels[-1], result, np.arange(len(hourly) + 1))
    palette = group_colors(result)
    for axes, name in zip(panels, stores, strict=False):
        unit = unit_for("MWh", result.capacity[name])
        levels = hourly[f"{name}_level_mwh"] / unit.size
        capacity = result.capacity[name] / unit.size
        if by_day:
            _draw_by_day(axes, ends, levels, palette[name])
        else:
            axes.plot(ends[1:], levels, color=palette[name], linewidth=1.2)
        full = axes.axhline(capacity, color=MUTED, linestyle="--", linewidth=0.9)
        axes.set(ylabel=f"Level ({unit.name})", ylim=(0, 1.05 * capacity))
        panel_title(axes, name)
    color = palette[stores[0]] if len(stores) == 1 else MUTED
    legend = [
        (Line2D([], [], color=color), "Weekly mean" if by_day else "Level"),
        *[(Patch(facecolor=color, alpha=_RANGE_ALPHA), "Daily range")] * by_day,
        (full, "Capacity"),
    ]
    return finish(figure, _title("Storage", stores), legend, synthetic=result.synthetic)


def _draw_by_day(axes: Axes, ends: Floats, levels: pd.Series[float], color: str) -> None:
    days, weeks = (np.arange(len(levels)) // hours for hours in (24, 168))
    daily = levels.groupby(days)
    area = band(axes, np.r_[ends[:-1:24], ends[-1]], daily.min(), daily.max())
    area.set(facecolor=color, alpha=_RANGE_ALPHA)
    middles = pd.Series(ends[1:]).groupby(weeks).mean()
    axes.plot(middles, levels.groupby(weeks).mean(), color=color, linewidth=1.6)


def forecasts(result: ResultData) -> Figure:
    """Two weeks around the peak of load: each series, and what had been forecast for it.

    Args:
        result: Of a run with imperfect forecasts. Series that are forecast perfectly are left out.

    Example:
        >>> figure = si.plots.forecasts(si.simulate("backstop"))
    """
    samples = {
        name: sample
        for name, sample in result._plot_data["forecasts"].items()
        if result.forecasts[name] != "perfect" and sample["by_lead_h"]
    }
    if not samples:
        raise InputError(
            "This result used no imperfect forecast. Set series.NAME.forecast to another method."
        )
    figure, panels = canvas(_heights_in(list(samples)))
    palette = _series_colors(result)
    for axes, (name, sample) in zip(panels, samples.items(), strict=False):
        hours = result._plot_data["first_hour"] + np.arange(len(sample["actual"]) + 1)
        edges = time_axis(panels[-1], result, hours)
        middles = (edges[1:] + edges[:-1]) / 2
        unit = _SCALES.get(sample["unit"]) or unit_for("MW", sample["actual"])
        actual = np.divide(sample["actual"], unit.size)
        axes.fill_between(middles, actual, facecolor=palette.get(name, FAINT), label=name)
        lead_h = max(sample["by_lead_h"], key=int)
        forecast = np.divide(sample["by_lead_h"][lead_h], unit.size)
        [line] = axes.plot(middles, forecast, color=INK, linewidth=0.9)
        axes.set(ylabel=unit.name, ylim=(min(0, actual.min(), forecast.min()), None))
        panel_title(axes, name)
    color = palette.get(name, FAINT) if len(samples) == 1 else FAINT
    legend = [(Patch(facecolor=color), "Actual (filled)"), (line, f"Forecast {lead_h} h before")]
    return finish(figure, _title("Forecasts", list(samples)), legend, synthetic=result.synthetic)


def _series_colors(result: ResultData) -> dict[str, str]:
    """A series takes the colour of the first technology that uses it."""
    palette, keys = group_colors(result), {}
    with suppress(InputError):  # the scenario of a stored result may be lost
        keys = result.scenario.to_dict()["tech"]
    return {
        tech["series"]: palette[name]
        for name, tech in reversed(keys.items())
        if "series" in tech and name in palette
    }


def _heights_in(names: list[str]) -> list[float]:
    return [3.0] if len(names) == 1 else [1.65] * min(len(names), _MOST_PANELS)


def _title(subject: str, names: list[str]) -> str:
    return f"{subject}: {_MOST_PANELS} of {len(names)}" if len(names) > _MOST_PANELS else subject
