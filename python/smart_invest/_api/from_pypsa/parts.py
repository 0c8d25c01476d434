"""A network's components, read so that no attribute can be passed over."""

from collections.abc import Iterator
from typing import Any, NoReturn

import numpy as np
import pandas as pd

from smart_invest._errors import InputError
from smart_invest._types import Floats

# These describe a component, or matter only to a power flow or to several investment periods.
_NO_MATTER = frozenset(
    {
        *("name", "type", "carrier", "active", "control", "q_set", "weight", "length"),
        *("terrain_factor", "build_year", "lifetime", "x", "r", "g", "b", "num_parallel"),
        *("v_ang_min", "v_ang_max", "tap_ratio", "tap_side", "tap_position", "model"),
        *("phase_shift", "phase_shift_min", "phase_shift_max"),
        *("cyclic_state_of_charge_per_period", "state_of_charge_initial_per_period"),
    }
)


class Part:
    """One component. Whatever is set on it and never read is refused by `check_all_read`."""

    def __init__(self, table: Any, name: str) -> None:
        self.name, self._table = name, table
        self._row = table.static.loc[name]
        self._read = set(_NO_MATTER)

    def __str__(self) -> str:
        return f"{self._table.name} {self.name!r}"

    def __getitem__(self, attribute: str) -> Any:
        """An attribute that must be the same in every hour."""
        if isinstance(value := self.hourly(attribute), np.ndarray):
            self.refuse(attribute, "changes with the hour")
        return value

    def hourly(self, attribute: str) -> Floats | Any:
        """An array, if it changes with the hour."""
        self._read.add(attribute)
        series = self._table.dynamic.get(attribute)
        if series is None or self.name not in series:
            return self._row[attribute]
        values = series[self.name].to_numpy(dtype=float)
        return values[0] if np.array_equal(values[1:], values[:-1], equal_nan=True) else values

    def ignore(self, *attributes: str) -> None:
        """For those that PyPSA itself does not heed on this component."""
        self._read.update(attributes)

    def capital_cost(self) -> float:
        """Of a unit of its size, over the snapshots."""
        self.ignore("overnight_cost", "discount_rate", "fom_cost")
        stated = self["capital_cost"]
        if not hasattr(type(self._table), "periodized_cost"):  # before PyPSA 1.1
            return float(stated)
        return float(self._table.periodized_cost.to_series()[self.name])

    def refuse(self, attribute: str, fault: str) -> NoReturn:
        raise InputError(
            f"{attribute} of {self} {fault}, which a scenario cannot carry. Change it in the "
            "network, or remove the component."
        )

    def check_all_read(self) -> None:
        defaults = self._table.defaults
        inputs = defaults[defaults["status"].str.startswith("Input")]
        for attribute, default in inputs["default"].items():
            if attribute not in self._read:
                value = self.hourly(attribute)
                if not np.all((value == default) | (pd.isna(value) & pd.isna(default))):
                    self.refuse(attribute, "is set")


def parts(table: Any) -> Iterator[Part]:
    """Those that are active, each checked once the caller has done with it."""
    for name in table.static.index[table.static["active"]]:
        part = Part(table, name)
        yield part
        part.check_all_read()
