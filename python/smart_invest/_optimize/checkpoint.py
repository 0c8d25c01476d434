"""A file of a search's evaluations. A search is deterministic, so replaying them resumes it."""

from __future__ import annotations

import json
import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import numpy as np

from smart_invest._errors import InputError
from smart_invest._files import FORMAT_VERSION, check_format_version, writable_folder
from smart_invest._search import Floats

if TYPE_CHECKING:
    from smart_invest._core import Totals

# For each point of a batch, each member's totals.
Simulator: TypeAlias = Callable[[Floats], list[list["Totals"]]]

FILE = "search.jsonl"


class Checkpoint:
    """A line of JSON that says whose search it is, then a line for each point."""

    def __init__(self, folder: str | os.PathLike[str], fingerprint: str, solver: str) -> None:
        self._path = writable_folder(folder) / FILE
        self._header = {
            "format_version": FORMAT_VERSION,
            "fingerprint": fingerprint,
            "solver": solver,
        }
        # Lines are kept as they are: parsed, a large ensemble's would take far more memory.
        self._stored: dict[tuple[float, ...], bytes] = {}
        self._whole_bytes = 0
        if self._path.exists():
            self._read()

    def totals(self, simulate: Simulator, points: Floats) -> list[list[Totals]]:
        """The same as `simulate(points)`, which is called only on what is not stored."""
        keys = [tuple(point) for point in points.tolist()]
        found = {key: self._parse(self._stored.pop(key))[1] for key in keys if key in self._stored}
        if missing := [key for key in keys if key not in found]:
            fresh = dict(zip(missing, simulate(np.array(missing)), strict=True))
            self._append([{"point": key, "members": each} for key, each in fresh.items()])
            found |= fresh
        return [found[key] for key in keys]

    def remove(self) -> None:
        self._path.unlink(missing_ok=True)

    def _read(self) -> None:
        try:
            # What follows the last newline was torn by a kill.
            *lines, _ = self._path.read_bytes().split(b"\n")
            header = dict(json.loads(lines[0])) if lines else None
        except (OSError, ValueError, TypeError):
            raise self._refusal("cannot be read as a search's checkpoint") from None
        if header is None:
            return
        check_format_version(header.get("format_version"), self._path)
        if header.get("fingerprint") != self._header["fingerprint"]:
            raise self._refusal(
                "holds an unfinished search of another scenario, other data or another release",
                "Undo the change to resume it. Or delete",
            )
        if (solver := header.get("solver")) != self._header["solver"]:
            raise self._refusal(
                f"holds an unfinished search with the solver {solver!r}",
                "Use that solver to resume it. Or delete",
            )
        self._stored = {self._parse(line)[0]: line for line in lines[1:]}
        self._whole_bytes = sum(len(line) + 1 for line in lines)

    def _parse(self, line: bytes) -> tuple[tuple[float, ...], list[Totals]]:
        try:
            record = json.loads(line)
            members = [
                cast("Totals", {key: np.array(each[key], dtype=float) for key in each})
                for each in record["members"]
            ]
            return tuple(map(float, record["point"])), members
        except (ValueError, TypeError, KeyError):
            raise self._refusal("is damaged") from None

    def _append(self, records: list[dict[str, Any]]) -> None:
        records = records if self._whole_bytes else [self._header, *records]
        text = "".join(json.dumps(record, default=np.ndarray.tolist) + "\n" for record in records)
        try:
            with self._path.open("ab") as file:
                file.truncate(self._whole_bytes)
                self._whole_bytes += file.write(text.encode())
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise InputError(
                f"cannot write {self._path}: {error.strerror}. Make room there and run again."
            ) from None

    def _refusal(self, fault: str, mend: str = "Delete") -> InputError:
        return InputError(
            f"{self._path} {fault}. {mend} the file, or choose another folder, to start afresh."
        )
