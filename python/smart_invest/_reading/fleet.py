"""A supply stack from a table with a row per unit."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from smart_invest._reading.source import Floats
from smart_invest._reading.tables import Tables


@dataclass(frozen=True, eq=False)
class Fleet:
    units: Floats  # a row per unit: MW, $/MWh before taxes, and t/MWh of CO2, SO2 and NOx
    fuels: frozenset[str]  # in lower case; and each matching key of the overrides as it was given
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def read_fleet(
    file: Path,
    where: Mapping[str, object],
    fuel_usd_per_mmbtu: Mapping[str, float],
    tables: Tables,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
) -> Fleet:
    t = tables.get(file)
    for key, value in where.items():
        t = t[t[key] == value]
    price = t.fuel.map(fuel_usd_per_mmbtu).fillna(t.fuel_usd_per_mmbtu)
    cost = t.heat_rate_mmbtu_per_mwh * price + t.vom_usd_per_mwh
    rates = [t.co2_t_per_mwh, t.so2_kg_per_mwh / 1000, t.nox_kg_per_mwh / 1000]
    return Fleet(np.column_stack([t.capacity_mw, cost, *rates]), frozenset(t.fuel))
