"""The folder of a sweep: a file for each finished point, and the table."""

import json
import os
import shutil
from pathlib import Path
from typing import Any

import pandas as pd

from smart_invest._errors import InputError
from smart_invest._files import (
    FORMAT_VERSION,
    check_format_version,
    to_json,
    writable_folder,
    write_together,
)
from smart_invest._spreadsheet import to_csv
from smart_invest._sweep.points import Outcome, Plan

_CHANGED = "a changed scenario, changed data or another release of smart-invest"


class Store:
    """Opening a folder that holds points of another scenario, mode or solver is refused."""

    def __init__(self, folder: str | os.PathLike[str], plan: Plan) -> None:
        self._folder = writable_folder(folder)
        self._points = writable_folder(self._folder / "points")
        self._plan = plan
        self._heading = {
            "format_version": FORMAT_VERSION,
            "mode": "simulate" if plan.simulate else "optimize",
            "solver": plan.solver,
            "scenario_fingerprint": plan.scenario_fingerprint(),
        }
        for path in self._points.glob("[0-9a-f]" * 24 + ".json"):
            self._read(path)

    def get(self, position: int) -> Outcome | None:
        """The point's stored result, if it has one."""
        path = self._path(position, ".json")
        if not path.exists():
            return None
        record = self._read(path)
        if record["fingerprint"] != self._plan.job(position).problem.fingerprint:
            varied = self._plan.grid.described(position)
            raise InputError(
                f"{path} holds the point {varied} of {_CHANGED}. Undo the change, or delete that "
                "file to run the point again."
            )
        return dict(record["result"])

    def put(self, position: int, fingerprint: str, result: Outcome) -> None:
        point = {"fingerprint": fingerprint, "varied": self._plan.grid.varied(position)}
        record = self._heading | point | {"result": result}
        shutil.rmtree(self.checkpoint(position), ignore_errors=True)
        write_together({self._path(position, ".json"): to_json(record).encode()})

    def checkpoint(self, position: int) -> Path:
        return self._path(position, ".search")

    def put_table(self, table: pd.DataFrame) -> None:
        # An earlier run's picture would not be of this table.
        (self._folder / "sweep.png").unlink(missing_ok=True)
        write_together({self._folder / "sweep.csv": to_csv(table).encode()})

    def put_picture(self, table: pd.DataFrame) -> None:
        from smart_invest._report import sweep_picture

        if picture := sweep_picture(table):
            write_together({self._folder / "sweep.png": picture})

    def _path(self, position: int, suffix: str) -> Path:
        return self._points / (self._plan.grid.name(position) + suffix)

    def _read(self, path: Path) -> dict[str, Any]:
        damaged = InputError(f"{path} is damaged. Delete it, and its point will be run again.")
        try:
            record = dict(json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError, RecursionError):
            raise damaged from None
        check_format_version(record.get("format_version"), path)
        if {*self._heading, "fingerprint"} - record.keys():
            raise damaged
        if not (isinstance(record.get("result"), dict) and "total_cost_usd" in record["result"]):
            raise damaged
        for key in ("mode", "solver"):
            if record[key] != self._heading[key]:
                raise self._refusal(f"the {key} {record[key]!r}, not {self._heading[key]!r}")
        if record["scenario_fingerprint"] != self._heading["scenario_fingerprint"]:
            raise self._refusal(_CHANGED)
        return record

    def _refusal(self, difference: str) -> InputError:
        return InputError(
            f"{self._folder} holds a sweep of {difference}. Undo the change to carry it on. To "
            f"start afresh, choose another folder or delete {self._points}."
        )
