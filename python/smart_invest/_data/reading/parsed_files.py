"""Files to tables. The kind of a file is told by its first bytes, not by its name."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from smart_invest._data.reading import workbooks
from smart_invest._data.reading.cells import Cell, fold, listing, phrase, show
from smart_invest._data.reading.files import ZIP, refusing_damage, table_bytes
from smart_invest._data.reading.layout import arrange
from smart_invest._data.reading.table import Table
from smart_invest._data.reading.text import split_text
from smart_invest._errors import InputError

_XLSX, _XLS, _PARQUET = ZIP, b"\xd0\xcf\x11\xe0", b"PAR1"


class _Unreadable(NamedTuple):
    """A sheet that is no table. That is an error only if it may be the one that is wanted."""

    error: str
    cells: set[str]  # as `phrase` gives them


class ParsedFiles:
    """Parses each file once, however many series and stacks come from it.

    A Parquet file is the exception: its columns can be read singly, so only those needed are.
    """

    def __init__(self) -> None:
        self._sheets: dict[Path, dict[str, Table | _Unreadable]] = {}

    def get(
        self,
        file: Path,
        sheet: str | None = None,
        column: str | None = None,
        needed: Collection[str] | None = None,
    ) -> Table:
        """The file's table; of several sheets, the one named, or the only one with `column`."""
        if file not in self._sheets:
            data = table_bytes(file)
            if data.startswith(_PARQUET):
                from smart_invest._data.reading.parquet import read_parquet  # imports pandas

                with refusing_damage(str(file)):
                    return read_parquet(data, str(file), needed)
            self._sheets[file] = _parse(data, str(file))
        sheets = self._sheets[file]
        if sheet is not None and "" not in sheets:
            found = [table for name, table in sheets.items() if fold(name) == fold(sheet)]
        elif len(sheets) == 1:
            found = list(sheets.values())
        else:
            found = [t for t in sheets.values() if isinstance(t, _Unreadable) or not t.blank.all()]
            if column is not None and len(found) > 1:
                found = [table for table in found if _may_have(table, column)]
        if len(found) != 1:
            lacking = f"no sheet {show(sheet)} with data" if sheet else "several sheets"
            raise InputError(f"{file} has {lacking}. Set `sheet` to one of {listing(sheets)}.")
        if isinstance(found[0], _Unreadable):
            raise InputError(found[0].error)
        return found[0]


def _may_have(sheet: Table | _Unreadable, column: str) -> bool:
    if isinstance(sheet, _Unreadable):
        return phrase(column) in sheet.cells
    return sheet.find(column) is not None


def _parse(data: bytes, origin: str) -> dict[str, Table | _Unreadable]:
    """The tables by sheet; a file without sheets has one, named ""."""
    if data.startswith((_XLSX, _XLS)):
        return _parse_workbook(data, origin)
    text = split_text(data, origin)
    table = arrange(origin, text.rows, text.lines, text.separator)
    return {"": replace(table, notes=text.notes + table.notes)}


def _parse_workbook(data: bytes, origin: str) -> dict[str, Table | _Unreadable]:
    with refusing_damage(origin):
        is_xlsx = data.startswith(_XLSX)
        sheets = workbooks.read_xlsx(data, origin) if is_xlsx else workbooks.read_xls(data)
    tables = {
        name: _arranged(f"{origin}, sheet {show(name)}", rows)
        for name, rows in sheets.items()
        if any(fold(cell) for row in rows for cell in row)
    }
    if not tables:
        raise InputError(f"{origin} is empty. Download or save it again.")
    return tables


def _arranged(origin: str, rows: list[list[Cell]]) -> Table | _Unreadable:
    try:
        return replace(arrange(origin, rows, range(1, len(rows) + 1)), row_word="row")
    except InputError as error:
        texts = {cell for row in rows for cell in row if isinstance(cell, str)}
        return _Unreadable(str(error), set(map(phrase, texts)))
