"""What a study found, as Markdown, as JSON and on the disk."""

import io
import os
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from smart_invest._files import FORMAT_VERSION, to_json, writable_folder, write_together
from smart_invest._spreadsheet import to_csv

_WIDTH = 100


class Finding(NamedTuple):
    subject: str
    paper: str
    ours: str


class Outcome(NamedTuple):
    table: pd.DataFrame
    figures: dict[str, Figure]
    findings: list[Finding]


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """What `study` found. It prints as Markdown.

    `figures` are by the stems of their files. Each of `findings` has a `subject`, what the `paper`
    found, and `ours`. `notes` say how the scenario was set up, and `synthetic` what was generated.
    """

    name: str
    title: str
    table: pd.DataFrame
    figures: dict[str, Figure]
    findings: list[Finding]
    notes: list[str]
    synthetic: list[str]

    def to_dict(self) -> dict[str, Any]:
        """All but the figures, as plain JSON types."""
        cells = self.table.astype(object).where(self.table.notna(), None)
        return {
            "format_version": FORMAT_VERSION,
            "name": self.name,
            "title": self.title,
            "synthetic": list(self.synthetic),
            "notes": list(self.notes),
            "findings": [finding._asdict() for finding in self.findings],
            "table": cells.to_dict("records"),
        }

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write NAME.csv, NAME.json, NAME.md and the figures, in place of any earlier ones."""
        links = "".join(f"\n![{stem}]({stem}.png)\n" for stem in self.figures)
        files = {
            f"{self.name}.csv": to_csv(self.table).encode(),
            f"{self.name}.json": to_json(self.to_dict()).encode(),
            f"{self.name}.md": f"{self}\n{links}".encode(errors="backslashreplace"),
            **{f"{stem}.png": _png(figure) for stem, figure in self.figures.items()},
        }
        path = writable_folder(folder)
        write_together({path / name: content for name, content in files.items()})

    def __repr__(self) -> str:
        mark = " (synthetic data)" if self.synthetic else ""
        notes = (
            textwrap.fill(
                note,
                _WIDTH,
                initial_indent="- ",
                subsequent_indent="  ",
                break_long_words=False,
                break_on_hyphens=False,
            )
            for note in self.notes
        )
        findings = _aligned([("", "The paper", "Ours"), *self.findings])
        return "\n".join([f"# {self.title}{mark}", "", *findings, "", "## Set-up", "", *notes])

    def _repr_markdown_(self) -> str:
        return repr(self)


def _aligned(rows: list[tuple[str, str, str]]) -> Iterator[str]:
    """A Markdown table that also reads well as plain text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in (rows[0], ["-" * width for width in widths], *rows[1:]):
        yield f"| {' | '.join(map(str.ljust, row, widths))} |"


def _png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=110)
    return buffer.getvalue()
