"""What perfect foresight promises, beside what the system costs when it is run on forecasts."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from smart_invest._errors import InputError
from smart_invest._result.result_data import ResultData
from smart_invest._result.words import rounded, usd
from smart_invest.plots._canvas import (
    ACCENT,
    FAINT,
    INK,
    canvas,
    finish,
    label_bar,
    name_rows,
    unit_for,
)

_AVOIDABLE = "#D55E00"


def comparison(result: ResultData) -> Figure:
    """The bars begin at the lower bound, since the differences are small beside the total."""
    if (bound_usd := result.lower_bound_usd) is None:
        raise InputError("This result is not of `compare`.")
    costs = {
        "Best plan on\nperfect forecasts": (result.perfect_forecast_cost_usd, FAINT),
        "This plan": (result.total_cost_usd, ACCENT),
        "Foresight's mix,\nrun on forecasts": (result.foresight_mix_cost_usd, _AVOIDABLE),
    }
    shown = {name: (cost, color) for name, (cost, color) in costs.items() if cost is not None}
    names = list(shown)
    above_usd = np.array([shown[name][0] for name in names]) - bound_usd
    unit = unit_for("$", above_usd)
    figure, [axes] = canvas([2.3])
    rows, above = name_rows(axes, names), above_usd / unit.size
    axes.set_yticks(rows, names)
    axes.barh(rows, above, 0.6, color=[shown[name][1] for name in names])
    for row, name, end in zip(rows, names, above, strict=True):
        label_bar(axes, usd(shown[name][0], rounded).replace(" ", "\n"), max(end, 0), row)
    axes.axvline(0, color=INK, linewidth=1)
    axes.grid(visible=False)
    axes.set_xlim(1.05 * min(above.min(), 0), 1.35 * max(above.max(), 0) or 1)
    axes.set_xlabel(f"Cost above the bound ({unit.name})")
    legend = [(Patch(visible=False), f"Perfect foresight promises {usd(bound_usd, rounded)}")]
    return finish(figure, "What forecast error costs", legend, synthetic=result.synthetic)
