"""A supply stack from a table with a row per unit."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from smart_invest._data.reading.cells import fold, listing, phrase, show
from smart_invest._data.reading.filters import chosen_rows
from smart_invest._data.reading.numbers import read_numbers
from smart_invest._data.reading.parsed_files import ParsedFiles
from smart_invest._data.reading.source import Remarks
from smart_invest._data.reading.table import Table
from smart_invest._errors import InputError
from smart_invest._types import Flags, Floats

# The names of each column; messages use the first.
_CAPACITY = ("capacity_mw", "capacity", "mw")
_COST = (
    "cost_usd_per_mwh", "marginal_cost_usd_per_mwh", "price_usd_per_mwh", "usd_per_mwh",
    "cost_per_mwh", "marginal_cost", "cost",
)  # fmt: skip
_HEAT_RATE = ("heat_rate_mmbtu_per_mwh", "heat_rate")
_EFFICIENCY = ("efficiency", "thermal_efficiency", "electrical_efficiency")
_FUEL_PRICE = ("fuel_usd_per_mmbtu", "fuel_price_usd_per_mmbtu", "fuel_price")
_VOM = ("vom_usd_per_mwh", "variable_om_usd_per_mwh", "vom")
_FUEL = ("fuel", "fuel_type")
_OUTAGE_RATE = ("forced_outage_rate", "efor")
_REPAIR = ("repair_h", "mttr_h", "mttr")
_FIRST_YEAR, _LAST_YEAR = ("first_year",), ("last_year",)
# A stack needs units to price, so those of a fleet that has none in service are kept, but shrunk.
_OUT_OF_SERVICE = 1e-18
_PER_TONNE = {"t": 1.0, "kg": 1000.0, "lb": 1000 / 0.45359237}
_GASES = {"co2": "t", "so2": "kg", "nox": "kg"}  # with the usual unit
_MAX_HEAT_RATE = 1000  # MMBtu/MWh; a figure in Btu/kWh is at least 3,412
_MMBTU_PER_MWH = 3.412141633
_LEAST_CO2_T_PER_MWH = -5  # biomass with capture removes about 1
_OTHER_UNIT = re.compile(r"\b[kg]wh?\b")
_TOTAL = re.compile(r"(\w+ )?(sub-?)?totals?:?|(sub-?)?total \w+|sum")
FLEET_COLUMNS = (
    *(names[0] for names in (_CAPACITY, _COST, _HEAT_RATE, _FUEL_PRICE, _VOM, _FUEL)),
    *(_OUTAGE_RATE[0], _REPAIR[0], _FIRST_YEAR[0], _LAST_YEAR[0], _EFFICIENCY[0]),
    *(f"{gas}_{unit}_per_mwh" for gas in _GASES for unit in _PER_TONNE),
)


class FleetColumn(NamedTuple):
    """Where one of our columns comes from: a file's column times `scale`, or `scale` alone."""

    column: str | None
    scale: float = 1.0


@dataclass(frozen=True, eq=False)
class Fleet:
    units: Floats  # a row per unit: MW, $/MWh before taxes, and t/MWh of CO2, SO2 and NOx
    fuels: frozenset[str]  # in lower case; and each matching key of the overrides as it was given
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    outages: dict[str, Floats] = field(default_factory=dict)  # the columns that were asked for


def read_fleet(
    file: Path,
    where: Mapping[str, object],
    fuel_usd_per_mmbtu: Mapping[str, float],
    tables: ParsedFiles,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    outage_columns: Collection[str] = (),
    columns: Mapping[str, FleetColumn] | None = None,
    year: int | None = None,
) -> Fleet:
    """With a `year`, it has only the units that are in service then."""
    columns = columns or {}
    capacity = columns.get(_CAPACITY[0], FleetColumn(None)).column
    table = tables.get(file, sheet, capacity or _CAPACITY[0])
    if table.blank.all():
        raise InputError(f"{table.origin} has no rows of data. Give a row for each unit.")
    remarks = Remarks(notes=list(table.notes))
    chosen = chosen_rows(table.without_blank_rows(), where, decimal, remarks)
    units = _Units(chosen, columns, decimal, remarks)
    capacity_mw = units.required(_CAPACITY)
    units.refuse(_CAPACITY, capacity_mw < 0, "but a capacity cannot be negative. Correct it")
    if not capacity_mw.any():
        raise InputError(f"The chosen units of {table.origin} have no capacity. Check `where`.")
    _flag_totals(units.table, capacity_mw, remarks)
    if year is not None:
        in_service_mw = capacity_mw * _is_in_service(units, year)
        capacity_mw = in_service_mw if in_service_mw.any() else capacity_mw * _OUT_OF_SERVICE
    units = replace(units, table=units.table.take(capacity_mw > 0))
    fuels = units.fuels()
    overrides = {fold(fuel): price for fuel, price in fuel_usd_per_mmbtu.items()}
    cost = _cost(units, np.array([overrides.get(fuel, np.nan) for fuel in fuels]))
    rates = [_emission_rate(units, gas) for gas in _GASES]
    seen = set(fuels) - {""}
    return Fleet(
        units=np.column_stack([capacity_mw[capacity_mw > 0], cost, *rates]),
        fuels=frozenset(seen | {key for key in fuel_usd_per_mmbtu if fold(key) in seen}),
        notes=tuple(remarks.notes),
        warnings=tuple(remarks.warnings),
        outages={name: _outage_column(units, name) for name in outage_columns},
    )


