"""Tables without dates, in which each row is the next hour."""

import re

import numpy as np

from smart_invest._data.reading.cells import as_count, fold, phrase
from smart_invest._data.reading.limits import check_hours
from smart_invest._data.reading.numbers import check_computed
from smart_invest._data.reading.periods import period_numbers, periods_per_hour
from smart_invest._data.reading.source import Remarks, SeriesSource
from smart_invest._data.reading.stamps import is_stamp
from smart_invest._data.reading.table import Table
from smart_invest._errors import InputError

_COUNTER = re.compile(
    r"(hours?|time ?(step|index)?s?|steps?|snapshots?|t|h)( (id|of( the)? year))?"
)
_SERIES_KEY = re.compile(r"zone|scen|region|area|node|bus|case|sample|member|site")
_CALENDAR = re.compile(r"day|date|week|month|year|season|period")


def undated_rows(table: Table, remarks: Remarks) -> Table:
    """Without times, a row is an hour, and an empty one is a gap unless it is plainly padding."""
    filled = np.flatnonzero(~table.blank)
    between = np.arange(filled[0], filled[-1] + 1)
    if len(filled) > 2 and (np.diff(filled) > 1).all():  # double spacing
        return table.take(filled)
    # The ways to take the rows as hours, the likeliest first.
    candidates = [between, filled] if len(table.names) == 1 else [filled, between]
    candidates.append(np.arange(filled[-1] + 1))
    if fold(table.cells[filled[0], 0]) == "-":  # it may stand for "no unit"
        candidates.append(between[1:])
    # Whole days show which empty rows are hours.
    rows = next((rows for rows in candidates if len(rows) % 24 == 0), candidates[0])
    if len(rows) < len(between):
        remarks.warnings.append(
            f"{len(between) - len(rows)} empty rows of {table.origin} are taken as padding, not as "
            "hours. Write NaN for an hour that has no value."
        )
    check_hours(len(rows), table.origin)
    return table.take(rows)


def check_hour_numbers(table: Table, column: int) -> None:
    """A column that numbers the hours must count up by one, or begin again after a whole day."""
    cells = map(fold, table.cells[:, column])
    numbers = np.array([float(cell) if cell.isdecimal() else np.nan for cell in cells])
    steps = np.diff(numbers)
    if (broken := (np.abs(steps - 1) > 0) & ~((steps <= -22) & (numbers[1:] <= 1))).any():
        raise InputError(
            f"{table.quote(int(broken.argmax()) + 1, column)}, which is not the next hour. Without "
            "dates, give one row for each hour, in order; `where` chooses rows."
        )


def check_counters(table: Table, kinds: dict[int, str], used: list[int]) -> None:
    """A count of the hours that repeats shows several series in one table, or parts of hours."""
    others = [i for i in range(len(table.names)) if i not in used]
    for column in others:
        if (numbers := period_numbers(table, column)) is None or len(table) < 4:
            continue
        steps, name = np.diff(numbers), phrase(table.names[column])
        counts_hours = kinds.get(column) == "hour" or _COUNTER.fullmatch(name) is not None
        if numbers.max() == 1 and not counts_hours:  # a constant counts nothing
            continue
        keys = [i for i in others if i != column and kinds.get(i) is None]
        wraps = set(steps.tolist()) == {1, 1 - numbers.max()}
        if wraps and kinds.get(column) == "period" and (periods_per_hour(table, column) or 1) > 1:
            raise InputError(
                f"{table.quote(int(numbers.argmax()), column)}, so its rows are parts of hours. "
                "Add a column of dates, to have them averaged."
            )
        # Series are either interleaved (hours 1, 1, 2, 2) or stacked (hours 1, 2, 1, 2). `keys`
        # are the columns that may tell them apart.
        if (steps >= 0).all() and (repeats := int((numbers == 1).sum())) > 1:
            keys = [i for i in keys if _cycles(table, i, repeats)]
            if counts_hours or (keys and repeats % 24):
                raise _several_series(table, column, 1, keys)
        elif counts_hours and (restarts := steps < 0).any():
            keys = [i for i in keys if not _CALENDAR.search(fold(table.names[i]))]
            if numbers.max() <= 25:  # the key may be a day, in another language
                keys = [i for i in keys if _SERIES_KEY.search(fold(table.names[i]))]
            changes = {i: table.cells[1:, i] != table.cells[:-1, i] for i in keys}
            if keys := [i for i in keys if (changes[i] == restarts).all()]:
                raise _several_series(table, column, int(restarts.argmax()) + 1, keys)


def spare_row(table: Table, used: list[int]) -> str | None:
    """A count from 0 has a row more than one from 1. GenX keeps a fuel's CO2 content there."""
    for column in sorted(set(range(len(table.names))) - set(used)):
        counts = [as_count(cell) for cell in table.cells[[0, -1], column]]
        if counts == ["0", str(len(table) - 1)] and len(table) > 1:
            return (
                f"{table.quote(0, column)}, and that row 0 may not be an hour. To leave it out, "
                f"set {table.where_example(column, '> 0')}."
            )
    return None


def _cycles(table: Table, column: int, length: int) -> bool:
    """Whether the column varies, and repeats itself every `length` rows."""
    cells = table.cells[:, column]
    return len(set(cells[:length])) > 1 and bool((cells[length:] == cells[:-length]).all())


def _several_series(table: Table, column: int, row: int, keys: list[int]) -> InputError:
    example = f", as in {table.where_example(keys[0])}" if keys else ""
    return InputError(
        f"{table.quote(row, column)} again, so the rows are not one hour after another. If they "
        f"are of several zones or scenarios, choose one with `where`{example}. If they are parts "
        "of an hour, give them dates and times."
    )


def check_has_no_times(
    table: Table, kinds: dict[int, str], columns: list[int], source: SeriesSource
) -> None:
    """Times in an unknown spelling must not be ignored, and the rows taken for hours."""
    for i in sorted(set(range(len(table.names))) - set(columns)):
        check_computed(table, i)
        cell, name = table.cells[0, i], fold(table.names[i])
        dated = sum(character.isdigit() for character in fold(cell)) >= 5 and ":" in fold(cell)
        named = ("date" in name or "time" in name) and len(fold(cell)) > 7
        if dated or named or (kinds.get(i) == "hour" and _is_sub_hourly(table, i)):
            raise InputError(
                f"{table.quote(0, i)}, which cannot be read as a date and time. Write times like "
                "2021-03-28 14:00, or remove the column if each row is the next hour, from the "
                "load's first."
            )
    if source.timezone or source.time_label:
        raise InputError(
            f"{table.origin} has no column of times for `timezone` or `time_label` to apply to. "
            "Set `time_column`, or remove those keys."
        )


def _is_sub_hourly(table: Table, column: int) -> bool:
    leading = [fold(cell) for cell in table.cells[:2, column]]
    return all(map(is_stamp, leading)) and len({text.partition(":")[2] for text in leading}) > 1
