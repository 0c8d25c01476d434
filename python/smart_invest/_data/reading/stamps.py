"""Dates and times as people spell them, to seconds on the wall clock."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from smart_invest._data.reading.cells import Cell, fold, show
from smart_invest._errors import InputError
from smart_invest._types import Ints

HOUR_S, DAY_S = 3600, 86400

_MONTH_NAMES = (
    "jan ene", "feb fév", "mar mär mrz", "apr avr abr", "may mai mei", "jun juin",
    "jul juil", "aug aoû ago", "sep", "oct okt", "nov", "dec dez déc dic",
)  # fmt: skip
_MONTHS = {name: i + 1 for i, names in enumerate(_MONTH_NAMES) for name in names.split()}
_MONTH = rf"(?:{'|'.join(_MONTHS)})[^\W\d_]*\.?"
_DAY = r"\d\d?(?:st|nd|rd|th|\.)?"
DAY_AND_MONTH = rf"{_DAY}[-/ ]?{_MONTH}|{_MONTH}[-/ ]{_DAY}"
_YEAR = r"(?:\d{4}|\d\d)"
_DATE = (
    r"\d{4}[-/.年] ?\d\d?[-/.月] ?\d\d?日?|(?:19|20)\d\d[01]\d[0-3]\d"
    rf"|\d\d?[-/.] ?\d\d?[-/.] ?{_YEAR}(?!\d)|\d{{4}}[- ]{_MONTH}[- ]\d\d?"
    rf"|{_DAY}[-/ ]?{_MONTH},?[-/ ]?{_YEAR}|{_MONTH}[-/ ]{_DAY},?[-/ ]{_YEAR}"
)
_CLOCK = r"(\d\d?)(?:[:.h]?(\d\d)(?:[:.]?(\d\d(?:[.,]\d+)?))?)? ?(?:([ap])\.? ?m\.?)?"
_ZONE = r"(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?|[a-z]{1,5}|[a-z]+/[a-z_/]+"
_STAMP = re.compile(
    rf"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?({_DATE})"
    rf"(?:(?:[t_: ]|, | at | - )?{_CLOCK})? ?\(?({_ZONE})?\)?"
)
_INTERVAL = re.compile(r"(.*:\d\d.*?) (?:-|–|to) (\d.*:\d\d.*)")
_ISO = re.compile(r"(?:[12]\d{3}-\d\d-\d\d[T ](?:[01]\d|2[0-3]):\d\d(?::\d\d)?Z?\n)++")
_EPOCH = date(1970, 1, 1).toordinal()
_ORDERS = {"day": (2, 1, 0), "month": (2, 0, 1), "year": (0, 1, 2)}  # where year, month, day are


@dataclass(frozen=True, eq=False)
class Stamps:
    day: Ints  # since 1970
    second: Ints  # since that day's midnight; 24:00 is 86,400
    zones: list[str]  # what each row says of its zone, in lower case
    intervals: bool = False  # the rows give both ends, and these are the starts
    note: str | None = None

    @property
    def wall(self) -> Ints:
        return self.day * DAY_S + self.second


class Stamp(NamedTuple):
    """One cell's parts. Its date stays text, since only the whole column shows its order."""

    date: str
    second: int | None  # None for a date alone
    zone: str
    interval: bool


@lru_cache(maxsize=1024)
def split_stamp(cell: Cell) -> Stamp | None:
    text = fold(cell)
    if len(text) > 100:
        return None
    interval = _INTERVAL.fullmatch(text)
    match = _STAMP.fullmatch(interval[1] if interval else text)
    if not match:
        return None
    day, hour, minute, second, half, zone = match.groups()
    if interval and not zone and (shared := re.search(r"\((utc|\w+/\w+)\)$", interval[2])):
        zone = shared[1]
    if hour is None:
        return Stamp(day, None, zone or "", False)
    minutes, seconds = int(minute or 0), round(float((second or "0").replace(",", ".")))
    hours = int(hour) % 12 + 12 * (half == "p") if half else int(hour)
    total = hours * HOUR_S + minutes * 60 + seconds
    if minutes > 59 or seconds > 60 or total > 25 * HOUR_S or (half and int(hour) > 12):
        return None
    return Stamp(day, total, zone or "", bool(interval))


@lru_cache(maxsize=1024)
def is_stamp(cell: Cell) -> bool:
    """Whether it is a date or time that could not be taken for a number."""
    if not isinstance(cell, str) or re.fullmatch(r"\s*\d+[.,]?\d*\s*", cell):
        return False
    return split_stamp(cell) is not None or re.match(r"\s*\d\d?:\d\d\b", cell) is not None


