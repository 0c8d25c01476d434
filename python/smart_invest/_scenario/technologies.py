"""The keys of [tech.NAME], and all that the Python layer knows of each kind."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Literal, NamedTuple, Self, TypeAlias

from pydantic import PlainValidator, TypeAdapter, model_validator

from smart_invest import _core
from smart_invest._data.units import SeriesUnit
from smart_invest._scenario.fields import (
    Flag,
    NotNegative,
    Number,
    Positive,
    Share,
    Text,
    TomlTable,
    Where,
    number,
    whole,
)
from smart_invest._scenario.keys import Refusal, nearest, shown, suggestion
from smart_invest._types import Floats

PRICE_SOURCES = ("cost_usd_per_mwh", "bands", "stack")
EMISSION_RATES = ("co2_t_per_mwh", "so2_t_per_mwh", "nox_t_per_mwh")
STACK_SOURCES = ("file", "synthetic")
STACK_READING_KEYS = ("where", "sheet", "decimal")

_NO_LIFE = "is missing. Give the years that capital_cost is spread over."

_Efficiency: TypeAlias = Annotated[
    float, number("an efficiency above 0 and at most 1 (90% is 0.9)", lambda x: 0 < x <= 1)
]
_Ramp: TypeAlias = Annotated[
    float, number("a share of capacity an hour, from 0 to 1 (no limit)", lambda x: 0 <= x <= 1)
]


SizeUnit: TypeAlias = Literal["MW", "MWh"]


class Traits(NamedTuple):
    """What results, pictures and states need to know of a kind."""

    unit: SizeUnit = "MW"
    has_stack: bool = False
    has_commitments: bool = False
    has_level: bool = False
    is_curtailed: bool = False


class SizeSpec(TomlTable):
    """An amount of plant, its bounds in a search, and what a unit of it costs."""

    capacity: NotNegative | None = None
    optimize: Flag = False
    existing: NotNegative = 0.0
    min_capacity: NotNegative = 0.0
    max_capacity: NotNegative | None = None
    capital_cost: NotNegative = 0.0
    fixed_cost: NotNegative = 0.0
    life_years: Positive | None = None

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

    availability: Share = 1.0
    renewable: Flag = False
    retire: Flag = False

    @model_validator(mode="after")
    def _has_a_life(self) -> Self:
        if self.capital_cost > 0 and self.life_years is None:
            raise Refusal(_NO_LIFE, "life_years")
        return self

    @property
    def followed_series(self) -> dict[str, SeriesUnit]:
        """The keys that name a series, in the core's order, each with the unit that it implies."""
        return {}

    @property
    def has_ramps_or_notice(self) -> bool:
        return False

    @abstractmethod
    def for_core(self, units: Floats | None, power: _core.Size | None) -> "_core.Kind":
        """`units` are those of its stack, and `power` its second size, if it has either."""

    def _keys(self, names: str) -> dict[str, Any]:
        return {name: getattr(self, name) for name in names.split()}

    def _require_capacity(self, unit: str) -> None:
        if self.capacity is None and not self.optimize:
            raise Refusal(f"is missing. Give it in {unit}, or set optimize = true.", "capacity")


class VariableSpec(_Technology):
    traits: ClassVar[Traits] = Traits(is_curtailed=True)

    kind: Literal["variable"]
    series: Text
    renewable: Flag = True
    cost_usd_per_mwh: Number = 0.0
    incentive_usd_per_mwh: Number = 0.0

    @model_validator(mode="after")
    def _has_a_capacity(self) -> Self:
        self._require_capacity("MW")
        return self

    @property
    def followed_series(self) -> dict[str, SeriesUnit]:
        return {"series": SeriesUnit.SHARE}

    def for_core(self, units: Floats | None, power: _core.Size | None) -> "_core.Kind":
        return _core.Variable(cost_usd_per_mwh=self.cost_usd_per_mwh)


