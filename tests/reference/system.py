"""A system as plain data: series, technologies, and their supply stacks."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np


@dataclass(frozen=True)
class Series:
    actual: np.ndarray
    kind: str = "perfect"  # or persistence, day_ahead, fading, table
    forecast: np.ndarray | None = None
    fading: tuple = ()  # fade_h, and the least and the most that a forecast may be

    def window(self, hour, horizon_h):
        """What is known at `hour` of that hour and the following ones. Time wraps around."""
        hours = len(self.actual)
        leads = np.arange(horizon_h)
        if self.kind == "table":
            values = self.forecast[hour % hours, :horizon_h].copy()
        elif self.kind == "day_ahead":
            values = self.forecast[(hour + leads) % hours]
        elif self.kind == "fading":
            fade_h, *limits = self.fading
            error = self.actual[hour % hours] - self.forecast[hour % hours]
            values = self.forecast[(hour + leads) % hours] + error * np.exp(-leads / fade_h)
            values = values.clip(*limits)
        elif self.kind == "persistence":
            values = self.actual[(hour - (-leads % 24)) % hours]
        else:
            values = self.actual[(hour + leads) % hours]
        values[0] = self.actual[hour % hours]
        return values


@dataclass(frozen=True)
class Size:
    capacity: float
    existing: float = 0
    capital_cost: float = 0
    fixed_cost: float = 0
    life_years: float = 1
    retire: bool = False

    def yearly_usd(self, interest_rate):
        if interest_rate:
            annuity = interest_rate / (1 - (1 + interest_rate) ** -self.life_years)
        else:
            annuity = 1 / self.life_years
        built = max(self.capacity - self.existing, 0)
        kept_up = self.capacity if self.retire else built
        return built * annuity * self.capital_cost + kept_up * self.fixed_cost


@dataclass(frozen=True)
class Technology:
    """Fields are named as in a scenario file. Each kind ignores those of the others."""

    name: str
    kind: str
    size: Size
    availability: float = 1
    incentive_usd_per_mwh: float = 0
    # variable
    series: Series | None = None
    cost_usd_per_mwh: float = 0
    trust: float | None = None
    # storage
    duration_h: float = 6
    charge_efficiency: float = 0.9
    discharge_efficiency: float = 0.9
    charge_usd_per_mwh: float = 0
    discharge_usd_per_mwh: float = 0
    power: Size | None = None
    charge_power: Size | None = None
    rating: str = "level"
    loss_per_h: float = 0
    charges: bool = True
    inflow: Series | None = None
    value_usd_per_mwh: float | None = None  # of demand too
    value_when_full_usd_per_mwh: float | None = None
    # slow and fast: a row per unit of MW, $/MWh, and t/MWh of CO2, SO2 and NOx
    units: np.ndarray | None = None
    bands: int = 0
    ramp_up: float = 1
    ramp_down: float = 1
    notice_h: int = 24
    ramp_basis: str = "committed"
    min_output: float | None = None
    start_usd_per_mw: float | None = None
    # slow, fast and demand
    profile: Series | None = None
    price: Series | None = None
    zone: int = 0
    # link, with cost_usd_per_mwh
    to: int = 0
    efficiency: float = 1
    one_way: bool = False

    @property
    def usable(self):
        return self.size.capacity * self.availability

    @property
    def power_mw(self):
        """A store's rated power."""
        if self.power is None:
            return self.usable / self.duration_h
        return self.power.capacity * self.availability

    @cached_property
    def is_active_store(self):
        """One that holds nothing has no flows, unless it has an inflow to pass on."""
        return bool(self.usable or (self.inflow and self.power_mw))

    @property
    def flow_limits_mw(self):
        """The most that a store draws from the grid, and the most that it delivers."""
        if not self.is_active_store:
            return 0, 0
        into, out = self.charge_efficiency, self.discharge_efficiency
        into, out = (1, 1) if self.rating == "grid" else (into, out)
        drawn_mw = self.power_mw / into
        if self.charge_power:
            drawn_mw = self.charge_power.capacity * self.availability
        return self.charges * drawn_mw, self.power_mw * out

    @property
    def slice_values(self):
        """What each eighth of a store's last level is worth, from the bottom."""
        empty, full = self.value_usd_per_mwh or 0, self.value_when_full_usd_per_mwh
        return np.interp((np.arange(8) + 0.5) / 8, [0, 1], [empty, empty if full is None else full])

    @property
    def is_online(self):
        return self.kind == "slow" and (self.min_output, self.start_usd_per_mw) != (None, None)

    @property
    def net_usd_per_mwh(self):
        return self.cost_usd_per_mwh - self.incentive_usd_per_mwh


