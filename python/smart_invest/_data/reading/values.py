"""A series' values row by row: which column, in what unit, and within what range."""

import re
from dataclasses import replace
from functools import reduce

import numpy as np

from smart_invest._data.reading.cells import (
    fold,
    is_missing,
    is_numeric,
    listing,
    phrase,
    show,
    words,
)
from smart_invest._data.reading.numbers import read_numbers
from smart_invest._data.reading.source import Remarks, SeriesSource
from smart_invest._data.reading.table import Table
from smart_invest._data.units import SeriesUnit
from smart_invest._errors import InputError
from smart_invest._types import Floats

# Meters read a little below zero at night, and output may pass the nameplate by a little.
_SHARE_TOLERANCE = 0.05
_UNITS = re.compile(r"(\w+ )?(units?|uom)( of measure(ment)?)?|einheit")
_PER_MW = {"k": 1000, "g": 0.001, "m": 1, "": 1_000_000}


def find_value_columns(table: Table, source: SeriesSource, time_columns: list[int]) -> list[int]:
    """The columns whose sum is the series."""
    if listed := [table.column(name, "`column`") for name in source.columns]:
        if twice := [table.names[i] for i in listed if listed.count(i) > 1]:
            raise InputError(f"`column` lists {show(twice[0])} twice. List it once.")
        return listed
    named = [source.forecast_column, source.divide_by, *source.where]
    taken = {*time_columns, *(table.find(name) for name in named if isinstance(name, str))}
    free = [i for i in range(len(table.names)) if i not in taken]
    numeric = [i for i in free if any(map(is_numeric, table.sample(i)))]
    if len(numeric) > 1:
        numeric = [i for i in numeric if not _is_row_number(table, i)]
    if len(found := numeric or free) == 1:
        return found
    if not numeric:
        raise InputError(
            f"{table.origin} has no column of numbers beside its times, only "
            f"{listing(table.names)}. Separate the columns by commas, semicolons or tabs."
        )
    raise InputError(
        f"{table.origin} has several columns of numbers. Set `column` to one of "
        f"{listing(table.names[i] for i in numeric)}."
    )


def read_values(table: Table, columns: list[int], source: SeriesSource, remarks: Remarks) -> Floats:
    """In the source's unit; NaN where a row has none."""
    values, column = _summed(table, columns, source, remarks), columns[0]
    values = values / _divisor(table, values, source) * source.scale + source.add
    if source.unit is SeriesUnit.SHARE:
        return _to_shares(table, column, values, source, remarks)
    if source.unit is SeriesUnit.MW and (values < 0).any():
        raise InputError(
            f"{_quoted(table, int((values < 0).argmax()), column, values, source)}, but load and "
            "inflow cannot be negative. Correct it, or empty the cell if the value is missing."
        )
    if (divisor := divisor_to_mw(table, column)) != 1 and source.is_unconverted:
        key = "scale" if source.unit is SeriesUnit.PRICE else "divide_by"
        remarks.warnings.append(
            f"{show(table.heading(column))} in {table.origin} is read as {source.unit.value}. To "
            f"convert it, set {key} = {divisor}."
        )
    return values


def divisor_to_mw(table: Table, column: int) -> float:
    """1, unless the header says W, kW or GW."""
    return _divisor_in(table.heading(column)) or 1


def with_units_of_rows(table: Table, columns: list[int]) -> Table:
    """A meter's file names the unit in a column. It goes to those of `columns` that have none."""
    named = [i for i, name in enumerate(table.names) if _UNITS.fullmatch(phrase(name))]
    bare = [i for i in columns if _divisor_in(table.heading(i)) is None]
    if len(named) != 1 or not bare:
        return table
    cells = table.cells[:, named[0]].tolist()
    by_cell = {cell: _divisor_in(f"({cell})") for cell in dict.fromkeys(cells)}
    first, *others = [cell for cell, divisor in by_cell.items() if divisor] or [None]
    if other := next((cell for cell in others if by_cell[cell] != by_cell[first]), None):
        raise InputError(
            f"{table.quote(cells.index(other), named[0])}, unlike earlier rows. Convert them to "
            f"one unit, or choose rows, as in {table.where_example(named[0])}."
        )
    units = table.units or ("",) * len(table.names)
    stated = (f"({first})" if first and i in bare else unit for i, unit in enumerate(units))
    return replace(table, units=tuple(stated)) if first else table


