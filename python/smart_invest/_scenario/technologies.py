"""The keys of [tech.NAME], and all that the Python layer knows of each kind."""

import math
from abc import abstractmethod
from collections.abc import Container, Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, TypeAlias

from pydantic import PlainValidator, TypeAdapter, model_validator

from smart_invest import _core
from smart_invest._data.units import SeriesUnit
from smart_invest._scenario.fields import (
    Flag,
    ModelNumber,
    NotNegative,
    Number,
    Share,
    Text,
    TomlTable,
    checked_number,
    number,
    whole,
    within,
)
from smart_invest._scenario.keys import Refusal, dotted, nearest, shown, suggestion
from smart_invest._scenario.stack import StackSpec
from smart_invest._types import Floats

PRICE_SOURCES = ("cost_usd_per_mwh", "bands", "stack")
EMISSION_RATES = ("co2_t_per_mwh", "so2_t_per_mwh", "nox_t_per_mwh")
# A stack's units have these of their own.
INLINE_KEYS = (*EMISSION_RATES, "heat_rate_mmbtu_per_mwh", "fuel")
SLOW_KEYS = ("notice_h", "ramp_basis", "start_usd_per_mw")
STORAGE_PARTS = ("power", "charge_power")
OUTAGE_KEYS = ("forced_outage_rate", "repair_h")

_PROFILE_AND_PRICE = {"profile": SeriesUnit.SHARE, "price": SeriesUnit.PRICE}
_NO_LIFE = "is missing. Give the years that capital_cost is spread over."

_OutageRate: TypeAlias = Annotated[
    float, number("a share of time from 0 to below 1 (5% is 0.05)", lambda x: 0 <= x < 1)
]

SizeUnit: TypeAlias = Literal["MW", "MWh"]


class Traits(NamedTuple):
    """What results, pictures and states need to know of a kind."""

    unit: SizeUnit = "MW"
    has_stack: bool = False
    has_commitments: bool = False
    has_level: bool = False
    is_curtailed: bool = False
    buys: bool = False
    joins: bool = False


class SizeSpec(TomlTable):
    """An amount of plant, its bounds in a search, and what a unit of it costs."""

    capacity: ModelNumber | None = None
    optimize: Flag = False
    existing: ModelNumber = 0.0
    min_capacity: NotNegative = 0.0
    max_capacity: NotNegative | None = None
    max_build: NotNegative | None = None
    capital_cost: ModelNumber = 0.0
    fixed_cost: ModelNumber = 0.0
    life_years: ModelNumber | None = None

    @model_validator(mode="after")
    def _bounds_are_in_order(self) -> Self:
        if self.max_capacity is not None and self.min_capacity > self.max_capacity:
            raise Refusal(
                f"is {shown(self.min_capacity)}, above max_capacity, {shown(self.max_capacity)}. "
                "Lower the one or raise the other.",
                "min_capacity",
            )
        return self


class _Technology(SizeSpec):
    traits: ClassVar[Traits]
    # The keys that may name a series, each with the unit that it implies.
    series_keys: ClassVar[dict[str, SeriesUnit]]

    availability: ModelNumber = 1.0
    renewable: Flag = False
    retire: Flag = False
    zone: Text | None = None
    firm_share: Share | None = None

    @model_validator(mode="after")
    def _has_a_life(self) -> Self:
        if self.capital_cost > 0 and self.life_years is None:
            raise Refusal(_NO_LIFE, "life_years")
        return self

    @property
    def followed_series(self) -> dict[str, SeriesUnit]:
        """Those of `series_keys` that are stated."""
        return {key: self.series_keys[key] for key in self._stated(*self.series_keys)}

    @property
    def places(self) -> list[str]:
        """Its zone, or a link's two."""
        return [self.zone] if self.zone else []

    @property
    def policy(self) -> dict[str, float]:
        """Its keys of the operating policy, with the values that hold whether stated or not."""
        return {}

    @abstractmethod
    def for_core(self, units: Floats | None, parts: Mapping[str, _core.Size]) -> "_core.Kind":
        """`units` are those of any stack, and `parts` its further capacities, by key."""

    def _keys(self, names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names.split()}

    def _follows(self) -> dict[str, Any]:
        return dict.fromkeys(self.followed_series, True)

    def _require_capacity(self, unit: str) -> None:
        if self.capacity is None and not self.optimize:
            raise Refusal(f"is missing. Give it in {unit}, or set optimize = true.", "capacity")


