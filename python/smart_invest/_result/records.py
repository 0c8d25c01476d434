"""The nested parts of a result. At run time each is a plain dict, as in the JSON."""

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

SearchStatus: TypeAlias = Literal["converged", "max_evaluations", "interrupted"]
Cause: TypeAlias = Literal[
    "capacity",
    "lost_load_price",
    "policy",
    "store_policy",
    "ramp_rule",
    "ramps",
    "spill",
    "empty_start",
    "horizon",
    "store_value",
    "transmission",
    "shadow_price",
    "limit",
]
# The reasons for advice, beside those for shed load.
Concern: TypeAlias = Literal[
    "unclosed_store",
    "unvalued_store",
    "limited_store",
    "must_run",
    "untuned_policy",
    "short_horizon",
]


class SizeFigures(TypedDict):
    """A capacity is `existing` + `built` − `retired`."""

    unit: str
    existing: float
    built: float
    retired: float
    # From a search or a gradient: what one more unit saves in operation, and what it costs.
    marginal_worth_usd_per_year: NotRequired[float]
    marginal_cost_usd_per_year: NotRequired[float]


class ShedCause(TypedDict):
    """The main reason that load was shed, and the key of the scenario that fixes it."""

    cause: Cause
    key: str


class Advice(TypedDict):
    """A change that a warning proposes, and what it did to a figure when it was tried."""

    reason: Cause | Concern
    technology: str | None
    changes: dict[str, Any]  # by dotted key, as `Scenario.set` takes them
    figure: Literal["unserved_mwh", "total_cost_usd", "level_change_mwh"]
    before: float
    after: float
    tried_on: str  # the hours and members of the trial, in words


class TechnologyFigures(TypedDict):
    """One technology's part."""

    kind: str
    renewable: bool
    generation_mwh: float
    curtailed_mwh: float
    co2_t: float
    so2_t: float
    nox_t: float
    investment_cost_usd: float
    operating_cost_usd: float
    upkeep_cost_usd: NotRequired[float]  # not in a result of 0.1.0
    # Of a store: the most that it gives the grid, and takes from it.
    delivered_mw: NotRequired[float]
    drawn_mw: NotRequired[float]
    inflow_mwh: NotRequired[float]  # what entered it
    overflow_mwh: NotRequired[float]  # the rest of its inflow
    start_cost_usd: NotRequired[float]  # of online plant: a part of its operating cost
    zone: NotRequired[str]
    zones: NotRequired[list[str]]  # of a link
    # These need the hours, which an interrupted search lacks.
    revenue_usd: NotRequired[float]
    reserve_revenue_usd: NotRequired[float]  # of a provider: beside revenue_usd, in its profit
    profit_usd: NotRequired[float]
    capacity_factor: NotRequired[float | None]
    # Of a link: what it took from its first zone and from its second, and how long it was full.
    forward_mwh: NotRequired[float]
    back_mwh: NotRequired[float]
    hours_at_limit: NotRequired[float]


class LostLoadEvent(TypedDict):
    """An unbroken run of hours with lost load. `member` is there for an ensemble."""

    first_hour: int
    hours: int
    unserved_mwh: float
    peak_mw: float
    start_utc: str | None
    member: NotRequired[str]


class Reliability(TypedDict):
    """Loss-of-load expectation (LOLE), loss-of-load hours, and expected unserved energy (EUE)."""

    threshold_share_of_load: float
    lost_load_hours_per_year: float
    lost_load_days_per_year: float
    unserved_mwh_per_year: float
    # Of an ensemble.
    lost_load_hours_per_year_stderr: NotRequired[float]
    lost_load_days_per_year_stderr: NotRequired[float]
    unserved_mwh_per_year_stderr: NotRequired[float]
    worst_event: LostLoadEvent | None


class ZoneFigures(TypedDict):
    """One zone's load, price and reliability."""

    load_mwh: float
    unserved_mwh: float
    mean_price_usd_per_mwh: float
    reliability: Reliability
    electric: NotRequired[bool]  # only where it is false


class ReserveFigures(TypedDict):
    """One operating reserve."""

    required_mwh: float
    shortfall_mwh: float
    # These need the hours, which an interrupted search lacks.
    shortfall_hours: NotRequired[float]
    mean_price_usd_per_mwh: NotRequired[float]


class LimitFigures(TypedDict):
    """A key of [limits]. A search adds `cost_usd`, and `compare` adds `foresight_mix_value`."""

    limit: float
    value: float
    met: bool
    shadow_price: NotRequired[float]  # $/t or $/MWh, of a limit that the plan can pursue
    cost_usd: NotRequired[float | None]
    foresight_mix_value: NotRequired[float]


class MemberFigures(TypedDict):
    """One weather year or sample. The figures mean what those of a Result do."""

    label: str
    year: int
    seed: int
    hours: int
    total_cost_usd: float
    investment_cost_usd: float
    operating_cost_usd: float
    load_mwh: float
    unserved_mwh: float
    spilled_mwh: float
    curtailed_mwh: float
    co2_t: float
    so2_t: float
    nox_t: float
    lcoe_usd_per_mwh: float | None
    renewable_share: float
    upkeep_cost_usd: NotRequired[float]
    reserve_shortfall_mwh: NotRequired[float]
    generation_mwh: dict[str, float]
    mean_price_usd_per_mwh: NotRequired[float]
    reliability: NotRequired[Reliability]


class UnseenFigures(TypedDict):
    """The chosen mix in weather years or samples that the search did not see."""

    members: int
    total_cost_usd: float
    total_cost_stderr_usd: float | None
    interval_usd: list[float] | None
    member_costs_usd: dict[str, float]
    renewable_share: NotRequired[float]
    co2_t_per_year: NotRequired[float]
    unserved_share: NotRequired[float]
    reserve_margin: NotRequired[float]
    lost_load_days_per_year: NotRequired[float]
    reliability: NotRequired[Reliability]


class BaselineFigures(TypedDict):
    """The system as it stands: searched capacities at `existing`, under the scenario's policy."""

    total_cost_usd: float
    co2_t: float
    unserved_mwh: float
    renewable_share: float


class StackBands(TypedDict):
    """Cheapest first, derated by availability, after taxes and incentive."""

    width_mw: list[float]
    usd_per_mwh: list[float]


class ForecastSample(TypedDict):
    """Each hour's actual, and what was forecast for it so many hours before."""

    unit: str
    actual: list[float]
    by_lead_h: dict[str, list[float]]


class PlotData(TypedDict):
    """What pictures need of the user's files. The samples begin at row `first_hour` of `hourly`."""

    stacks: dict[str, StackBands]
    first_hour: int
    forecasts: dict[str, ForecastSample]
    lost_load_h: NotRequired[list[list[float]]]  # a year, by month and by local hour
    # Results before 0.3.0 lack these.
    title: NotRequired[str]
    clock: NotRequired[str]  # the name of the load's time zone
    utc_offsets: NotRequired[list[list[int]]]  # each row from which one holds, and its seconds
