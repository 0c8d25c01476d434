"""The whole of a scenario's keys, and the rules that span its tables."""

from collections.abc import Container
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import Field, PlainValidator, model_validator
from pydantic.fields import FieldInfo

from smart_invest import _core
from smart_invest._data.units import SeriesUnit
from smart_invest._scenario.fields import (
    Flag,
    ModelNumber,
    NotNegative,
    Number,
    Positive,
    Share,
    Text,
    Theta,
    TomlTable,
    checked,
    number,
    whole,
)
from smart_invest._scenario.keys import Refusal, dotted, shown, suggestion
from smart_invest._scenario.pathway import PathwaySpec
from smart_invest._scenario.reserves import ReserveSpec, check_reserves
from smart_invest._scenario.series import SeriesSpec
from smart_invest._scenario.technologies import (
    PlantSpec,
    SlowSpec,
    StorageSpec,
    TechnologySpec,
    VariableSpec,
    in_service,
    technology,
)
from smart_invest._scenario.zones import ZoneSpec, check_zones
from smart_invest._storage.formats import SCENARIO

_MAX_SAMPLES = 100_000
# Of the errors of sampled forecasts of one kind, where there are zones.
_FORECAST_CORRELATION = 0.5
_MAX_STARTS = 1000
_MAX_COUNT = 10**9
_SYNTHETIC = {SeriesUnit.MW: ("load", "inflow"), SeriesUnit.SHARE: ("wind", "solar")}

# For each limit that the plan can pursue, the key of [operation] that is its shadow price.
SHADOW_PRICES = {
    "max_co2_t": "co2_shadow_usd_per_t",
    "min_renewable_share": "non_renewable_shadow_usd_per_mwh",
}

SHADOW_BLENDS = {
    "max_co2_t": "co2_shadow_blend",
    "min_renewable_share": "non_renewable_shadow_blend",
}

# Results have columns of these names beside those named after technologies.
_HOURLY_COLUMNS = ("load_mw", "curtailed_mw", "unserved_mw", "spilled_mw")
ZONE_COLUMNS = ("load_mw", "unserved_mw", "price_usd_per_mwh")
_COLUMNS_BESIDE_SIZES = (
    "theta",
    "method",
    "iteration",
    "on_path",
    "total_cost_usd",
    "objective_usd",
)


class OperationSpec(TomlTable):
    horizon_h: Annotated[int, whole(1, _core.MAX_HORIZON_H)] = 36
    theta: ModelNumber = 1.0
    unserved_usd_per_mwh: ModelNumber = 3000.0
    warmup_h: Annotated[int, whole(0, _core.MAX_HOURS)] = 24
    split: Literal["none", "months", "exact"] = "exact"
    start: Literal["empty", "cyclic"] = "empty"
    spill_usd_per_mwh: ModelNumber | None = None
    co2_shadow_usd_per_t: ModelNumber | None = None
    non_renewable_shadow_usd_per_mwh: ModelNumber | None = None
    co2_shadow_blend: ModelNumber | None = None
    non_renewable_shadow_blend: ModelNumber | None = None

    @property
    def spill_penalty(self) -> float:
        return self.spill_usd_per_mwh or self.unserved_usd_per_mwh


class EconomicsSpec(TomlTable):
    interest_rate: ModelNumber = 0.02
    co2_usd_per_t: Number = 0.0
    so2_usd_per_t: Number = 0.0
    nox_usd_per_t: Number = 0.0
    fuel_usd_per_mmbtu: dict[str, Number] = Field(default_factory=dict)

    def fuel_price(self, fuel: str) -> float | None:
        """As in a fleet's table, the case of its name does not matter."""
        prices = {name.casefold(): usd for name, usd in self.fuel_usd_per_mmbtu.items()}
        return prices.get(fuel.casefold())


class SearchSpec(TomlTable):
    method: Literal["auto", "stepsize", "trust-region"] = "auto"
    tune_theta: Flag = False
    tune_policy: Flag = False
    min_theta: Theta = 0.5
    max_theta: Theta = 2.0
    max_evaluations: Annotated[int | None, whole(1, _MAX_COUNT)] = None
    starts: Annotated[int, whole(1, _MAX_STARTS)] = 1
    max_step: Positive = 30000.0
    min_step: Positive = 250.0
    patience: Annotated[int, whole(1, _MAX_COUNT)] = 3

    @model_validator(mode="after")
    def _ranges_are_in_order(self) -> Self:
        for name in ("theta", "step"):
            low, high = getattr(self, f"min_{name}"), getattr(self, f"max_{name}")
            if low > high:
                raise Refusal(
                    f"is {shown(low)}, above max_{name}, {shown(high)}. "
                    "Lower the one or raise the other.",
                    f"min_{name}",
                )
        return self


