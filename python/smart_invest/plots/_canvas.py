"""What all figures share: size, type, legends, units, and the mark on synthetic data."""

import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from smart_invest._metrics import Floats

INK = "#1A1A1A"
MUTED = "#666666"
FAINT = "#BBBBBB"
ACCENT = "#0072B2"
ALARM = "#C4001A"
# The format of ticks: no offsets, no powers of ten.
PLAIN = "{x:z,.10g}"

WIDTH_IN = 7.5
# Titles and legends are laid out to fit this width too, at which a phone shows them legibly.
NARROW_IN = 4.5
_NARROW_CHARACTERS = 58
_LEGEND_KEY_CHARACTERS = 5
_LEGEND_ROW_IN = 0.21
_LONGEST_NAME = 30

_UNITS = {
    "MW": {1e-3: "kW", 1: "MW", 1e3: "GW", 1e6: "TW"},
    "MWh": {1e-3: "kWh", 1: "MWh", 1e3: "GWh", 1e6: "TWh"},
    "t": {1: "tonnes", 1e3: "thousand tonnes", 1e6: "million tonnes", 1e9: "billion tonnes"},
    "$": {1: "$", 1e3: "$ thousand", 1e6: "$ million", 1e9: "$ billion", 1e12: "$ trillion"},
}

Legend = Sequence[tuple[Artist, str]]


class Unit(NamedTuple):
    """Divide by `size` to get numbers in the unit `name`."""

    size: float
    name: str


class _NotebookFigure(Figure):
    """A notebook shows a plain Figure only after pyplot has been loaded."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def canvas(
    heights_in: Sequence[float] = (3.3,), *, share_x: bool = True
) -> tuple[Figure, list[Axes]]:
    """A figure of panels one above the other, unknown to pyplot. End with `finish`."""
    figure = _NotebookFigure(figsize=(WIDTH_IN, sum(heights_in) + 0.3), layout="constrained")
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
    figure: Figure, title: str, legend: Legend = (), *, synthetic: Iterable[object] = ()
) -> Figure:
    """Add the title and the legend. Any true item of `synthetic` marks the data as generated."""
    mark = " (synthetic data)" if any(synthetic) else ""
    figure.suptitle(title + mark, x=0.01, ha="left", fontsize=11, fontweight="bold")
    if legend:
        _add_legend(figure, legend)
    # Users' names are not formulas, whatever dollar signs they hold.
    for text in figure.findobj(Text):
        text.set_parse_math(False)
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


def unit_for(base: str, *values: ArrayLike) -> Unit:
    """The multiple of "MW", "MWh", "t" or "$" in which the largest value is 2 to 2,000."""
    sizes = np.abs(np.concatenate([np.ravel(np.asarray(each, float)) for each in values]))
    largest = sizes[np.isfinite(sizes)].max(initial=0) or 2
    units = _UNITS[base]
    size = max((size for size in units if 2 * size <= largest), default=min(units))
    return Unit(size, units[size])


def short(name: str) -> str:
    """A name that leaves room for the plot. Its ends are kept, since that is where names differ."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def hatched(color: str, pattern: str = "/////") -> Mapping[str, Any]:
    """The look of an area that is no technology's output."""
    return {"facecolor": "white", "edgecolor": color, "hatch": pattern, "linewidth": 0}


def _add_legend(figure: Figure, entries: Legend) -> None:
    labels = [short(label) for _, label in entries]
    columns = max(1, _NARROW_CHARACTERS // (max(map(len, labels)) + _LEGEND_KEY_CHARACTERS))
    # The labels are set afterwards, because Matplotlib may drop one that begins with "_".
    legend = figure.legend(
        [handle for handle, _ in entries],
        ["-"] * len(entries),
        loc="outside lower center",
        ncols=columns,
        frameon=False,
        handlelength=1.6,
        handletextpad=0.5,
        columnspacing=1.1,
        labelspacing=0.35,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    figure.set_figheight(figure.get_figheight() + _LEGEND_ROW_IN * -(-len(labels) // columns))
