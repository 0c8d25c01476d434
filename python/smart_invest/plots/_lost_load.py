"""When load is lost."""

from __future__ import annotations

import calendar

import numpy as np
from matplotlib.figure import Figure

from smart_invest._errors import InputError
from smart_invest._result.result_data import ResultData
from smart_invest.plots._canvas import canvas, finish


def lost_load(result: ResultData) -> Figure:
    """Hours of lost load a year, by month and local hour. For an ensemble, the members' mean."""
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
