"""Excel workbooks to rows, sheet by sheet."""

import io
import re
import warnings
import zipfile
from typing import TypeAlias

from smart_invest._data.reading.cells import UNCOMPUTED, Cell, to_cell
from smart_invest._data.reading.limits import MAX_UNPACKED_BYTES, check_cells, megabytes, too_large
from smart_invest._errors import InputError

Sheets: TypeAlias = dict[str, list[list[Cell]]]


def read_xlsx(data: bytes, origin: str) -> Sheets:
    import openpyxl

    _check_archive(data, origin)
    sheets: Sheets = {}
    cells = 0
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # about styles, which are not used
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some writers state them wrongly
            rows = sheets[sheet.title] = []
            for row in sheet.iter_rows(values_only=True):
                rows.append([to_cell(value) for value in row])
                cells += len(row) + 1
                check_cells(cells, origin)
            width = max(map(len, rows), default=0)
            check_cells(width * len(rows), origin)
            for each in rows:
                each.extend([""] * (width - len(each)))
        if _has_formulas(data):
            _mark_uncomputed(data, sheets)
    return sheets


def _has_formulas(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = (name for name in archive.namelist() if name.startswith("xl/worksheets/"))
        return any(re.search(rb"<(\w+:)?f[ >]", archive.read(name)) for name in names)


def _mark_uncomputed(data: bytes, sheets: Sheets) -> None:
    """A program that writes formulas but cannot calculate stores nothing for them all, or 0."""
    import openpyxl

    formulas = []
    for sheet in openpyxl.load_workbook(io.BytesIO(data), read_only=True).worksheets:
        sheet.reset_dimensions()
        for row, cells in zip(sheets[sheet.title], sheet.iter_rows(), strict=True):
            formulas += [(row, i) for i, cell in enumerate(cells) if cell.data_type == "f"]
    stored = {row[i] for row, i in formulas}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        awaits_calculation = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    if stored == {""} or (awaits_calculation and stored == {0.0}):
        for row, i in formulas:
            row[i] = UNCOMPUTED


def read_xls(data: bytes) -> Sheets:
    import xlrd

    book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())

    def convert(kind: int, value: Cell) -> Cell:
        if kind == xlrd.XL_CELL_DATE:
            return to_cell(xlrd.xldate_as_datetime(value, book.datemode))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value))
        # An error cell's value is a code, which must not pass for a number.
        return "#N/A" if kind == xlrd.XL_CELL_ERROR else value

    return {
        sheet.name: [[convert(cell.ctype, cell.value) for cell in row] for row in sheet.get_rows()]
        for sheet in book.sheets()
    }


def _check_archive(data: bytes, origin: str) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
    if not any(member.filename == "xl/workbook.xml" for member in members):
        raise InputError(
            f"{origin} is a zip archive, not a workbook. Unpack it, or save it as xlsx or CSV."
        )
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
        why = f"it unpacks to more than the limit of {megabytes(MAX_UNPACKED_BYTES)}"
        raise too_large(origin, why, "sheets and rows")
