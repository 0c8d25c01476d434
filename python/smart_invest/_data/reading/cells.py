"""What a single cell holds. A cell is text, or a float where the file stored a real number."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Cell: TypeAlias = str | float
Cells: TypeAlias = NDArray[np.object_]

UNCOMPUTED = "=…"  # stands for a workbook's formula whose value was never stored

_MISSING = re.compile(
    r"|[-–—.?]+|n/?[ae]|n\.a\.?|na[nt]|<na>|null|none|missing|empty|no data"
    r"|#(n/?a|nv|div/0|value|ref|num|name|null|wert|#+)[!?]?"
)
_NUMERIC = re.compile(r"[-+−$]{0,2} ?[.,]?\d[\d.,'’ ]*(e[-+]?\d+)?[ %$]*|[-+]?inf(inity)?")
_INVISIBLE = dict.fromkeys([0x200B, 0x200E, 0x200F, 0xFEFF])
_SHOWN_CHARACTERS = 60
_LISTED_ITEMS = 40


def fold(cell: Cell) -> str:
    """The text without differences of case, spacing or Unicode form."""
    if not isinstance(cell, str):
        return f"{cell:.15g}"
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).translate(_INVISIBLE)
    return " ".join(cell.casefold().split())


def as_count(cell: Cell) -> str:
    """The text of a whole number, however a spreadsheet wrote it; else the cell's own."""
    text = fold(cell)
    if re.fullmatch(r"\d+[.,]0+", text):
        return re.split("[.,]", text)[0]
    return fold(float(text)) if re.fullmatch(r"\d(\.\d+)?e\+?\d\d?", text) else text


def words(header: str) -> list[str]:
    """ "HourEnding_UTC" gives hour, ending, utc; "$/MWh" gives usd, per, mwh."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)
    return re.findall(r"[^\W_]+", fold(spaced).replace("$", " usd ").replace("/", " per "))


def phrase(header: str) -> str:
    """The header's words with spaces between them, for patterns to match: "hour ending utc"."""
    return " ".join(words(header))


@lru_cache(maxsize=1024)  # the same sampled cells are asked about many times
def is_missing(cell: Cell) -> bool:
    return _MISSING.fullmatch(fold(cell)) is not None


@lru_cache(maxsize=1024)
def is_numeric(cell: Cell) -> bool:
    return cell == UNCOMPUTED or _NUMERIC.fullmatch(fold(cell)) is not None


def show(cell: Cell) -> str:
    text = " ".join(cell.split()) if isinstance(cell, str) else fold(cell)
    text = "".join(each if each.isprintable() else "?" for each in text[: _SHOWN_CHARACTERS + 1])
    return f'"{text[:_SHOWN_CHARACTERS]}…"' if len(text) > _SHOWN_CHARACTERS else f'"{text}"'


def listing(cells: Iterable[Cell]) -> str:
    """The distinct cells in order, for a message."""
    distinct = list(dict.fromkeys(cells))
    shown = ", ".join(show(cell) for cell in distinct[:_LISTED_ITEMS])
    more = len(distinct) - _LISTED_ITEMS
    return f"{shown} and {more} more" if more > 0 else shown


def to_cell(value: object) -> Cell:
    """A value of a workbook or of Python as a cell. Dates and times become ISO text."""
    if value is None:
        return ""
    if isinstance(value, str | bool):
        return str(value)
    if isinstance(value, Real | Decimal):
        return float(value)
    if isinstance(value, datetime) and value.year <= 1900:
        # A spreadsheet's 24:00 is its day 1, which is 1 January 1900.
        return f"{value.hour + 24 * (value.year == 1900):02}:{value.minute:02}"
    if isinstance(value, timedelta):
        return "{:02}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    if isinstance(value, date | time):
        return value.isoformat()
    return str(value)
