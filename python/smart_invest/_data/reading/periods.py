"""Periods that are numbered within a day, or within an hour, in place of a time."""

import re
from dataclasses import replace

import numpy as np

from smart_invest._data.reading.cells import as_count, phrase, show
from smart_invest._data.reading.stamps import HOUR_S, Stamps
from smart_invest._data.reading.table import Table
from smart_invest._errors import InputError
from smart_invest._types import Ints

_NAME = re.compile(r".*(period|interval|slot|quarter|half ?hour|block).*|sp|tp|isp|ptu|mtu")
_THURSDAY, _SUNDAY = 3, 6  # 1970 began on a Thursday


def is_period(table: Table, column: int) -> bool:
    if not _NAME.fullmatch(phrase(table.names[column])):
        return False
    sample = {as_count(cell) for cell in (*table.sample(column), *table.cells[:3, column])}
    return 2 * sum(cell.isdecimal() and len(cell) < 4 for cell in sample) > max(len(sample), 2)


def period_numbers(table: Table, column: int) -> Ints | None:
    """The column counted from 1, if it holds every whole number from 0 or 1 to its largest."""
    if not all(as_count(cell).isdecimal() for cell in table.sample(column)):
        return None
    cells = [as_count(cell) for cell in table.cells[:, column].tolist()]
    if not all(cell.isdecimal() and len(cell) < 5 for cell in cells):
        return None
    numbers = np.array(cells).astype(np.int64)
    numbers += numbers.min() == 0
    return numbers if len(np.unique(numbers)) == numbers.max() else None


def periods_per_hour(table: Table, column: int) -> int | None:
    """For a column that numbers the periods of a day, which has 23, 24 or 25 hours."""
    numbers = period_numbers(table, column)
    if numbers is None:
        return None
    most = int(numbers.max())
    per_hour = round(most / 24)
    fits = per_hour and 60 % per_hour == 0 and most in (23 * per_hour, 24 * per_hour, 25 * per_hour)
    return per_hour if fits else None


def with_period_ends(stamps: Stamps, table: Table, column: int, hours_end: bool) -> Stamps:
    """The end of each row's period, from the date or the hour that the period is a part of."""
    numbers = period_numbers(table, column)
    assert numbers is not None
    if stamps.second.any():
        step_s, start = HOUR_S // int(numbers.max()), stamps.second - HOUR_S * hours_end
        return replace(stamps, second=start + numbers * step_s)
    step_s = HOUR_S // (periods_per_hour(table, column) or 1)
    if np.count_nonzero(numbers == 1) <= len(np.unique(stamps.day)) / 2:
        raise InputError(
            f"{show(table.names[column])} in {table.origin} does not begin again each day. Give "
            "each row its time of day."
        )
    return replace(stamps, second=numbers * step_s)


def check_full_days(stamps: Stamps, table: Table) -> None:
    """Periods in no known zone: a Sunday of 23 hours means local time, not a gap."""
    for day in np.unique(stamps.day[(stamps.day + _THURSDAY) % 7 == _SUNDAY]):
        rows = np.flatnonzero(stamps.day == day)
        if stamps.second[rows].max() == 23 * HOUR_S:
            raise InputError(
                f"{table.place(rows[0])} begins a day of 23 hours, as local time has in spring. "
                'Set `timezone` to the zone of its clock, such as "Europe/London".'
            )
