"""What plant costs to run, what the system costs, and what energy is worth."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator

from smart_invest._errors import InputError
from smart_invest._result.region import hours_of
from smart_invest._result.result_data import ResultData
from smart_invest._types import Flags, Floats
from smart_invest.plots._canvas import (
    ACCENT,
    ALARM,
    INK,
    MUTED,
    PLAIN,
    Legend,
    canvas,
    finish,
    label_bar,
    name_rows,
    unit_for,
)
from smart_invest.plots._colors import colors_of
from smart_invest.plots._dispatch import net_load_mw
from smart_invest.plots._groups import groups
from smart_invest.plots._hours import as_steps, member_suffix

# More bands than this are finer than any screen, and would only swell a vector file.
_MOST_VECTOR_BANDS = 3000
_OPERATION_ALPHA = 0.45


def supply_stack(result: ResultData) -> Figure:
    """The bands of all slow and fast plant, cheapest first, after taxes and incentives.

    They are drawn before any profile and any hourly price.

    Args:
        result: Of a run with slow or fast plant.

    Example:
        >>> figure = si.plots.supply_stack(si.simulate("backstop"))
    """
    stacks = {name: s for name, s in result._plot_data["stacks"].items() if sum(s["width_mw"]) > 0}
    if not stacks:
        raise InputError("This result has no slow or fast plant with any capacity. Add some.")
    bands = np.array(
        sorted(
            (price, owner, width_mw)
            for owner, stack in enumerate(stacks.values())
            for width_mw, price in zip(stack["width_mw"], stack["usd_per_mwh"], strict=True)
            if width_mw > 0
        )
    )
    usd_per_mwh, owners, widths_mw = bands.T
    unit = unit_for("MW", widths_mw.sum())
    edges = np.r_[0, widths_mw.cumsum()] / unit.size
    figure, [axes] = canvas([3.0])
    by_label, positions = groups(result), {name: index for index, name in enumerate(stacks)}
    palette = colors_of(by_label)
    legend: list[tuple[Artist, str]] = []
    for name, names in by_label.items():
        if not (own := [positions[each] for each in names if each in stacks]):
            continue
        outlines = _outlines(edges, usd_per_mwh, np.isin(owners, own))
        area = PolyCollection(outlines, facecolor=palette[name], linewidth=0, label=name)
        area.set_rasterized(len(bands) > _MOST_VECTOR_BANDS)
        legend.append((axes.add_collection(area), name))
    # The curve shows the bands whose price is too low to have an area.
    axes.step(edges, as_steps(usd_per_mwh), where="post", color=INK, linewidth=0.7)
    axes.set_ylim(bottom=0 if usd_per_mwh[0] > 0 else None)
    axes.set(
        xlim=(0, None), xlabel=f"Available capacity ({unit.name})", ylabel="Running cost ($/MWh)"
    )
    if result.hourly is not None:
        legend += _mark_net_load(axes, net_load_mw(result) / unit.size, edges)
    return finish(figure, "Supply stack", legend, synthetic=result.synthetic)


def _mark_net_load(axes: Axes, net: pd.Series[float], edges: Floats) -> Legend:
    marks = (("Mean net load", net.mean(), ":"), ("Peak net load", net.max(), "--"))
    # A backstop is often given far more capacity than it needs, and would squeeze all the rest.
    needed = max(1.5 * net.max(), 1.2 * edges[-2])
    if 0 < 2 * needed < edges[-1]:
        axes.set(xlim=(0, needed), xlabel=f"{axes.get_xlabel()}, of {edges[-1]:,.4g} in all")
    else:
        axes.set_xlim(0, 1.03 * max(edges[-1], net.max()))
    return [
        (axes.axvline(value, color=INK, linestyle=style, linewidth=1), label)
        for label, value, style in marks
        if value > 0
    ]


def _outlines(edges: Floats, heights: Floats, mine: Flags) -> list[Floats]:
    """A polygon for each unbroken run of one technology's bands."""
    cuts = [0, *(np.flatnonzero(np.diff(mine)) + 1), len(mine)]
    return [
        np.c_[edges[first : stop + 1].repeat(2), np.r_[0, heights[first:stop].repeat(2), 0]]
        for first, stop in pairwise(cuts)
        if mine[first]
    ]


