"""Which columns hold the time, and what their headers say of it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from smart_invest._data.reading.cells import (
    Cell,
    as_count,
    fold,
    is_missing,
    is_numeric,
    listing,
    phrase,
    words,
)
from smart_invest._data.reading.periods import is_period, period_numbers, periods_per_hour
from smart_invest._data.reading.source import Label, SeriesSource
from smart_invest._data.reading.stamps import DAY_S, is_stamp, split_stamp
from smart_invest._data.reading.table import Table
from smart_invest._data.reading.typical_year import LEAP_YEAR, is_yearless, with_year
from smart_invest._data.reading.zones import UTC_NAMES, zone_in_heading
from smart_invest._errors import InputError

# A label may be run together with other words, as in CAISO's INTERVALENDTIME_GMT.
_LABEL = r"\b(interval|period|hour|date|time|utc|gmt)*({})(date|time|stamp|hour|utc|gmt)*\b"
_END = re.compile(
    _LABEL.format("end|ends|ending|ended|he|until|ende|bis|fin de|de fin") + r"|\bto( utc)?$"
)
_START = re.compile(_LABEL.format("start|starts|starting|begin|beginning|hb|from|von|anfang|début"))
_TIME = re.compile(r"\b(date|time|datetime|timestamp|datum|zeit|utc|epoch|unix|snapshot)\b")
_HOUR = re.compile(
    r"((local|opr|delivery|trading|utc) )?(hour|hr|he|hb|stunde|heure|hora|hourending|time)"
    r"( (of day|number|no|ending|end|beginning|start|starting|utc|local|[a-z]{1,3}t|\d+))*"
    r"|(end|start) of hour"
)
# Columns that say when a row was made, and not which hour it is of.
_TIME_OF_ISSUE = re.compile(r"\b(created?|updated?|published|issued?|evaluated|modified|run)\b")
_CLOCK = re.compile(r"\d\d?:\d\d(:\d\d)?( ?[ap]\.?m\.?)?(\*|x| .*|[-+–].*)?")
_PARTS = {
    "year": "year yr jahr année año",
    "month": "month mo monat mois mes",
    "day": "day dy tag jour",
    "minute": "minute",
}
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


@dataclass(frozen=True)
class TimeColumns:
    """`date` is one column, which may hold the time as well, or [a year,] a month and a day."""

    date: tuple[int, ...]
    hour: int | None = None
    minute: int | None = None
    zone: int | None = None
    period: int | None = None  # numbers the parts of each hour, or of each day

    @property
    def used(self) -> list[int]:
        return [*self.date, *(i for i in (self.hour, self.minute, self.period) if i is not None)]

    def lacks_year(self, table: Table) -> bool:
        return len(self.date) == 2 or is_yearless(table.cells[0, self.date[0]])

    def heading(self, table: Table) -> str:
        return " ".join(table.heading(i) for i in self.used)


def label_in(heading: str) -> Label | None:
    text = phrase(heading)
    ends, starts = _END.search(text), _START.search(text)
    return "start" if starts else "end" if ends else None


def time_kinds(table: Table) -> dict[int, str]:
    """For each column to do with time: "stamp", "date", "hour", "period", "year" and so on."""
    kinds = {i: _kind(table, i) for i in range(len(table.names))}
    return {i: kind for i, kind in kinds.items() if kind is not None}


def find_time_columns(
    table: Table, kinds: dict[int, str], source: SeriesSource
) -> TimeColumns | None:
    """None if the table has no dates."""
    columns: TimeColumns | None
    if source.time_column is not None:
        columns = _named_columns(table, kinds, source)
    else:
        columns = _found_columns(table, kinds, source)
    return None if columns is None else _with_periods(table, columns, _first(kinds, "period"))


def _found_columns(table: Table, kinds: dict[int, str], source: SeriesSource) -> TimeColumns | None:
    zone = _first(kinds, "zone")
    stamps, dates, hours = ([i for i in kinds if kinds[i] == k] for k in ("stamp", "date", "hour"))
    year, month, day = (_first(kinds, part) for part in ("year", "month", "day"))
    if stamps:
        return TimeColumns((_choose(table, stamps, source),), zone=zone)
    parts = tuple(i for i in (year, month, day) if i is not None)
    has_time = hours or "period" in kinds.values()
    if not dates and (month is None or day is None or (year is None and not has_time)):
        return None
    date = (_choose(table, dates, source),) if dates else parts
    if not hours:
        return TimeColumns(date, zone=zone)
    return TimeColumns(date, _choose(table, hours, source), _first(kinds, "minute"), zone)


def _with_periods(table: Table, columns: TimeColumns, period: int | None) -> TimeColumns:
    """Numbered periods serve where the other columns leave several rows at each time."""
    if columns.hour is not None and (periods_per_hour(table, columns.hour) or 1) > 1:
        period, columns = columns.hour, replace(columns, hour=None)
    elif period is None or period == columns.hour:
        return columns
    cells = table.cells[:, columns.used].tolist()
    distinct_times = len(set(map(tuple, cells)))
    if distinct_times > 0.6 * len(cells):
        return columns
    if (numbers := period_numbers(table, period)) is None:
        for row, cell in enumerate(table.cells[:, period]):
            if any(map(str.isdigit, fold(cells[row][0]))) and not as_count(cell).isdecimal():
                raise InputError(f"{table.quote(row, period)}, which is no period. Correct it.")
        return columns
    is_date = len(columns.date) > 1 or _kind(table, columns.date[0]) == "date"
    if is_date and (per_hour := periods_per_hour(table, period)):
        if per_hour == 1:
            return replace(columns, hour=period) if columns.hour is None else columns
        return replace(columns, hour=None, minute=None, period=period)
    has_hour = columns.hour is not None or not is_date
    return replace(columns, period=period) if has_hour and 60 % numbers.max() == 0 else columns


def time_texts(table: Table, columns: TimeColumns) -> list[str]:
    """Each row's time as one text."""
    if len(columns.date) > 1:
        year = f"{LEAP_YEAR}-" if len(columns.date) == 2 else ""
        rows = table.cells[:, list(columns.date)].tolist()
        texts = [year + "-".join(map(as_count, row)) for row in rows]
    else:
        texts = table.cells[:, columns.date[0]].tolist()
        is_plain = all(map(is_stamp, table.sample(columns.date[0]))) and not is_yearless(texts[0])
        if not is_plain or set(map(type, texts)) != {str}:
            texts = [_spelled_out(cell) for cell in texts]
    if columns.hour is not None:
        dates = [
            re.sub(r"(?i)[t ](0?0:00(:00)?|12:00(:00)? ?am)$", "", text.strip()) for text in texts
        ]
        texts = [f"{a} {b}" for a, b in zip(dates, _clock_texts(table, columns), strict=True)]
    if columns.zone is not None:
        zones = table.cells[:, columns.zone].tolist()
        texts = [
            text if (stamp := split_stamp(text)) and stamp.zone else f"{text} {zone}"
            for text, zone in zip(texts, zones, strict=True)
        ]
    return texts


