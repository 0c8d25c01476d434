"""The folder that holds a result."""

from __future__ import annotations

import hashlib
import json
import os
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from smart_invest._errors import DataWarning, InputError
from smart_invest._files import (
    FORMAT_VERSION,
    check_format_version,
    to_json,
    writable_folder,
    write_together,
)
from smart_invest._scenario import Scenario, load, to_files
from smart_invest._spreadsheet import from_csv, to_csv

if TYPE_CHECKING:
    import pandas as pd

SUMMARY = "summary.json"
_DETAILS = "details.json"
_REPORT = "report.html"
_SCENARIO = "scenario.toml"
_SCENARIO_BESIDE_USERS = "saved-scenario.toml"
_SCENARIO_HEADING = b"# The scenario of the result in this folder, written by smart-invest."
_TABLES = ("hourly", "history")


class Stored(NamedTuple):
    summary: dict[str, Any]
    scenario: Scenario
    tables: Mapping[str, pd.DataFrame | None]
    plot_data: dict[str, Any]


def write_folder(folder: str | os.PathLike[str], stored: Stored) -> None:
    path = writable_folder(folder)
    tables = {name: table for name, table in stored.tables.items() if table is not None}
    files = to_files(stored.scenario)
    scenario_file = _SCENARIO_BESIDE_USERS if _is_users_own(path / _SCENARIO) else _SCENARIO
    files[scenario_file] = _SCENARIO_HEADING + b"\n\n" + files.pop(_SCENARIO)
    files |= {f"{name}.csv": to_csv(table).encode() for name, table in tables.items()}
    files[SUMMARY] = to_json(stored.summary).encode()
    details = {
        "format_version": FORMAT_VERSION,
        "scenario_file": scenario_file,
        "sha256": {name: _checksum(content) for name, content in files.items()},
        "dtypes": {name: list(map(str, table.dtypes)) for name, table in tables.items()},
        "plot_data": stored.plot_data,
    }
    stale = [path / f"{name}.csv" for name in _saved_tables(path) if name not in tables]
    files = {_DETAILS: json.dumps(details, allow_nan=False).encode(), **files}
    write_together({path / name: content for name, content in files.items()})
    # An earlier report must not stand beside the new figures while theirs is drawn.
    for file in [*stale, path / _REPORT]:
        with suppress(OSError):
            file.unlink()


def write_report(folder: str | os.PathLike[str], html: str) -> None:
    write_together({Path(folder).expanduser() / _REPORT: html.encode(errors="replace")})


def read_folder(folder: str | os.PathLike[str]) -> Stored:
    path = Path(folder).expanduser()
    summary, details = _read_json(path / SUMMARY), _read_json(path / _DETAILS)
    try:
        checksums = details["sha256"]
        _read_unchanged(path / SUMMARY, checksums)
        tables = {
            name: from_csv(_read_unchanged(path / f"{name}.csv", checksums), dtypes)
            for name in _TABLES
            if (dtypes := details["dtypes"].get(name))
        }
        scenario = _read_scenario(path / details["scenario_file"], checksums)
        return Stored(summary, scenario, tables, details["plot_data"])
    except (KeyError, TypeError, AttributeError):
        raise InputError(f"{path / _DETAILS} is damaged. Save the result again.") from None


def _is_users_own(scenario_file: Path) -> bool:
    """`--out .` must not replace the very file that the user wrote."""
    return scenario_file.is_file() and not _read(scenario_file).startswith(_SCENARIO_HEADING)


def _saved_tables(folder: Path) -> list[str]:
    """The tables of an earlier result. Files that we did not write are not ours to remove."""
    with suppress(InputError, KeyError, TypeError):
        saved = _read_json(folder / _DETAILS)["dtypes"]
        return [name for name in _TABLES if name in saved]
    return []


def _checksum(content: bytes) -> str:
    # Version control may change the ends of lines.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"cannot read {path}: {error.strerror}. Give a folder that --out or Result.save wrote."
        ) from None


def _read_json(path: Path) -> dict[str, Any]:
    content = _read(path)
    try:
        table = dict(json.loads(content))
    except (ValueError, TypeError, RecursionError):
        raise InputError(f"{path} is not a JSON object. Save the result again.") from None
    check_format_version(table.get("format_version"), path)
    return table


def _read_unchanged(path: Path, checksums: Mapping[str, str]) -> bytes:
    content = _read(path)
    if _checksum(content) != checksums[path.name]:
        raise InputError(
            f"{path} was changed after the result was saved, or is of another run. Restore it, "
            "or save the result again."
        )
    return content


def _read_scenario(path: Path, checksums: Mapping[str, str]) -> Scenario:
    # Editing this file for the next run is natural, and should not lock the figures away.
    if _checksum(_read(path)) != checksums[path.name]:
        message = f"{path} was changed after the result was saved, so it may not give that result."
        warnings.warn(message, DataWarning, stacklevel=4)
    return load(path)