class VariableSpec(_Technology):
    traits: ClassVar[Traits] = Traits(is_curtailed=True)
    series_keys: ClassVar[dict[str, SeriesUnit]] = {"series": SeriesUnit.SHARE}

    kind: Literal["variable"]
    series: Text
    renewable: Flag = True
    cost_usd_per_mwh: ModelNumber = 0.0
    incentive_usd_per_mwh: ModelNumber = 0.0
    trust: ModelNumber | None = None

    @model_validator(mode="after")
    def _has_a_capacity(self) -> Self:
        self._require_capacity("MW")
        return self

    @property
    def policy(self) -> dict[str, float]:
        return {"trust": 1.0 if self.trust is None else self.trust}

    def for_core(self, units: Floats | None, parts: Mapping[str, _core.Size]) -> "_core.Kind":
        return _core.Variable(cost_usd_per_mwh=self.cost_usd_per_mwh, trust=self.trust)


class StorageSpec(_Technology):
    traits: ClassVar[Traits] = Traits(unit="MWh", has_level=True)
    series_keys: ClassVar[dict[str, SeriesUnit]] = {"inflow": SeriesUnit.MW}

    kind: Literal["storage"]
    duration_h: ModelNumber = 6.0
    charge_efficiency: ModelNumber = 0.9
    discharge_efficiency: ModelNumber = 0.9
    charge_usd_per_mwh: ModelNumber = 0.0
    discharge_usd_per_mwh: ModelNumber = 0.0
    incentive_usd_per_mwh: Annotated[
        float, number("0, or leave it out: a store generates nothing", lambda x: x == 0)
    ] = 0.0
    power: SizeSpec | None = None
    charge_power: SizeSpec | None = None
    rating: Literal["level", "grid"] = "level"
    loss_per_h: ModelNumber = 0.0
    inflow: Text | None = None
    charges: Flag = True
    value_usd_per_mwh: ModelNumber | None = None
    value_when_full_usd_per_mwh: ModelNumber | None = None

    @model_validator(mode="after")
    def _is_sized(self) -> Self:
        self._require_capacity("MWh")
        for key, part in self.parts.items():
            if part.capital_cost > 0 and not (part.life_years or self.life_years):
                raise Refusal(_NO_LIFE, key, "life_years")
        if self.charge_power and not self.charges:
            raise Refusal("cannot go with charges = false. Remove one of them.", "charge_power")
        return self

    @model_validator(mode="after")
    def _value_falls_as_it_fills(self) -> Self:
        empty_usd, full_usd = self.policy.values()
        if full_usd > empty_usd:
            raise Refusal(
                f"is {shown(full_usd)}, above value_usd_per_mwh, {shown(empty_usd)}. Energy cannot "
                "be worth more as the store fills: lower the one or raise the other.",
                "value_when_full_usd_per_mwh",
            )
        return self

    @property
    def parts(self) -> dict[str, SizeSpec]:
        """Its capacities beside the energy, by key."""
        return {key: getattr(self, key) for key in self._stated(*STORAGE_PARTS)}

    @property
    def has_value(self) -> bool:
        return bool(self._stated("value_usd_per_mwh", "value_when_full_usd_per_mwh"))

    @property
    def longest_h(self) -> float:
        """How long it lasts at full power. Where the power is searched, it may be any time."""
        power = self.power
        if power and (power.optimize or (self.optimize and power.capacity is not None)):
            return math.inf
        return (
            (self.capacity or 0) / power.capacity if power and power.capacity else self.duration_h
        )

    @property
    def policy(self) -> dict[str, float]:
        empty_usd, full_usd = self.value_usd_per_mwh or 0.0, self.value_when_full_usd_per_mwh
        return {
            "value_usd_per_mwh": empty_usd,
            "value_when_full_usd_per_mwh": empty_usd if full_usd is None else full_usd,
        }

    def for_core(self, units: Floats | None, parts: Mapping[str, _core.Size]) -> "_core.Kind":
        return _core.Storage(
            **self._keys("duration_h charge_efficiency discharge_efficiency"),
            **self._keys("charge_usd_per_mwh discharge_usd_per_mwh rating loss_per_h charges"),
            **self._keys("value_usd_per_mwh value_when_full_usd_per_mwh"),
            **self._follows(),
            power=parts.get("power"),
            charge_power=parts.get("charge_power"),
        )


_PAIRS = TypeAdapter(list[tuple[NotNegative, Number]])


def _bands(value: Any) -> list[tuple[float, float]]:
    if not (isinstance(value, list) and value):
        raise Refusal(
            f"is {shown(value)}. Give a list of [mw, usd_per_mwh] pairs; to cut a stack into "
            "slices, use stack.bands."
        )
    if len(value) > _core.MAX_BANDS:
        raise Refusal(f"has {len(value):,} bands. Merge them into at most {_core.MAX_BANDS:,}.")
    for index, band in enumerate(value):
        if not (isinstance(band, list) and len(band) == 2):
            raise Refusal(f"is {shown(band)}. Give a pair: [mw, usd_per_mwh].", index)
    return _PAIRS.validate_python(value)


