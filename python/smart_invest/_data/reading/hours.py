"""Rows to consecutive hours: sorted, averaged, and with NaN where there is no value."""

from datetime import UTC, datetime, timedelta

import numpy as np

from smart_invest._data.reading.cells import fold, is_numeric, listing, show
from smart_invest._data.reading.limits import check_hours
from smart_invest._data.reading.periods import period_numbers
from smart_invest._data.reading.source import Remarks
from smart_invest._data.reading.stamps import HOUR_S
from smart_invest._data.reading.table import Table
from smart_invest._data.reading.times import Times
from smart_invest._errors import InputError
from smart_invest._types import Flags, Floats, Ints

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_SET_ZONE = 'set `timezone`, for example to "America/New_York"'


def to_hours(
    table: Table, times: Times, values: Floats, used_columns: list[int], remarks: Remarks
) -> tuple[datetime, Floats, int]:
    """The first hour, the hourly means of `values` (rows, series), and the rows' usual step."""
    rows = np.flatnonzero(times.exists)
    rows = rows[np.argsort(times.utc[rows], kind="stable")]
    rows = _drop_repeats(table, times, values, rows, used_columns, remarks)
    instants = times.utc[rows] - times.phase
    step_s = _usual_step(table, times, rows)
    hour = (instants - (times.label == "end")) // HOUR_S
    hours = int(hour[-1] - hour[0]) + 1
    earliest, latest = show(times.texts[rows[0]]), show(times.texts[rows[-1]])
    check_hours(hours, f"{table.origin}, from {earliest} to {latest},")
    start = _EPOCH + timedelta(seconds=int(hour[0]) * HOUR_S + times.phase)
    means = np.column_stack([_mean(hour - hour[0], each, hours) for each in values[rows].T])
    if step_s < HOUR_S:
        remarks.notes.append(f"Rows {step_s / 60:g} minutes apart are averaged to hours.")
    elif (instants % HOUR_S).any():
        row = rows[(instants % HOUR_S > 0).argmax()]
        remarks.warnings.append(
            f"{table.place(row)} has the time {show(times.texts[row])}, which is not on the hour. "
            "Such rows count for the hour that they fall in."
        )
    averaged = ~np.isnan(means[hour - hour[0], 0])
    if empty := np.count_nonzero(averaged & np.isnan(values[rows, 0])):
        remarks.warnings.append(
            f"{empty} rows of {table.origin} are empty; their hours are the mean of the other rows."
        )
    if times.zone is None:
        _check_spring(table, start, np.isnan(means[:, 0]))
    return start, means, step_s


def _mean(hour: Ints, values: Floats, hours: int) -> Floats:
    known = ~np.isnan(values)
    counts = np.bincount(hour[known], minlength=hours)
    sums = np.bincount(hour[known], values[known], minlength=hours)
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)


def _usual_step(table: Table, times: Times, rows: Ints) -> int:
    steps = np.diff(times.utc[rows])
    if len(steps) and steps.min() > 1.5 * HOUR_S:
        raise InputError(
            f"{table.origin} has rows at least {steps.min() / HOUR_S:g} hours apart, from "
            f"{show(times.texts[rows[0]])} on. Give a row for every hour, or more often; if the "
            "hour has its own column, set time_column = [date, hour] to their names."
        )
    return min(int(np.median(steps)), HOUR_S) if len(steps) else HOUR_S


def _drop_repeats(
    table: Table,
    times: Times,
    values: Floats,
    rows: Ints,
    used_columns: list[int],
    remarks: Remarks,
) -> Ints:
    """Rows that only repeat another are dropped. Two different rows for one instant are refused."""
    again = np.flatnonzero(np.diff(times.utc[rows]) == 0)
    if not len(again):
        return rows
    first, second = rows[again], rows[again + 1]
    same = (values[first] == values[second]) | (np.isnan(values[first]) & np.isnan(values[second]))
    pair = int(same.all(axis=1).argmin())
    twice = (
        f"{table.place(second[pair])} repeats the time {show(times.texts[second[pair]])} of "
        f"{table.row_word} {table.lines[first[pair]]}"
    )
    if not times.has_hours:
        raise InputError(
            f"{twice}, which has no hour. Set `time_column` to the list of the columns that hold "
            'the date and the hour or period, as in ["Date", "Period"].'
        )
    if keys := _key_columns(table, first, second, used_columns):
        name, cells = table.names[keys[0]], table.cells[:, keys[0]].tolist()
        other_keys = listing(table.names[i] for i in keys[1:])
        others = f" They also differ in {other_keys}." if other_keys else ""
        numbers = period_numbers(table, keys[0])
        if numbers is not None and 60 % numbers.max() == 0:
            others += " But if it numbers the parts of an hour, name that column Interval instead."
        raise InputError(
            f"{twice}: the rows differ in {show(name)}, which has the values {listing(cells)}. "
            f"Choose one, as in {table.where_example(keys[0])}.{others}"
        )
    in_autumn = (_is_change_night(times.utc[row], (4, 10, 11)) for row in first)
    if times.zone is None and (not same.all() or all(in_autumn)):
        raise InputError(
            f"{twice}. The times name no zone and were taken as UTC: if they are local, "
            f"{_SET_ZONE}. Otherwise remove the duplicate, or choose rows with `where`."
        )
    if not same.all():
        raise InputError(
            f"{twice}, with another value. Remove the duplicate, choose rows with `where`, or "
            f"check `timezone` (read as {times.zone}) and `time_column`."
        )
    remarks.warnings.append(f"{twice}, with the same value. {len(again)} duplicates are left out.")
    return np.delete(rows, again + 1)


def _key_columns(table: Table, first: Ints, second: Ints, used_columns: list[int]) -> list[int]:
    """The columns that tell repeated times apart: those of text if any, the clearest first."""
    keys = []
    for column in set(range(len(table.names))) - set(used_columns):
        cells = table.cells[:, column]
        differing = np.count_nonzero(cells[first] != cells[second])
        distinct = len(set(map(fold, set(cells.tolist()))))
        numeric = is_numeric(cells[first[0]])
        often = len(first) > len(table) / 10
        if often and differing > len(first) / 2 and (not numeric or distinct <= len(table) / 10):
            keys.append((numeric, -differing, distinct, column))
    has_text = not all(numeric for numeric, *_ in keys)
    return [column for numeric, *_, column in sorted(keys) if not (numeric and has_text)]


def _is_change_night(second: int, months: tuple[int, ...]) -> bool:
    """Clocks change in the small hours of a Sunday."""
    moment = _EPOCH + timedelta(seconds=int(second))
    return moment.month in months and moment.weekday() == 6 and 1 <= moment.hour <= 4


def _check_spring(table: Table, start: datetime, missing: Flags) -> None:
    """One missing hour where clocks go forward means local time, not a gap."""
    for hour in np.flatnonzero(missing[1:-1] & ~missing[:-2] & ~missing[2:]) + 1:
        moment = start + timedelta(hours=int(hour))
        if _is_change_night(int(moment.timestamp()), (3, 4, 9, 10)):
            raise InputError(
                f"{table.origin} skips the hour of {moment:%Y-%m-%d %H:%M}, as a clock does in "
                f"spring. Its times name no zone: if they are local, {_SET_ZONE}; if not, set "
                'timezone = "UTC" and the gap is filled.'
            )
