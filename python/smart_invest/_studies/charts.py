"""The kinds of panel that the studies' figures are made of. Tables are indexed by x."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator
from numpy.typing import ArrayLike

from smart_invest.plots import colors
from smart_invest.plots._canvas import INK, PLAIN, Sheet, canvas, finish, name_rows, unit_for
from smart_invest.plots._tables import MARKERS

__all__ = [
    "INK",
    "PLAIN",
    "canvas",
    "capacities",
    "cases",
    "finish",
    "name_rows",
    "paper_points",
    "price_axis",
    "shares",
]

# Cases are not technologies, so they keep clear of wind's, solar's and the battery's colours.
_CASE_COLORS = (INK, "#0072B2", "#CC79A7", "#D55E00", "#999999")
_SIZES = {"wind": "wind_mw", "solar": "solar_mw", "battery": "battery_mwh"}


def shares(axes: Axes, table: pd.DataFrame, names: Sequence[str]) -> list[tuple[Artist, str]]:
    """Generation stacked from the bottom, out of the columns NAME_share."""
    palette = colors([*_SIZES, *names])
    layers = [100 * table[f"{name}_share"] for name in names]
    areas = axes.stackplot(table.index, layers, colors=[palette[name] for name in names])
    axes.set(ylabel="Generation\n(% of load)", yticks=range(0, 101, 25))
    axes.margins(x=0, y=0)
    return [(area, name.replace("_", " ")) for area, name in zip(areas, names, strict=True)]


def capacities(axes: Axes, table: pd.DataFrame) -> list[tuple[Artist, str]]:
    """Wind and solar are in the legend of `shares`, so this one has only the battery."""
    unit = unit_for("MW", table[list(_SIZES.values())])
    palette = colors(_SIZES)
    lines = {
        name: axes.plot(table[column] / unit.size, marker=marker, ms=4, color=palette[name])[0]
        for (name, column), marker in zip(_SIZES.items(), MARKERS, strict=False)
    }
    axes.set_ylabel(f"Capacity\n({unit.name} or {unit.name}h)")
    return [(lines["battery"], "battery")]


def paper_points(axes: Axes, x: ArrayLike, y: ArrayLike) -> tuple[Artist, str]:
    [marks] = axes.plot(x, y, "D", color=INK, mfc="white", ms=6)
    marks.set(zorder=4, clip_on=False)
    return marks, "paper"


def price_axis(axes: Axes) -> None:
    axes.set_xscale("log")
    axes.set(xlabel="Cost of fossil energy ($/MWh)", xticks=[50, 100, 200, 500, 1000, 2000, 3000])
    axes.xaxis.set(major_formatter=PLAIN, minor_locator=NullLocator())


def cases(
    tables: Mapping[str, pd.DataFrame],
) -> tuple[Sheet, list[Axes], list[tuple[Artist, str]]]:
    """Panels of the renewable share and the three sizes, with a line for each case."""
    figure, panels = canvas([1.5, 1.4, 1.4, 1.4])
    scales = {"renewable_share": 0.01}
    panels[0].set_ylabel("Renewable\n(% of load)")
    for axes, (name, column) in zip(panels[1:], _SIZES.items(), strict=True):
        unit = unit_for("MWh" if name == "battery" else "MW", *(t[column] for t in tables.values()))
        axes.set_ylabel(f"{name.capitalize()}\n({unit.name})")
        scales[column] = unit.size
    legend: list[tuple[Artist, str]] = []
    for (label, table), color, marker in zip(tables.items(), cycle(_CASE_COLORS), cycle(MARKERS)):
        for axes, (column, scale) in zip(panels, scales.items(), strict=True):
            [line] = axes.plot(table[column] / scale, color=color, marker=marker, ms=4, lw=1.2)
        legend.append((line, label))
    for axes in panels[1:]:
        axes.update_datalim([(0, 0)], updatex=False)
    figure.align_ylabels()
    return figure, panels, legend
