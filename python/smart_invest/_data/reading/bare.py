"""Tables without dates, in which each row is the next hour."""

import numpy as np

from smart_invest._data.reading.cells import fold
from smart_invest._data.reading.files import check_hours
from smart_invest._data.reading.source import Remarks, SeriesSource
from smart_invest._data.reading.stamps import is_stamp
from smart_invest._data.reading.table import Table
from smart_invest._errors import InputError


def bare_rows(table: Table, remarks: Remarks) -> Table:
    """Without times, a row is an hour, and an empty one is a gap unless it is plainly padding."""
    filled = np.flatnonzero(~table.blank)
    between = np.arange(filled[0], filled[-1] + 1)
    if len(filled) > 2 and (np.diff(filled) > 1).all():  # double spacing
        return table.take(filled)
    readings = [between, filled] if len(table.names) == 1 else [filled, between]
    readings.append(np.arange(filled[-1] + 1))
    if fold(table.cells[filled[0], 0]) == "-":  # it may stand for "no unit"
        readings.append(between[1:])
    # Whole days show which empty rows are hours.
    rows = next((rows for rows in readings if len(rows) % 24 == 0), readings[0])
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


def check_has_no_times(
    table: Table, kinds: dict[int, str], columns: list[int], source: SeriesSource
) -> None:
    """Times in an unknown spelling must not be ignored, and the rows taken for hours."""
    for i in sorted(set(range(len(table.names))) - set(columns)):
        cell, name = table.cells[0, i], fold(table.names[i])
        dated = sum(character.isdigit() for character in fold(cell)) >= 5 and ":" in fold(cell)
        named = ("date" in name or "time" in name) and len(fold(cell)) > 7
        if dated or named or (kinds.get(i) == "hour" and _is_sub_hourly(table, i)):
            raise InputError(
                f"{table.quote(0, i)}, which cannot be read as a date and time. Write times like "
                "2021-03-28 14:00, or remove the column if each row is the next hour."
            )
    if source.timezone or source.time_label:
        raise InputError(
            f"{table.origin} has no column of times for `timezone` or `time_label` to apply to. "
            "Set `time_column`, or remove those keys."
        )


def _is_sub_hourly(table: Table, column: int) -> bool:
    leading = [fold(cell) for cell in table.cells[:2, column]]
    return all(map(is_stamp, leading)) and len({text.partition(":")[2] for text in leading}) > 1
