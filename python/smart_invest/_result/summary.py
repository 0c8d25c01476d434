"""A result's sections, laid out as plain text."""

import textwrap
from collections.abc import Iterable

from smart_invest._result.result_data import ResultData
from smart_invest._result.sections import sections
from smart_invest._result.tables import TextTable

_WIDTH = 100
_LABEL_WIDTH = 20


def summary(result: ResultData) -> str:
    words = sections(result)
    blocks = (
        _labelled([*words.headline, *words.reliability]),
        _labelled(("WARNING", caution) for caution in words.cautions),
        _table(words.sizes),
        _labelled(words.stores),
        *map(
            _table,
            (
                words.margins,
                words.gradient,
                words.output,
                words.zones,
                words.links,
                words.reserves,
                words.earnings,
                words.members,
            ),
        ),
        _labelled([*words.limits, *words.search, *words.foresight]),
        _table(words.mixes),
        _labelled(words.basis),
    )
    return "\n\n".join(filter(None, blocks))


def _labelled(lines: Iterable[tuple[str, str]]) -> str:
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


def _table(grid: TextTable) -> str:
    """The first column to the left and the others to the right. Nothing, if there are no rows."""
    header, rows, more = grid
    first, *widths = (max(map(len, column)) for column in zip(header, *rows, strict=True))
    lines = (
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in (header, *rows)
    )
    return "\n".join(filter(None, [*lines, more])) if rows else ""