class EnsembleSpec(TomlTable):
    samples: Annotated[int, whole(1, _MAX_SAMPLES)] = 1
    cvar_weight: Share = 0.0
    cvar_level: Annotated[
        float, number("a share from 0 to below 1, such as 0.9", lambda x: 0 <= x < 1)
    ] = 0.9
    forecast_correlation: Share | None = None
    held_out: list[Annotated[int, whole(1, _MAX_COUNT)]] = Field(default_factory=list)


class LimitsSpec(TomlTable):
    min_renewable_share: Share | None = None
    max_co2_t: NotNegative | None = None
    max_unserved_share: Share | None = None
    max_lost_load_days: NotNegative | None = None
    min_reserve_margin: (
        Annotated[float, number("a share of the peak load (15% is 0.15)", lambda x: -1 < x < 2)]
        | None
    ) = None


def _span(value: Any) -> list[str] | None:
    """TOML's own dates serve too."""
    if value is None:
        return None
    try:
        first, last = (date.fromisoformat(str(day).removesuffix(" 00:00:00")) for day in value)
    except (TypeError, ValueError):
        wanted = 'the first date and the last, as in ["2021-07-01", "2021-07-31"]'
        raise Refusal(f"is {shown(value)}. Give {wanted}.") from None
    if last < first:
        raise Refusal(f"ends on {last}, before it begins on {first}. Swap the two.")
    return [str(first), str(last)]


