"""The decision: what is kept, built and retired."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from smart_invest._errors import InputError
from smart_invest._result.result_data import ResultData, size_units
from smart_invest._types import Floats
from smart_invest.plots._canvas import (
    MUTED,
    canvas,
    finish,
    label_bar,
    name_rows,
    unit_for,
)
from smart_invest.plots._colors import colors_of
from smart_invest.plots._groups import groups

_KEPT_ALPHA = 0.4
_RETIRED: Mapping[str, Any] = {"facecolor": "white", "edgecolor": MUTED, "linestyle": "--"}


def mix(result: ResultData) -> Figure:
    """Each technology's power: kept, built and retired. Storage has its energy beside its bar.

    Args:
        result: Of any run.

    Example:
        >>> figure = si.plots.mix(si.simulate("backstop"))
    """
    by_label, units = groups(result), size_units(result)
    names = list(by_label)
    if not names:
        raise InputError("This result has no technology. Add one.")
    parts_mw = np.array(
        [sum(_parts_mw(result, name, units[name]) for name in each) for each in by_label.values()]
    )
    unit = unit_for("MW", parts_mw.sum(axis=1))
    kept, built, retired = parts_mw.T / unit.size
    figure, [axes] = canvas([0.7 + 0.33 * len(names)])
    rows, palette = name_rows(axes, names), list(colors_of(names).values())
    axes.barh(rows, kept, 0.7, color=palette, alpha=_KEPT_ALPHA)
    axes.barh(rows, built, 0.7, kept, color=palette)
    axes.barh(rows, retired, 0.7, kept + built, linewidth=1.0 * (retired > 0), **_RETIRED)
    ends = kept + built + retired
    for row, name, end, standing in zip(rows, names, ends, kept + built, strict=True):
        label = f"{_rounded(standing)} {unit.name}" + " left" * bool(end > standing)
        if energy_mwh := sum(result.capacity[n] for n in by_label[name] if units[n] == "MWh"):
            energy = unit_for("MWh", energy_mwh)
            label += f", {_rounded(energy_mwh / energy.size)} {energy.name}"
        label_bar(axes, label, end, row)
    axes.grid(visible=False)
    axes.set(xlim=(0, 1.4 * (ends.max() or 1)), xlabel=f"Power ({unit.name})")
    looks: list[tuple[str, Floats, Mapping[str, Any]]] = [
        ("Existing, kept", kept, {"facecolor": MUTED, "alpha": _KEPT_ALPHA}),
        ("Built", built, {"facecolor": MUTED}),
        ("Retired", retired, _RETIRED),
    ]
    legend = [(Patch(**look), label) for label, widths, look in looks if widths.any()]
    return finish(figure, "Capacity", legend if result.sizes else (), synthetic=result.synthetic)


def _parts_mw(result: ResultData, name: str, unit: str) -> Floats:
    """Kept, built and retired. A result of 0.1.0 knows only their total."""
    sizes, power = result.sizes or {}, f"{name}.power"
    own = power if unit == "MWh" and power in result.capacity else name
    total = result.capacity[own]
    size = sizes.get(own)
    parts = np.array(
        [total - size["built"], size["built"], size["retired"]] if size else [0, total, 0], float
    )
    if unit == "MWh" and own == name:
        parts *= result.technologies[name].get("delivered_mw", 0.0) / (total or 1)
    return parts


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:z.3g}"
