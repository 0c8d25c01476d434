"""The keys of [tech.NAME.stack]."""

from typing import Annotated, Any, Literal, Self

from pydantic import PlainValidator, model_validator

from smart_invest import _core
from smart_invest._data.reading import FLEET_COLUMNS, FleetColumn
from smart_invest._scenario.fields import (
    Number,
    Text,
    TomlTable,
    Where,
    is_number,
    is_text,
    whole,
)
from smart_invest._scenario.keys import Refusal, shown, suggestion

STACK_SOURCES = ("file", "synthetic")
STACK_READING_KEYS = ("where", "sheet", "decimal", "columns", "year")


class ScaledColumn(TomlTable):
    column: Text
    scale: Number = 1.0


def _fleet_column(value: Any) -> str | float | ScaledColumn:
    if isinstance(value, dict):
        return ScaledColumn.model_validate(value)
    if not (is_text(value) or (is_number(value) and abs(value) <= _core.MAX_MAGNITUDE)):
        raise Refusal(f"is {shown(value)}. Give a column's name, a number, or {{ column, scale }}.")
    return value if isinstance(value, str) else float(value)


class StackSpec(TomlTable):
    file: Text | None = None
    synthetic: (
        Literal[
            "other_slow",
            "slow_fossil",
            "other_fast",
            "fast_fossil",
            "nuclear",
            "coal",
            "gas_cc",
            "peaker",
        ]
        | None
    ) = None
    where: Where | None = None
    sheet: Text | None = None
    decimal: Literal[".", ","] | None = None
    columns: (
        dict[str, Annotated[str | float | ScaledColumn, PlainValidator(_fleet_column)]] | None
    ) = None
    year: Annotated[int | None, whole(0, 9999)] = None
    bands: Annotated[int | Literal["complete"], whole(1, _core.MAX_BANDS, or_else="complete")] = (
        "complete"
    )

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self._require_one_of(*STACK_SOURCES)
        if self.synthetic and (stated := self._stated(*STACK_READING_KEYS)):
            reason = "is for a stack from a file, but this one is synthetic. Give `file` too."
            raise Refusal(reason, stated[0])
        for name, given in (self.columns or {}).items():
            if name not in FLEET_COLUMNS:
                reason = f"is not a column of a fleet. {suggestion(name, FLEET_COLUMNS)}"
                raise Refusal(reason, "columns", name)
            if name == "fuel" and not isinstance(given, str):
                raise Refusal("must be the name of the column of fuels.", "columns", name)
        return self

    @property
    def fleet_columns(self) -> dict[str, FleetColumn]:
        def source(given: str | float | ScaledColumn) -> FleetColumn:
            if isinstance(given, ScaledColumn):
                return FleetColumn(given.column, given.scale)
            return FleetColumn(given) if isinstance(given, str) else FleetColumn(None, given)

        return {name: source(given) for name, given in (self.columns or {}).items()}
