"""Delimited text to rows: the encoding, the separator and the quotes."""

import csv
import re
from collections import Counter
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter

from smart_invest._data.encoding import decode
from smart_invest._data.reading.limits import check_cells
from smart_invest._errors import InputError

_WINDOWS_NOTE = (
    "Its encoding is not UTF-8 and was taken as Windows-1252; if names look wrong, save it as "
    "UTF-8."
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_NUMBER_WITH_COMMA = re.compile(
    r"-?[\d. \xa0\u202f]+(,\d+(e[-+]?\d+)?)?|-?\d{1,3}(,\d{3}){1,4}\.?\d*"
)
_SAMPLED_LINES = 300
_SAMPLED_CHARACTERS = 200_000
_NO_SEPARATOR = "\x1f"
_LINE = re.compile(r".*\n|.+")


@dataclass(frozen=True)
class Text:
    rows: list[tuple[str, ...]]
    lines: list[int]
    separator: str | None  # None for a lone column that shows none
    notes: tuple[str, ...]


def split_text(data: bytes, origin: str) -> Text:
    text, notes = _decode(data, origin)
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if re.match(r"\s*(<[!?a-zA-Z][^>]{2,}>\s*<|[\[{]\s*[{\"])", text):
        raise InputError(f"{origin} is HTML, XML or JSON, not a table. Save it as CSV or xlsx.")
    separator: str | None
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*(?=\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text)
    line_count = text.count("\n")
    check_cells(line_count + text.count(separator or _NO_SEPARATOR), origin, line_count)
    if '""' in text:
        # A writer quotes a lone empty cell to tell it from an empty line.
        text = re.sub(r'(?m)^""$', "NaN", text)
    rows, lines = _split(text, separator or _NO_SEPARATOR, origin)
    return Text(rows, lines, separator, notes)


def _decode(data: bytes, origin: str) -> tuple[str, tuple[str, ...]]:
    """The text, and notes on how it was read."""
    text, encoding, invalid_byte = decode(data, ascii_bytes=400)
    notes = (_WINDOWS_NOTE,) if encoding == "utf-8" and invalid_byte is not None else ()
    head = text[:4096]
    if len(_CONTROL.findall(head)) > len(head) / 25:
        raise InputError(f"{origin} is a binary file. Save it as CSV, TSV, xlsx, xls or Parquet.")
    return text.replace("\0", "").replace("\ufeff", "").rstrip("\x1a"), notes


def _find_separator(text: str) -> str | None:
    """The one that cuts most lines into equally many cells. A comma may be a decimal mark."""
    every = (line.strip(" ") for line in text[:_SAMPLED_CHARACTERS].split("\n"))
    lines = list(islice((line for line in every if line and line[0] != "#"), _SAMPLED_LINES))
    unquoted = [re.sub(r'"[^"]*"', "_", line) for line in lines]
    agreeing = {}
    for separator in "\t;|,":
        counts = Counter(line.count(separator) for line in unquoted if separator in line)
        agreeing[separator] = max(counts.values(), default=0)
    best = max(agreeing.values())
    if best < max(len(lines) / 3, 1):
        return "," if any(re.fullmatch(r'".*,.*"', line) for line in lines) else None
    separator = next(each for each, count in agreeing.items() if count >= 0.7 * best)
    return None if separator == "," and _is_lone_column(lines) else separator


def _is_lone_column(lines: list[str]) -> bool:
    """Whether lines such as "0,25" are one number each, not two."""
    numeric = [_NUMBER_WITH_COMMA.fullmatch(line.lower()) is not None for line in lines]
    if True not in numeric:
        return False
    first = numeric.index(True)
    if any("," in line for line, ok in zip(lines[first:], numeric[first:], strict=True) if not ok):
        return False
    if first:
        return "," not in lines[first - 1]
    leading = [line.partition(",")[0] for line in lines]
    return not any(leading == [str(i + base) for i in range(len(lines))] for base in (0, 1))


def _split(text: str, separator: str, origin: str) -> tuple[list[tuple[str, ...]], list[int]]:
    reader = csv.reader(
        map(itemgetter(0), _LINE.finditer(text)), delimiter=separator, skipinitialspace=True
    )
    rows: list[tuple[str, ...]] = []
    lines = [1]
    # A long table repeats most of its cells, so equal ones share a string.
    shared: dict[str, str] = {}
    try:
        for row in reader:
            if reader.line_num > lines[-1] and any(_swallowed_rows(c, separator) for c in row):
                raise csv.Error("a quotation mark is not closed")
            rows.append(tuple(map(shared.setdefault, row, row)))
            lines.append(reader.line_num + 1)
    except csv.Error as error:
        raise InputError(
            f"{origin}, line {lines[-1]} cannot be split into cells: {error}. Close or remove "
            "the quotation mark there, or save the file again as CSV."
        ) from None
    return rows, lines[:-1]


def _swallowed_rows(cell: str, separator: str) -> bool:
    """A quoted cell may hold a line break, but not lines that look like rows."""
    parts = cell.strip().split("\n")
    return len(parts) > 1 and separator in parts[1] and (len(parts) > 2 or separator in parts[0])
