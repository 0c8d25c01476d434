"""Dates that belong to no one year: they name none, or each month is from another."""

import re
from dataclasses import replace

import numpy as np

from smart_invest._data.reading.cells import Cell, fold
from smart_invest._data.reading.stamps import DAY_AND_MONTH, Stamps
from smart_invest._types import Ints

LEAP_YEAR, _COMMON_YEAR = 2000, 2001
_YEARLESS = re.compile(rf"({DAY_AND_MONTH}|\d\d?[/.]\d\d?(?=\.? +\d\d?:))\.?(,? +\d\d?:\d\d.*|)")
_SHORTEST_MONTH_DAYS = 28


def is_yearless(cell: Cell) -> bool:
    return _YEARLESS.fullmatch(fold(cell)) is not None


def with_year(text: str) -> str:
    """ "Jan 1, 13:00" in a year that has every date."""
    found = _YEARLESS.fullmatch(fold(text))
    if found is None:
        return text
    mark = "." if re.fullmatch(r"\d+\.\d+", found[1]) else "/"
    return f"{found[1]}{mark}{LEAP_YEAR}{found[2]}"


def is_spliced(stamps: Stamps) -> bool:
    """Whether the days have wide gaps, but follow one another once their years are ignored."""
    days = np.unique(stamps.day)
    if len(days) < 2 or np.diff(days).max() <= _SHORTEST_MONTH_DAYS:
        return False
    moved = in_one_year(stamps)
    order = np.argsort(moved.wall, kind="stable")
    after_jump = order[1:][np.abs(np.diff(stamps.day[order])) > _SHORTEST_MONTH_DAYS]
    return bool(
        np.diff(np.unique(moved.day)).max(initial=0) == 1
        and len(np.unique(moved.wall)) == len(np.unique(stamps.wall))
        and (_month_and_day(stamps.day[after_jump])[1] == 0).all()
    )


def in_one_year(stamps: Stamps) -> Stamps:
    """The same months and days in 2001, or in 2000 if there is a 29 February."""
    month, day = _month_and_day(stamps.day)
    year = LEAP_YEAR if ((month == 1) & (day == 28)).any() else _COMMON_YEAR
    firsts = (np.datetime64(f"{year}-01") + month).astype("datetime64[D]").astype(np.int64)
    return replace(stamps, day=firsts + day)


def _month_and_day(days: Ints) -> tuple[Ints, Ints]:
    """Both counted from 0."""
    dates = days.astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    return months.astype(np.int64) % 12, (dates - months).astype(np.int64)
