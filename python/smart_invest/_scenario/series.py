"""The keys of [series.NAME]."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import PlainValidator, model_validator

from smart_invest import _core
from smart_invest._scenario.data import Data
from smart_invest._scenario.fields import (
    Flag,
    Number,
    Positive,
    Share,
    Text,
    TomlTable,
    Where,
    checked,
    is_number,
    is_text,
    one_or_more,
    whole,
)
from smart_invest._scenario.keys import Refusal, shown, suggestion
from smart_invest._types import Floats

SOURCES = ("file", "values", "synthetic")
# These say how to read a source, so they go with it.
READING_KEYS = (
    "column",
    "time_column",
    "timezone",
    "time_label",
    "where",
    "divide_by",
    "fill_gaps_h",
    "day_first",
    "decimal",
    "sheet",
)
FORECAST_SOURCES = ("column", "file", "rmse")
_NAMED_FORECASTS = ("perfect", "persistence", "sampled")

Kind: TypeAlias = Literal["load", "wind", "solar"]
_Origins: TypeAlias = str | Data | list[str] | list[Data] | list[str | Data] | None


def _is_series(value: object) -> bool:
    if not isinstance(value, Data):
        return False
    content = value.content
    return content.ndim == 1 or hasattr(content, "columns")


def _is_files(value: object) -> bool:
    """A weather year's file, or the several that are joined into it."""
    return all(map(is_text, value if isinstance(value, list) and value else [value]))


def _is_forecast_table(value: object) -> bool:
    return is_text(value) or (isinstance(value, Data) and value.content.ndim == 2)


def names_tables(file: object) -> bool:
    """Whether a forecast's `file` is a table with columns, rather than an array by lead."""
    files = file if isinstance(file, list) else [file]
    return all(isinstance(each, str) and not each.lower().endswith(".npy") for each in files)


def _is_divisor(value: Any) -> bool:
    return is_text(value) or (is_number(value) and 0 < value < float("inf"))


_TABLE = "the path of a .npy file, or in Python an array of shape (hours, operation.horizon_h)"


class ForecastSpec(TomlTable):
    column: Text | None = None
    file: Annotated[_Origins, one_or_more(_TABLE, _is_forecast_table)] = None
    rmse: Share | None = None
    kind: Kind | None = None
    fade_h: Positive | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.fade_h is not None and self.column is None:
            raise Refusal("corrects a day-ahead forecast. Name its `column` too.", "fade_h")
        if self.kind is None:
            in_other_table = self.column is not None and names_tables(self.file)
            self._require_one_of(*(("column", "rmse") if in_other_table else FORECAST_SOURCES))
        elif stated := self._stated("column", "file"):
            raise Refusal(f"is for sampled forecasts. Remove it, or {stated[0]}.", "kind")
        return self


def _forecast(value: Any) -> str | ForecastSpec:
    if isinstance(value, dict):
        return ForecastSpec.model_validate(value)
    if isinstance(value, Data | list):
        # The fault is named here, since the user wrote no `file`.
        if not all(map(_is_forecast_table, value if isinstance(value, list) else [value])):
            raise Refusal(f"is {shown(value)}. Give {_TABLE}.")
        return ForecastSpec.model_validate({"file": value})
    if value not in _NAMED_FORECASTS:
        raise Refusal(
            f"is {shown(value)}. {suggestion(str(value), _NAMED_FORECASTS)} Or give a table: "
            '{ rmse = 0.05 }, { column = "NAME" } or { file = "NAME.npy" }.'
        )
    return str(value)


class SeriesSpec(TomlTable):
    file: Annotated[
        str | list[str] | list[str | list[str]] | None,
        one_or_more("a path in quotes (arrays and pandas objects go in `values`)", _is_files),
    ] = None
    values: Annotated[
        Data | list[Data] | None,
        one_or_more("one value an hour: a 1-D array, a list, a Series or a DataFrame", _is_series),
    ] = None
    synthetic: Literal["load", "wind", "solar", "inflow"] | None = None
    column: Annotated[
        str | list[str] | None, one_or_more("a column's name in quotes, or a list of them", is_text)
    ] = None
    time_column: Annotated[
        str | list[str] | None, one_or_more("a column's name, or a list of them", is_text)
    ] = None
    timezone: Text | None = None
    time_label: Literal["start", "end"] | None = None
    where: Where | None = None
    divide_by: Annotated[
        float | str | None, checked("a number above 0, or a column's name", _is_divisor)
    ] = None
    fill_gaps_h: Annotated[int | None, whole(0, _core.MAX_HOURS)] = None
    day_first: Flag | None = None
    decimal: Literal[".", ","] | None = None
    sheet: Text | None = None
    scale: Number = 1.0
    add: Number = 0.0
    align: Literal["instant", "calendar"] = "instant"
    forecast: Annotated[str | ForecastSpec, PlainValidator(_forecast)] = "perfect"

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self._require_one_of(*SOURCES)
        if self.synthetic is None:
            return self
        if stated := self._stated(*READING_KEYS):
            reason = "is for a series from a file, but this one is synthetic. Give `file` too."
            raise Refusal(reason, stated[0])
        if self.forecast_column is not None:
            reason = 'needs a file, but this series is synthetic. Use forecast = "sampled".'
            raise Refusal(reason, "forecast", "column")
        return self

    @property
    def forecast_column(self) -> str | None:
        return None if isinstance(self.forecast, str) else self.forecast.column

    @property
    def forecast_files(self) -> _Origins:
        return None if isinstance(self.forecast, str) else self.forecast.file

    def scaled(self, values: Floats) -> Floats:
        return values if (self.scale, self.add) == (1, 0) else values * self.scale + self.add

    def origin(self, year: int) -> str | list[str] | Data | None:
        """The file, files or array of a weather year's values; None if they are synthetic."""
        given = self.file or self.values
        return given[year - 1] if isinstance(given, list) else given

    def forecast_origin(self, year: int) -> str | Data | None:
        given = self.forecast_files
        return given[year - 1] if isinstance(given, list) else given

    @property
    def is_sampled(self) -> bool:
        if isinstance(self.forecast, str):
            return self.forecast == "sampled"
        return self.forecast.column is None and self.forecast.file is None

    def year_lists(self) -> dict[tuple[str, ...], int]:
        """The length of each list that has an item for every weather year, by its key."""
        given: dict[tuple[str, ...], object] = {
            ("file",): self.file,
            ("values",): self.values,
            ("forecast", "file"): self.forecast_files,
        }
        return {key: len(value) for key, value in given.items() if isinstance(value, list)}