class Settings(TomlTable):
    """A checked scenario, with its defaults filled in. `tech` is in the scenario's order."""

    format_version: Annotated[
        int,
        checked(
            f"{SCENARIO.version}; a scenario in a later format needs a later smart-invest",
            lambda x: type(x) is int and x == SCENARIO.version,
        ),
    ] = SCENARIO.version
    name: Text | None = None
    defaults: Literal["paper", "planning"] | None = None
    span: Annotated[list[str] | None, PlainValidator(_span)] = None
    seed: Annotated[int, whole(0, 2**63 - 1)] = 0
    series: dict[str, SeriesSpec] = Field(default_factory=dict)
    zone: dict[str, ZoneSpec] | None = None
    operation: OperationSpec = Field(default_factory=OperationSpec)
    economics: EconomicsSpec = Field(default_factory=EconomicsSpec)
    search: SearchSpec = Field(default_factory=SearchSpec)
    ensemble: EnsembleSpec = Field(default_factory=EnsembleSpec)
    limits: LimitsSpec = Field(default_factory=LimitsSpec)
    tech: dict[str, Annotated[TechnologySpec, PlainValidator(technology)]] = Field(
        default_factory=dict
    )
    reserve: dict[str, ReserveSpec] | None = None
    pathway: PathwaySpec | None = None
    year: dict[str, Any] | None = None  # as they were stated; `periods` checks them

    @model_validator(mode="after")
    def _tables_agree(self) -> Self:
        check_zones(self.zones, self.tech)
        check_reserves(self.reserves, self.zones, self.tech)
        self._check_series()
        self._check_fuels()
        self._check_years()
        self._check_names()
        self._check_outages()
        self._check_notices()
        return self

    @property
    def zones(self) -> dict[str, ZoneSpec]:
        return self.zone or {}

    @property
    def reserves(self) -> dict[str, ReserveSpec]:
        return self.reserve or {}

    @property
    def loads(self) -> list[str | None]:
        """For each balance, the name of its load's series."""
        return [zone.load for zone in self.zones.values()] or ["load"]

    @property
    def non_electric_zones(self) -> list[str]:
        return [name for name, zone in self.zones.items() if not zone.electric]

    @property
    def electric_loads(self) -> list[str]:
        return [z.load for z in self.zones.values() if z.load and z.electric] or ["load"]

    @property
    def first_load(self) -> str:
        """The series whose clock the run keeps."""
        return next(filter(None, self.loads))

    @property
    def forecast_correlation(self) -> float | None:
        """None leaves each series' errors as they were drawn."""
        stated = self.ensemble.forecast_correlation
        return _FORECAST_CORRELATION if stated is None and len(self.zones) > 1 else stated

    @property
    def series_by_key(self) -> dict[str, str]:
        """The name of each series, drawn outages included, by its whole key in the core."""
        loads = {f"zone.{name}.load": zone.load for name, zone in self.zones.items() if zone.load}
        followed = {
            f"tech.{name}.{key}": getattr(spec, key)
            for name, spec in self.tech.items()
            for key in spec.followed_series
        }
        drawn = {f"tech.{name}.in_service": in_service(name) for name in self.with_outages}
        return (loads or {"load": "load"}) | followed | drawn

    @property
    def series_ranges(self) -> dict[str, _core.Range]:
        """What the core allows each series' forecasts. Of several uses, the narrowest holds."""
        uses = [
            (name, _core.RANGES[key.rpartition(".")[2]]) for key, name in self.series_by_key.items()
        ]
        return dict(sorted(uses, key=lambda use: -use[1].high))

    @property
    def series_units(self) -> dict[str, SeriesUnit]:
        """The loads, then each series that a technology follows."""
        followed = {
            getattr(spec, key): unit
            for spec in self.tech.values()
            for key, unit in spec.followed_series.items()
        }
        return dict.fromkeys(filter(None, self.loads), SeriesUnit.MW) | followed

    @property
    def with_outages(self) -> dict[str, PlantSpec]:
        return {n: s for n, s in self.tech.items() if isinstance(s, PlantSpec) and s.outages}

    @property
    def is_random(self) -> bool:
        """Whether the seed matters."""
        is_drawn = any(spec.synthetic or spec.is_sampled for spec in self.used_series.values())
        return is_drawn or bool(self.with_outages)

    @property
    def used_series(self) -> dict[str, SeriesSpec]:
        return {name: self.series[name] for name in self.series_units}

    def is_smooth(self, series: str) -> bool:
        """Load and weather are. Prices, profiles and inflows may jump."""
        return series in self.loads or any(
            isinstance(spec, VariableSpec) and spec.series == series for spec in self.tech.values()
        )

    def needs_a_value(self, store: StorageSpec) -> bool:
        """Whether one plan is too short to tell what the store's energy is worth."""
        return store.inflow is not None or store.longest_h > self.operation.horizon_h

    def tuned_policy(self, name: str) -> dict[str, float]:
        """The keys of a technology that search.tune_policy moves, with their present values."""
        spec, is_tuned = self.tech[name], False
        if isinstance(spec, VariableSpec):
            is_tuned = self.series[spec.series].forecast != "perfect"
        elif isinstance(spec, StorageSpec):
            is_tuned = self.needs_a_value(spec)
        return spec.policy if is_tuned and self.search.tune_policy else {}

    @property
    def shadow_prices(self) -> dict[str, float]:
        """They and their blends: those that are stated, or that a search may set for a limit."""
        return {
            key: getattr(self.operation, key) or 0.0
            for limit, key in (*SHADOW_PRICES.items(), *SHADOW_BLENDS.items())
            if getattr(self.operation, key) is not None or getattr(self.limits, limit) is not None
        }

    @property
    def weather_years(self) -> int:
        lengths = (n for spec in self.used_series.values() for n in spec.year_lists().values())
        return max(lengths, default=1)

    def _check_series(self) -> None:
        for name, zone in self.zones.items():
            if zone.load and zone.load not in self.series:
                reason = f"is {shown(zone.load)}, but no series has that name. "
                raise Refusal(reason + suggestion(zone.load, self.series), "zone", name, "load")
        if "load" not in self.series and not self.zones:
            raise Refusal(
                "is missing. Add [series.load], in lower case, with the load in MW, or start "
                'from base = "pjm".',
                *("series", "load"),
            )
        others = [name for name in self.series if name not in self.loads]
        first_use = {name: (SeriesUnit.MW, "the load") for name in self.loads if name}
        for name, spec in self.tech.items():
            for key, unit in spec.followed_series.items():
                if (named := getattr(spec, key)) not in self.series:
                    hint = suggestion(named, others) if others else "Add its [series.NAME]."
                    reason = f"is {shown(named)}, but no series has that name. {hint}"
                    raise Refusal(reason, "tech", name, key)
                its_unit, user = first_use.setdefault(named, (unit, dotted("tech", name, key)))
                if unit is not its_unit:
                    raise Refusal(
                        f"is {shown(named)}, whose unit is {its_unit.value} for {user}. Name a "
                        f"series of {unit.wanted}.",
                        *("tech", name, key),
                    )
        for name, unit in self.series_units.items():
            synthetic, fitting = self.series[name].synthetic, _SYNTHETIC.get(unit, ())
            if synthetic and synthetic not in fitting:
                wanted = " or ".join(map(shown, fitting)) or "a file or values"
                reason = f"is {shown(synthetic)}. For this series give {wanted}."
                raise Refusal(reason, "series", name, "synthetic")

    def _check_fuels(self) -> None:
        for name, spec in self.tech.items():
            fuel = spec.fuel if isinstance(spec, PlantSpec) else None
            if fuel and self.economics.fuel_price(fuel) is None:
                key = dotted("economics", "fuel_usd_per_mmbtu", fuel)
                reason = f"is {shown(fuel)}, which has no price. Set {key}."
                raise Refusal(reason, "tech", name, "fuel")

    def _check_years(self) -> None:
        years = self.weather_years
        for name, spec in self.used_series.items():
            for key, length in spec.year_lists().items():
                if length != years:
                    raise Refusal(
                        f"lists {length}, but another list has {years} weather years. Give as "
                        "many, or one without brackets to serve every year.",
                        *("series", name, *key),
                    )
        held_out = set(self.ensemble.held_out)
        if held_out and (max(held_out) > years or len(held_out) == years):
            raise Refusal(
                f"is {self.ensemble.held_out}, but the series list {years} weather year(s). Give "
                "positions in the lists of files, from 1, and leave at least one year out of it.",
                *("ensemble", "held_out"),
            )

    def _check_names(self) -> None:
        if len(self.tech) > _core.MAX_TECHNOLOGIES:
            reason = f"has {len(self.tech)} technologies. Merge them into at most "
            raise Refusal(f"{reason}{_core.MAX_TECHNOLOGIES}, as stacks.", "tech")
        taken = {*_HOURLY_COLUMNS, *_COLUMNS_BESIDE_SIZES}
        taken |= {f"{zone}_{column}" for zone in self.zones for column in ZONE_COLUMNS}
        for name, spec in self.tech.items():
            if not name.strip() or not name.isprintable():
                raise Refusal("has a blank or unprintable name. Rename it.", "tech", name)
            for column in _columns(name, spec):
                if column in taken:
                    reason = f"would give results a second column named {column}. Rename it."
                    raise Refusal(reason, "tech", name)
                taken.add(column)

    def _check_outages(self) -> None:
        for name in map(in_service, self.with_outages):
            if name in self.series:
                raise Refusal("is the name of drawn outages. Rename it.", "series", name)

    def _check_notices(self) -> None:
        horizon_h = self.operation.horizon_h
        for name, spec in self.tech.items():
            if isinstance(spec, SlowSpec) and spec.notice_h >= horizon_h:
                raise Refusal(
                    f"is {spec.notice_h}, but must be below operation.horizon_h, {horizon_h}. "
                    "Shorten the notice or lengthen the horizon.",
                    *("tech", name, "notice_h"),
                )


