"""Tables as the sheets of one Excel workbook."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping
from datetime import datetime
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from smart_invest._errors import InputError
from smart_invest._storage.files import writable_folder, write_together

_LEAST_WIDTH, _MOST_WIDTH = 12, 60
_MOST_COLUMNS = 16_384


def write_workbook(
    file: str | os.PathLike[str], sheets: Mapping[str, pd.DataFrame], inputs: Iterable[Path]
) -> None:
    """Each table's index is its first column. `inputs` are files that must not be replaced."""
    path = Path(file).expanduser()
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path} does not end in .xlsx. Name a workbook, such as plan.xlsx.")
    if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
        raise InputError(f"{path} is one of the scenario's own files. Name another.")
    book = Workbook(write_only=True)
    for title, table in sheets.items():
        if len(table):
            _add_sheet(book.create_sheet(title), table.reset_index().iloc[:, :_MOST_COLUMNS])
    content = io.BytesIO()
    book.save(content)
    write_together({writable_folder(path.parent) / path.name: content.getvalue()})


def _add_sheet(sheet: Any, table: pd.DataFrame) -> None:
    for index, (name, column) in enumerate(table.items(), 1):
        texts = column.head(100) if column.dtype.kind in "OM" else ()
        width = max(len(str(each)) for each in (name, *texts)) + 2
        letter = get_column_letter(index)
        sheet.column_dimensions[letter].width = min(max(width, _LEAST_WIDTH), _MOST_WIDTH)
    sheet.freeze_panes = "B2"
    header = [_text(sheet, str(name)) for name in table]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in table.itertuples(index=False, name=None):
        sheet.append([_cell(sheet, value) for value in row])


def _cell(sheet: Any, value: Any) -> Any:
    if isinstance(value, str):
        return _text(sheet, value)
    if pd.isna(value):
        return None
    # Excel has no time zones, so the column's name must give it.
    return value.replace(tzinfo=None) if isinstance(value, datetime) else value


def _text(sheet: Any, text: str) -> Any:
    """It stays text even if it begins with =, and even after it is edited."""
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", text))
    cell.data_type = "s"
    cell.quotePrefix = text.lstrip().startswith(("=", "+", "-", "@"))
    return cell
