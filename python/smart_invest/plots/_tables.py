"""Reading the tables of `evaluate` and `sweep`, which may have been through a CSV file."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from smart_invest._errors import InputError
from smart_invest._scenario import suggestion
from smart_invest.plots._canvas import Scale, unit_for

MARKERS = "os^Dv<>PXh"


def column(table: pd.DataFrame, name: str) -> pd.Series:
    if name not in table.columns:
        hint = suggestion(str(name), list(map(str, table.columns)))
        raise InputError(f"The table has no column {name!r}. {hint}")
    return table[name]


def numbers(table: pd.DataFrame, name: str) -> pd.Series[float]:
    return pd.to_numeric(column(table, name), errors="coerce").astype(float)


def size_unit(sizes: pd.DataFrame, units: Mapping[str, str]) -> Scale:
    """One scale for some sizes. `units` has "MW" or "MWh" by name, where that is known."""
    size, power = unit_for("MW", sizes)
    names = {"MW": power, "MWh": f"{power}h"}
    found = {units.get(name) for name in sizes.columns}
    return Scale(size, " or ".join(name for unit, name in names.items() if found & {unit, None}))