def read_stamps(
    texts: list[str], day_first: bool | None, american: bool, place: Callable[[int], str]
) -> Stamps:
    """An `american` source has the month first unless its rows differ. `place` names a row."""
    if plain := _read_iso("\n".join(texts) + "\n", len(texts)):
        return plain
    known = {text: split_stamp(text) for text in set(texts)}
    stamps = []
    for row, text in enumerate(texts):
        if (stamp := known[text]) is None:
            raise InputError(
                f"{place(row)} has the time {show(text)}, which cannot be read. Write it like "
                "2021-03-28 14:00, or set `time_column` to the column of times."
            )
        stamps.append(stamp)
    first_rows = {stamp.date: row for row, stamp in reversed(list(enumerate(stamps)))}
    days, note = _read_dates(
        sorted(first_rows, key=first_rows.__getitem__),
        day_first,
        american,
        lambda text: f"{place(first_rows[text])} has the date {show(text)}",
    )
    return Stamps(
        day=np.array([days[stamp.date] for stamp in stamps], dtype=np.int64),
        second=np.array([stamp.second or 0 for stamp in stamps], dtype=np.int64),
        zones=[stamp.zone for stamp in stamps],
        intervals=all(stamp.interval for stamp in stamps),
        note=note,
    )


@lru_cache(maxsize=1)  # the series of one file share its times
def _read_iso(joined: str, rows: int) -> Stamps | None:
    """The quick way, for a column that is wholly in the plainest form."""
    marked = joined.count("Z")
    if marked not in (0, rows) or not _ISO.fullmatch(joined):
        return None
    try:
        wall = np.array(joined.replace("Z", "").splitlines(), "datetime64[s]").astype(np.int64)
    except ValueError:
        return None
    if len(wall) != rows:
        return None
    return Stamps(wall // DAY_S, wall % DAY_S, ["z" if marked else ""] * rows)


def _read_dates(
    texts: list[str], day_first: bool | None, american: bool, quote: Callable[[str], str]
) -> tuple[dict[str, int], str | None]:
    """The day of each date, in the one order of day and month that the whole column allows."""
    orders = list(_ORDERS) if day_first is None else ["day" if day_first else "month"]
    read = {order: {text: _day(text, order) for text in texts} for order in orders}
    valid = {
        order: {text: day for text, day in days.items() if day is not None}
        for order, days in read.items()
        if None not in days.values()
    }
    if len(valid) == len(orders) and all(days == valid[orders[0]] for days in valid.values()):
        return valid[orders[0]], None
    # Several orders may give valid dates. Those that give consecutive days are preferred, and a
    # two-digit year is read first only if no other order gives them.
    usual = [order for order in valid if order != "year"]
    dense = [order for order in valid if len(texts) > 1 and _is_dense(valid[order].values())]
    if len(usual) == 2 and valid["day"] == valid["month"]:
        usual = ["day"]
    fitting = [order for order in dense if order in usual] or dense or usual
    if len(fitting) > 1 and all("." in text for text in texts):
        fitting = ["day"]  # nobody writes month.day.year
    if len(fitting) > 1 and american:
        fitting = ["month"]
    if len(fitting) == 1:
        return valid[fitting[0]], f"Dates are read with the {fitting[0]} first."
    if fitting:
        unclear = next(text for text in texts if valid["day"][text] != valid["month"][text])
        raise InputError(
            f"{quote(unclear)}, and no row shows whether the day or the month comes first. Set "
            "day_first = true or day_first = false."
        )
    raise _no_order_fits(read, quote)


def _no_order_fits(
    read: dict[str, dict[str, int | None]], quote: Callable[[str], str]
) -> InputError:
    failing = {
        order: [text for text, day in days.items() if day is None]
        for order, days in read.items()
        if order != "year"
    }
    if len(failing) == 1:
        ((order, texts),) = failing.items()
        return InputError(
            f"{quote(texts[0])}, which is no date with the {order} first. Correct it, or change "
            "`day_first`."
        )
    if never := [text for text in failing["day"] if text in set(failing["month"])]:
        return InputError(f"{quote(never[0])}, which does not exist. Correct it.")
    return InputError(
        f"{quote(failing['month'][0])}, with the day first, but {quote(failing['day'][0])}, with "
        "the month first. Write all dates in one way, best as 2021-03-28."
    )


def _is_dense(days: Iterable[int]) -> bool:
    """Hourly data has consecutive days; read in the wrong order, they jump by months."""
    distinct = set(days)
    return max(distinct) - min(distinct) < 2 * len(distinct)


def _day(text: str, order: str) -> int | None:
    """Days since 1970, or None if the text is no date when that part comes first."""
    parts = re.findall(r"\d+", text)
    if name := re.search(_MONTH, text):
        month = _MONTHS.get(name[0][:4]) or _MONTHS[name[0][:3]]
        year, day = parts if len(parts[0]) == 4 else reversed(parts)
    elif len(parts) == 1:
        year, month, day = text[:4], int(text[4:6]), text[6:]
    else:
        if len(parts[0]) == 4:
            order = "year"
        elif order == "year" and len(parts[2]) == 4:
            order = "day"
        year, number, day = (parts[i] for i in _ORDERS[order])
        month = int(number)
    full_year = int(year) + (0 if len(year) == 4 else 2000 if int(year) < 70 else 1900)
    if not 1800 < full_year < 2250:
        return None
    try:
        return date(full_year, month, int(day)).toordinal() - _EPOCH
    except ValueError:
        return None