def _existing(value: Any) -> float | str:
    allowed = _core.RANGES["existing"]
    if isinstance(value, str) and value == "all":
        return value
    return checked_number(value, allowed.wanted, allowed.holds)


class PlantSpec(_Technology):
    """What slow and fast technologies share."""

    series_keys: ClassVar[dict[str, SeriesUnit]] = _PROFILE_AND_PRICE

    existing: Annotated[float | Literal["all"], PlainValidator(_existing)] = 0.0  # type: ignore[assignment]
    cost_usd_per_mwh: ModelNumber | None = None
    bands: Annotated[list[tuple[float, float]] | None, PlainValidator(_bands)] = None
    stack: StackSpec | None = None
    co2_t_per_mwh: Number | None = None
    so2_t_per_mwh: Number | None = None
    nox_t_per_mwh: Number | None = None
    incentive_usd_per_mwh: ModelNumber = 0.0
    ramp_up: ModelNumber = 1.0
    ramp_down: ModelNumber = 1.0
    heat_rate_mmbtu_per_mwh: NotNegative | None = None
    fuel: Text | None = None
    min_output: ModelNumber | None = None
    profile: Text | None = None
    price: Text | None = None
    outages: Flag = False
    forced_outage_rate: _OutageRate | None = None
    repair_h: Annotated[float, number("hours, 1 or more", lambda x: x >= 1)] | None = None
    units: Annotated[int | None, whole(1, _core.MAX_BANDS)] = None

    @model_validator(mode="after")
    def _knows_its_outages(self) -> Self:
        if self.stack and self.units:
            raise Refusal("cannot go with `stack`, whose rows are the units. Remove it.", "units")
        has_columns = self.stack and self.stack.file
        needed = () if has_columns else OUTAGE_KEYS if self.stack else (*OUTAGE_KEYS, "units")
        if self.outages and (missing := [key for key in needed if getattr(self, key) is None]):
            reason = f"is missing. With outages = true and no fleet file, give {', '.join(needed)}."
            raise Refusal(reason, missing[0])
        return self

    def _follows(self) -> dict[str, Any]:
        """Outages reach the core as a profile, or as a factor of the stated one."""
        return super()._follows() | ({"profile": True} if self.outages else {})

    @model_validator(mode="after")
    def _is_priced(self) -> Self:
        if self._stated(*PRICE_SOURCES) or not self._stated("fuel", "price"):
            self._require_one_of(*PRICE_SOURCES)
        if not self._stated("bands", "stack") and self.capacity is None and not self.optimize:
            reason = "is missing. Plant at one price has no stack to total, so give it in MW."
            raise Refusal(reason, "capacity")
        if self.existing == "all" and not self._stated("bands", "stack"):
            reason = 'is "all", but plant at one price has no stack to total. Give it in MW.'
            raise Refusal(reason, "existing")
        if self.stack and (rates := self._stated(*INLINE_KEYS)):
            reason = "cannot go with `stack`, whose units have rates of their own. Remove it."
            raise Refusal(reason, rates[0])
        if (self.fuel is None) != (self.heat_rate_mmbtu_per_mwh is None):
            reason = "is missing. Give heat_rate_mmbtu_per_mwh and fuel together."
            raise Refusal(reason, "heat_rate_mmbtu_per_mwh" if self.fuel else "fuel")
        return self

    def _plant_keys(self, units: Floats | None) -> dict[str, Any]:
        bands = self.stack.bands if self.stack and isinstance(self.stack.bands, int) else 0
        keys = self._keys("ramp_up ramp_down min_output")
        return {"units": units, "bands": bands, **keys, **self._follows()}


class FastSpec(PlantSpec):
    traits: ClassVar[Traits] = Traits(has_stack=True)

    kind: Literal["fast"]

    def for_core(self, units: Floats | None, parts: Mapping[str, _core.Size]) -> "_core.Kind":
        return _core.Fast(**self._plant_keys(units))


