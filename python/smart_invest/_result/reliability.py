"""How often load was lost, and how much."""

from collections.abc import Callable, Mapping
from statistics import fmean

import numpy as np

from smart_invest import _core
from smart_invest._result.records import LostLoadEvent, Reliability
from smart_invest._types import Floats

# An hour has lost load when more than this share of its load is unserved: above any solver's
# rounding, and the same for a village as for a continent.
LOST_LOAD_SHARE = 1e-6


def lost_load_events(load_mw: Floats, unserved_mw: Floats) -> list[tuple[int, int]]:
    """The first hour and the end of each unbroken run of hours with lost load."""
    lost = unserved_mw > LOST_LOAD_SHARE * load_mw
    edges = np.flatnonzero(np.diff(lost, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def reliability(
    load_mw: Floats,
    unserved_mw: Floats,
    time_of: Callable[[int], str | None],
    day_of: Callable[[int], int],
) -> Reliability:
    """Lost load in one run."""
    years, events = _core.years(len(load_mw)), lost_load_events(load_mw, unserved_mw)
    lost_hours = [hour for event in events for hour in range(*event)]
    worst_event: LostLoadEvent | None = None
    if events:
        first, end = max(events, key=lambda event: unserved_mw[slice(*event)].sum())
        worst_event = {
            "first_hour": first,
            "hours": end - first,
            "unserved_mwh": float(unserved_mw[first:end].sum()),
            "peak_mw": float(unserved_mw[first:end].max()),
            "start_utc": time_of(first),
        }
    return {
        "threshold_share_of_load": LOST_LOAD_SHARE,
        "lost_load_hours_per_year": len(lost_hours) / years,
        "lost_load_days_per_year": len(set(map(day_of, lost_hours))) / years,
        "unserved_mwh_per_year": float(unserved_mw.sum()) / years,
        "worst_event": worst_event,
    }


def mean_reliability(by_member: Mapping[str, Reliability]) -> Reliability:
    """The mean of each yearly figure, and the worst event of any member."""
    each = by_member.values()
    events: list[LostLoadEvent] = [
        {**event, "member": label}
        for label, one in by_member.items()
        if (event := one["worst_event"])
    ]
    return {
        "threshold_share_of_load": LOST_LOAD_SHARE,
        "lost_load_hours_per_year": fmean(one["lost_load_hours_per_year"] for one in each),
        "lost_load_days_per_year": fmean(one["lost_load_days_per_year"] for one in each),
        "unserved_mwh_per_year": fmean(one["unserved_mwh_per_year"] for one in each),
        "worst_event": max(events, key=lambda event: event["unserved_mwh"], default=None),
    }