@dataclass(frozen=True)
class _Units:
    """The chosen rows, read by the names that a column may have."""

    table: Table
    mapped: Mapping[str, FleetColumn]
    decimal: str | None
    remarks: Remarks

    def find(self, names: tuple[str, ...]) -> int | None:
        """The column that is mapped to the first name, else an unmapped one with any of them."""
        taken = {
            ours: self.table.column(theirs.column, f"columns.{ours}")
            for ours, theirs in self.mapped.items()
            if theirs.column is not None
        }
        if names[0] in self.mapped:
            return taken.get(names[0])
        found = (i for name in names if (i := self.table.find(name)) is not None)
        return next((i for i in found if i not in taken.values()), None)

    def has(self, names: tuple[str, ...]) -> bool:
        return names[0] in self.mapped or self.find(names) is not None

    def numbers(self, names: tuple[str, ...]) -> Floats:
        """NaN where a cell, or the whole column, is missing."""
        mapped = self.mapped.get(names[0])
        if (column := self.find(names)) is None:
            return np.full(len(self.table), mapped.scale if mapped else np.nan)
        scale = mapped.scale if mapped else 1
        if scale == 1 and _OTHER_UNIT.search(phrase(self.table.heading(column).lower())):
            raise InputError(
                f"{self.table.origin} has the column {show(self.table.heading(column))}, but "
                f"{names[0]} is needed. Convert the values to that unit, as in columns = "
                f"{{ {names[0]} = {{ column = {show(self.table.names[column])}, scale = … }} }}."
            )
        return read_numbers(self.table, column, self.decimal) * scale

    def refuse(self, names: tuple[str, ...], rows: Flags, reason: str) -> None:
        if not rows.any():
            return
        if (column := self.find(names)) is not None:
            raise InputError(f"{self.table.quote(int(rows.argmax()), column)}, {reason}.")
        if names[0] in self.mapped:
            raise InputError(f"columns.{names[0]} is {self.mapped[names[0]].scale:g}, {reason}.")
        raise InputError(
            f"{self.table.origin} has no column {show(names[0])}, only "
            f"{listing(self.table.names)}. A fleet needs {_CAPACITY[0]}, and either {_COST[0]} or "
            f"both {_HEAT_RATE[0]} and {_FUEL_PRICE[0]}; efficiency serves as a heat rate. Say "
            "which is which in stack.columns, as "
            f'in columns = {{ {names[0]} = "NAME" }}; a number or {{ column, scale }} serves too.'
        )

    def required(self, names: tuple[str, ...]) -> Floats:
        values = self.numbers(names)
        self.refuse(names, np.isnan(values), "but a number is needed. Fill it in or remove the row")
        return values

    def optional(self, names: tuple[str, ...], resembling: str) -> Floats:
        """0 where it is missing, with a warning if that may not be meant."""
        values, table = self.numbers(names), self.table
        if (column := self.find(names)) is None:
            near = [name for name in table.names if re.search(resembling, fold(name))]
            if near and not self.has(names):
                self.remarks.warnings.append(
                    f"Column {show(near[0])} of {table.origin} is not used. If it is per MWh of "
                    f"output, give it as {names[0]} in stack.columns, with a scale to that unit."
                )
        elif (empty := np.isnan(values)).any():
            self.remarks.warnings.append(
                f"{table.quote(int(empty.argmax()), column)}; it is taken as 0, as are all "
                f"{empty.sum()} empty cells of the column."
            )
        return np.nan_to_num(values)

    def fuels(self) -> list[str]:
        if (column := self.find(_FUEL)) is None:
            return [""] * len(self.table)
        return [fold(cell) for cell in self.table.cells[:, column]]


def _is_in_service(units: _Units, year: int) -> Flags:
    """An empty cell sets no limit."""
    first, last = units.numbers(_FIRST_YEAR), units.numbers(_LAST_YEAR)
    units.refuse(_LAST_YEAR, last < first, "which is before its first_year. Correct one of them")
    return ~((year < first) | (year > last))


def _flag_totals(table: Table, capacity_mw: Floats, remarks: Remarks) -> None:
    """A row that is called a total, and sums those above or below it, would count them twice."""
    labels = {cell for cell in set(table.cells.ravel().tolist()) if _TOTAL.fullmatch(fold(cell))}
    for row, cells in enumerate(table.cells.tolist() if labels else ()):
        if capacity_mw[row] and not labels.isdisjoint(cells):
            sums = np.r_[capacity_mw[:row][::-1].cumsum(), capacity_mw[row + 1 :].cumsum()]
            if np.isclose(sums, capacity_mw[row], rtol=1e-4).any():
                remarks.warnings.append(
                    f"{table.place(row)} seems to be a total of other rows, but is read as a "
                    "unit. If it is a total, remove it."
                )
                return