class SlowSpec(PlantSpec):
    traits: ClassVar[Traits] = Traits(has_stack=True, has_commitments=True)

    kind: Literal["slow"]
    notice_h: Annotated[int, whole(1, _core.MAX_HORIZON_H - 1)] = 24
    ramp_basis: Literal["committed", "installed"] = "committed"
    start_usd_per_mw: ModelNumber | None = None

    @property
    def is_online(self) -> bool:
        return bool(self._stated("min_output", "start_usd_per_mw"))

    @property
    def ramps_on_committed(self) -> bool:
        """Whether the paper's ramp rule holds it back."""
        is_limited = min(self.ramp_up, self.ramp_down) < 1
        return is_limited and self.ramp_basis == "committed" and not self.is_online

    def for_core(self, units: Floats | None, parts: Mapping[str, _core.Size]) -> "_core.Kind":
        return _core.Slow(**self._plant_keys(units), **self._keys(" ".join(SLOW_KEYS)))


class DemandSpec(_Technology):
    traits: ClassVar[Traits] = Traits(buys=True)
    series_keys: ClassVar[dict[str, SeriesUnit]] = _PROFILE_AND_PRICE
    incentive_usd_per_mwh: ClassVar[float] = 0.0

    kind: Literal["demand"]
    value_usd_per_mwh: ModelNumber = 0.0
    profile: Text | None = None
    price: Text | None = None

    @model_validator(mode="after")
    def _has_a_capacity(self) -> Self:
        self._require_capacity("MW")
        return self

    def for_core(self, units: Floats | None, parts: Mapping[str, _core.Size]) -> "_core.Kind":
        return _core.Demand(value_usd_per_mwh=self.value_usd_per_mwh, **self._follows())


class LinkSpec(_Technology):
    traits: ClassVar[Traits] = Traits(joins=True)
    series_keys: ClassVar[dict[str, SeriesUnit]] = {"profile": SeriesUnit.SHARE}
    incentive_usd_per_mwh: ClassVar[float] = 0.0

    kind: Literal["link"]
    zones: list[Text]
    efficiency: Annotated[float, within(_core.RANGES["link.efficiency"])] = 1.0
    cost_usd_per_mwh: Annotated[float, within(_core.RANGES["link.cost_usd_per_mwh"])] = 0.0
    one_way: Flag = False
    profile: Text | None = None

    @model_validator(mode="after")
    def _joins_two_zones(self) -> Self:
        self._require_capacity("MW")
        if self.zone:
            raise Refusal("is not for a link, which has `zones`. Remove it.", "zone")
        if len(self.zones) != 2 or self.zones[0] == self.zones[1]:
            reason = f"is {shown(self.zones)}. Give two zones: a link cannot join one to itself."
            raise Refusal(reason, "zones")
        return self

    @property
    def places(self) -> list[str]:
        return self.zones

    @property
    def ways(self) -> list[tuple[str, str]]:
        """From where to where it can carry power, forward first."""
        start, end = self.zones
        return [(start, end)] if self.one_way else [(start, end), (end, start)]

    def for_core(self, units: Floats | None, parts: Mapping[str, _core.Size]) -> "_core.Kind":
        keys = self._keys("efficiency cost_usd_per_mwh one_way")
        return _core.Link(self.zones[1], **keys, **self._follows())


TechnologySpec: TypeAlias = VariableSpec | StorageSpec | SlowSpec | FastSpec | DemandSpec | LinkSpec

KINDS: dict[str, type[TechnologySpec]] = {
    "variable": VariableSpec,
    "storage": StorageSpec,
    "slow": SlowSpec,
    "fast": FastSpec,
    "demand": DemandSpec,
    "link": LinkSpec,
}


def in_service(technology: str) -> str:
    """The name of the series of its share in service."""
    return f"{technology}.in_service"


def key_of(entry: str, technologies: Container[str]) -> str:
    """The dotted key of a capacity, or of a part of the policy, from its name in a result."""
    if entry in technologies:
        return dotted("tech", entry, "capacity")
    owner, _, key = entry.rpartition(".")
    if not owner:
        return dotted("operation", key)
    return dotted("tech", owner, key, *(["capacity"] if key in STORAGE_PARTS else []))


def traits_of(kind: str) -> Traits:
    return KINDS[kind].traits


def technology(given: Any) -> TechnologySpec:
    """Checks a table against the keys of its kind."""
    kinds = ", ".join(map(shown, KINDS))
    if not isinstance(given, dict):
        raise Refusal(f"is {shown(given)}. Give a table, with a kind: {kinds}.")
    kind = given.get("kind")
    if kind is None:
        if misspelt := nearest("kind", given.keys() - {"kind"}):
            raise Refusal(f"is not a key. {suggestion(misspelt, ['kind'])}", misspelt)
        raise Refusal(f"is missing. Give one of {kinds}.", "kind")
    if not isinstance(kind, str) or kind not in KINDS:
        raise Refusal(f"is {shown(kind)}. {suggestion(str(kind), KINDS)}", "kind")
    return KINDS[kind].model_validate(given)
