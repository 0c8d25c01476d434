"""Columns of numbers, however their decimals and thousands are marked."""

import re
from collections.abc import Iterable

import numpy as np

from smart_invest._data.reading.cells import UNCOMPUTED, Cell, fold, is_missing, is_numeric, show
from smart_invest._data.reading.table import Table
from smart_invest._errors import InputError
from smart_invest._types import Floats

_LARGEST = 1e15  # the core's limit; some files mark a missing value by a larger number
_OTHER_MARK = {".": ",", ",": "."}
# By decimal mark, how a number may be written, with or without marks between its thousands.
_SPELLING = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}(?P<group>[{other} '’])\d{{3}}((?P=group)\d{{3}})*)"
        rf"([{mark}]\d*)?(e[-+]?\d+)?|[-+]?inf(inity)?"
    )
    for mark, other in _OTHER_MARK.items()
}
# "1,234" is a thousand and more, or one and a bit.
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.\d\d")


def read_numbers(table: Table, column: int, decimal: str | None) -> Floats:
    """The column as floats, with NaN where a cell is empty or says that it has no value."""
    cells = table.cells[:, column].tolist()
    mark = decimal or _find_mark(table, column, cells)
    try:
        values = table.cells[:, column].astype(float) if mark == "." else None
    except ValueError:
        values = None
    if values is None:
        check_computed(table, column)
        known = {cell: _to_number(cell, mark) for cell in set(cells)}
        if None in known.values():
            row = next(i for i, cell in enumerate(cells) if known[cell] is None)
            read_as = f' with "{mark}" as the decimal mark' if is_numeric(cells[row]) else ""
            raise InputError(
                f"{table.quote(row, column)}, which is not a number{read_as}. Correct it, or "
                "empty the cell if the value is missing."
            )
        values = np.array([known[cell] for cell in cells], dtype=float)
    if (huge := np.abs(values) > _LARGEST).any():
        raise InputError(
            f"{table.quote(int(huge.argmax()), column)}, which is infinite or too large. Give a "
            f"finite number within {_LARGEST:g}, or leave the cell empty."
        )
    return values


def check_computed(table: Table, column: int) -> None:
    if (formulas := table.cells[:, column] == UNCOMPUTED).any():
        raise InputError(
            f"{table.place(int(formulas.argmax()))}, column {show(table.names[column])} has a "
            "formula whose value is not stored. Open the workbook in a spreadsheet program, which "
            "calculates it, and save it again."
        )


def _without_symbols(cell: Cell) -> str:
    return fold(cell).replace("−", "-").replace("$", "").strip(" %")


def _to_number(cell: Cell, mark: str) -> float | None:
    if not isinstance(cell, str):
        return cell
    if is_missing(cell):
        return np.nan
    text = _without_symbols(cell)
    if not _SPELLING[mark].fullmatch(text):
        return None
    try:
        value = float(re.sub(f"[{_OTHER_MARK[mark]} '’]", "", text).replace(",", "."))
    except ValueError:
        return None
    return value / 100 if "%" in cell else value


def _shown_mark(cells: Iterable[Cell]) -> str | None:
    """The decimal mark of the first cell that can be read in only one way."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            fitting = [
                mark for mark, form in _SPELLING.items() if form.fullmatch(_without_symbols(cell))
            ]
            if len(fitting) == 1 and is_numeric(cell):
                return fitting[0]
    return None


def _find_mark(table: Table, column: int, cells: list[Cell]) -> str:
    """Ask the column, then the rest of the table, then the file's conventions."""
    if mark := _shown_mark(cells):
        return mark
    marked = (i for i, c in enumerate(cells) if isinstance(c, str) and ("." in c or "," in c))
    row = next((i for i in marked if _AMBIGUOUS.fullmatch(_without_symbols(cells[i]))), None)
    if row is None:
        return "."
    samples = [table.sample(i) for i in range(len(table.names))]
    others = {_shown_mark(sample) for sample in samples} - {None}
    if len(others) == 1:
        return "," if "," in others else "."
    continental = any(_DOTTED_DATE.match(str(sample[0])) for sample in samples)
    has_point = "." in _without_symbols(cells[row])
    if table.separator == "," and not (continental and has_point) and not others:
        return "."
    raise InputError(
        f"{table.quote(row, column)}, and nothing shows whether its mark separates decimals or "
        'thousands. Set decimal = "." or decimal = "," to name the decimal mark.'
    )