def _cost(units: _Units, override: Floats) -> Floats:
    """The plain cost, or else heat rate × fuel price; then variable O&M on top of either."""
    plain, heat_rate = units.numbers(_COST), units.numbers(_HEAT_RATE)
    if _COST[0] not in units.mapped and units.mapped.keys() & {_HEAT_RATE[0], _EFFICIENCY[0]}:
        plain = np.full_like(plain, np.nan)
    overridden = ~np.isnan(override)
    if _EFFICIENCY[0] in units.mapped and _HEAT_RATE[0] not in units.mapped:
        heat_rate = np.full_like(heat_rate, np.nan)
    heat_rate = _with_efficiency(units, heat_rate, np.isnan(plain) | overridden)
    fuel_price = np.where(overridden, override, units.numbers(_FUEL_PRICE))
    if (lacking := overridden & np.isnan(heat_rate)).any():
        raise InputError(
            f"{units.table.place(int(lacking.argmax()))} has no {_HEAT_RATE[0]} or efficiency, so "
            "the scenario's price of its fuel cannot apply. Add one, or remove the fuel from "
            "fuel_usd_per_mmbtu."
        )
    by_fuel = np.isnan(plain) | overridden
    needed = "but a number is needed for the unit's cost. Fill it in or remove the row"
    priced_by = next(filter(units.has, (_HEAT_RATE, _EFFICIENCY)), _COST)
    units.refuse(priced_by, by_fuel & np.isnan(heat_rate), needed)
    units.refuse(_FUEL_PRICE, by_fuel & np.isnan(fuel_price) & (heat_rate != 0), needed)
    units.refuse(_HEAT_RATE, heat_rate < 0, "but a heat rate cannot be negative. Correct it")
    units.refuse(
        _HEAT_RATE,
        by_fuel & (heat_rate > _MAX_HEAT_RATE),
        "which looks like Btu/kWh. Divide by 1,000 for MMBtu/MWh: scale = 0.001 in stack.columns",
    )
    if (~by_fuel & ~np.isnan(heat_rate * fuel_price)).any():
        units.remarks.warnings.append(
            f"{units.table.origin} has units with both a plain cost and a heat rate and fuel "
            "price. The plain cost is used."
        )
    vom = units.optional(_VOM, r"vom|o ?& ?m|var.*om")
    return np.where(by_fuel, heat_rate * np.nan_to_num(fuel_price), plain) + vom


def _with_efficiency(units: _Units, heat_rate: Floats, burns_fuel: Flags) -> Floats:
    """The heat rates, with each that is needed but missing taken from the unit's efficiency."""
    if not (is_lacking := burns_fuel & np.isnan(heat_rate)).any():
        return heat_rate
    efficiency = np.where(is_lacking, units.numbers(_EFFICIENCY), 1)
    units.refuse(
        _EFFICIENCY,
        (efficiency <= 0) | (efficiency > 1),
        "but a share above 0 and at most 1 is needed. For percent, set scale = 0.01 in "
        "stack.columns",
    )
    return np.where(is_lacking, _MMBTU_PER_MWH / efficiency, heat_rate)


def _outage_column(units: _Units, name: str) -> Floats:
    names = _OUTAGE_RATE if name in _OUTAGE_RATE else _REPAIR
    if not units.has(names):
        raise InputError(
            f"{units.table.origin} has no column {show(name)}, which outages need. Name it in "
            f"stack.columns, or give the technology the key {name}."
        )
    if names is _OUTAGE_RATE:
        values = units.required(names)
        wrong, wanted = (values < 0) | (values >= 1), "a share from 0 to below 1 (5% is 0.05)"
    else:
        # A unit that never fails needs no time to repair.
        values = np.where(units.numbers(_OUTAGE_RATE) == 0, 1, units.numbers(names))
        wrong, wanted = ~(values >= 1), "1 hour or more"
    units.refuse(names, wrong, f"but {wanted} is needed. Correct it")
    return values


def _emission_rate(units: _Units, gas: str) -> Floats:
    """Tonnes per MWh, from a column in tonnes, kilograms or pounds."""
    mapped = [unit for unit in _PER_TONNE if f"{gas}_{unit}_per_mwh" in units.mapped]
    given = [unit for unit in _PER_TONNE if units.has((f"{gas}_{unit}_per_mwh",))]
    unit = next(iter(mapped + given), _GASES[gas])
    names = (f"{gas}_{unit}_per_mwh",)
    rate = units.optional(names, gas) / _PER_TONNE[unit]
    doubtful = rate < (_LEAST_CO2_T_PER_MWH if gas == "co2" else 0)
    if doubtful.any() and (column := units.find(names)) is not None:
        units.remarks.warnings.append(
            f"{units.table.quote(int(doubtful.argmax()), column)}, and "
            "is taken to remove that much. If it stands for a missing value, empty the cell."
        )
    return rate
