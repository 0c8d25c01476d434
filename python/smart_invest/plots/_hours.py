"""A result's hours, and the time axis along which they are drawn."""

from __future__ import annotations

import math
from datetime import UTC
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import Locator, MaxNLocator, MultipleLocator
from numpy.typing import ArrayLike

from smart_invest._result.result_data import ResultData
from smart_invest._types import Floats


def start_of(hourly: pd.DataFrame | None) -> pd.Timestamp | None:
    """When the run begins, if its series came with times."""
    start = None if hourly is None else hourly["time_utc"].iloc[0]
    return start if isinstance(start, pd.Timestamp) else None


def time_axis(axes: Axes, result: ResultData, hours: ArrayLike) -> Floats:
    """Fit the x axis to `hours`, counted from the run's start, and give their places on it."""
    places = np.asarray(hours, dtype=float)
    if start := start_of(result.hourly):
        label = f"Time (UTC), from {start + pd.Timedelta(hours=places[0]):%d %b %Y}"
        places = dates.date2num(start) + places / 24  # type: ignore[no-untyped-call]
        axes.xaxis.set(**_date_ticks(days=places[-1] - places[0]))
    else:
        label = "Hour of the run"
        axes.xaxis.set_major_locator(MaxNLocator(5, integer=True))
    axes.set(xlim=(places[0], places[-1]), xlabel=label + member_suffix(result))
    return places


def _date_ticks(days: float) -> dict[str, Any]:
    """About five ticks, evenly spaced. Matplotlib's own choice crowds them at a month's end."""
    locator: Locator
    if days <= 3:
        step_h = next(step for step in (1, 2, 3, 6, 12, 24) if 5.01 * step >= 24 * days)
        locator, pattern = MultipleLocator(step_h / 24), "%H:%M" if days <= 1 else "%H:%M\n%d %b"
    elif days <= 120:
        locator, pattern = MultipleLocator(math.ceil(days / 5)), "%d %b"
    else:
        locator = dates.AutoDateLocator(UTC, minticks=3, maxticks=7)  # type: ignore[no-untyped-call]
        pattern = "%b" if days <= 366 else "%b\n%Y"
    formatter = dates.DateFormatter(pattern, UTC)  # type: ignore[no-untyped-call]
    return {"major_locator": locator, "major_formatter": formatter}


def member_suffix(result: ResultData) -> str:
    """For an axis label: an ensemble's hourly table is that of its first member."""
    return f", {result.members[0]['label']}" if result.members else ""


def as_steps(values: ArrayLike) -> Floats:
    """With the last value repeated, so that a line of steps reaches the end of the last hour."""
    array = np.asarray(values, dtype=float)
    return np.append(array, array[-1])


def band(axes: Axes, edges: Floats, low: ArrayLike, high: ArrayLike) -> PolyCollection:
    """The area between two sets of values, each of which holds from one edge to the next."""
    return axes.fill_between(edges, as_steps(low), as_steps(high), step="post", linewidth=0)
