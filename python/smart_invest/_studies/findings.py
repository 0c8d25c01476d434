"""What a study found: the phrases of its findings, and the whole as Markdown, JSON and files."""

import io
import os
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from smart_invest._storage.formats import STUDY, Record
from smart_invest._storage.lock import locked
from smart_invest._storage.pickles import Pickled
from smart_invest._storage.spreadsheet import to_csv
from smart_invest._storage.study_folder import FIGURE_DPI, write_study

_WIDTH = 100
# A technology's output counts as none if it is less than this share of the load.
_NEGLIGIBLE_SHARE = 1e-4


class Finding(NamedTuple):
    """What the paper found on a subject, beside what we did."""

    subject: str
    paper: str
    ours: str


# A pickle names a class by its module, and only the exported name is sure to stay.
Finding.__module__ = "smart_invest"


class Found(NamedTuple):
    """What an experiment hands back."""

    table: pd.DataFrame
    figures: dict[str, Figure]
    findings: list[Finding]


@dataclass(frozen=True, eq=False, repr=False)
class Study(Pickled, stored_as="Study"):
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
            "format_version": STUDY.version,
            "name": self.name,
            "title": self.title,
            "synthetic": list(self.synthetic),
            "notes": list(self.notes),
            "findings": [finding._asdict() for finding in self.findings],
            "table": cells.to_dict("records"),
        }

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write NAME.csv, NAME.json, NAME.md and the figures, in place of any earlier ones.

        A file that is yours, or that you changed, stays, and ours gets another name.

        Args:
            folder: It is made if need be. One that another run is using is refused.

        Example:
            >>> si.study("fossil-cost").save("fossil-cost")  # doctest: +SKIP
        """
        figures = {stem: _png(figure) for stem, figure in self.figures.items()}
        with locked(folder, reentrant=True) as path:
            write_study(path, self.to_dict(), to_csv(self.table), figures, _markdown)

    def __repr__(self) -> str:
        return _markdown(self.to_dict())

    def _repr_markdown_(self) -> str:
        return repr(self)


def size(value: float, unit: str = "W") -> str:
    """A size in MW, or with the unit "Wh" in MWh."""
    return f"{value / 1000:,.0f} G{unit}" if value >= 10_000 else f"{value:,.0f} M{unit}"


def sizes(values: "pd.Series[float]", unit: str = "W") -> str:
    return f"{size(values.min(), unit)} to {size(values.max(), unit)}"


def built(row: "pd.Series[float]") -> str:
    """The sizes in one row of a table, without those that give next to nothing."""
    parts = [
        f"{size(row[f'{name}_m{unit.lower()}'], unit)} {name}"
        for name, unit in (("wind", "W"), ("solar", "W"), ("battery", "Wh"))
        if row[f"{name}_share"] > _NEGLIGIBLE_SHARE
    ]
    return ", ".join(parts) or "nothing"


def onset(shares: "pd.Series[float]", unit: str, above: float = _NEGLIGIBLE_SHARE) -> str:
    """Where along its index a share first passes a level: between which two values tried."""
    passed = (shares > above).to_numpy()
    if not passed.any():
        return f"not by {shares.index[-1]:,} {unit}"
    first = int(passed.argmax())
    if first == 0:
        return f"already at {shares.index[0]:,} {unit}"
    return f"between {shares.index[first - 1]:,} and {shares.index[first]:,} {unit}"


def _markdown(study: Record) -> str:
    mark = " (synthetic data)" if study["synthetic"] else ""
    notes = (
        textwrap.fill(
            note,
            _WIDTH,
            initial_indent="- ",
            subsequent_indent="  ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        for note in study["notes"]
    )
    findings = (Finding(**each) for each in study["findings"])
    table = _aligned([("", "The paper", "Ours"), *findings])
    return "\n".join([f"# {study['title']}{mark}", "", *table, "", "## Set-up", "", *notes])


def _aligned(rows: list[tuple[str, str, str]]) -> Iterator[str]:
    """A Markdown table that also reads well as plain text."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in (rows[0], ["-" * width for width in widths], *rows[1:]):
        yield f"| {' | '.join(map(str.ljust, row, widths))} |"


def _png(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=FIGURE_DPI)
    return buffer.getvalue()
