"""One hourly series, from a file or from Python values."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import chain

import numpy as np

from smart_invest._data.reading.cells import fold, is_missing, show
from smart_invest._data.reading.filters import chosen_rows
from smart_invest._data.reading.gaps import fill_gaps, find_spikes
from smart_invest._data.reading.hours import to_hours
from smart_invest._data.reading.numbers import check_computed
from smart_invest._data.reading.parsed_files import ParsedFiles
from smart_invest._data.reading.source import ASSUMED_UTC, Reading, Remarks, SeriesSource
from smart_invest._data.reading.stamps import HOUR_S
from smart_invest._data.reading.table import Table
from smart_invest._data.reading.time_columns import TimeColumns, find_time_columns, time_kinds
from smart_invest._data.reading.times import read_times
from smart_invest._data.reading.undated import (
    check_counters,
    check_has_no_times,
    check_hour_numbers,
    spare_row,
    undated_rows,
)
from smart_invest._data.reading.values import (
    divisor_to_mw,
    find_value_columns,
    read_values,
    with_units_of_rows,
)
from smart_invest._data.units import SeriesUnit
from smart_invest._errors import InputError
from smart_invest._types import Floats

_LISTED_SPIKES = 3


def read_series(key: str, source: SeriesSource, tables: ParsedFiles) -> Reading:
    """Every warning and note begins with the series' `key`."""
    if source.file is None:
        from smart_invest._data.reading.frames import from_values  # imports pandas

        table = from_values(source.values, "`values`")
    else:
        first = next(iter(source.columns), None)
        table = tables.get(source.file, source.sheet, first, source.named_columns)
    if source.is_borrowed:
        source = _for_table(source, table)
    remarks = Remarks(notes=list(table.notes))
    reading = _read(table, source, remarks)
    return replace(
        reading,
        notes=tuple(f"{key}: {note}" for note in remarks.notes),
        warnings=tuple(f"{key}: {warning}" for warning in remarks.warnings),
    )


def _for_table(source: SeriesSource, table: Table) -> SeriesSource:
    """Without the filters and time columns that the table does not have."""
    has_times = all(table.find(name) is not None for name in source.time_columns)
    where = {name: value for name, value in source.where.items() if table.find(name) is not None}
    return replace(source, where=where, time_column=source.time_column if has_times else None)


def _read(table: Table, source: SeriesSource, remarks: Remarks) -> Reading:
    if table.blank.all():
        raise InputError(f"{table.origin} has no rows of data. Supply a value for each hour.")
    table = chosen_rows(table, source.where, source.decimal, remarks)
    filled = table.without_blank_rows()
    kinds = time_kinds(filled)
    # The columns that are summed for the actuals, and then the forecast's if there is one.
    columns = [find_value_columns(filled, source, list(kinds))]
    if source.forecast_column is not None:
        columns.append([table.column(source.forecast_column, "the forecast's `column`")])
    used = list(chain(*columns))
    table = with_units_of_rows(table, used)
    filled = replace(filled, units=table.units)
    kinds = {i: kind for i, kind in kinds.items() if i not in used}
    if time_columns := find_time_columns(filled, kinds, source):
        return _read_timed(filled, columns, time_columns, kinds, source, remarks)
    check_has_no_times(filled, kinds, used, source)
    check_counters(filled, kinds, used)
    if "month" in kinds.values():
        remarks.warnings.append(
            f"{table.origin} has months but no whole dates, so its rows are taken as the hours "
            "from the load's first. If it has days and hours, name them in `time_column`."
        )
    table = undated_rows(table, remarks)
    for column in (i for i in kinds if kinds[i] == "hour"):
        check_hour_numbers(table, column)
    values = np.column_stack([read_values(table, i, source, remarks) for i in columns])
    reading = _without_gaps(
        table, columns, values, source, lambda i: f"{table.row_word} {table.lines[i]}", remarks
    )
    return replace(reading, spare_row=spare_row(table, used))


