"""The C++ core. Bad input raises InputError, a failed solve SolveError.

A *point* is a flat vector, whose entries `System.entries` names.
Emission triples are CO2, SO2, NOx, in tonnes.
"""

from enum import Enum
from typing import Literal, NotRequired, TypeAlias, TypedDict, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

_Floats: TypeAlias = NDArray[np.float64]
_Solver: TypeAlias = Literal["auto", "ring", "sparse", "highs"]

__version__: str
MAX_HOURS: int
MAX_HORIZON_H: int
MAX_TECHNOLOGIES: int
MAX_ZONES: int
MAX_RESERVES: int
MAX_BANDS: int
MAX_MAGNITUDE: float
BLEND_MARKUP: float
EXPORTED_SIGNATURE: bytes

class Range:
    """The values that a key may take. NaN lies in no range."""

    low: float
    high: float
    wanted: str  # the range in a user's words
    def holds(self, value: float) -> bool: ...
    def first_outside(self, values: ArrayLike) -> int | None:
        """Its position among the flattened values."""

RANGES: dict[str, Range]  # by key: see cpp/src/ranges.hpp
ANY_NUMBER: Range
NOT_NEGATIVE: Range
POSITIVE: Range
ZERO_TO_ONE: Range

class Stopped(Exception): ...

def years(hours: int) -> float: ...

class Size:
    def __init__(
        self,
        capacity: float,
        *,
        existing: float = 0,
        capital_cost: float = 0,
        fixed_cost: float = 0,
        life_years: float = 1,
        retire: bool = False,
    ) -> None: ...

class Variable:
    def __init__(self, *, cost_usd_per_mwh: float = 0, trust: float | None = None) -> None: ...

class Storage:
    def __init__(
        self,
        *,
        duration_h: float = 6,
        charge_efficiency: float = 0.9,
        discharge_efficiency: float = 0.9,
        charge_usd_per_mwh: float = 0,
        discharge_usd_per_mwh: float = 0,
        power: Size | None = None,
        rating: Literal["level", "grid"] = "level",
        loss_per_h: float = 0,
        charges: bool = True,
        inflow: bool = False,
        value_usd_per_mwh: float | None = None,
        value_when_full_usd_per_mwh: float | None = None,
        charge_power: Size | None = None,
    ) -> None: ...

class Fast:
    """`units` has a row per unit: MW, $/MWh before taxes and incentive, and t/MWh of each gas."""

    def __init__(
        self,
        units: ArrayLike,
        *,
        bands: int = 0,
        ramp_up: float = 1,
        ramp_down: float = 1,
        min_output: float | None = None,
        profile: bool = False,
        price: bool = False,
    ) -> None: ...

class Slow:
    def __init__(
        self,
        units: ArrayLike,
        *,
        bands: int = 0,
        ramp_up: float = 1,
        ramp_down: float = 1,
        notice_h: int = 24,
        ramp_basis: Literal["committed", "installed"] = "committed",
        min_output: float | None = None,
        start_usd_per_mw: float | None = None,
        profile: bool = False,
        price: bool = False,
    ) -> None: ...

class Demand:
    def __init__(
        self, *, value_usd_per_mwh: float = 0, profile: bool = False, price: bool = False
    ) -> None: ...

class Link:
    def __init__(
        self,
        to: str,
        *,
        efficiency: float = 1,
        cost_usd_per_mwh: float = 0,
        one_way: bool = False,
        profile: bool = False,
    ) -> None: ...

Kind: TypeAlias = Variable | Storage | Fast | Slow | Demand | Link

class Technology:
    def __init__(
        self,
        name: str,
        kind: Kind,
        size: Size,
        *,
        availability: float = 1,
        incentive_usd_per_mwh: float = 0,
        renewable: bool | None = None,
        zone: str = "",
    ) -> None: ...

class Reserve:
    """With no `zones`, the load and variable plant of all count."""

    def __init__(
        self,
        name: str,
        providers: list[str],
        *,
        mw: float = 0,
        load_share: float = 0,
        variable_share: float = 0,
        zones: list[str] = ...,
        shortfall_usd_per_mwh: float = 1000,
    ) -> None: ...

