"""The file of a search's evaluations: a line of JSON that says whose it is, then one a point."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

from smart_invest._errors import InputError
from smart_invest._storage.files import (
    DamagedError,
    cannot_write,
    json_object,
    move,
    parse_record,
    sync_folder,
    unused_path,
)
from smart_invest._storage.formats import CHECKPOINT, Record
from smart_invest._storage.lock import locked

_FILE = "search.jsonl"
_START = b'{"format_version": '


class Line(NamedTuple):
    """A point, and each member's totals there. Arrays are written as lists."""

    point: list[float]  # without shadow prices, which a point has or lacks as limits come and go
    members: list[Any]
    shadow_prices: dict[str, float]  # those that are not 0
    derivatives: list[int]  # the entries of the point that the totals have derivatives by


class Checkpoint:
    """Get one from `checkpoint_in`. Set `is_finished` once the search has nothing more to do."""

    def __init__(self, folder: Path, name: str = _FILE) -> None:
        self.path = folder / name
        self.parts: list[Checkpoint] = []
        self.is_finished = False
        self.heading: Record | None = None  # that of the work that an earlier run stored
        self._whole_bytes = 0

    def __fspath__(self) -> str:
        return str(self.path.parent)

    def part(self, name: str) -> "Checkpoint":
        """For one of several searches. It is in the same folder, and is finished with this one."""
        self.parts.append(
            Checkpoint(self.path.parent, f"{self.path.stem}-{name}{self.path.suffix}")
        )
        return self.parts[-1]

    def read(self) -> tuple[Record | None, list[bytes]]:
        """The heading, if anything is stored, and each point's line for `parse`."""
        if not os.path.lexists(self.path):
            return None, []
        try:
            # What follows the last newline was torn by a kill.
            *lines, torn = self.path.read_bytes().split(b"\n")
            if not lines and _START.startswith(torn[: len(_START)]):
                return None, []
            required = ["fingerprint", "solver"]
            heading = parse_record(lines[0], CHECKPOINT, self.path, required)
        except (OSError, IndexError, DamagedError):
            raise self.refusal("cannot be read as a search's checkpoint") from None
        self._whole_bytes = sum(len(line) + 1 for line in lines)
        self.heading = heading
        return heading, lines[1:]

    def parse(self, line: bytes) -> Line:
        try:
            record = json_object(line)
            return Line(
                list(map(float, record["point"])),
                list(map(dict, record["members"])),
                {key: float(usd) for key, usd in dict(record.get("shadow_prices", {})).items()},
                list(map(int, record.get("derivatives", []))),
            )
        except (DamagedError, ValueError, TypeError, KeyError):
            raise self.refusal("is damaged") from None

    def append(self, heading: Record, lines: list[Line]) -> None:
        """`heading` is written only to a new file."""
        is_new = not self._whole_bytes
        records = [CHECKPOINT.stamped(heading)] if is_new else []
        records += [{key: part for key, part in line._asdict().items() if part} for line in lines]
        text = "".join(json.dumps(each, default=lambda a: a.tolist()) + "\n" for each in records)
        try:
            with self.path.open("ab") as file:
                file.truncate(self._whole_bytes)
                self._whole_bytes += file.write(text.encode())
                file.flush()
                os.fsync(file.fileno())
            if is_new:
                sync_folder(self.path.parent)
        except OSError as error:
            raise cannot_write(self.path, error) from None

    def set_aside(self) -> Path:
        aside = unused_path(self.path.with_stem(f"{self.path.stem}-set-aside"))
        try:
            move({self.path: aside})
        except OSError as error:
            raise cannot_write(aside, error) from None
        self.heading, self._whole_bytes = None, 0
        return aside

    def refusal(self, fault: str, fix: str = "Move") -> InputError:
        return InputError(
            f"{self.path} {fault}. {fix} the file away, or choose another folder, to start afresh."
        )


@contextmanager
def checkpoint_in(folder: str | os.PathLike[str] | None) -> Iterator[Checkpoint | None]:
    """Locks the folder. A finished search's file is removed only if the whole block succeeds.

    So save the result inside the block. A Checkpoint that is open already is left to its own block.
    """
    if folder is None or isinstance(folder, Checkpoint):
        yield folder
        return
    with locked(folder) as path:
        checkpoint = Checkpoint(path)
        yield checkpoint
        for each in (checkpoint, *checkpoint.parts) if checkpoint.is_finished else ():
            with suppress(OSError):
                each.path.unlink()
