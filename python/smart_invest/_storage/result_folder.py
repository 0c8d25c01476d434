"""The folder that holds a result. details.json lists its other files, with their checksums."""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from smart_invest._errors import DataWarning, InputError
from smart_invest._storage import old_files
from smart_invest._storage.files import read_record, to_json, unused_path, writable_folder
from smart_invest._storage.formats import DETAILS, FIGURES, Format, Record
from smart_invest._storage.output import Output, checksum, checksum_of, names_for
from smart_invest._storage.spreadsheet import from_csv, to_csv

if TYPE_CHECKING:
    import pandas as pd

SUMMARY = "summary.json"
_DETAILS = "details.json"
_REPORT = "report.html"
_SCENARIO = "scenario.toml"
_SCENARIO_HEADING = "# The scenario of the result in this folder, written by smart-invest.\n\n"
_DETAILS_KEYS = {"format_version", "sha256", "dtypes", "plot_data"}


class StoredResult(NamedTuple):
    """`figures` and `plot_data` have their format_version. The scenario's paths are the file's."""

    figures: Record
    tables: Mapping[str, pd.DataFrame]
    plot_data: Record
    scenario_path: Path
    scenario_text: str | None  # None if it is lost, and the file is all there is


class ResultFolder:
    """Writes a result, in place of any earlier one. `inputs` are the files that its run read."""

    def __init__(self, folder: str | os.PathLike[str], inputs: Iterable[Path] = ()) -> None:
        path = writable_folder(folder)
        found = _find_details(path)
        earlier = (read_record(found, DETAILS) if found else None) or {"files": {}, "sha256": {}}
        self._output = Output(path, earlier["sha256"], inputs)
        self._earlier_files = list(earlier["files"].values())
        self._details_name = found.name if found else self._output.name_for(_DETAILS)
        self._details: Record = {}
        self._has_old_report = bool(found and old_files.is_report(path / _REPORT, found))

    def write(
        self,
        figures: Record,
        tables: Mapping[str, pd.DataFrame],
        plot_data: Record,
        arrays: Mapping[str, bytes],
        scenario_text: Callable[[Mapping[str, str]], str],
    ) -> None:
        """`scenario_text` is given the name under which each of `arrays` is written."""
        output = self._output
        # An array that is there already may be read by other scenarios, and is left alone.
        new = [
            name for name in arrays if checksum_of(output.folder / name) != checksum(arrays[name])
        ]
        array_names = {name: output.name_for(name) if name in new else name for name in arrays}
        text = _SCENARIO_HEADING + scenario_text(array_names)
        contents = {SUMMARY: to_json(figures), _SCENARIO: text}
        contents |= {f"{name}.csv": to_csv(table) for name, table in tables.items()}
        names = {usual: output.name_for(usual) for usual in contents}
        files = {names[usual]: content.encode() for usual, content in contents.items()}
        listed = files | {array_names[name]: content for name, content in arrays.items()}
        self._details = {
            "files": names,
            "sha256": {name: checksum(content) for name, content in listed.items()},
            "dtypes": {name: list(map(str, table.dtypes)) for name, table in tables.items()},
            "scenario": text,
            "plot_data": plot_data,
        }
        self._write_with_details(files | {array_names[name]: arrays[name] for name in new})
        # An earlier report goes too, rather than stand beside new figures while theirs is drawn.
        output.remove(name for name in self._earlier_files if name not in files)
        if self._has_old_report:
            # Nothing proves that it is unchanged, so a copy stays.
            with suppress(OSError):
                (output.folder / _REPORT).rename(unused_path(output.folder / ".report-0.1.0.html"))

    def write_report(self, html: str) -> None:
        name, content = self._output.name_for(_REPORT), html.encode(errors="replace")
        self._details["files"][_REPORT] = name
        self._details["sha256"][name] = checksum(content)
        self._write_with_details({name: content})
        self._output.tell_of_other_names()

    def _write_with_details(self, files: Mapping[str, bytes]) -> None:
        details = json.dumps(DETAILS.stamped(self._details), allow_nan=False).encode()
        self._output.write({self._details_name: details, **files})


def read_result(folder: str | os.PathLike[str]) -> StoredResult:
    path = Path(folder).expanduser()
    details_path = _find_details(path)
    if details_path is None:
        _read_json(path / SUMMARY, FIGURES)
        _read_json(path / _DETAILS, DETAILS)
        raise _damaged(path / _DETAILS)
    try:
        details = DETAILS.upgraded(_read_json(details_path, DETAILS), details_path)
        checksums = details["sha256"]
        files = {usual: path / name for usual, name in details["files"].items()}
        figures = _read_json(files[SUMMARY], FIGURES)
        _read_unchanged(files[SUMMARY], checksums)
        tables = {
            name: from_csv(_read_unchanged(files[f"{name}.csv"], checksums), dtypes)
            for name, dtypes in details["dtypes"].items()
        }
        for name in checksums.keys() - details["files"].values():
            _check_array(path / name, checksums)
        text = _scenario_text(files[_SCENARIO], details["scenario"], checksums)
        return StoredResult(figures, tables, details["plot_data"], files[_SCENARIO], text)
    except (KeyError, TypeError, AttributeError):
        raise _damaged(details_path) from None


def _find_details(folder: Path) -> Path | None:
    """Ours, among any files of the user's that have the names it would take."""
    present = {path.name for path in folder.glob(f"*{_DETAILS}")}
    for name, _ in zip(names_for(_DETAILS), range(len(present) + 2), strict=False):
        with suppress(OSError, ValueError, TypeError, RecursionError):
            if (
                name in present
                and dict(json.loads((folder / name).read_bytes())).keys() >= _DETAILS_KEYS
            ):
                return folder / name
    return None


def _scenario_text(path: Path, copy: str | None, checksums: Mapping[str, str]) -> str | None:
    """Editing this file for the next run is natural, and must not change or spoil the result."""
    if checksum_of(path) == checksums[path.name]:
        return copy or _read(path).decode()
    text = copy or _SCENARIO_HEADING + old_files.scenario_in_report(path.with_name(_REPORT))
    if checksum(text.encode()) == checksums[path.name]:
        _warn(f"{path} was changed after the result was saved. The result keeps what was run.")
        return text
    _warn(f"{path} was changed after the result was saved, so it may not give that result.")
    return None


def _check_array(path: Path, checksums: Mapping[str, str]) -> None:
    if os.path.lexists(path):
        _read_unchanged(path, checksums)
    else:
        _warn(f"{path} is missing, so the result's scenario cannot be run again.")


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror}. Give a folder that --out or Result.save wrote."
        ) from None


def _read_json(path: Path, stored_in: Format) -> Record:
    content = _read(path)
    try:
        record = dict(json.loads(content))
    except (ValueError, TypeError, RecursionError):
        raise InputError(f"{path} is not a JSON object. Save the result again.") from None
    stored_in.check(record, path)
    return record


def _read_unchanged(path: Path, checksums: Mapping[str, str]) -> bytes:
    content = _read(path)
    if checksum(content) != checksums[path.name]:
        raise InputError(
            f"{path} was changed after the result was saved, or is of another run. Restore it, "
            "or save the result again."
        )
    return content


def _damaged(path: Path) -> InputError:
    return InputError(f"{path} is damaged. Save the result again.")


def _warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=5)