def _first(kinds: dict[int, str], kind: str) -> int | None:
    return next((i for i in kinds if kinds[i] == kind), None)


def _kind(table: Table, column: int) -> str | None:
    sample = [cell for cell in table.sample(column) if not is_missing(cell)]
    name = phrase(table.names[column])

    def mostly(test: Callable[[Cell], object]) -> bool:
        return 2 * sum(bool(test(cell)) for cell in sample) > len(sample)

    if name in ("time zone", "timezone", "tz"):
        return "zone"
    if mostly(lambda cell: _CLOCK.fullmatch(fold(cell))):
        return "hour"
    # Numbers may be serial times: a spreadsheet's day numbers, or Unix time.
    first_cells = table.cells[:6, column].tolist()
    is_serial = mostly(is_numeric) and (_TIME.search(name) or _has_even_steps(first_cells))
    if is_serial or mostly(is_stamp) or mostly(is_yearless):
        stamps = [stamp for cell in sample if (stamp := split_stamp(_spelled_out(cell)))]
        if 2 * len(stamps) > len(sample):
            # Sampled rows may all fall at midnight, so the first few are asked as well.
            leading = (split_stamp(_spelled_out(cell)) for cell in table.cells[:3, column])
            return "stamp" if any(s and s.second for s in (*stamps, *leading)) else "date"
    if sample and _HOUR.fullmatch(name):
        return "hour"
    if is_period(table, column):
        return "period"
    return next((part for part, names in _PARTS.items() if name in names.split()), None)


def _has_even_steps(cells: list[Cell]) -> bool:
    """Whether numbers, read as serial times, move by equal steps of at most an hour."""
    stamps = [split_stamp(_spelled_out(cell)) for cell in cells]
    seconds = [stamp.second for stamp in stamps if stamp and stamp.second is not None]
    steps = {min((b - a) % DAY_S, (a - b) % DAY_S) for a, b in pairwise(seconds)}
    # Whole numbers are days apart, and decimals of measurements do not step by these minutes.
    return len(seconds) == 6 and steps in ({300}, {600}, {900}, {1800}, {3600})


