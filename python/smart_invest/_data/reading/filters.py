"""`where`: choosing a table's rows by their values."""

import operator
import re
from collections.abc import Mapping

import numpy as np

from smart_invest._data.reading.cells import Cell, fold, listing, show, to_cell
from smart_invest._data.reading.numbers import read_numbers
from smart_invest._data.reading.source import Remarks
from smart_invest._data.reading.table import Table
from smart_invest._errors import InputError
from smart_invest._types import Flags

_OPERATORS = {
    **{">": operator.gt, ">=": operator.ge, "≥": operator.ge},
    **{"<": operator.lt, "<=": operator.le, "≤": operator.le},
}
_COMPARISON = r"(>=|<=|[<>≥≤]) ?([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
_COMPARISONS = re.compile(rf"{_COMPARISON}( and {_COMPARISON})*")


def chosen_rows(
    table: Table, conditions: Mapping[str, object], decimal: str | None, remarks: Remarks
) -> Table:
    """The rows in which each named column has the given value, or passes the given comparison.

    A list accepts any of its items.
    """
    for name, wanted in conditions.items():
        column = table.column(name, "the key in `where`")
        choices = list(map(to_cell, wanted if isinstance(wanted, list | tuple) else [wanted]))
        cells = table.cells[:, column].tolist()
        equal = {one: {cell for cell in set(cells) if _same(cell, one)} for one in choices}
        matching = set().union(*equal.values())
        is_chosen = np.array([cell in matching for cell in cells], bool)
        # A label such as "<5" means itself, where the column has it.
        if tests := [fold(c) for c in choices if not equal[c] and _COMPARISONS.fullmatch(fold(c))]:
            is_chosen = _with_compared(table, column, tests, is_chosen, decimal, remarks)
        if not is_chosen.any():
            present = listing(cell for cell in cells if cell != "") or "(the column is empty)"
            raise InputError(
                f"{table.origin} has no row where {name} is {listing(choices)}. Set `where` "
                f"to one of {present}. {' '.join(table.notes)}".strip()
            )
        table = table.take(is_chosen)
    return table


def _with_compared(
    table: Table,
    column: int,
    tests: list[str],
    is_chosen: Flags,
    decimal: str | None,
    remarks: Remarks,
) -> Flags:
    rest = table.take(~is_chosen)
    numbers = read_numbers(rest, column, decimal)
    if (is_empty := np.isnan(numbers) & ~rest.blank).any():
        first = int(is_empty.argmax())
        remarks.warnings.append(
            f"{rest.quote(first, column)}, which cannot be compared, so all {is_empty.sum()} such "
            f"rows are left out. To keep them, give `where` a list: [{show(tests[0])}, "
            f"{show(rest.cells[first, column])}]."
        )
    passes = [
        np.all(
            [_OPERATORS[sign](numbers, float(n)) for sign, n in re.findall(_COMPARISON, test)], 0
        )
        for test in tests
    ]
    is_chosen = is_chosen.copy()
    is_chosen[~is_chosen] = np.any(passes, axis=0)
    return is_chosen


def _same(cell: Cell, wanted: Cell) -> bool:
    if isinstance(wanted, float):
        try:
            return float(cell) == wanted
        except ValueError:
            return False
    return fold(cell) == fold(wanted)