class StorageSpec(_Technology):
    traits: ClassVar[Traits] = Traits(unit="MWh", has_level=True)

    kind: Literal["storage"]
    duration_h: Positive = 6.0
    charge_efficiency: _Efficiency = 0.9
    discharge_efficiency: _Efficiency = 0.9
    charge_usd_per_mwh: NotNegative = 0.0
    discharge_usd_per_mwh: NotNegative = 0.0
    incentive_usd_per_mwh: Annotated[
        float, number("0, or leave it out: a store generates nothing", lambda x: x == 0)
    ] = 0.0
    power: SizeSpec | None = None

    @model_validator(mode="after")
    def _is_sized(self) -> Self:
        self._require_capacity("MWh")
        power = self.power
        if power and power.capital_cost > 0 and not (power.life_years or self.life_years):
            raise Refusal(_NO_LIFE, "power", "life_years")
        return self

    def for_core(self, units: Floats | None, power: _core.Size | None) -> "_core.Kind":
        return _core.Storage(
            **self._keys("duration_h charge_efficiency discharge_efficiency"),
            **self._keys("charge_usd_per_mwh discharge_usd_per_mwh"),
            power=power,
        )


class StackSpec(TomlTable):
    file: Text | None = None
    synthetic: Literal["other_slow", "slow_fossil", "other_fast", "fast_fossil"] | None = None
    where: Where | None = None
    sheet: Text | None = None
    decimal: Literal[".", ","] | None = None
    bands: Annotated[int | Literal["complete"], whole(1, _core.MAX_BANDS, or_else="complete")] = (
        "complete"
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self._require_one_of(*STACK_SOURCES)
        if self.synthetic and (stated := self._stated(*STACK_READING_KEYS)):
            reason = "is for a stack from a file, but this one is synthetic. Give `file` too."
            raise Refusal(reason, stated[0])
        return self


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


class PlantSpec(_Technology):
    """What slow and fast technologies share."""

    cost_usd_per_mwh: Number | None = None
    bands: Annotated[list[tuple[float, float]] | None, PlainValidator(_bands)] = None
    stack: StackSpec | None = None
    co2_t_per_mwh: Number | None = None
    so2_t_per_mwh: Number | None = None
    nox_t_per_mwh: Number | None = None
    incentive_usd_per_mwh: Number = 0.0
    ramp_up: _Ramp = 1.0
    ramp_down: _Ramp = 1.0

    @model_validator(mode="after")
    def _is_priced(self) -> Self:
        self._require_one_of(*PRICE_SOURCES)
        if self.cost_usd_per_mwh is not None and self.capacity is None:
            reason = "is missing. Plant at one price has no stack to total, so give it in MW."
            raise Refusal(reason, "capacity")
        if self.stack and (rates := self._stated(*EMISSION_RATES)):
            reason = "cannot go with `stack`, whose units have rates of their own. Remove it."
            raise Refusal(reason, rates[0])
        return self

    @property
    def has_ramps_or_notice(self) -> bool:
        return self.traits.has_commitments or min(self.ramp_up, self.ramp_down) < 1

    def _plant_keys(self, units: Floats | None) -> dict[str, Any]:
        bands = self.stack.bands if self.stack and isinstance(self.stack.bands, int) else 0
        return {"units": units, "bands": bands, **self._keys("ramp_up ramp_down")}


class FastSpec(PlantSpec):
    traits: ClassVar[Traits] = Traits(has_stack=True)

    kind: Literal["fast"]

    def for_core(self, units: Floats | None, power: _core.Size | None) -> "_core.Kind":
        return _core.Fast(**self._plant_keys(units))


class SlowSpec(PlantSpec):
    traits: ClassVar[Traits] = Traits(has_stack=True, has_commitments=True)

    kind: Literal["slow"]
    notice_h: Annotated[int, whole(1, _core.MAX_HORIZON_H - 1)] = 24
    ramp_basis: Literal["committed", "installed"] = "committed"

    def for_core(self, units: Floats | None, power: _core.Size | None) -> "_core.Kind":
        return _core.Slow(**self._plant_keys(units), **self._keys("notice_h ramp_basis"))


TechnologySpec: TypeAlias = VariableSpec | StorageSpec | SlowSpec | FastSpec

KINDS: dict[str, type[TechnologySpec]] = {
    "variable": VariableSpec,
    "storage": StorageSpec,
    "slow": SlowSpec,
    "fast": FastSpec,
}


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