def _read_timed(
    table: Table,
    columns: list[list[int]],
    time_columns: TimeColumns,
    kinds: dict[int, str],
    source: SeriesSource,
    remarks: Remarks,
) -> Reading:
    for column in time_columns.used:
        check_computed(table, column)
    table = _without_footer(table, time_columns.date[0], remarks)
    table = _without_day_headings(table, time_columns, remarks)
    rows = np.column_stack([read_values(table, i, source, remarks) for i in columns])
    times = read_times(table, time_columns, kinds, source, ~np.isnan(rows[:, 0]), remarks)
    start, values, step_s = to_hours(table, times, rows, list(chain(kinds, *columns)), remarks)
    heading = table.heading(columns[0][0])
    is_energy = source.unit is not SeriesUnit.PRICE and "wh" in fold(heading)
    to_mwh = divisor_to_mw(table, columns[0][0])
    if step_s < HOUR_S and is_energy and (source.is_unconverted or source.divide_by == to_mwh != 1):
        remarks.warnings.append(
            f"{show(heading)} in {table.origin} is averaged as power. If it is the energy of each "
            f"{step_s / 60:g} minutes, set divide_by = {to_mwh * step_s / HOUR_S:.6g}."
        )
    start, values = _without_empty_ends(table, start, values, source.fill_gaps_h, remarks)

    def when(hour: int) -> str:
        return f"{start + timedelta(hours=hour):%Y-%m-%d %H:%M} UTC"

    return replace(
        _without_gaps(table, columns, values, source, when, remarks),
        start=start,
        time_column=" + ".join(table.names[i] for i in time_columns.used),
        zone=times.zone or ASSUMED_UTC,
        is_typical=times.is_typical,
        clock=times.clock,
        time_label=times.label,
    )


def _without_footer(table: Table, column: int, remarks: Remarks) -> Table:
    """Last rows whose time has no digit, such as a sum without a label."""
    end = len(table)
    while end > 1 and not any(map(str.isdigit, fold(table.cells[end - 1, column]))):
        end -= 1
    if end == len(table):
        return table
    if not all(map(is_missing, table.cells[end:].ravel())):
        remarks.warnings.append(f"From {table.place(end)} on, rows have no time and are left out.")
    return table.take(slice(end))


def _without_day_headings(table: Table, columns: TimeColumns, remarks: Remarks) -> Table:
    """A row with a date and nothing else, among rows that have a time of day, only opens a day."""
    date = columns.date[0]
    if columns.hour is None and not all(":" in str(cell) for cell in table.cells[1:3, date]):
        return table
    is_heading = (np.delete(table.cells, date, axis=1) == "").all(axis=1)
    if columns.hour is None:
        is_heading[is_heading] = [":" not in str(cell) for cell in table.cells[is_heading, date]]
    if not is_heading.any() or is_heading.all():
        return table
    remarks.notes.append(f"{is_heading.sum()} rows that hold only a date are taken as headings.")
    return table.take(~is_heading)


def _without_empty_ends(
    table: Table, start: datetime, values: Floats, limit_h: int, remarks: Remarks
) -> tuple[datetime, Floats]:
    """Downloads list hours that are still to come. Too many to fill, they shorten the span."""
    known = ~np.isnan(values[:, 0])
    before, after = (int(n) if n > limit_h else 0 for n in (known.argmax(), known[::-1].argmax()))
    for count, side in ((before, "first"), (after, "last")):
        if count:
            remarks.warnings.append(
                f"The {side} {count} hours of {table.origin} are empty and are left out."
            )
    return start + timedelta(hours=before), values[before : len(values) - after]


def _without_gaps(
    table: Table,
    columns: list[list[int]],
    values: Floats,
    source: SeriesSource,
    when: Callable[[int], str],
    remarks: Remarks,
) -> Reading:
    """Fill the gaps of the actuals and of their forecast, and flag spikes."""
    complete = []
    names = [" + ".join(table.names[i] for i in summed) for summed in columns]
    for name, hourly in zip(names, values.T, strict=True):
        what = f"column {show(name)} of {table.origin}"
        filled = fill_gaps(hourly, source.fill_gaps_h, what, when, remarks)
        filled = filled.clip(source.unit.least, source.unit.most)
        complete.append(filled)
        if source.is_smooth and len(spikes := find_spikes(filled, source.unit is SeriesUnit.MW)):
            listed = "; ".join(
                f"{filled[i]:g} at {when(i)}" for i in spikes[:_LISTED_SPIKES].tolist()
            )
            remarks.warnings.append(
                f"{what} has {len(spikes)} spike{'s' * (len(spikes) > 1)}, left unchanged: "
                f"{listed}. If one is an error, empty its cell to have it filled."
            )
    return Reading(
        values=complete[0],
        forecast=complete[1] if len(complete) > 1 else None,
        column=names[0],
        filled_h=int(np.isnan(values[:, 0]).sum()),
    )
