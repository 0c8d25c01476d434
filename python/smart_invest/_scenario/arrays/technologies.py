"""Technologies with their units and sizes worked out, and the core's System made of them."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from smart_invest import _core
from smart_invest._data.outages import Outages
from smart_invest._data.reading import Fleet
from smart_invest._scenario import (
    OUTAGE_KEYS,
    EconomicsSpec,
    PlantSpec,
    Refusal,
    Settings,
    SizeSpec,
    SizeUnit,
    StorageSpec,
    TechnologySpec,
    Traits,
    dotted,
    suggestion,
)
from smart_invest._scenario.arrays.sources import Sources
from smart_invest._types import Floats


class Rating(NamedTuple):
    """At full availability. A store's rated power is at its level or at the grid, by `rating`."""

    power_mw: float
    drawn_mw: float
    delivered_mw: float


@dataclass(frozen=True)
class Size:
    """One entry of a point: a technology's capacity, or the power of a store."""

    name: str
    unit: SizeUnit
    start: float
    lower: float
    upper: float  # inf where there is no bound
    optimize: bool
    existing: float
    capital_cost: float
    fixed_cost: float
    life_years: float  # inf where none is stated, as there is then no capital cost
    max_capacity: float  # these two make `upper`
    max_build: float
    retire: bool
    # Of a power that is only priced: the capacity that it follows, and what that is divided by.
    follows: tuple[str, float] | None = None


@dataclass(frozen=True, eq=False)
class Technology:
    """`spec` has every key of the scenario's table; its capacity may be None, unlike `size`'s."""

    name: str
    spec: TechnologySpec
    size: Size
    parts: dict[str, Size]  # of storage: any power and charging power that it states, by key
    units: Floats | None  # of plant, as `_core.Fast` takes them

    @property
    def power(self) -> Size | None:
        return self.parts.get("power")

    @property
    def traits(self) -> Traits:
        return self.spec.traits

    @property
    def is_synthetic(self) -> bool:
        spec = self.spec
        return bool(isinstance(spec, PlantSpec) and spec.stack and spec.stack.synthetic)


def read_fleets(settings: Settings, sources: Sources) -> dict[str, Fleet]:
    """The fleet of each technology that has a stack."""
    prices = settings.economics.fuel_usd_per_mmbtu
    fleets = {
        name: sources.fleet(name, spec.stack, prices, _unstated_outage_keys(spec))
        for name, spec in settings.tech.items()
        if isinstance(spec, PlantSpec) and spec.stack is not None
    }
    inline = {s.fuel for s in settings.tech.values() if isinstance(s, PlantSpec) and s.fuel}
    fuels = sorted(inline.union(*(fleet.fuels for fleet in fleets.values())))
    for fuel in prices:
        if fuel not in fuels and fuel.casefold() not in map(str.casefold, inline):
            hint = "Name it in a technology's `fuel`, or in a stack's fuel column."
            reason = (
                f"prices a fuel that no plant burns. {suggestion(fuel, fuels) if fuels else hint}"
            )
            raise Refusal(reason, "economics", "fuel_usd_per_mmbtu", fuel)
    return fleets


def _unstated_outage_keys(spec: PlantSpec) -> list[str]:
    return [key for key in OUTAGE_KEYS if spec.outages and getattr(spec, key) is None]


def outages_of(name: str, spec: PlantSpec, fleet: Fleet | None) -> Outages:
    """A key of the technology serves for every unit, in place of any column."""
    capacity_mw = fleet.units[:, 0] if fleet else np.ones(spec.units or 1)
    columns = fleet.outages if fleet else {}
    rate, repair_h = (
        np.full_like(capacity_mw, columns.get(key, getattr(spec, key))) for key in OUTAGE_KEYS
    )
    outages = Outages(capacity_mw, rate, repair_h)
    if outages.failing.max() > 1:
        unit = outages.failing.argmax()
        raise Refusal(
            f"of {rate[unit]:g}, with repairs of {repair_h[unit]:g} h, would have a unit fail "
            "more than once an hour. Lower it, or raise repair_h.",
            *("tech", name, "forced_outage_rate"),
        )
    return outages


def technology(name: str, settings: Settings, fleet_units: Floats | None) -> Technology:
    """`fleet_units` are those that were read for its `stack`."""
    # The core gives the point an entry for each key of the policy that is stated.
    spec = settings.tech[name].model_copy(update=settings.tuned_policy(name))
    units, total_mw = None, None
    if isinstance(spec, PlantSpec):
        units = _stated_units(spec, settings.economics) if fleet_units is None else fleet_units
        if spec.bands or spec.stack:
            # Rounded to the watt, so that a bound typed as the stack's total holds.
            total_mw = round(math.fsum(units[:, 0]), 6)
        if spec.existing == "all":
            spec = spec.model_copy(update={"existing": total_mw})
    default = max(spec.min_capacity, float(spec.existing)) if total_mw is None else total_mw
    size = _size(name, spec.traits.unit, spec, default, spec.life_years, spec.retire)
    parts = _parts(name, spec, size) if isinstance(spec, StorageSpec) else {}
    return Technology(name, spec, size, parts, units)


