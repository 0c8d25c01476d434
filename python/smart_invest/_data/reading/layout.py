"""Find the table among the rows of a file: titles, header, units, comments and footers."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from operator import eq
from typing import TypeAlias

import numpy as np

from smart_invest._data.reading.cells import Cell, fold, is_missing, is_numeric, show
from smart_invest._data.reading.limits import check_cells
from smart_invest._data.reading.stamps import is_stamp
from smart_invest._data.reading.table import Table
from smart_invest._errors import InputError

Row: TypeAlias = Sequence[Cell]

_SEARCHED_ROWS = 200
_SAMPLED_ROWS = 12
_UNIT = re.compile(
    r"[-$€%]|[(\[].*[)\]]|[kmg]wh?|p\.?u\.?|utc|gmt|[a-z]{1,2}[sdp]t|cet|units?|text|[\w$]+/[\w/]+"
    r"|[ymdhs]{2,4}[-/.: ymdhs]*"
)
_HOLDS_NUMBER = re.compile(r"\d[.,]\d|(^| )-?\d+$|^\d+ ")
_TOTAL = re.compile(r"(grand )?(totals?|sum|summe|gesamt|average|mean|min|max)(imum)?:?")


def arrange(
    origin: str, rows: Sequence[Row], lines: Sequence[int], separator: str | None = None
) -> Table:
    """The table in `rows`. Empty rows stay, since in a column without times they may be gaps."""
    filled = [i for i, r in enumerate(rows) if r and (_is_filled(r[0]) or any(map(_is_filled, r)))]
    if not filled:
        raise InputError(f"{origin} is empty. Download or save it again.")
    numeric = _data_columns([rows[i] for i in filled])
    header, first = _find_header(rows, filled[:_SEARCHED_ROWS], numeric)
    end = _find_end(rows, [i for i in filled if i >= first], numeric, first)
    titles = rows[header] if header is not None else ()
    body = [i for i in range(first, end) if not _is_aside(rows[i], titles, numeric)]
    width = len(titles) or max(len(rows[i]) for i in body or filled)
    _check_one_table(origin, rows, lines, body, numeric)
    _check_widths(origin, [rows[i] for i in body], [lines[i] for i in body], width, separator)
    check_cells(width * len(body), origin)
    above = range(first if header is None else header)
    table = Table(
        origin=origin,
        names=_names(titles, width),
        cells=np.array([_fit(rows[i], width) for i in body], dtype=object).reshape(-1, width),
        lines=np.array([lines[i] for i in body], dtype=np.int64),
        blank=~np.isin(body, filled),
        separator=separator,
        preamble=_preamble([rows[i] for i in above]),
    )
    if header is not None:
        _check_in_line(table, titles, lines[header])
    if header is not None and first > header + 1:
        table = replace(table, units=tuple(map(str, _fit(rows[first - 1], width))))
    if footer := [i for i in filled if i >= end]:
        note = f"From line {lines[footer[0]]} on is a footer, which is left out."
        table = replace(table, notes=(note,))
    return table


def _preamble(rows: list[Row]) -> str:
    """The lines above the header. A row of names over a row of values gives "name: value" too."""
    pairs = [
        f"{name}: {fold(value)}"
        for row, names in enumerate(rows)
        if sum(map(_is_word, names)) > 1 and not any(map(_is_data, names))
        for values in rows[row + 1 : row + 3]  # a row of units may lie between
        for name, value in zip(names, values, strict=False)
    ]
    return "\n".join([*(" ".join(map(str, row)) for row in rows), *pairs])


def _is_filled(cell: Cell) -> bool:
    return not isinstance(cell, str) or bool(cell.strip())


def _is_data(cell: Cell) -> bool:
    return is_numeric(cell) or is_stamp(cell)


def _is_word(cell: Cell) -> bool:
    return not (is_missing(cell) or _is_data(cell))


def _is_comment(row: Row) -> bool:
    opening = row[0] if row else ""
    return isinstance(opening, str) and opening[:1] == "#" and not is_missing(opening)


def _cells_at(row: Row, columns: list[int]) -> list[Cell]:
    return [row[i] for i in columns if i < len(row)]


def _fit(row: Row, width: int) -> Row:
    """The row, cut or padded to `width` cells."""
    return row if len(row) == width else [*row[:width], *[""] * (width - len(row))]


def _data_columns(rows: list[Row]) -> list[int]:
    """The columns that hold numbers or times, judged well below any titles."""
    lower = rows[len(rows) // 3 :]
    sample = lower[:: max(1, len(lower) // _SAMPLED_ROWS)]
    counts = Counter(i for row in sample for i, cell in enumerate(row) if _is_data(cell))
    return sorted(i for i, count in counts.items() if count >= 0.4 * max(counts.values()))


def _is_record(row: Row, numeric: list[int]) -> bool:
    """Whether most of the data columns hold a number or a time here, and none holds words."""
    cells = _cells_at(row, numeric)
    return 2 * sum(map(_is_data, cells)) > len(numeric) and not any(map(_is_word, cells))


def _find_header(
    rows: Sequence[Row], filled: list[int], numeric: list[int]
) -> tuple[int | None, int]:
    """The header's row, if there is one, and the row at which the data begins."""
    if not numeric:
        return filled[0], filled[0] + 1
    if list(rows[filled[0]]) == ["", "0"]:  # as pandas heads a Series that has no name
        return filled[0], filled[0] + 1
    record = next((i for i in filled if _is_record(rows[i], numeric)), filled[-1] + 1)
    above = [i for i in filled if i < record]
    worded = [i for i in above if any(map(_is_word, _cells_at(rows[i], numeric)))]
    candidates = [i for i in worded if not any(map(is_stamp, rows[i]))]
    if not candidates:
        return None, next((i for i in above if i not in worded), record)

    def merit(i: int) -> tuple[int, bool, bool, int]:
        """The most names win; then a row that is no damaged record, no comment, and the lowest."""
        # A column of times often has no name, so the first one does not count.
        cells = _cells_at(rows[i], numeric[1:] or numeric)
        like_data = 2 * sum(bool(_HOLDS_NUMBER.search(fold(cell))) for cell in cells) > len(cells)
        follows_header = like_data and i - 1 in candidates
        return sum(map(_is_filled, cells)), not follows_header, not _is_comment(rows[i]), i

    titled = [i for i in candidates if not (i - 1 in candidates and _is_units(rows, i))]
    header = max(titled, key=merit)
    return header, header + 1 + (header + 1 in above and _is_units(rows, header + 1))


