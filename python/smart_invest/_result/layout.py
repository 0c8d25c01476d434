"""Lines and tables as plain text."""

import textwrap
from collections.abc import Iterable

from smart_invest._result.tables import TextTable

_WIDTH = 100
_LABEL_WIDTH = 20


def labelled(lines: Iterable[tuple[str, str]]) -> str:
    return "\n".join(
        textwrap.fill(
            text,
            _WIDTH,
            initial_indent=label.ljust(_LABEL_WIDTH),
            subsequent_indent=" " * _LABEL_WIDTH,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for label, text in lines
    )


def tabled(grid: TextTable) -> str:
    """The first column to the left and the others to the right. Nothing, if there are no rows."""
    header, rows, more = grid
    first, *widths = (max(map(len, column)) for column in zip(header, *rows, strict=True))
    lines = (
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in (header, *rows)
    )
    return "\n".join(filter(None, [*lines, more])) if rows else ""
