"""Writing in a folder that the user may have files in too."""

import hashlib
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path

from smart_invest._storage.files import read_record, to_json, write_together
from smart_invest._storage.formats import CHECKSUMS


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


class Output:
    """Replaces and removes only files that we wrote, that are unchanged, and that are no input."""

    def __init__(
        self, folder: Path, checksums: Mapping[str, str], inputs: Iterable[Path] = ()
    ) -> None:
        self.folder = folder
        self._checksums = dict(checksums)
        self._inputs = {path.resolve() for path in inputs}
        self._displaced: dict[str, str] = {}

    def is_ours(self, name: str) -> bool:
        path = self.folder / name
        if Path(name).name != name or path.is_symlink() or path.resolve() in self._inputs:
            return False
        return name in self._checksums and checksum_of(path) == self._checksums[name]

    def name_for(self, name: str) -> str:
        """Where to write the file that is usually called `name`."""
        free = (
            each
            for each in names_for(name)
            if not os.path.lexists(self.folder / each) or self.is_ours(each)
        )
        chosen = next(free)
        if chosen != name:
            self._displaced[name] = chosen
        return chosen

    def write(self, files: Mapping[str, bytes]) -> None:
        """`files` are by the names that `name_for` gave."""
        write_together({self.folder / name: content for name, content in files.items()})
        self._checksums |= {name: checksum(content) for name, content in files.items()}

    def remove(self, names: Iterable[str]) -> None:
        for name in filter(self.is_ours, names):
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


class ListedOutput(Output):
    """For a sweep or a study, which keep their checksums in a hidden file named after them."""

    def __init__(self, folder: Path, owner: str, unlisted: Iterable[Path] = ()) -> None:
        """`unlisted` are files that are known by other means to be ours and unchanged."""
        self._list = folder / f".{owner}.sha256.json"
        record = read_record(self._list, CHECKSUMS) or {}
        known = {path.name: sha256 for path in unlisted if (sha256 := checksum_of(path))}
        super().__init__(folder, known | record.get("sha256", {}))

    @property
    def names(self) -> list[str]:
        return list(filter(self.is_ours, self._checksums))

    def write(self, files: Mapping[str, bytes]) -> None:
        listed = {name: self._checksums[name] for name in self.names}
        listed |= {name: checksum(content) for name, content in files.items()}
        record = to_json(CHECKSUMS.stamped({"sha256": listed})).encode()
        write_together({self._list: record} | {self.folder / n: c for n, c in files.items()})
        self._checksums = listed