def _named_columns(table: Table, kinds: dict[int, str], source: SeriesSource) -> TimeColumns:
    zone = _first(kinds, "zone")
    named = [table.column(name, "`time_column`") for name in source.time_columns]
    hours = [i for i in kinds if kinds[i] == "hour"]
    dates = [i for i in kinds if kinds[i] == "date"]
    if len(named) == 1 and named[0] in dates and hours:
        named.append(_choose(table, hours, source))
    elif len(named) == 1 and named[0] in hours and dates:
        named.insert(0, _choose(table, dates, source))
    match named:
        case [stamp]:
            return TimeColumns((stamp,), zone=zone)
        case [date, hour]:
            return TimeColumns((date,), hour, zone=zone)
        case [month, day, hour] if kinds.get(month) == "month":
            return TimeColumns((month, day), hour, zone=zone)
        case [date, hour, period] if period_numbers(table, period) is not None:
            return TimeColumns((date,), hour, zone=zone, period=period)
        case [year, month, day, hour, *minute] if len(minute) < 2:
            return TimeColumns((year, month, day), hour, minute[0] if minute else None, zone)
    raise InputError(
        f"`time_column` names {len(named)} columns of {table.origin}. Name one; or a date, an "
        "hour and perhaps the number of its part; or a year, a month, a day, an hour and perhaps "
        "a minute."
    )


class _Merit(NamedTuple):
    """How good a column of times is. Each field counts only where those before it are equal."""

    dates_the_rows: bool
    zone_rank: int  # 3 if it gives instants, 2 if local in the user's zone, 1 if it names a zone
    label_rank: int  # 2 if it names the end of the period that is wanted, 1 if the other end
    is_not_local: bool


def _choose(table: Table, columns: list[int], source: SeriesSource) -> int:
    """The column that says most about its zone and label. Columns that tie must agree."""

    def merit(column: int) -> _Merit:
        heading = table.heading(column)
        stamp = split_stamp(table.cells[0, column])
        zone = zone_in_heading(heading, table.preamble, table.names[column])
        exact = bool(stamp and stamp.zone) or zone in UTC_NAMES
        label = label_in(heading)
        local = "local" in words(heading)
        varies = len(table) == 1 or len(set(table.sample(column))) > 1
        return _Merit(
            varies and not _TIME_OF_ISSUE.search(phrase(heading)),
            3 if exact else 2 if local and source.timezone else int(zone is not None),
            2 if label == (source.time_label or "start") else int(label is not None),
            not local,
        )

    best = max(columns, key=merit)
    rivals = [i for i in columns if i != best and merit(i) == merit(best)]
    if rivals and not all(_agree(table, best, i, merit(best).zone_rank == 3) for i in rivals):
        raise InputError(
            f"{table.origin} has several columns of times: "
            f"{listing(table.names[i] for i in (best, *rivals))}. Set `time_column` to one of them."
        )
    return best


def _agree(table: Table, one: int, other: int, exact: bool) -> bool:
    """The same cells, or one instant in two zones, as the "utc_" and "cet_" pair of some files."""
    if (table.cells[:, one] == table.cells[:, other]).all():
        return True
    try:
        a, b = (datetime.fromisoformat(table.cells[0, i]) for i in (one, other))
    except (ValueError, TypeError):
        return False
    return exact and a == b


def _spelled_out(cell: Cell) -> str:
    """A spreadsheet's day number, Unix time or a date without a year, as a full date."""
    text = cell if isinstance(cell, str) else fold(cell)
    if not re.fullmatch(r"\s*\d+[.,]?\d*\s*", text) or split_stamp(text):
        return with_year(text)
    number = float(text.replace(",", "."))
    if 10_000 < number < 100_000:
        return (_SPREADSHEET_EPOCH + timedelta(minutes=round(number * DAY_S / 60))).isoformat()
    for per_second in (1, 1e3):
        if 3e8 < number / per_second < 5e9:
            return f"{datetime(1970, 1, 1) + timedelta(seconds=number / per_second):%Y-%m-%dT%X}Z"
    return text


def _clock_texts(table: Table, columns: TimeColumns) -> list[str]:
    # "2*" and "02X" mark the repeated hour; the order of the rows tells it as well.
    hours = [
        re.sub(r"^(he|h|hour) ?|[*x]$|(?<=^\d)\.0$|(?<=^\d\d)\.0$", "", fold(cell))
        for cell in table.cells[:, columns.hour].tolist()
    ]
    if columns.minute is not None:
        minutes = table.cells[:, columns.minute].tolist()
        return [f"{h}:{as_count(m):0>2}" for h, m in zip(hours, minutes, strict=True)]
    if all(re.fullmatch(r"[01]|0[.,]\d+", hour) for hour in hours) and len(set(hours)) > 2:
        shares = (float(hour.replace(",", ".")) for hour in hours)  # of a day, in a spreadsheet
        return ["{}:{:02}".format(*divmod(round(share * DAY_S / 60), 60)) for share in shares]
    spans = [re.fullmatch(r"(\d\d?)(:\d\d)? ?[-–] ?(\d\d?)(:\d\d)?", hour) for hour in hours]
    # After "00:00-" comes the end of an interval if it varies, else an offset from UTC.
    if len({span[3] for span in spans if span}) > 2:
        return [
            f"{span[1]}{span[2] or ':00'} - {span[3]}{span[4] or ':00'}" if span else hour
            for span, hour in zip(spans, hours, strict=True)
        ]
    return [f"{hour:0>4}" if hour.isdigit() and len(hour) == 3 else hour for hour in hours]