def _is_units(rows: Sequence[Row], i: int) -> bool:
    """Whether row `i` gives the units of the row above it. Dashes throughout are a gap."""
    units = [fold(cell) for cell in rows[i]]
    if set(units) == {"-"} or any(map(_is_data, units)):
        return False
    known, filled = sum(bool(_UNIT.fullmatch(unit)) for unit in units), sum(map(bool, units))
    return 2 * known > filled and sum(map(_is_filled, rows[i - 1])) >= filled


def _find_end(rows: Sequence[Row], filled: list[int], numeric: list[int], first: int) -> int:
    """The row after the data: below it are only totals and remarks."""
    for i in reversed(filled):
        column, opening = next((j, cell) for j, cell in enumerate(rows[i]) if _is_filled(cell))
        if _TOTAL.fullmatch(fold(opening)) and sum(map(_is_word, rows[i])) == 1:
            # A label that recurs is a value of its column, such as a zone called "Total".
            if sum(_cells_at(rows[j], [column]) == [opening] for j in filled) > 1:
                return i + 1
        elif not _is_word(opening) or not _is_remark(rows[i], numeric, len(rows[filled[0]])):
            return i + 1
    return first


def _is_remark(row: Row, numeric: list[int], width: int) -> bool:
    if _is_comment(row):
        return not _is_record(row, numeric)
    if numeric == [0]:  # in a lone column, "x123" is a damaged value
        return not re.fullmatch(r"\S*\d\S*( \S+)?|\S+ [\d.,]+", fold(row[0]))
    if len(row) == width and sum(map(_is_filled, row)) > 1:  # a record that lacks its numbers
        return False
    return bool(numeric) and not any(map(_is_data, _cells_at(row, numeric)))


def _is_aside(row: Row, titles: Row, numeric: list[int]) -> bool:
    """A comment, or the header again where downloads were joined."""
    if not row or str(row[0])[:1].isdigit():
        return bool(row) and row == titles
    is_header = len(row) == len(titles) and all(map(eq, map(fold, row), map(fold, titles)))
    return is_header or (_is_comment(row) and not _is_record(row, numeric))


def _check_one_table(
    origin: str, rows: Sequence[Row], lines: Sequence[int], body: list[int], numeric: list[int]
) -> None:
    """Refuse another header among the rows: the values below it mean something else."""
    if len(numeric) < 2:
        return
    first = numeric[0]
    for i in (
        i for i in body[:-2] if len(rows[i]) > first and not str(rows[i][first])[:1].isdigit()
    ):
        is_header = not any(map(_is_data, rows[i])) and any(map(_is_data, rows[i + 2]))
        if is_header and sum(map(_is_word, _cells_at(rows[i], numeric))) > 1:
            raise InputError(
                f"{origin}, line {lines[i]} begins a second table, with a header of its own. Save "
                "each table as a file. Files that follow one another in time can be joined: "
                'file = [["a.csv", "b.csv"]].'
            )


def _check_in_line(table: Table, titles: Row, line: int) -> None:
    """Text that is spaced out for the eye has names over nothing, and values under no name."""
    named = [_is_filled(title) for title in titles]
    if all(named[1:]) or table.blank.all():
        return
    rows = table.without_blank_rows()
    used = [any(map(_is_filled, rows.sample(i))) for i in range(len(titles))]
    columns = range(named.index(True), len(titles))
    empty = [i for i in columns if named[i] and not used[i]]
    unnamed = [i for i in columns if used[i] and not named[i]]
    if empty and len(empty) == len(unnamed) and (len(empty) > 1 or table.separator == "\t"):
        raise InputError(
            f"{table.origin}, line {line}: the cells below are out of line with this header. "
            f"{show(titles[empty[0]])} stands over no values, and column {unnamed[0] + 1} has no "
            "name. Put exactly one separator between the cells of every line."
        )


def _check_widths(
    origin: str, body: list[Row], lines: list[int], width: int, separator: str | None
) -> None:
    """Refuse rows with more cells than the header: their values may stand in the wrong columns."""
    lengths = Counter(map(len, body))
    if max(lengths, default=0) <= width:
        return
    usual = max(width, *(length for length, _ in lengths.most_common(1)), 1)
    for line, row in zip(lines, body, strict=True):
        if len(row) <= width:
            continue
        if any(map(_is_filled, row[width:] if len(row) <= usual else row)):
            raise InputError(
                f"{origin}, line {line} has {len(row)} cells, but the header has {width}: "
                f"{show((separator or '').join(map(str, row)))}. Put quotes around values that "
                "hold the separator, or give every column a name."
            )


def _names(titles: Row, width: int) -> list[str]:
    names = [cell.strip() if isinstance(cell, str) else fold(cell) for cell in _fit(titles, width)]
    names[0] = names[0].removeprefix("# ")
    return [name or f"column {i + 1}" for i, name in enumerate(names)]
