"""Which hours count as having lost load."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from smart_invest._types import Flags, Floats

if TYPE_CHECKING:
    from smart_invest._core import Hourly
    from smart_invest._scenario.arrays import Member, Problem

# An hour has lost load when more than this share of its load is unserved: above any solver's
# rounding, and the same for a village as for a continent.
LOST_LOAD_SHARE = 1e-6


def is_lost(load_mw: Floats, unserved_mw: Floats) -> Flags:
    return unserved_mw > LOST_LOAD_SHARE * load_mw


def lost_hours(hourly: Hourly) -> Flags:
    return is_lost(hourly["load_mw"], hourly["unserved_mw"])


def lost_load_days(problem: Problem, member: Member, hourly: Hourly) -> int:
    """Calendar days, in the load's zone."""
    if not (lost := lost_hours(hourly)).any():
        return 0
    return len(np.unique(problem.years[member.year - 1].local_hours[lost] // 24))


def events(lost: Flags) -> list[tuple[int, int]]:
    """The first hour and the end of each unbroken run."""
    edges = np.flatnonzero(np.diff(lost, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