class System:
    def __init__(
        self,
        technologies: list[Technology],
        *,
        horizon_h: int = 36,
        theta: float = 1,
        unserved_usd_per_mwh: float = 3000,
        warmup_h: int = 24,
        interest_rate: float = 0.02,
        tax_usd_per_t: tuple[float, float, float] = (0, 0, 0),
        cyclic: bool = False,
        spill_usd_per_mwh: float | None = None,
        co2_shadow_usd_per_t: float | None = None,
        non_renewable_shadow_usd_per_mwh: float | None = None,
        co2_shadow_blend: float | None = None,
        non_renewable_shadow_blend: float | None = None,
        zones: list[str] = ...,
        reserves: list[Reserve] = ...,
        non_electric_zones: list[str] = ...,
    ) -> None: ...
    @property
    def point(self) -> _Floats: ...
    @property
    def entries(self) -> list[tuple[str, bool]]:
        """The name of each entry of a point, and whether it is a size. The sizes come first."""
    @property
    def yearly_usd_per_unit(self) -> _Floats:
        """The yearly cost of one more unit of each size in a point, above what exists."""
    @property
    def yearly_usd_per_existing_unit(self) -> _Floats:
        """The yearly cost of keeping a unit of each size that exists."""
    @property
    def yearly_usd(self) -> float:
        """What all its capacities cost a year."""
    @property
    def lp_rows(self) -> int:
        """Of the hourly LP, as the default solver states it."""
    @property
    def followed_series(self) -> list[tuple[int, str]]:
        """For each of `Inputs.variable`: its technology or zone, and the key that names it."""
    @property
    def supply(self) -> list[_Floats]:
        """By technology, as `stack` but cheapest first and with each band's available MW."""
    @property
    def ratings(self) -> list[tuple[float, float, float]]:
        """By technology: its rated power, and the most that it draws and delivers."""
    @property
    def non_renewable_per_mwh(self) -> list[float]:
        """By technology, of what it generates or, for a store, what flows into it."""
    def warmup_hours(self, hours: int) -> int:
        """How many hours before a span of `hours` its run begins."""
    def at(self, point: ArrayLike) -> System:
        """The same system at another point. The stacks are shared, not built again."""
    def stack(self, technology: int) -> _Floats:
        """A row per band, in merit order: share, $/MWh after taxes and incentive, and t/MWh."""

class Series:
    """Hourly actuals and their forecasts. The arrays are copied."""

    @staticmethod
    def perfect(actual: ArrayLike) -> Series: ...
    @staticmethod
    def persistence(actual: ArrayLike) -> Series: ...
    @staticmethod
    def day_ahead(actual: ArrayLike, forecast: ArrayLike) -> Series: ...
    @staticmethod
    def fading(
        actual: ArrayLike, forecast: ArrayLike, fade_h: float, least: float, most: float
    ) -> Series: ...
    @staticmethod
    def table(actual: ArrayLike, forecast: ArrayLike) -> Series: ...
    @staticmethod
    def lasting(actual: ArrayLike) -> Series: ...
    @staticmethod
    def product(first: Series, second: Series) -> Series: ...
    @property
    def actual(self) -> _Floats: ...
    def window(self, hour: int, leads: int) -> _Floats:
        """f(hour, 0 … leads − 1). Hours wrap around, so `hour` may be negative."""

class Inputs:
    """The first zone's load in MW; the series that technologies follow, then other zones' loads."""

    @overload
    def __init__(self, load: Series, variable: list[Series]) -> None: ...
    @overload
    def __init__(self, system: System, series: dict[str, Series]) -> None:
        """From series by key, as in cpp/include/smart_invest/named_series.hpp, and checked."""
    @property
    def variable(self) -> list[Series]: ...

class Budget(Enum):
    co2_t = ...
    non_renewable_mwh = ...
    unserved_mwh = ...

class Activity(TypedDict):
    column_start: NDArray[np.int64]
    entry_row: NDArray[np.int64]
    entry_value: _Floats
    multiplier: int
    reach: _Floats
    added_usd_per_mwh: _Floats
    bands: _Floats  # as System.stack

class SpanLp(TypedDict):
    """A span's operation with perfect foresight. See cpp/src/foresight/span_lp.hpp."""

    activities: list[Activity]
    row_multiplier: NDArray[np.int64]
    row_lower: _Floats
    row_upper: _Floats
    co2_row: int | None

def span_lp(
    system: System,
    inputs: Inputs,
    *,
    budgets: list[Budget],
    non_renewable_per_bought_mwh: float,
    retiring: list[int],
    fresh_starts: dict[int, _Floats],  # by hour: each store's free energy, then its free room
) -> SpanLp: ...
def retiring_stacks(system: System) -> dict[int, float]:
    """By entry of the point, the size below which a stack loses bands."""

def export(system: System, series: dict[str, Series], split: str, description: str) -> bytes:
    """The file that the C++ function `load_exported` reads."""

class StopFlag:
    """Once set, running work raises Stopped at once, even in mid-solve."""

    def __init__(self) -> None: ...
    def set(self) -> None: ...

class Options:
    """With `directions`, each point's row of the totals is followed by a derivative along each."""

    def __init__(
        self,
        *,
        solver: _Solver = "auto",
        split: Literal["none", "months", "exact"] = "exact",
        hourly: bool = False,
        pivot_limit: int | None = None,
        stop: StopFlag | None = None,
        directions: list[list[float]] = ...,
    ) -> None: ...

