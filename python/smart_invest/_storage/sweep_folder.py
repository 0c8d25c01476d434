"""The folder of a sweep: a file for each finished point, the table, its picture and page."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from smart_invest import _core
from smart_invest._errors import InputError
from smart_invest._storage.checkpoint import checkpoint_in
from smart_invest._storage.drafts import remove_stale_drafts
from smart_invest._storage.files import (
    DamagedError,
    cannot_write,
    move,
    read_record,
    to_json,
    unused_path,
    writable_folder,
    write_together,
)
from smart_invest._storage.formats import FIGURES, PATHWAY, SWEEP_POINT, Record
from smart_invest._storage.legacy import files as legacy
from smart_invest._storage.manifest import Manifest

PICTURE_DPI = 130
_TABLE = "sweep.csv"
_PICTURE = "sweep.png"
_PAGE = "report.html"


class SweepFolder:
    """Points go by name. A folder that holds points of another mode or solver is refused."""

    def __init__(self, folder: Path, mode: str, solver: str) -> None:
        self.path = folder
        self._points = writable_folder(folder / "points")
        remove_stale_drafts(self._points)
        self._heading = {"mode": mode, "solver": solver}
        # Every point is read now, so that a folder that is refused is refused before any work.
        points = map(self._read, self._points.glob("[0-9a-f]" * 24 + ".json"))
        unlisted = legacy.of_sweep(folder, points)
        self._manifest = Manifest.hidden(folder, "sweep", unlisted)
        if unlisted:
            # List them now: once the points take today's figures, nothing else vouches for them.
            self._manifest.write({})

    def get(self, name: str) -> Record | None:
        """A point's `release`, fingerprints and `result`, if it is stored."""
        path = self._points / f"{name}.json"
        return self._read(path) if path.exists() else None

    def put(self, name: str, fingerprint: str, varied: Record, result: Record) -> None:
        record: Record = {"release": _core.__version__, "fingerprint": fingerprint}
        record |= {"varied": varied, "result": result}
        content = to_json(SWEEP_POINT.stamped(self._heading | record)).encode()
        write_together({self._points / f"{name}.json": content})

    def checkpoint(self, name: str) -> Path:
        return self._points / f"{name}.search"

    def drop_checkpoint(self, name: str) -> None:
        """Of a point that is stored. Its folder stays if anything was set aside in it."""
        if (folder := self.checkpoint(name)).exists():
            with checkpoint_in(folder) as checkpoint:
                assert checkpoint is not None
                checkpoint.is_finished = True
            with suppress(OSError):
                folder.rmdir()

    def set_aside(self, names: Iterable[str]) -> Path:
        """Moves points to a new folder of the same layout, with the table that showed them."""
        aside = unused_path(self.path / "set-aside")
        files = [*self._manifest.names, *(f"points/{name}.json" for name in names)]
        writable_folder(aside / "points")
        try:
            move({self.path / file: aside / file for file in files})
        except OSError as error:
            raise cannot_write(aside, error) from None
        return aside

    def put_table(self, text: str) -> None:
        earlier, name = self._manifest.names, self._manifest.name_for(_TABLE)
        self._manifest.write({name: text.encode()})
        # An earlier run's picture would not be of this table.
        self._manifest.remove(each for each in earlier if each != name)

    def put_picture(self, png: bytes) -> None:
        self._manifest.write({self._manifest.name_for(_PICTURE): png})

    def put_page(self, html: str) -> None:
        self._manifest.write({self._manifest.name_for(_PAGE): html.encode()})

    def tell_of_other_names(self) -> None:
        self._manifest.tell_of_other_names()

    def _read(self, path: Path) -> Record:
        try:
            required = [*self._heading, "release", "fingerprint", "varied", "result"]
            record = read_record(path, SWEEP_POINT, required)
            is_pathway = record["mode"] == "pathway"
            stored_in, cost = (PATHWAY, "npv_usd") if is_pathway else (FIGURES, "total_cost_usd")
            record["result"] = stored_in.stamped(stored_in.upgraded(record["result"], path))
            if cost not in record["result"]:
                raise DamagedError
        except (OSError, DamagedError, AttributeError):
            raise InputError(
                f"{path} is damaged. Delete it, and its point will be run again."
            ) from None
        for key, wanted in self._heading.items():
            if record[key] != wanted:
                raise InputError(
                    f"{self.path} holds a sweep of the {key} {record[key]!r}, not {wanted!r}. Undo "
                    "the change to carry it on. To start afresh, choose another folder."
                )
        return record