def _columns(name: str, spec: TechnologySpec) -> list[str]:
    """The columns that results name after a technology."""
    columns = [name, f"{name}_mw"]
    if spec.traits.has_commitments:
        columns.append(f"{name}_committed_mw")
    if isinstance(spec, PlantSpec) and spec.outages:
        columns.append(f"{name}_in_service")
    if spec.traits.joins:
        columns.append(f"{name}_flow_mw")
    if isinstance(spec, StorageSpec):
        columns += [f"{name}_level_mwh", *(f"{name}.{key}" for key in {"power", *spec.parts})]
    return columns


def as_table(value: Any, defaults: Container[str] | None = None) -> Any:
    """Settings, or a part of them, as nested dicts without the keys that have no value.

    With `defaults`, only those keys are kept where they are at their default.
    """
    if isinstance(value, TomlTable):
        fields = type(value).model_fields
        # A technology is easier to read with its kind first.
        return {
            key: as_table(item, defaults)
            for key, item in sorted(value, key=lambda item: item[0] != "kind")
            if item is not None
            and (defaults is None or key in defaults or not _is_default(item, fields[key]))
        }
    if isinstance(value, dict):
        return {key: as_table(item, defaults) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [as_table(item, defaults) for item in value]
    return value


def _is_default(value: object, field: FieldInfo) -> bool:
    return bool(as_table(value) == as_table(field.get_default(call_default_factory=True)))
