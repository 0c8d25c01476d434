"""What all figures share: size, type, legends, units, and the mark on synthetic data."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from smart_invest._types import Floats

INK = "#1A1A1A"
MUTED = "#666666"
FAINT = "#BBBBBB"
ACCENT = "#0072B2"
ALARM = "#C4001A"
# The format of ticks: no offsets, no powers of ten.
PLAIN = "{x:z,.10g}"

_WIDTH_IN = 7.5
_CHARACTER_IN = 0.078
_LEGEND_KEY_IN = 0.42
_LEGEND_ROW_IN = 0.21
_LONGEST_NAME = 28
_LONGEST_IN_LEGEND = 48
_MOST_IN_LEGEND = 60

_UNITS = {
    "MW": {1e-3: "kW", 1: "MW", 1e3: "GW", 1e6: "TW"},
    "MWh": {1e-3: "kWh", 1: "MWh", 1e3: "GWh", 1e6: "TWh"},
    "t": {1: "tonnes", 1e3: "thousand tonnes", 1e6: "million tonnes", 1e9: "billion tonnes"},
    "$": {1: "$", 1e3: "$ thousand", 1e6: "$ million", 1e9: "$ billion", 1e12: "$ trillion"},
}

Legend = Sequence[tuple[Artist, str]]


class Scale(NamedTuple):
    """Divide by `size` to get numbers in the unit `name`."""

    size: float
    name: str


class Sheet(Figure):
    """A Figure whose legend is laid out for its width, and which a notebook shows."""

    _entries: Legend = ()
    _legend_rows = 0

    def set_entries(self, entries: Legend) -> None:
        if len(entries) > _MOST_IN_LEGEND:
            more = f"and {len(entries) - _MOST_IN_LEGEND + 1:,} more"
            entries = [*entries[: _MOST_IN_LEGEND - 1], (Patch(visible=False), more)]
        self._entries = entries
        self.fit(self.get_figwidth())

    def fit(self, width_in: float) -> None:
        """Change the width. The height follows the legend, so that the panels keep theirs."""
        self.legends.clear()
        rows = _add_legend(self, self._entries, width_in) if self._entries else 0
        height_in = self.get_figheight() + _LEGEND_ROW_IN * (rows - self._legend_rows)
        self._legend_rows = rows
        self.set_size_inches(width_in, height_in)

    def _repr_png_(self) -> bytes:
        # A notebook shows a plain Figure only after pyplot has been loaded.
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def canvas(
    heights_in: Sequence[float] = (3.3,), *, share_x: bool = True
) -> tuple[Sheet, list[Axes]]:
    """A figure of panels one above the other, unknown to pyplot. End with `finish`."""
    figure = Sheet(figsize=(_WIDTH_IN, sum(heights_in) + 0.3), layout="constrained")
    grid = figure.subplots(len(heights_in), sharex=share_x, squeeze=False, height_ratios=heights_in)
    panels: list[Axes] = list(grid[:, 0])
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(FAINT)
        axes.tick_params(color=FAINT)
        axes.grid(axis="y", color=FAINT, alpha=0.4, linewidth=0.6)
        axes.set_axisbelow(True)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
            axis.set_major_formatter(PLAIN)
    return figure, panels


def finish(
    figure: Sheet, title: str, legend: Legend = (), *, synthetic: Iterable[object] = ()
) -> Figure:
    """Add the title and the legend. Any true item of `synthetic` marks the data as generated."""
    mark = " (synthetic data)" if any(synthetic) else ""
    figure.suptitle(title + mark, x=0.01, ha="left", fontsize=11, fontweight="bold")
    # Users' names are not formulas, whatever dollar signs they hold.
    for text in figure.findobj(Text):
        text.set_parse_math(False)
    figure.set_entries(legend)
    return figure


def panel_title(axes: Axes, name: str) -> None:
    axes.set_title(short(name), loc="left", fontsize=10, pad=3)


def name_rows(axes: Axes, names: Sequence[str]) -> Floats:
    """Give each name a row, the first at the top, and return the rows' places."""
    rows = np.arange(len(names), dtype=float)
    axes.set_yticks(rows, [short(name) for name in names])
    axes.set_ylim(len(names) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    return rows


def label_bar(axes: Axes, label: str, end: float, row: float) -> None:
    """Write just beyond the end of a horizontal bar."""
    axes.annotate(label, (end, row), (4, 0), textcoords="offset points", va="center")


def unit_for(base: str, *values: ArrayLike) -> Scale:
    """The multiple of "MW", "MWh", "t" or "$" in which the largest value is 2 to 2,000."""
    sizes = np.abs(np.concatenate([np.ravel(np.asarray(each, float)) for each in values]))
    largest = sizes[np.isfinite(sizes)].max(initial=0) or 2
    units = _UNITS[base]
    size = max((size for size in units if 2 * size <= largest), default=min(units))
    return Scale(size, units[size])


def dollars(usd: float) -> str:
    unit = unit_for("$", usd)
    sign = "-" if usd < 0 else ""
    if unit.size == 1e3:
        return f"{sign}${abs(usd):,.0f}"
    return f"{sign}${abs(usd) / unit.size:,.2f}{unit.name.removeprefix('$')}"


def short(name: str, longest: int = _LONGEST_NAME) -> str:
    """A name that leaves room for the plot. Its ends are kept, since that is where names differ."""
    half = longest // 2
    return name if len(name) <= longest else f"{name[: half - 1]}…{name[-half:]}"


def hatched(color: str) -> Mapping[str, Any]:
    """The look of curtailed output, and of nothing else."""
    return {"facecolor": "white", "edgecolor": color, "hatch": "/////", "linewidth": 0}


def _add_legend(figure: Figure, entries: Legend, width_in: float) -> int:
    """Put as many columns below the panels as fit, and return the number of rows."""
    labels = [short(label, _LONGEST_IN_LEGEND) for _, label in entries]
    column_in = _LEGEND_KEY_IN + _CHARACTER_IN * max(map(len, labels))
    rows = math.ceil(len(labels) / max(1, width_in // column_in))
    # The labels are set afterwards, because Matplotlib may drop one that begins with "_".
    legend = figure.legend(
        [handle for handle, _ in entries],
        ["-"] * len(entries),
        loc="outside lower center",
        ncols=math.ceil(len(labels) / rows),
        frameon=False,
        handlelength=1.8,
        handletextpad=0.5,
        columnspacing=1.1,
        labelspacing=0.35,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
    return rows