def stale_existing(technologies: tuple[Technology, ...]) -> list[str]:
    """Warns where a stack was swapped for a larger one but `existing` is still the old one's."""
    return [
        f"{dotted('tech', each.name)}: its stack totals {size.start:,.0f} MW but existing is "
        f"{size.existing:,.0f} MW, so the rest is charged as new plant. Set existing, or state "
        "the capacity if that is meant."
        for each in technologies
        if (size := each.size).capital_cost > 0
        and each.units is not None
        and each.spec.capacity is None
        and 0 < size.existing < size.start - 1
    ]


def core_system(settings: Settings, technologies: tuple[Technology, ...]) -> _core.System:
    operation, economics = settings.operation, settings.economics
    return _core.System(
        [
            _core.Technology(
                each.name,
                each.spec.for_core(each.units, {k: _core_size(s) for k, s in each.parts.items()}),
                _core_size(each.size),
                availability=each.spec.availability,
                incentive_usd_per_mwh=each.spec.incentive_usd_per_mwh,
                renewable=each.spec.renewable,
                zone=next(iter(each.spec.places), ""),
            )
            for each in technologies
        ],
        horizon_h=operation.horizon_h,
        theta=operation.theta,
        unserved_usd_per_mwh=operation.unserved_usd_per_mwh,
        warmup_h=operation.warmup_h,
        cyclic=operation.start == "cyclic",
        spill_usd_per_mwh=operation.spill_usd_per_mwh,
        interest_rate=economics.interest_rate,
        tax_usd_per_t=(economics.co2_usd_per_t, economics.so2_usd_per_t, economics.nox_usd_per_t),
        zones=list(settings.zones),
        non_electric_zones=settings.non_electric_zones,
        reserves=[spec.for_core(name) for name, spec in settings.reserves.items()],
        **settings.shadow_prices,
    )


def _stated_units(spec: PlantSpec, economics: EconomicsSpec) -> Floats:
    rates = [rate or 0.0 for rate in (spec.co2_t_per_mwh, spec.so2_t_per_mwh, spec.nox_t_per_mwh)]
    bands = spec.bands or [(1.0, spec.cost_usd_per_mwh or 0.0)]
    fuel_usd = (spec.heat_rate_mmbtu_per_mwh or 0) * (economics.fuel_price(spec.fuel or "") or 0)
    return np.array([[mw, usd + fuel_usd, *rates] for mw, usd in bands])


def _parts(name: str, store: StorageSpec, energy: Size) -> dict[str, Size]:
    """Unless it is stated, the power follows the energy, and the charging power follows that."""
    parts, leader, divisor = {}, energy, store.duration_h
    for key, spec in store.parts.items():
        if key == "charge_power":
            divisor /= _drawn_per_rated_mw(store)
        start = leader.start / divisor
        if spec.optimize:
            start = min(max(start, spec.min_capacity, spec.existing), _upper(spec))
        life_years = spec.life_years or store.life_years
        parts[key] = _size(f"{name}.{key}", "MW", spec, start, life_years, store.retire)
        if spec.capacity is None and not spec.optimize:
            parts[key] = replace(parts[key], follows=(leader.name, divisor))
        else:
            leader, divisor = parts[key], 1.0
    return parts


def _drawn_per_rated_mw(store: StorageSpec) -> float:
    alone = _core.System([_core.Technology("store", store.for_core(None, {}), _core.Size(1))])
    [(power_mw, drawn_mw, _)] = alone.ratings
    return drawn_mw / power_mw


def _upper(spec: SizeSpec) -> float:
    """`max_build` yields to `min_capacity`, which a pathway may reach over several periods."""
    built = (
        None if spec.max_build is None else max(spec.existing + spec.max_build, spec.min_capacity)
    )
    return min(each for each in (spec.max_capacity, built, math.inf) if each is not None)


def _size(
    name: str,
    unit: SizeUnit,
    spec: SizeSpec,
    default: float,
    life_years: float | None,
    retire: bool,
) -> Size:
    return Size(
        name=name,
        unit=unit,
        start=default if spec.capacity is None else spec.capacity,
        lower=spec.min_capacity,
        upper=_upper(spec),
        optimize=spec.optimize,
        existing=spec.existing,
        capital_cost=spec.capital_cost,
        fixed_cost=spec.fixed_cost,
        life_years=life_years or math.inf,
        max_capacity=math.inf if spec.max_capacity is None else spec.max_capacity,
        max_build=math.inf if spec.max_build is None else spec.max_build,
        retire=retire,
    )


def _core_size(size: Size) -> _core.Size:
    return _core.Size(
        size.start,
        existing=size.existing,
        capital_cost=size.capital_cost,
        fixed_cost=size.fixed_cost,
        life_years=size.life_years if size.capital_cost else 1.0,
        retire=size.retire,
    )
