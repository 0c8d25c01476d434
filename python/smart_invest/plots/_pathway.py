"""A pathway over its years. The report draws these."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from smart_invest._errors import InputError
from smart_invest._result.pathway_data import PathwayData
from smart_invest._result.result_data import ResultData, owner_of
from smart_invest._types import Floats
from smart_invest.plots._canvas import ACCENT, ALARM, FAINT, Legend, canvas, finish, unit_for
from smart_invest.plots._colors import colors_of
from smart_invest.plots._groups import groups

_BAR = 0.6


def builds(result: PathwayData) -> Figure:
    """Power and, in a panel of its own, the energy of storage."""
    by_unit: dict[str, list[tuple[int, str, float]]] = defaultdict(list)
    for change in result.changes:
        if change["built"]:
            owner = owner_of(change["technology"], result.years[change["year"]].technologies)
            by_unit[change["unit"]].append((change["year"], owner, change["built"]))
    if not by_unit:
        raise InputError("Nothing is built.")
    figure, panels = canvas([2.6, 1.4][: len(by_unit)])
    legend: dict[str, Artist] = {}
    for axes, unit in zip(panels, sorted(by_unit), strict=True):
        legend |= {n: bar for bar, n in _by_technology(axes, result, by_unit[unit], unit, "Built")}
    entries = [(bar, name) for name, bar in legend.items()]
    return finish(figure, "What is built in each period", entries, synthetic=result.synthetic)


def capacity(result: PathwayData) -> Figure:
    """Storage is drawn by the power that it delivers. Links and demand are left out."""
    amounts = [
        (year, name, tech.get("delivered_mw", period.capacity[name]))
        for year, period in result.years.items()
        for name, tech in period.technologies.items()
        if tech["kind"] not in ("link", "demand")
    ]
    figure, [axes] = canvas()
    legend = _by_technology(axes, result, amounts, "MW", "Capacity")
    peaks = _marks(
        axes, result, lambda period: period.peak_load_mw, _unit_size(result, amounts, "MW")
    )
    return finish(figure, "Capacity", [*legend, (peaks, "peak load")], synthetic=result.synthetic)


def energy(result: PathwayData) -> Figure:
    amounts = [
        (year, name, mwh / period.years)
        for year, period in result.years.items()
        for name, mwh in period.generation_mwh.items()
    ]
    figure, [axes] = canvas()
    legend = _by_technology(axes, result, amounts, "MWh", "Net output a year")
    return finish(figure, "Energy", legend, synthetic=result.synthetic)


def yearly_costs(result: PathwayData) -> Figure:
    periods = result.years.values()
    operating = np.array([period.operating_cost_usd / period.years for period in periods])
    total = np.array([period.yearly_cost_usd for period in periods])
    layers = {"annuities and fixed O&M": total - operating, "operation": operating}
    figure, [axes] = canvas()
    palette = dict(zip(layers, (ACCENT, FAINT), strict=True))
    legend = _stack(axes, result, layers, palette, "$", "Cost a year")
    return finish(figure, "Cost", legend, synthetic=result.synthetic)


def emissions(result: PathwayData) -> Figure:
    amounts = [
        (year, name, tech["co2_t"] / period.years)
        for year, period in result.years.items()
        for name, tech in period.technologies.items()
    ]
    figure, [axes] = canvas()
    legend = list(_by_technology(axes, result, amounts, "t", "CO2 a year"))
    if any(map(_cap_t, result.years.values())):
        legend.append((_marks(axes, result, _cap_t, _unit_size(result, amounts, "t")), "limit"))
    return finish(figure, "Emissions", legend, synthetic=result.synthetic)


def _cap_t(period: ResultData) -> float | None:
    limit = (period.limits or {}).get("max_co2_t")
    return limit["limit"] if limit else None


def _layers(result: PathwayData, amounts: Iterable[tuple[int, str, float]]) -> dict[str, Floats]:
    """By the label of each group of technologies, its amount in each period."""
    years = list(result.years)
    labels = {
        name: label
        for period in result.years.values()
        for label, names in groups(period).items()
        for name in names
    }
    layers = {label: np.zeros(len(years)) for label in labels.values()}
    for year, name, amount in amounts:
        layers[labels[name]][years.index(year)] += amount
    return layers


def _unit_size(result: PathwayData, amounts: list[tuple[int, str, float]], base: str) -> float:
    """The size of the unit in which those amounts are drawn."""
    return unit_for(base, sum(map(np.abs, _layers(result, amounts).values()), np.zeros(1))).size


def _by_technology(
    axes: Axes, result: PathwayData, amounts: list[tuple[int, str, float]], base: str, label: str
) -> Legend:
    layers = _layers(result, amounts)
    return _stack(axes, result, layers, colors_of(layers), base, label)


def _stack(
    axes: Axes,
    result: PathwayData,
    layers: Mapping[str, Floats],
    palette: Mapping[str, str],
    base: str,
    label: str,
) -> Legend:
    unit = unit_for(base, sum(map(np.abs, layers.values()), np.zeros(1)))
    places, legend = np.arange(len(result.years)), []
    above, below = np.zeros((2, len(places)))
    for name, amounts in layers.items():
        if (heights := amounts / unit.size).any():
            feet = np.where(heights < 0, below, above)
            legend.append((axes.bar(places, heights, _BAR, feet, color=palette[name])[0], name))
            above, below = above + heights.clip(0), below + heights.clip(None, 0)
    for bar in axes.patches:  # Only the axis is an edge: a bar of no height must not become one.
        bar.sticky_edges.y[:] = [0]
    axes.set_xticks(places, list(map(str, result.years)))
    axes.set_ylabel(f"{label}\n({unit.name})")
    return legend


def _marks(
    axes: Axes, result: PathwayData, figure: Callable[[ResultData], float | None], unit: float
) -> LineCollection:
    """A line across each period's bar."""
    places = np.arange(len(result.years))
    heights = np.array(list(map(figure, result.years.values())), float) / unit
    return axes.hlines(heights, places - 0.4, places + 0.4, color=ALARM, linewidth=2)