def costs(result: ResultData) -> Figure:
    """Each technology's capital and fixed O&M, its operation, and shed load: the total cost.

    Args:
        result: Of any run.

    Example:
        >>> figure = si.plots.costs(si.simulate("backstop"))
    """
    techs = {label: [result.technologies[n] for n in of] for label, of in groups(result).items()}
    names, palette = list(techs), list(colors_of(techs).values())
    rows_usd = [
        [sum(t["investment_cost_usd"] for t in each), sum(t["operating_cost_usd"] for t in each)]
        for each in techs.values()
    ]
    shed_usd = result.operating_cost_usd - sum(operating_usd for _, operating_usd in rows_usd)
    if shed_usd > 1e-9 * abs(result.total_cost_usd) or not techs:
        names, palette = [*names, "Shed load"], [*palette, ALARM]
        rows_usd.append([0.0, shed_usd])
    unit = unit_for("$", rows_usd)
    investment, operation = np.transpose(rows_usd) / unit.size
    figure, [axes] = canvas([0.7 + 0.33 * len(names)])
    rows = name_rows(axes, names)
    axes.barh(rows, investment, 0.7, color=palette)
    # An incentive can make operation a gain, which goes to the left of zero.
    axes.barh(
        rows,
        operation,
        0.7,
        np.where(operation < 0, 0, investment),
        color=palette,
        alpha=_OPERATION_ALPHA,
    )
    ends = investment + operation.clip(0)
    for row, end, total in zip(rows, ends, investment + operation, strict=True):
        label = f"{total:z,.{0 if abs(total) >= 100 else 1 if abs(total) >= 10 else 2}f}"
        label_bar(axes, label, end, row)
    low, high = min(operation.min(), 0), ends.max()
    axes.axvline(0, color=INK, linewidth=0.5)
    axes.set(xlim=(1.1 * low, high + 0.2 * (high - low or 1)), xlabel=f"Cost ({unit.name})")
    legend = [
        (Patch(facecolor=MUTED), "Capital and fixed O&M"),
        (Patch(facecolor=MUTED, alpha=_OPERATION_ALPHA), "Operation"),
    ]
    return finish(figure, "Costs", legend, synthetic=result.synthetic)


def prices(result: ResultData) -> Figure:
    """The price duration curve: the hourly marginal prices from the highest to the lowest.

    Args:
        result: Of any run.

    Example:
        >>> figure = si.plots.prices(si.simulate("backstop"))
    """
    usd_per_mwh = np.sort(hours_of(result)["price_usd_per_mwh"])[::-1]
    figure, [axes] = canvas()
    edges = np.linspace(0, 100, len(usd_per_mwh) + 1)
    [curve] = axes.step(edges, as_steps(usd_per_mwh), where="post", color=ACCENT, linewidth=1.8)
    mean = axes.axhline(usd_per_mwh.mean(), color=INK, linestyle="--", linewidth=1)
    label = "Marginal price ($/MWh)"
    # A few hours of shed load would flatten all the others.
    usual = np.quantile(np.abs(usd_per_mwh), 0.8)
    if usd_per_mwh[0] > 20 * usual > 0:
        linear = 10 ** np.floor(np.log10(usual))
        axes.set_yscale("symlog", linthresh=linear)
        axes.yaxis.set(major_formatter=PLAIN, minor_locator=NullLocator())
        label += f"\nlogarithmic beyond ±{linear:,g}"
    axes.update_datalim([(0, 0)])
    axes.autoscale_view()
    axes.set(xlim=(-1, 100), xlabel=f"Share of hours (%){member_suffix(result)}", ylabel=label)
    legend = [(curve, "Hourly price"), (mean, f"Mean {usd_per_mwh.mean():z,.2f} $/MWh")]
    return finish(figure, "Prices", legend, synthetic=result.synthetic)
