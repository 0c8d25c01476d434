"""A search's progress, and maps of cost with its path on them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from smart_invest._errors import InputError
from smart_invest._result.result_data import ResultData, owner_of, size_units
from smart_invest._types import Floats
from smart_invest.plots._canvas import (
    ACCENT,
    FAINT,
    INK,
    PLAIN,
    Legend,
    Scale,
    canvas,
    dollars,
    finish,
    unit_for,
)
from smart_invest.plots._colors import colors_of
from smart_invest.plots._groups import groups
from smart_invest.plots._tables import MARKERS, numbers, size_unit

_PATH_COLORS = ("#D55E00", "#0072B2", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
_CONTOURS = 9


def search(result: ResultData) -> Figure:
    """The cost at each evaluation of a search, and the capacities along the path that it took.

    Args:
        result: Of `optimize` or `compare`.

    Example:
        >>> figure = si.plots.search(si.optimize("backstop"))
    """
    history = _history(result).reset_index(drop=True)
    history.index += 1
    path = history[history["on_path"]]
    sizes = [name for name in result.capacity if history[name].nunique() > 1]
    tuned = history["theta"].nunique() > 1
    figure, panels = canvas([2.0, *[1.6] * (bool(sizes) + tuned)])
    legend = list(_draw_costs(panels[0], history, result))
    if sizes:
        by_label, units = groups(result), size_units(result)
        lines = _lines(result, by_label, sizes)
        sums = pd.DataFrame({name: path[each].sum(axis=1) for name, each in lines.items()})
        unit = size_unit(sums, {name: units[each[0]] for name, each in lines.items()})
        palette = colors_of(by_label, lines)
        for name, each in lines.items():
            style = "-" if name in by_label else "--"
            [line] = panels[1].plot(sums[name] / unit.size, style, color=palette[name], label=name)
            legend.append((line, name))
            answer = sum(result.capacity[size] for size in each) / unit.size
            panels[1].plot(len(history), answer, "o", color=palette[name], clip_on=False)
        panels[1].set(ylabel=f"Capacity\n({unit.name})", ylim=(0, None))
    if tuned:
        panels[-1].plot(path["theta"], color=INK)
        panels[-1].set_ylabel("Reserve factor θ")
    panels[-1].set_xlabel("Evaluation")
    panels[-1].xaxis.set_major_locator(MaxNLocator(6, integer=True))
    return finish(figure, "Search", legend, synthetic=result.synthetic)


def _lines(
    result: ResultData, by_label: dict[str, list[str]], sizes: list[str]
) -> dict[str, list[str]]:
    """The capacities that each line adds up. The power of storage has a line of its own."""
    labels = {name: label for label, names in by_label.items() for name in names}
    lines: dict[str, list[str]] = {}
    for size in sizes:
        owner = owner_of(size, result.technologies)
        lines.setdefault(labels[owner] + size.removeprefix(owner), []).append(size)
    return lines


def _draw_costs(axes: Axes, history: pd.DataFrame, result: ResultData) -> Legend:
    blended = result.objective_usd is not None
    chosen_usd = result.objective_usd or result.total_cost_usd
    unit = unit_for("$", chosen_usd)
    cost = history["objective_usd" if blended else "total_cost_usd"] / unit.size
    [tried] = axes.plot(cost, ".", color=FAINT, markersize=5)
    [path] = axes.plot(cost[history["on_path"]], color=INK, linewidth=1.2)
    answer = axes.axhline(chosen_usd / unit.size, color=ACCENT, linestyle=":", linewidth=1.2)
    axes.set_ylabel(f"{'Objective' if blended else 'Total cost'}\n({unit.name})")
    # One wild trial would flatten the path.
    low = cost.min()
    high = max(cost[history["on_path"]].max(), cost.median(), chosen_usd / unit.size)
    top, label = high + 0.3 * (high - low), "Mixes tried"
    if high > low and (hidden := (cost > top).sum()):
        axes.set_ylim(low - 0.06 * (high - low), top)
        label += f" ({hidden} too expensive to show)"
    return [(tried, label), (path, "Steps taken"), (answer, "Mix chosen")]


def cost_map(
    table: pd.DataFrame, x: str, y: str, paths: Iterable[ResultData] | Mapping[str, ResultData] = ()
) -> Figure:
    """Contours of total cost over two capacities. Where rows share both, the cheapest counts.

    Args:
        table: From `evaluate`.
        x: The column along the horizontal axis.
        y: The column along the vertical axis.
        paths: Results of `optimize`, or a mapping of them by label. Their paths are drawn on top.

    Example:
        >>> grid = {"wind": [0, 0, 3e5, 3e5], "solar": [0, 2e5, 0, 2e5]}
        >>> figure = si.plots.cost_map(si.evaluate("backstop", grid), "wind", "solar")
    """
    if x == y:
        raise InputError(f"x and y are both {x!r}. Give two different columns.")
    points = pd.DataFrame({name: numbers(table, name) for name in (x, y, "total_cost_usd")})
    points = points.dropna().groupby([x, y], as_index=False).min()
    searches = _labelled(paths)
    units = table.attrs.get("units", {}) | {
        name: unit for result in searches.values() for name, unit in size_units(result).items()
    }
    figure, [axes] = canvas([4.4])
    axes.grid(visible=False)
    across, up = (_map_axis(points, name, units) for name in (x, y))
    axes.set(xlabel=f"{x} ({across.name})", ylabel=f"{y} ({up.name})")
    legend = [_draw_contours(figure, axes, points.to_numpy() / [across.size, up.size, 1])]
    looks = zip(searches.items(), cycle(_PATH_COLORS), cycle(MARKERS), strict=False)
    for (label, result), color, marker in looks:
        history = _history(result)
        path = history[history["on_path"]]
        xs, ys = numbers(path, x) / across.size, numbers(path, y) / up.size
        [line] = axes.plot(xs, ys, color=color, marker=marker, markersize=4, label=label)
        line.set_path_effects([withStroke(linewidth=2.8, foreground="white")])
        legend.append((line, label))
    synthetic = [
        *table.attrs.get("synthetic", ()),
        *(n for r in searches.values() for n in r.synthetic),
    ]
    return finish(figure, "Cost map", legend, synthetic=synthetic)


def _draw_contours(figure: Figure, axes: Axes, points: Floats) -> tuple[Artist, str]:
    places, costs_usd = points[:, :2], points[:, 2]
    if len(places) < 3 or np.linalg.matrix_rank(places - places[0]) < 2:
        raise InputError("The table's points lie on one line. Evaluate a grid of both sizes.")
    # Triangles are chosen on equal scales, or a narrow axis would give slivers.
    triangles = Triangulation(*(places / np.ptp(places, axis=0)).T).triangles
    mesh = Triangulation(places[:, 0], places[:, 1], triangles)
    best = costs_usd.argmin()
    unit = unit_for("$", costs_usd[best] or costs_usd)
    excess = (costs_usd - costs_usd[best]) / unit.size
    levels = _levels(excess.max() or 1)
    shades = colormaps["bone_r"](np.linspace(0.02, 0.75, len(levels) - 1))
    filled = axes.tricontourf(mesh, excess, levels=levels, colors=shades)
    label = f"Cost above the cheapest point ({unit.name})"
    figure.colorbar(filled, label=label, ticks=levels, format=PLAIN)
    [star] = axes.plot(*places[best], "*", color=INK, markersize=13, markeredgecolor="white")
    star.set(zorder=4, clip_on=False)
    return star, f"Cheapest: {dollars(costs_usd[best])}"


def _levels(highest: float) -> Floats:
    """0, then round numbers that about double, since the valley is flat and its walls are steep."""
    decades = 10.0 ** (np.floor(np.log10(highest)) + np.arange(-3, 2))
    rounds = np.outer(decades, [1, 2, 5]).ravel()
    return np.append(0, rounds[: rounds.searchsorted(highest) + 1][-_CONTOURS:])


def _map_axis(points: pd.DataFrame, name: str, units: Mapping[str, str]) -> Scale:
    if name not in units and name.endswith("_usd_per_mwh"):
        return Scale(1, "$/MWh")
    if name == "theta" or (name not in units and name.endswith(".trust")):
        return Scale(1, "reserve factor" if name == "theta" else "factor on the forecast")
    return size_unit(points[[name]], units)


def _labelled(paths: Iterable[ResultData] | Mapping[str, ResultData]) -> Mapping[str, ResultData]:
    if isinstance(paths, Mapping):
        return {str(label): result for label, result in paths.items()}
    listed = [paths] if isinstance(paths, ResultData) else paths
    return {f"Search {number}": result for number, result in enumerate(listed, 1)}


def _history(result: ResultData) -> pd.DataFrame:
    if result.history is None:
        raise InputError("This result has no search history. Give one from optimize or compare.")
    return result.history
