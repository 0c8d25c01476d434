"""Recognising the files of release 0.1.0 that it kept no checksum of, by what they hold."""

import csv
import html
import io
import json
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from smart_invest._errors import InputError
from smart_invest._storage.files import DamagedError, move, read_record, to_json, unused_path
from smart_invest._storage.formats import STUDY, Record
from smart_invest._storage.manifest import checksum, checksum_of

_SWEEP_DPI = 130
_STUDY_DPI = 110
_REPORT_START = b'<!DOCTYPE html>\n<html lang="en">\n'
_REPORT_MARK = b'<p class="si-aside">SMART-Invest 0.1.0</p>'
_REPORT_END = b"</main>\n</body>\n</html>"
# A report was drawn straight after the other files were written.
_LONGEST_DRAWING_S = 600


def is_report(path: Path, details: Path) -> bool:
    """Whether a result's report shows no sign of a change. One in mid-page would not show."""
    page = _content(path).replace(b"\r\n", b"\n")
    return (
        page.lstrip().startswith(_REPORT_START)
        and _REPORT_MARK in page
        and page.endswith(_REPORT_END)
        and path.stat().st_mtime < details.stat().st_mtime + _LONGEST_DRAWING_S
    )


def scenario_in_report(path: Path) -> str:
    """The scenario as it was saved, which the report quotes."""
    page = _content(path).decode(errors="replace").replace("\r\n", "\n")
    quoted = re.search(r'<pre id="scenario">(.*?)</pre>', page, re.DOTALL)
    return html.unescape(quoted[1]) if quoted else ""


def keep_report(path: Path) -> None:
    """Make way for a new report. Nothing proves that this one is unchanged, so it stays, hidden."""
    with suppress(OSError):
        move({path: unused_path(path.with_name(".report-0.1.0.html"))})


def of_sweep(folder: Path, points: Iterable[Record]) -> list[Path]:
    """The table and the picture, if they are unchanged. `points` are all that the folder holds."""
    rows = [each["varied"] | each["result"] for each in points if each["release"] == "0.1.0"]
    if not rows:
        return []
    table, picture = folder / "sweep.csv", folder / "sweep.png"
    found = [table] if _is_table_of(table, rows, "total_cost_usd") else []
    return [*found, picture] if _is_figure(picture, _SWEEP_DPI) else found


def of_study(
    folder: Path, name: str, page_of: Callable[[Record, Mapping[str, str]], bytes]
) -> list[Path]:
    """A study's unchanged files. Its JSON holds all that the others say, so it can vouch for them.

    `page_of` gives the Markdown file of a record, with links to pictures by their stems.
    """
    stored, page, table = (folder / f"{name}.{suffix}" for suffix in ("json", "md", "csv"))
    found = []
    with suppress(InputError, DamagedError, KeyError, TypeError, OSError, ValueError):
        record = read_record(stored, STUDY, required=["title", "findings", "table"])
        drawn = [each for each in folder.glob(f"{name}*.png") if _is_figure(each, _STUDY_DPI)]
        is_table = _is_table_of(table, record["table"], "total_cost_usd")
        found += [*drawn, table] if is_table else drawn
        links = [line for line in page.read_text("utf-8").splitlines() if line.startswith("![")]
        pictures = {(stem := link[2:].partition("]")[0]): f"{stem}.png" for link in links}
        is_page = checksum_of(page) == checksum(page_of(record, pictures))
        found += [page] if is_page else []
        is_as_written = checksum_of(stored) == checksum(to_json(STUDY.stamped(record)).encode())
        found += [stored] if is_as_written and is_page and is_table else []
    return found


def _is_figure(path: Path, dpi: int) -> bool:
    """Whether it is a PNG as Matplotlib leaves one at this resolution. Editors leave other tags."""
    content, per_metre = _content(path), round(dpi / 0.0254).to_bytes(4, "big")
    head = content.partition(b"IDAT")[0]
    return (
        b"tEXtSoftware\0Matplotlib" in head
        and b"pHYs" + 2 * per_metre in head
        and content[-8:-4] == b"IEND"
    )


def _is_table_of(path: Path, records: Iterable[Mapping[str, Any]], key: str) -> bool:
    """Whether a CSV file holds nothing but cells of `records`, by their dotted paths.

    Rows and records pair by the figure `key`. A row without it must be a point that has an error.
    """
    known: dict[Any, list[dict[str, Any]]] = {}
    for record in records:
        known.setdefault(record.get(key), []).append(_flat(record))
    columns = {"error", key, *(name for group in known.values() for each in group for name in each)}
    with suppress(ValueError, TypeError, AttributeError, csv.Error):
        reader = csv.DictReader(io.StringIO(_content(path).decode()))
        rows = list(reader)
        return (
            bool(rows)
            and {key} <= set(reader.fieldnames or ()) <= columns
            and all(_is_row_of(row, key, known) for row in rows)
        )
    return False


def _is_row_of(row: dict[str, str], key: str, known: dict[Any, list[dict[str, Any]]]) -> bool:
    if row.get("error") and not row[key]:
        return True
    return any(
        all(_is_cell_of(text, record.get(name)) for name, text in row.items())
        for record in known.get(float(row[key]) if row[key] else None, ())
    )


def _is_cell_of(text: str, value: Any) -> bool:
    if value is None or not text:
        return value in (None, "") and not text
    if isinstance(value, list | dict):  # the list of what is synthetic is written as a flag
        return text in (json.dumps(value, ensure_ascii=False), str(bool(value)))
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(text) == value
    return str(value) in (text, text.removeprefix("'"))


def _flat(record: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    cells = {}
    for name, value in record.items():
        cells[prefix + name] = value
        if name == "interval_usd":
            value = dict(zip(("low", "high"), value or (None, None), strict=True))
        if isinstance(value, dict):
            cells |= _flat(value, f"{prefix}{name}.")
    return cells


def _content(path: Path) -> bytes:
    with suppress(OSError):
        return path.read_bytes() if path.is_file() else b""
    return b""
