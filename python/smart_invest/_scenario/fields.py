"""The kinds of value that keys take, and the base of every table."""

from collections.abc import Callable
from typing import Annotated, Any, TypeAlias

from pydantic import BaseModel, ConfigDict, PlainValidator, ValidationInfo, model_validator

from smart_invest import _core
from smart_invest._scenario.keys import Refusal, shown

_LARGEST = _core.MAX_MAGNITUDE


class UnknownKey(Refusal):
    """A key that its table does not have. The reason is worded where all tables are known."""

    def __init__(self, key: str, known: list[str]) -> None:
        super().__init__("is not a key.", key)
        self.known = known


class TomlTable(BaseModel):
    """A TOML table. A key set to None takes its default."""

    model_config = ConfigDict(frozen=True, arbitrary_types_allowed=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            keys = ", ".join(cls.model_fields)
            raise Refusal(f"is {shown(given)}. Give a table, whose keys may be: {keys}.")
        for key in given:
            if key not in cls.model_fields:
                raise UnknownKey(key, list(cls.model_fields))
        return {key: value for key, value in given.items() if value is not None}

    def _stated(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    def _require_one_of(self, *keys: str) -> None:
        stated = self._stated(*keys)
        if not stated:
            raise Refusal(f"needs one of {', '.join(keys[:-1])} or {keys[-1]}. Add one.")
        if len(stated) > 1:
            raise Refusal(f"has both {stated[0]} and {stated[1]}. Keep one of them.")


def checked(wanted: str, accepts: Callable[[Any], bool]) -> PlainValidator:
    """Refuses what `accepts` does not, saying what is wanted instead."""

    def check(value: Any) -> Any:
        if not accepts(value):
            raise Refusal(f"is {shown(value)}. Give {wanted}.")
        return value

    return PlainValidator(check)


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _bare(value: object) -> str:
    return ", without quotes or units" if isinstance(value, str) else ""


def checked_number(value: Any, wanted: str, accepts: Callable[[float], bool]) -> float:
    if not is_number(value):
        raise Refusal(f"is {shown(value)}. Give {wanted}{_bare(value)}.")
    if not abs(value) <= _LARGEST:
        raise Refusal(f"is {shown(value)}. Give {wanted}: finite, and within {_LARGEST:g}.")
    if not accepts(value):
        raise Refusal(f"is {shown(value)}. Give {wanted}.")
    return float(value)


def number(wanted: str, accepts: Callable[[float], bool]) -> PlainValidator:
    return PlainValidator(lambda value: checked_number(value, wanted, accepts))


def within(allowed: _core.Range) -> PlainValidator:
    return number(allowed.wanted, allowed.holds)


def _within_range_of_key(value: Any, info: ValidationInfo) -> float:
    allowed = _core.RANGES[str(info.field_name)]
    return checked_number(value, allowed.wanted, allowed.holds)


def whole(low: int, high: int, *, or_else: str | None = None) -> PlainValidator:
    """A whole number in a range. 24.0 counts, since ranges of values are often floats."""

    def check(value: Any) -> int | str:
        if isinstance(value, str) and value == or_else:
            return value
        if not (is_number(value) and low <= value <= high and value == int(value)):
            other = f', or "{or_else}"' if or_else else ""
            wanted = f"a whole number from {low} to {high:,}{_bare(value)}{other}"
            raise Refusal(f"is {shown(value)}. Give {wanted}.")
        return int(value)

    return PlainValidator(check)


def one_or_more(wanted: str, accepts: Callable[[Any], bool]) -> PlainValidator:
    """One item, or a list of them."""

    def check(value: Any) -> Any:
        items = value if isinstance(value, list) and value else [value]
        for item in items:
            if not accepts(item):
                raise Refusal(f"is {shown(item)}. Give {wanted}.")
        return value

    return PlainValidator(check)


def is_text(value: object) -> bool:
    return isinstance(value, str) and bool(value.strip()) and "\0" not in value


def _is_label(value: object) -> bool:
    return isinstance(value, str | int | float)


# A number of the model. The core has its range, under the name of its key.
ModelNumber: TypeAlias = Annotated[float, PlainValidator(_within_range_of_key)]
Number: TypeAlias = Annotated[float, within(_core.ANY_NUMBER)]
NotNegative: TypeAlias = Annotated[float, within(_core.NOT_NEGATIVE)]
Positive: TypeAlias = Annotated[float, within(_core.POSITIVE)]
Share: TypeAlias = Annotated[float, within(_core.ZERO_TO_ONE)]
Theta: TypeAlias = Annotated[float, within(_core.RANGES["theta"])]
Flag: TypeAlias = Annotated[bool, checked("true or false", lambda x: isinstance(x, bool))]
Text: TypeAlias = Annotated[str, checked("text, in quotes", is_text)]
Where: TypeAlias = dict[
    str, Annotated[Any, one_or_more("the text or number that the column holds", _is_label)]
]