@dataclass(frozen=True)
class Reserve:
    name: str
    providers: tuple[str, ...]
    mw: float = 0
    load_share: float = 0
    variable_share: float = 0
    zones: tuple[int, ...] | None = None
    shortfall_usd_per_mwh: float = 1000

    def required_mw(self, system, load_mw, seen):
        """From the first zone's load and the followed series, as they were forecast."""
        zones = self.zones or range(len(system.loads))
        loads_mw = sum(seen.get((zone, "load"), load_mw) for zone in zones)
        plant = [(i, tech) for i, tech in system.of("variable") if tech.zone in zones]
        could_mw = sum(tech.usable * seen[i, "series"] for i, tech in plant)
        return self.mw + self.load_share * loads_mw + self.variable_share * could_mw


@dataclass(frozen=True)
class Stack:
    """Bands, cheapest first. `rates` has a row per band: $/MWh, then t/MWh of each gas."""

    width_mw: np.ndarray
    rates: np.ndarray

    def integral(self, output_mw):
        """Dollars and tonnes of an hour at each output, with shape (4, ...)."""
        edges = np.r_[0, self.width_mw.cumsum()]
        sums = [np.r_[0, (self.width_mw * rate).cumsum()] for rate in self.rates.T]
        return np.array([np.interp(output_mw, edges, column) for column in sums])


def build_stack(tech, tax_usd_per_t):
    units = tech.units[tech.units[:, 0] > 0]
    price = units[:, 1] + units[:, 2:] @ np.array(tax_usd_per_t) - tech.incentive_usd_per_mwh
    order = np.argsort(price)
    share = units[order, 0] / units[:, 0].sum()
    rates = np.column_stack([price, units[:, 2:]])[order]

    firsts = np.flatnonzero(np.diff(rates[:, 0], prepend=-np.inf) > 1e-9)
    width = np.add.reduceat(share, firsts)
    rates = np.add.reduceat(rates * share[:, None], firsts) / width[:, None]

    if tech.bands:
        cuts = Stack(width, rates).integral(np.linspace(0, 1, tech.bands + 1))
        width, rates = np.full(tech.bands, 1 / tech.bands), np.diff(cuts).T * tech.bands
    whole_mw = units[:, 0].sum() * tech.availability
    if tech.size.retire and tech.usable < whole_mw:
        return Stack(np.diff(np.minimum(width.cumsum() * whole_mw, tech.usable), prepend=0), rates)
    return Stack(width * tech.usable, rates)


@dataclass(frozen=True)
class System:
    load: Series
    technologies: tuple[Technology, ...]
    horizon_h: int = 36
    theta: float = 1
    unserved_usd_per_mwh: float = 3000
    warmup_h: int = 24
    split: str = "none"
    interest_rate: float = 0.02
    tax_usd_per_t: tuple[float, float, float] = (0, 0, 0)
    start: str = "empty"
    spill_usd_per_mwh: float | None = None
    other_loads: tuple[Series, ...] = ()  # of the zones after the first
    reserves: tuple[Reserve, ...] = ()

    @property
    def loads(self):
        return (self.load, *self.other_loads)

    @property
    def spill_penalty(self):
        return self.spill_usd_per_mwh or self.unserved_usd_per_mwh

    @property
    def first_hour(self):
        """Of the warm-up."""
        return -self.warmup_h - (self.hours if self.start == "cyclic" else 0)

    @property
    def hours(self):
        return len(self.load.actual)

    @cached_property
    def stacks(self):
        return {i: build_stack(tech, self.tax_usd_per_t) for i, tech in self.of("slow", "fast")}

    def of(self, *kinds):
        """The positions and technologies of some kinds."""
        return [(i, tech) for i, tech in enumerate(self.technologies) if tech.kind in kinds]

    @cached_property
    def followed(self):
        """The series that technologies follow, by position and key, and then other zones' loads."""
        keys = ("series", "profile", "price", "inflow")
        pairs = ((i, key) for i in range(len(self.technologies)) for key in keys)
        own = {(i, k): s for i, k in pairs if (s := getattr(self.technologies[i], k)) is not None}
        return own | {(zone, "load"): each for zone, each in enumerate(self.other_loads, 1)}

    def windows(self, hour):
        """The forecasts made at `hour`: load (lead) and the others (followed series, lead)."""
        others = [series.window(hour, self.horizon_h) for series in self.followed.values()]
        return self.load.window(hour, self.horizon_h), np.reshape(others, (-1, self.horizon_h))

    def named(self, others):
        """Values of the followed series, by position and key."""
        return dict(zip(self.followed, others, strict=True))

    def actuals(self, hours):
        return self.named([s.actual.take(hours, mode="wrap") for s in self.followed.values()])

    def change(self, name, **fields):
        """The same system with some fields of one technology replaced."""
        changed = [replace(t, **fields) if t.name == name else t for t in self.technologies]
        return replace(self, technologies=tuple(changed))
