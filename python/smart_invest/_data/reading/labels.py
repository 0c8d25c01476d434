"""Whether a row's time is the start or the end of its period."""

import re
from dataclasses import replace

import numpy as np

from smart_invest._data.reading.cells import fold, show
from smart_invest._data.reading.periods import with_period_ends
from smart_invest._data.reading.source import Label, Remarks, SeriesSource
from smart_invest._data.reading.stamps import DAY_S, HOUR_S, Stamps, split_stamp
from smart_invest._data.reading.table import Table
from smart_invest._data.reading.time_columns import TimeColumns, label_in
from smart_invest._errors import InputError
from smart_invest._types import Ints


def labelled(
    table: Table,
    columns: TimeColumns,
    kinds: dict[int, str],
    stamps: Stamps,
    source: SeriesSource,
    remarks: Remarks,
) -> tuple[Stamps, Label]:
    """The rows' times on the wall clock, and which end of its period each is."""
    if stamps.note:
        remarks.notes.append(stamps.note)
    if columns.period is not None and not stamps.second.any():
        remarks.notes.append(f"{show(table.names[columns.period])} counts periods from midnight.")
        return with_period_ends(stamps, table, columns.period, hours_end=False), "end"
    if (source.time_label or label_in(columns.heading(table))) != "start":
        stamps = _midnight_as_24(stamps, table, remarks)
    label = _label(table, columns, kinds, stamps, source, remarks)
    if columns.period is None:
        return stamps, label
    return with_period_ends(stamps, table, columns.period, hours_end=label == "end"), "end"


def _label(
    table: Table,
    columns: TimeColumns,
    kinds: dict[int, str],
    stamps: Stamps,
    source: SeriesSource,
    remarks: Remarks,
) -> Label:
    if stamps.intervals:
        return "start"
    heading = columns.heading(table)
    shown = label_in(heading) or _label_in_data(table, kinds, stamps)
    if source.time_label and shown and shown != source.time_label:
        remarks.warnings.append(
            f"{table.origin} seems to label each period by its {shown}, but time_label = "
            f'"{source.time_label}" is used as given.'
        )
    if label := source.time_label or shown:
        return label
    if ending := [i for i in kinds if label_in(table.heading(i)) == "end"]:
        raise InputError(
            f"{table.origin} has the column {show(table.names[ending[0]])}, but does not say "
            f'whether {show(heading)} is the start or the end. Set time_label = "start" or "end".'
        )
    first, last = stamps.wall.min() % DAY_S, stamps.wall.max() % DAY_S
    if (last == 0 and 0 < first <= HOUR_S) or (columns.hour is not None and stamps.second.min()):
        remarks.warnings.append(
            f"The times in {table.origin} begin just after midnight, as labels of a period's end "
            'do. They are taken as starts; set time_label = "end", or "start" to confirm.'
        )
    return "start"


def _label_in_data(table: Table, kinds: dict[int, str], stamps: Stamps) -> Label | None:
    if stamps.second.max() >= DAY_S and stamps.second.min() > 0:
        return "end"
    if re.search(r"(hour|interval|period)[- ]ending|end of (the )?hour", fold(table.preamble)):
        return "end"
    if {"period", "respondent"} <= set(map(fold, table.names)):  # EIA's API, which does not say so
        return "end"
    # An hour number beside a local time, as in EIA's workbooks: hour 24 at midnight is an end.
    for hour in (i for i in kinds if kinds[i] == "hour"):
        cells = table.cells[:100, hour].tolist()
        row = next((i for i, cell in enumerate(cells) if fold(cell) == "24"), None)
        if row is None:
            continue
        for stamp in (i for i in kinds if kinds[i] == "stamp"):
            if (parts := split_stamp(table.cells[row, stamp])) and not parts.second:
                return "end"
    return None


def _midnight_as_24(stamps: Stamps, table: Table, remarks: Remarks) -> Stamps:
    """Some files end each date with 00:00, after its 23:00. Only the rows' order shows it."""
    moved = replace(stamps, second=np.where(stamps.second == 0, DAY_S, stamps.second))
    if stamps.intervals or _is_sorted(stamps.wall) or not _is_sorted(moved.wall):
        return stamps
    remarks.warnings.append(
        f"Each date of {table.origin} ends with 00:00, which is taken as 24:00. If it is that "
        'date\'s first hour, set time_label = "start".'
    )
    return moved


def _is_sorted(wall: Ints) -> bool:
    """Oldest or newest first, but for an hour that the clock repeats."""
    steps = np.diff(wall)
    return bool((steps > -HOUR_S).all() or (steps < HOUR_S).all())
