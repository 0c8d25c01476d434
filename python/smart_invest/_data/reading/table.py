"""A table of cells that remembers where each row came from."""

import difflib
from dataclasses import dataclass, replace
from datetime import tzinfo

import numpy as np

from smart_invest._data.reading.cells import Cell, Cells, fold, listing, show, words
from smart_invest._errors import InputError
from smart_invest._types import Flags, Ints

_SAMPLED_ROWS = 40


@dataclass(frozen=True, eq=False)
class Table:
    origin: str  # the file, and the sheet
    names: list[str]
    cells: Cells  # (rows, columns)
    lines: Ints  # each row's number in the file
    blank: Flags  # rows with nothing in them
    row_word: str = "line"  # what messages call a row
    separator: str | None = None
    units: tuple[str, ...] = ()  # by column, if a row of units follows the header
    preamble: str = ""  # the text above the header
    notes: tuple[str, ...] = ()
    zone: tzinfo | None = None  # of typed times, which the cells give in UTC

    def __len__(self) -> int:
        return len(self.lines)

    def take(self, rows: Flags | Ints | slice) -> "Table":
        return replace(self, cells=self.cells[rows], lines=self.lines[rows], blank=self.blank[rows])

    def without_blank_rows(self) -> "Table":
        return self.take(~self.blank) if self.blank.any() else self

    def heading(self, column: int) -> str:
        """The name with its unit."""
        return f"{self.names[column]} {self.units[column]}" if self.units else self.names[column]

    def sample(self, column: int) -> list[Cell]:
        """A few cells from all along the column, enough to tell what it holds."""
        rows = np.linspace(0, len(self) - 1, min(len(self), _SAMPLED_ROWS)).astype(int)
        return list(self.cells[rows, column])

    def place(self, row: int) -> str:
        return f"{self.origin}, {self.row_word} {self.lines[row]}"

    def quote(self, row: int, column: int) -> str:
        """The opening of a message about one cell."""
        cell = self.cells[row, column]
        return f"{self.place(row)}, column {show(self.names[column])} has {show(cell)}"

    def find(self, name: str) -> int | None:
        """The column of that name, at the strictest level of likeness that has one."""
        # A name that gives its own area must match it: only the file's may be left out.
        for key in (str.strip, fold, _letters, _without_area):
            wanted = key(name)
            found = [i for i, each in enumerate(self.names) if wanted and key(each) == wanted]
            if key is _without_area and wanted != _letters(name):
                return None
            if any((self.cells[:, i] != self.cells[:, found[0]]).any() for i in found[1:]):
                raise InputError(
                    f"{self.origin} has {len(found)} columns named like {show(name)} (numbers "
                    f"{', '.join(str(i + 1) for i in found)}). Give the full name, or rename one."
                )
            if found:
                return found[0]
        return None

    def column(self, name: str, key: str) -> int:
        """The column that the scenario's `key` names."""
        found = self.find(name)
        if found is not None:
            return found
        near = " or ".join(map(show, _resembling(name, self.names)))
        guess = f" Did you mean {near}?" if near else ""
        if " or " in near and key == "`column`":
            guess += " If they are its parts, list them all: a list of columns is summed."
        raise InputError(
            f"{self.origin} has no column {show(name)}.{guess} Set {key} to one of "
            f"{listing(self.names)}. {' '.join(self.notes)}".strip()
        )

    def where_example(self, column: int, value: str | None = None) -> str:
        name = self.names[column]
        key = name if name.isidentifier() and name.isascii() else show(name)
        return f"where = {{ {key} = {show(value or self.cells[0, column])} }}"


def _resembling(name: str, names: list[str]) -> list[str]:
    """The shortest names that have all its words; else one that differs only by misspelling."""
    wanted = set(words(name))
    if longer := [each for each in names if wanted and wanted <= set(words(each))]:
        fewest = min(len(words(each)) for each in longer)
        return [each for each in longer if len(words(each)) == fewest]
    by_fold = {fold(each): each for each in names}
    return [
        by_fold[each]
        for each in difflib.get_close_matches(fold(name), by_fold, n=1)
        if all(difflib.get_close_matches(word, words(by_fold[each]), 1, 0.7) for word in wanted)
    ]


def _letters(name: str) -> str:
    return "".join(words(name))


def _without_area(name: str) -> str:
    """ENTSO-E ends each header with the area: "Actual Total Load [MW] - BZN|BE"."""
    return _letters(name.partition(" - ")[0])
