"""The folder of a sweep: a file for each finished point, the table, its picture and page."""

import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from smart_invest._errors import InputError
from smart_invest._storage import old_files
from smart_invest._storage.checkpoint import checkpoint_in
from smart_invest._storage.files import (
    cannot_write,
    to_json,
    unused_path,
    writable_folder,
    write_together,
)
from smart_invest._storage.formats import FIGURES, SWEEP_POINT, Record
from smart_invest._storage.output import ListedOutput

PICTURE_DPI = 130
_TABLE = "sweep.csv"
_PICTURE = "sweep.png"
_PAGE = "report.html"


class SweepFolder:
    """Points go by name. A folder that holds points of another mode or solver is refused."""

    def __init__(self, folder: Path, mode: str, solver: str) -> None:
        self.path = folder
        self._points = writable_folder(folder / "points")
        self._heading = {"mode": mode, "solver": solver}
        records = map(self._read, self._points.glob("[0-9a-f]" * 24 + ".json"))
        old = [each["varied"] | each["result"] for each in records if not each["fingerprint"]]
        self._output = ListedOutput(folder, "sweep", self._of_0_1_0(old) if old else ())

    def get(self, name: str) -> Record | None:
        """A point's `release`, fingerprints and `result`, if it is stored."""
        path = self._points / f"{name}.json"
        return self._read(path) if path.exists() else None

    def put(self, name: str, record: Record) -> None:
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
        files = [*self._output.names, *(f"points/{name}.json" for name in names)]
        try:
            (aside / "points").mkdir(parents=True)
            for file in files:
                (self.path / file).rename(aside / file)
        except OSError as error:
            raise cannot_write(aside, error) from None
        return aside

    def put_table(self, text: str) -> None:
        earlier, name = self._output.names, self._output.name_for(_TABLE)
        self._output.write({name: text.encode()})
        # An earlier run's picture would not be of this table.
        self._output.remove(each for each in earlier if each != name)

    def put_picture(self, png: bytes) -> None:
        self._output.write({self._output.name_for(_PICTURE): png})

    def put_page(self, html: str) -> None:
        self._output.write({self._output.name_for(_PAGE): html.encode()})

    def tell_of_other_names(self) -> None:
        self._output.tell_of_other_names()

    def _of_0_1_0(self, rows: list[Record]) -> list[Path]:
        table, picture = self.path / _TABLE, self.path / _PICTURE
        found = [table] if old_files.is_table_of(table, rows, "total_cost_usd") else []
        return [*found, picture] if old_files.is_figure(picture, PICTURE_DPI) else found

    def _read(self, path: Path) -> Record:
        try:
            record = SWEEP_POINT.upgraded(dict(json.loads(path.read_bytes())), path)
            record["result"] = FIGURES.stamped(FIGURES.upgraded(record["result"], path))
            if {*self._heading, "release", "fingerprint", "varied"} - record.keys():
                raise KeyError
            if "total_cost_usd" not in record["result"]:
                raise KeyError
        except InputError:
            raise
        except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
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
