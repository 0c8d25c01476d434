"""A diagram of the zones, and the energy that flows between them."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.sparse.csgraph import shortest_path

from smart_invest._errors import InputError
from smart_invest._result.result_data import ResultData
from smart_invest._types import Floats
from smart_invest.plots._canvas import ACCENT, FAINT, canvas, finish, short, unit_for

_CONGESTED = "#D55E00"
_OFTEN_FULL = 0.1
_MOST_LABELLED = 32
_LAYOUT_STEPS = 200
_BEHIND_TEXT = {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0, "alpha": 0.85}


def flows(result: ResultData) -> Figure:
    """An arrow for the net flow between each two zones. A zone's area follows its load."""
    zones = list(result.zones or ())
    net_mwh: dict[tuple[int, int], float] = defaultdict(float)
    often_full = set()
    for tech in result.technologies.values():
        if tech.get("forward_mwh") or tech.get("back_mwh"):
            start, end = map(zones.index, tech["zones"])
            pair = min(start, end), max(start, end)
            net_mwh[pair] += (tech["forward_mwh"] - tech["back_mwh"]) * (1 if start < end else -1)
            often_full |= {pair} if tech["hours_at_limit"] > _OFTEN_FULL * result.hours else set()
    if not (net_mwh and result.zones):
        raise InputError("No energy flows between this result's zones.")
    places, unit = _layout(len(zones), list(net_mwh)), unit_for("MWh", list(net_mwh.values()))
    largest_mwh = max(map(abs, net_mwh.values())) or 1
    figure, [axes] = canvas([2.2 if len(zones) < 3 else 3.4 if len(zones) < 7 else 5.2])
    for pair, mwh in net_mwh.items():
        tail, head = places[list(pair if mwh >= 0 else pair[::-1])]
        arrow = {"arrowstyle": "-|>", "shrinkA": 8, "shrinkB": 8, "joinstyle": "miter"}
        look = {"color": _CONGESTED if pair in often_full else ACCENT}
        axes.annotate(
            "", head, tail, arrowprops=arrow | look | {"lw": 0.6 + 4 * abs(mwh) / largest_mwh}
        )
        if len(net_mwh) <= _MOST_LABELLED:
            label = f"{abs(mwh) / unit.size:,.{0 if abs(mwh) >= 10 * unit.size else 1}f}"
            x, y = (tail + head) / 2
            axes.text(x, y, label, ha="center", va="center", size=8, bbox=_BEHIND_TEXT)
    load_mwh = np.array([zone["load_mwh"] for zone in result.zones.values()])
    areas = 25 + 250 * load_mwh / (load_mwh.max() or 1)
    axes.scatter(places[:, 0], places[:, 1], areas, FAINT, zorder=3)
    size = 9 if len(zones) <= _MOST_LABELLED else 6
    for name, place in zip(zones, places, strict=True):
        text: dict[str, Any] = {
            "ha": "center",
            "size": size,
            "weight": "bold",
            "bbox": _BEHIND_TEXT,
        }
        axes.annotate(short(name, 16), place, (0, 10), textcoords="offset points", **text)
    axes.margins(0.14)
    axes.set_axis_off()
    legend = [(Line2D([], [], color=ACCENT, linewidth=3), f"Net flow ({unit.name})")]
    if often_full:
        label = f"At its limit in over {_OFTEN_FULL:.0%} of hours"
        legend.append((Line2D([], [], color=_CONGESTED, linewidth=3), label))
    return finish(figure, "Flows between zones", legend, synthetic=result.synthetic)


def _layout(count: int, pairs: list[tuple[int, int]]) -> Floats:
    """Zones have no coordinates, so their distances follow the number of links between them.

    Classical scaling gives a start, and stress majorisation improves it.
    """
    joined = np.zeros((count, count))
    joined[tuple(np.transpose(pairs))] = 1
    apart = shortest_path(joined, directed=False)
    apart[np.isinf(apart)] = apart[np.isfinite(apart)].max() + 1
    centred = np.eye(count) - 1 / count
    values, vectors = np.linalg.eigh(-centred @ apart**2 @ centred / 2)
    places: Floats = vectors[:, :-3:-1] * np.sqrt(values[:-3:-1].clip(0))
    if count > 2:  # parts zones that have the same neighbours
        places += 0.05 * np.random.default_rng(0).standard_normal(places.shape)
    weights = 1 / np.where(apart > 0, apart, np.inf)[..., None] ** 2
    for _ in range(_LAYOUT_STEPS * (count > 2)):
        between = places[:, None] - places
        lengths = np.linalg.norm(between, axis=2, keepdims=True).clip(1e-9)
        wanted = places + apart[..., None] * between / lengths
        places = (places + (weights * wanted).sum(axis=1) / weights.sum(axis=1)) / 2
    return places.round(6)
