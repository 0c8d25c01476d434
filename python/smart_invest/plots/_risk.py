"""Risk: how cost spreads over an ensemble, and when load is lost."""

from __future__ import annotations

import calendar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from smart_invest._errors import InputError
from smart_invest._result.result_data import ResultData
from smart_invest.plots._canvas import ACCENT, INK, canvas, finish, name_rows, unit_for

_MOST_NAMED = 20
_UNSEEN = "#D55E00"


def members(result: ResultData) -> Figure:
    """The total cost of each weather year or sample, with their mean and CVaR.

    Args:
        result: Of an ensemble. After a search, the years that it did not see are drawn too.

    Example:
        >>> figure = si.plots.members(si.simulate("backstop", samples=3))
    """
    if not (result.members or result.unseen):
        raise InputError(
            "This result is of a single run. Give several weather years, or samples above 1."
        )
    seen_usd = {member["label"]: member["total_cost_usd"] for member in result.members or ()}
    seen_usd = seen_usd or {"searched on": result.total_cost_usd}
    unseen_usd = result.unseen["member_costs_usd"] if result.unseen else {}
    names = [*seen_usd, *unseen_usd]
    unit = unit_for("$", [*seen_usd.values(), *unseen_usd.values()])
    seen, unseen = (np.array([*usd.values()]) / unit.size for usd in (seen_usd, unseen_usd))
    named = len(names) <= _MOST_NAMED
    figure, [axes] = canvas([max(2.0, 0.7 + 0.24 * len(names)) if named else 3.3])
    if named:
        heights = np.split(name_rows(axes, names), [len(seen)])
    else:
        heights = [100 * (costs.argsort().argsort() + 1) / len(costs) for costs in (seen, unseen)]
        axes.set_ylabel("Share that cost no more (%)")
    size = 7 if named else 4
    [dots] = axes.plot(seen, heights[0], "o", color=ACCENT, markersize=size)
    legend: list[tuple[Artist, str]] = [
        (dots, "Seen by the search" if unseen_usd else "Weather year or sample")
    ]
    if unseen_usd:
        [dots] = axes.plot(
            unseen, heights[1], "D", color=_UNSEEN, markersize=size, fillstyle="none"
        )
        legend.append((dots, "Unseen"))
    if result.cvar_usd is not None and result.cvar_level is not None:
        of = " of the seen" if unseen_usd else ""
        for cost_usd, style, label in (
            (result.total_cost_usd, "-", f"Mean{of}"),
            (result.cvar_usd, "--", f"CVaR at {100 * result.cvar_level:.4g}%"),
        ):
            line = axes.axvline(cost_usd / unit.size, color=INK, linestyle=style, linewidth=1)
            legend.append((line, label))
    axes.set_xlabel(f"Total cost ({unit.name})")
    return finish(figure, "Weather years and samples", legend, synthetic=result.synthetic)


def lost_load(result: ResultData) -> Figure:
    """Loss-of-load hours a year, by month and local hour.

    Args:
        result: Of a run that shed load. An ensemble gives its mean.

    Example:
        >>> short = si.load("backstop").set({"tech.gas.capacity": 100_000})
        >>> figure = si.plots.lost_load(si.simulate(short))
    """
    hours = np.array(result._plot_data.get("lost_load_h", [0]))
    if not hours.any():
        raise InputError("This result lost no load, or does not know in which hours.")
    figure, [axes] = canvas()
    axes.grid(visible=False)
    cells = axes.pcolormesh(np.ma.masked_equal(hours, 0), cmap="YlOrRd", vmin=0)
    axes.set_yticks(np.arange(12) + 0.5, calendar.month_abbr[1:])
    axes.set_xticks(range(0, 25, 6))
    axes.set(xlabel="Hour of the day, in the load's zone", ylim=(12, 0))
    figure.colorbar(cells, label="Hours a year")
    return finish(figure, "When load is lost", synthetic=result.synthetic)