class Totals(TypedDict):
    """The first axis is the point. The keys from generation_mwh on have technology next."""

    total_cost_usd: _Floats
    investment_cost_usd: _Floats
    operating_cost_usd: _Floats
    load_mwh: _Floats
    unserved_mwh: _Floats
    spilled_mwh: _Floats
    highs_hours: _Floats
    pivots: _Floats
    generation_mwh: _Floats
    curtailed_mwh: _Floats
    running_cost_usd: _Floats
    capacity_cost_usd: _Floats
    upkeep_cost_usd: _Floats  # the part of that which is fixed cost
    own_spill_mwh: _Floats
    level_rise_mwh: _Floats
    start_cost_usd: _Floats  # a part of the running cost
    inflow_mwh: _Floats
    emissions_t: _Floats
    # Only with reserves, which are their second axis.
    reserve_required_mwh: NotRequired[_Floats]
    reserve_shortfall_mwh: NotRequired[_Floats]
    lost_load_days: NotRequired[_Floats]  # by point; the Evaluator adds it where a limit needs it

class Hourly(TypedDict):
    """The keys from output_mw on have the shape (technology, hour), 0 where they do not apply."""

    load_mw: _Floats
    unserved_mw: _Floats
    spilled_mw: _Floats
    price_usd_per_mwh: _Floats
    output_mw: _Floats
    level_mwh: _Floats
    committed_mw: _Floats
    curtailed_mw: _Floats
    # Without zones these have no rows. Those of the last three are zones.
    flow_mw: _Floats
    zone_load_mw: _Floats
    zone_unserved_mw: _Floats
    zone_price_usd_per_mwh: _Floats
    # Without reserves these have no rows. Those of the last three are reserves.
    reserve_revenue_usd: _Floats
    reserve_required_mw: _Floats
    reserve_shortfall_mw: _Floats
    reserve_price_usd_per_mwh: _Floats
    # By each hour that follows a warm-up, the level of each technology just before it.
    restarts: dict[int, _Floats]

class Simulation:
    """One run in parts, without the GIL: each part once, from any threads, then `finish`."""

    def __init__(self, system: System, inputs: Inputs, options: Options) -> None: ...
    @property
    def parts(self) -> int: ...
    def run(self, part: int) -> None: ...
    def finish(self) -> tuple[Totals, Hourly | None]: ...

def evaluate(system: System, inputs: Inputs, points: ArrayLike, options: Options) -> Totals:
    """Totals at each row of `points`, on this thread without the GIL: the same as Simulation's."""

def renewable_share(system: System, totals: Totals) -> _Floats:
    """At each point of the totals."""

def levelised_usd_per_mwh(system: System, totals: Totals) -> _Floats:
    """At each point of the totals. NaN where nothing was served."""

def is_greedy(system: System, inputs: Inputs) -> bool:
    """Whether the solver "auto" needs no LP here, and so takes microseconds a year."""

class State(TypedDict):
    """By technology. `committed_mw` starts at the hour just settled, and is [] unless slow."""

    hour: int
    level_mwh: list[float]
    output_mw: list[float]
    committed_mw: list[list[float]]

class Dispatch(TypedDict):
    """A settled hour. Lists are by technology; `commitment_mw` is for `notice_h` hours ahead."""

    load_mw: float
    unserved_mw: float
    spilled_mw: float
    price_usd_per_mwh: float
    cost_usd: float
    output_mw: list[float]
    level_mwh: list[float]
    committed_mw: list[float]
    commitment_mw: list[float]
    curtailed_mw: list[float]
    inflow_mw: list[float]
    flow_mw: list[float]
    zones: list[dict[str, float]]  # each one's load, unserved load, spill and price
    reserves: list[dict[str, float]]  # each one's requirement, shortfall and price
    reserve_revenue_usd: list[float]
    emissions_t: tuple[float, float, float]

class Plan(TypedDict):
    """The LP's answer before settling. The keys from output_mw on are (technology, lead)."""

    objective: float
    unserved_mw: _Floats
    spilled_mw: _Floats
    output_mw: _Floats
    charge_mw: _Floats
    level_mwh: _Floats
    inflow_mw: _Floats
    online_mw: _Floats
    flow_mw: _Floats
    reserve_shortfall_mw: _Floats  # (reserve, lead)

class Stepper:
    def __init__(self, system: System, solver: _Solver = "auto") -> None: ...
    theta: float
    state: State
    def step(self, load_mw: ArrayLike, variable: ArrayLike) -> Dispatch:
        """Shapes (horizon,) and (followed series, horizon); lead 0 is the actual."""
    def step_at(self, inputs: Inputs, hour: int) -> Dispatch: ...
    def plan(self) -> Plan: ...
    def write_mps(self, path: str) -> None:
        """Write the LP of the last step. `path` must end in .mps."""
