"""The manifest: a JSON file that lists the files that we wrote in a folder, with their checksums.

The user may have files in the same folder. The manifest is how a later run tells ours from theirs.
"""

import hashlib
import json
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Self

from smart_invest._storage.files import DamagedError, read_record, to_json, write_together
from smart_invest._storage.formats import CHECKSUMS, Format, Record


def checksum(content: bytes) -> str:
    # Version control may change the ends of lines.
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def checksum_of(path: Path) -> str | None:
    """None for what is missing, cannot be read, or is no ordinary file."""
    with suppress(OSError):
        return checksum(path.read_bytes()) if path.is_file() else None
    return None


def names_for(name: str) -> Iterator[str]:
    """The usual name of a file of ours, then those that it takes where that one is the user's."""
    yield from (name, f"saved-{name}")
    yield from (f"saved-{number}-{name}" for number in count(2))


class Manifest:
    """Replaces and removes only files that we wrote, that are unchanged, and that are no input.

    `record` is the manifest's content. Its key "sha256" has each file's checksum, by name. A
    missing or damaged manifest lists nothing, so every file then counts as the user's.
    """

    def __init__(
        self, path: Path, stored_in: Format, *, is_new: bool = False, inputs: Iterable[Path] = ()
    ) -> None:
        """With `is_new`, a file at `path` is the user's, and the manifest takes another name."""
        self.folder = path.parent
        self.record: Record = {"sha256": {}}
        if not is_new:
            with suppress(OSError, DamagedError):
                self.record = read_record(path, stored_in, required=["sha256"])
        self._format = stored_in
        # Every file known to be ours. That includes those that a newer record no longer lists.
        self._checksums: dict[str, str] = dict(self.record["sha256"])
        self._inputs = {each.resolve() for each in inputs}
        self._displaced: dict[str, str] = {}
        self._name = self.name_for(path.name) if is_new else path.name

    @classmethod
    def hidden(cls, folder: Path, owner: str, unlisted: Iterable[Path] = ()) -> Self:
        """That of a sweep or a study. `unlisted` are known by other means to be ours, unchanged."""
        manifest = cls(folder / f".{owner}.sha256.json", CHECKSUMS)
        for path in unlisted:
            if sha256 := checksum_of(path):
                manifest._checksums.setdefault(path.name, sha256)
        return manifest

    @property
    def names(self) -> list[str]:
        """Those of the files that we may replace or remove."""
        return list(filter(self._is_ours, self._checksums))

    def lists(self, name: str, content: bytes) -> bool:
        """Whether `content` is what we wrote under that name."""
        return self._checksums.get(name) == checksum(content)

    def name_for(self, name: str) -> str:
        """Where to write the file that is usually called `name`."""
        free = (
            each
            for each in names_for(name)
            if not os.path.lexists(self.folder / each) or self._is_ours(each)
        )
        chosen = next(free)
        if chosen != name:
            self._displaced[name] = chosen
        return chosen

    def write(self, files: Mapping[str, bytes], record: Record | None = None) -> None:
        """Write `files`, by the names that `name_for` gave, together with the manifest.

        The manifest holds `record`, with the files' checksums added. By default, it goes on listing
        the earlier files that are still ours.
        """
        record = record or {"sha256": {name: self._checksums[name] for name in self.names}}
        added = {name: checksum(content) for name, content in files.items()}
        record = record | {"sha256": record["sha256"] | added}
        stamped = self._format.stamped(record)
        # A result's manifest also holds long series, so it is not indented.
        is_short = self._format is CHECKSUMS
        text = to_json(stamped) if is_short else json.dumps(stamped, allow_nan=False)
        contents = {self._name: text.encode(), **files}
        write_together({self.folder / name: content for name, content in contents.items()})
        self.record = record
        self._checksums |= added

    def remove(self, names: Iterable[str]) -> None:
        for name in filter(self._is_ours, names):
            with suppress(OSError):
                (self.folder / name).unlink()

    def tell_of_other_names(self) -> None:
        """Call it last, since a warning may be set to raise."""
        displaced, self._displaced = self._displaced, {}
        for usual, chosen in displaced.items():
            warnings.warn(
                f"{self.folder / usual} is yours or was changed, so it stays as it is. Ours is "
                f"{chosen}.",
                stacklevel=1,
            )

    def _is_ours(self, name: str) -> bool:
        path = self.folder / name
        if Path(name).name != name or path.is_symlink() or path.resolve() in self._inputs:
            return False
        return name in self._checksums and checksum_of(path) == self._checksums[name]
