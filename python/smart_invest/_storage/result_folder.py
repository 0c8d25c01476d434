"""The folder that holds a result. Its manifest is details.json, which also has what plots need."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from smart_invest._errors import DataWarning, InputError
from smart_invest._storage.files import (
    DamagedError,
    json_object,
    to_json,
)
from smart_invest._storage.formats import DETAILS, FIGURES, Format, Record
from smart_invest._storage.legacy import files as legacy
from smart_invest._storage.manifest import Manifest, checksum, checksum_of, names_for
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
    """Writes a result in a locked folder, in place of any earlier one.

    `inputs` are the files that its run read.
    """

    def __init__(self, path: Path, inputs: Iterable[Path] = ()) -> None:
        found = _find_details(path)
        self._manifest = Manifest(
            found or path / _DETAILS, DETAILS, is_new=not found, inputs=inputs
        )
        self._has_legacy_report = bool(found and legacy.is_report(path / _REPORT, found))

    def write(
        self,
        figures: Record,
        tables: Mapping[str, pd.DataFrame],
        plot_data: Record,
        arrays: Mapping[str, bytes],
        scenario_text: Callable[[Mapping[str, str]], str],
    ) -> None:
        """`scenario_text` is given the name under which each of `arrays` is written."""
        manifest = self._manifest
        earlier_files = manifest.record.get("files", {}).values()
        # An array that is there already may be read by other scenarios, and is left alone.
        new = [
            name for name in arrays if checksum_of(manifest.folder / name) != checksum(arrays[name])
        ]
        array_names = {name: manifest.name_for(name) if name in new else name for name in arrays}
        text = _SCENARIO_HEADING + scenario_text(array_names)
        contents = {SUMMARY: to_json(figures), _SCENARIO: text}
        contents |= {f"{name}.csv": to_csv(table) for name, table in tables.items()}
        names = {usual: manifest.name_for(usual) for usual in contents}
        files = {names[usual]: content.encode() for usual, content in contents.items()}
        listed = files | {array_names[name]: content for name, content in arrays.items()}
        details = {
            "files": names,
            "sha256": {name: checksum(content) for name, content in listed.items()},
            "dtypes": {name: list(map(str, table.dtypes)) for name, table in tables.items()},
            "scenario": text,
            "plot_data": plot_data,
        }
        manifest.write(files | {array_names[name]: arrays[name] for name in new}, details)
        # An earlier report goes too, rather than stand beside new figures while theirs is drawn.
        manifest.remove(name for name in earlier_files if name not in files)
        if self._has_legacy_report:
            legacy.keep_report(manifest.folder / _REPORT)

    def write_report(self, html: str) -> str:
        """Gives the name that it got."""
        manifest = self._manifest
        name = manifest.name_for(_REPORT)
        details = manifest.record | {"files": manifest.record["files"] | {_REPORT: name}}
        manifest.write({name: html.encode(errors="replace")}, details)
        manifest.tell_of_other_names()
        return name


def read_result(folder: str | os.PathLike[str]) -> StoredResult:
    path = Path(folder).expanduser()
    details_path = _find_details(path)
    if details_path is None:
        # Say what is wrong with the files that have the usual names.
        _read_json(path / SUMMARY, FIGURES)
        _read_json(path / _DETAILS, DETAILS)
        raise _damaged(path / _DETAILS)
    try:
        manifest = Manifest(details_path, DETAILS)
        details = manifest.record
        files = {usual: path / name for usual, name in details["files"].items()}
        figures = _read_json(files[SUMMARY], FIGURES)
        _read_unchanged(files[SUMMARY], manifest)
        tables = {
            name: from_csv(_read_unchanged(files[f"{name}.csv"], manifest), dtypes)
            for name, dtypes in details["dtypes"].items()
        }
        for name in details["sha256"].keys() - details["files"].values():
            _check_array(path / name, manifest)
        text = _scenario_text(files[_SCENARIO], manifest)
        return StoredResult(figures, tables, details["plot_data"], files[_SCENARIO], text)
    except (KeyError, TypeError, AttributeError):
        raise _damaged(details_path) from None


def _find_details(folder: Path) -> Path | None:
    """Our manifest, among any files of the user's that have the names it would take."""
    present = {path.name for path in folder.glob(f"*{_DETAILS}")}
    for name, _ in zip(names_for(_DETAILS), range(len(present) + 2), strict=False):
        path = folder / name
        with suppress(OSError, DamagedError):
            if name in present and json_object(path.read_bytes()).keys() >= _DETAILS_KEYS:
                return path
    return None


def _scenario_text(path: Path, manifest: Manifest) -> str | None:
    """Editing this file for the next run is natural, and must not change or spoil the result."""
    copy: str | None = manifest.record["scenario"]
    if checksum_of(path) == manifest.record["sha256"][path.name]:
        return copy or _read(path).decode()
    text = copy or _SCENARIO_HEADING + legacy.scenario_in_report(path.with_name(_REPORT))
    if manifest.lists(path.name, text.encode()):
        _warn(f"{path} was changed after the result was saved. The result keeps what was run.")
        return text
    _warn(f"{path} was changed after the result was saved, so it may not give that result.")
    return None


def _check_array(path: Path, manifest: Manifest) -> None:
    if os.path.lexists(path):
        _read_unchanged(path, manifest)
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
    """The record as it is stored, with its format_version."""
    try:
        record = json_object(_read(path))
    except DamagedError:
        raise InputError(f"{path} is not a JSON object. Save the result again.") from None
    stored_in.check(record, path)
    return record


def _read_unchanged(path: Path, manifest: Manifest) -> bytes:
    content = _read(path)
    if not manifest.lists(path.name, content):
        raise InputError(
            f"{path} was changed after the result was saved, or is of another run. Restore it, "
            "or save the result again."
        )
    return content


def _damaged(path: Path) -> InputError:
    return InputError(f"{path} is damaged. Save the result again.")


def _warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=5)
