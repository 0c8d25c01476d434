"""The version of each stored format, and the migrations from every earlier one.

To change a format, append a function that turns a record of the present version into one of the
next, and keep a file of the present version in tests/releases/. Adding a key that readers can do
without needs no new version.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from smart_invest._errors import InputError

Record: TypeAlias = dict[str, Any]


@dataclass(frozen=True)
class Format:
    """`migrations[0]` leads from version 1 to 2, and so on. They never change their argument."""

    migrations: tuple[Callable[[Record], Record], ...] = ()

    @property
    def version(self) -> int:
        return len(self.migrations) + 1

    def reads(self, version: object) -> bool:
        return type(version) is int and 1 <= version <= self.version

    def stamped(self, record: Record) -> Record:
        return {"format_version": self.version, **record}

    def check(self, record: Record, origin: object) -> int:
        """The record's version, unless this release cannot be sure to read it rightly."""
        version = record.get("format_version")
        if type(version) is not int or version < 1:
            raise InputError(
                f"{origin} has no format_version: give a file that smart-invest wrote."
            )
        if version > self.version:
            raise InputError(
                f"{origin} has format_version {version}, and this release reads up to "
                f"{self.version}. Upgrade smart-invest."
            )
        return version

    def upgraded(self, record: Record, origin: object) -> Record:
        """A stored record as the present version has it, without its `format_version`.

        A record that lacks what its version should have raises KeyError or TypeError.
        """
        version = self.check(record, origin)
        record = {key: value for key, value in record.items() if key != "format_version"}
        for migrate in self.migrations[version - 1 :]:
            record = migrate(record)
        return record


def _name_each_file(details: Record) -> Record:
    """Version 1 had fixed names, no copy of the scenario, and no checksum of the report."""
    files = {f"{table}.csv": f"{table}.csv" for table in details["dtypes"]}
    files |= {"summary.json": "summary.json", "scenario.toml": details["scenario_file"]}
    return {
        "files": files,
        "sha256": details["sha256"],
        "dtypes": details["dtypes"],
        "scenario": None,
        "plot_data": {"format_version": 1, **details["plot_data"]},
    }


def _give_series_units(plot_data: Record) -> Record:
    forecasts = {
        name: sample | {"unit": "MW" if name == "load" else "share of capacity"}
        for name, sample in plot_data["forecasts"].items()
    }
    return plot_data | {"forecasts": forecasts}


def _set_old_fingerprint_apart(record: Record) -> Record:
    """That of version 1 hashed the release and generated numbers, so a mismatch proves nothing."""
    old = {"release": "0.1.0", "fingerprint_0_1_0": record["fingerprint"], "fingerprint": None}
    return record | old


SCENARIO = Format()
FIGURES = Format()  # summary.json, --json, and the result in a sweep's point
DETAILS = Format((_name_each_file,))
PLOT_DATA = Format((_give_series_units,))
PATHWAY = Format()  # the same for a pathway's result, which holds one of those for each period
STATE = Format()
CHECKPOINT = Format((_set_old_fingerprint_apart,))
SWEEP_POINT = Format((_set_old_fingerprint_apart,))
STUDY = Format()
CHECKSUMS = Format()
# The fields of each class in a pickle. A part that has a format above carries that one's version.
PICKLES = {
    name: Format()
    for name in (
        "Scenario",
        "Result",
        "Stepper",
        "State",
        "Dispatch",
        "Plan",
        "Check",
        "Study",
        "PathwayResult",
    )
}