def _divisor_in(heading: str) -> float | None:
    """None if it names no unit of power or energy. A lone W may be the west, unless in brackets."""
    found = re.findall(r"(?<![a-z])(?:([kmg])wh?|wh|(?<=[(\[])w(?=[)\]]))(?![a-z])", fold(heading))
    return next((divisor for prefix, divisor in _PER_MW.items() if prefix in found), None)


def _summed(table: Table, columns: list[int], source: SeriesSource, remarks: Remarks) -> Floats:
    """A gap in one column is a gap in the sum, unless that column is empty throughout."""
    if len({divisor_to_mw(table, i) for i in columns}) > 1:
        raise InputError(
            f"The columns {listing(map(table.heading, columns))} of {table.origin} seem to be in "
            "different units, so they cannot be summed. Convert them to one."
        )
    parts = {i: read_numbers(table, i, source.decimal) for i in columns}
    empty = [i for i in columns if np.isnan(parts[i]).all()]
    if 0 < len(empty) < len(columns):
        remarks.warnings.append(
            f"In {table.origin}, {listing(table.names[i] for i in empty)} has no values for these "
            "rows, and adds nothing to the sum."
        )
        columns = [i for i in columns if i not in empty]
    return reduce(np.add, (parts[i] for i in columns))


def _quoted(table: Table, row: int, column: int, values: Floats, source: SeriesSource) -> str:
    how = "divided" if (source.scale, source.add) == (1, 0) else "`scale` and `add` are applied"
    converted = "" if source.is_unconverted else f", or {values[row]:.4g} once {how}"
    summed = f" (the sum is {values[row]:.4g})" if len(source.columns) > 1 else ""
    return table.quote(row, column) + (converted or summed)


def _is_row_number(table: Table, column: int) -> bool:
    cells = [fold(cell) for cell in table.cells[:50, column] if not is_missing(cell)]
    counts = any(cells == [str(i + base) for i in range(len(cells))] for base in (0, 1))
    return counts and words(table.names[column])[:1] in (["column"], ["unnamed"], ["index"], ["t"])


def _divisor(table: Table, values: Floats, source: SeriesSource) -> Floats | float:
    if not isinstance(source.divide_by, str):
        number = 1.0 if source.divide_by is None else source.divide_by
        if not 0 < number < np.inf:
            raise InputError(f"divide_by = {number} must be above 0 and finite, or name a column.")
        return number
    column = table.column(source.divide_by, "`divide_by`")
    divisor = read_numbers(table, column, source.decimal)
    if (unusable := (divisor <= 0) & ~np.isnan(values)).any():
        raise InputError(
            f"{table.quote(int(unusable.argmax()), column)}, but `divide_by` needs a number above "
            "0. Correct it, or leave the cell empty."
        )
    return np.where(divisor > 0, divisor, np.nan)


def _to_shares(
    table: Table, column: int, values: Floats, source: SeriesSource, remarks: Remarks
) -> Floats:
    if (values > 1 + _SHARE_TOLERANCE).any():
        raise InputError(
            f"{_quoted(table, int(np.nanargmax(values)), column, values, source)}, but a share of "
            "capacity from 0 to 1 is needed. For MW, set `divide_by` to the installed MW or to "
            "the column that holds it; for percent, to 100."
        )
    if (values < -_SHARE_TOLERANCE).any():
        raise InputError(
            f"{_quoted(table, int(np.nanargmin(values)), column, values, source)}, which is "
            f"negative by more than {_SHARE_TOLERANCE:.0%} of capacity. Correct it, leave the "
            "cell empty, or set `divide_by` if it is MW."
        )
    name = show(table.names[column])
    if below := np.count_nonzero(values < 0):
        remarks.notes.append(f"{below} slightly negative values of {name} are taken as 0.")
    if above := np.count_nonzero(values > 1):
        remarks.warnings.append(
            f"{above} values of {name} in {table.origin} are slightly above capacity and are "
            "taken as 1."
        )
    return np.clip(values, 0, 1)
