"""Energy by month."""

from __future__ import annotations

import calendar

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from smart_invest._errors import InputError
from smart_invest._result.region import electric_zones, hours_of, local_times, output_mw
from smart_invest._result.result_data import ResultData
from smart_invest.plots._canvas import ALARM, INK, canvas, finish, unit_for
from smart_invest.plots._colors import colors_of
from smart_invest.plots._groups import groups, stacking_order
from smart_invest.plots._hours import member_suffix

_MOST_TICKS = 12
# Less than this share of the largest month would not show.
_NEGLIGIBLE = 1e-4
# A clock that is some hours off UTC leaves a stub of the month before or after.
_LEAST_H = 24


def months(result: ResultData) -> Figure:
    """Each technology's net output. What takes more than it gives is below 0."""
    hourly, seconds = hours_of(result), local_times(result)
    if seconds is None:
        raise InputError("This result's series have no times.")
    given, by_label = output_mw(result, electric_zones(result)), groups(result)
    mw = {
        label: sum(
            (given[name] for name in by_label[label] if name in given), np.zeros(len(hourly))
        )
        for label in stacking_order(result, by_label)
    }
    month = seconds.astype("datetime64[s]").astype("datetime64[M]").astype(int)
    is_shown = pd.Series(month).value_counts().sort_index() >= _LEAST_H
    if is_shown.sum() < 2:
        raise InputError("This result spans only one month.")
    layers = pd.DataFrame(mw).groupby(month).sum()[is_shown]
    system = hourly[["load_mw", "unserved_mw"]].groupby(month).sum()[is_shown]
    unit = unit_for("MWh", layers.clip(lower=0).sum(axis=1), system)
    figure, [axes] = canvas()
    places, palette = np.arange(len(layers)), colors_of(by_label)
    above, below = np.zeros((2, len(layers)))
    least = _NEGLIGIBLE * layers.abs().sum(axis=1).max() / unit.size
    legend: list[tuple[Artist, str]] = []
    bars = [(label, layers[label], palette[label]) for label in mw]
    for label, mwh, color in [*bars, ("Shed load", system["unserved_mw"], ALARM)]:
        if np.abs(heights := mwh.to_numpy() / unit.size).max() > least:
            drawn = axes.bar(
                places, heights, 0.75, np.where(heights < 0, below, above), color=color
            )
            above, below = above + heights.clip(0), below + heights.clip(max=0)
            legend.append((drawn[0], label))
    [load] = axes.plot(places, system["load_mw"] / unit.size, "_", color=INK, markersize=14)
    step = -(-len(places) // _MOST_TICKS)
    axes.set_xticks(places[::step], [calendar.month_abbr[m % 12 + 1] for m in layers.index[::step]])
    axes.tick_params(axis="x", labelsize=8)
    axes.set(ylabel=f"Net output ({unit.name})", xlabel=member_suffix(result).removeprefix(", "))
    return finish(figure, "Energy by month", [*legend, (load, "Load")], synthetic=result.synthetic)
