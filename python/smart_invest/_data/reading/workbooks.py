"""Excel workbooks to rows, sheet by sheet."""

import io
import warnings
import zipfile
from typing import TypeAlias

from smart_invest._data.reading.cells import Cell, to_cell
from smart_invest._data.reading.files import MAX_UNPACKED_BYTES, check_cells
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
    return sheets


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
        raise InputError(
            f"{origin} is too large: it unpacks to more than the limit of "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Keep only the sheets and rows that you need."
        )
