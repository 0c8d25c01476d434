"""What a scenario says about one series, and what reading it gave."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Literal, TypeAlias

from smart_invest._data.clock import Clock
from smart_invest._data.units import SeriesUnit
from smart_invest._types import Floats

# Which end of its period a row's time is.
Label: TypeAlias = Literal["start", "end"]

ASSUMED_UTC = "UTC (assumed: the times name no zone)"


@dataclass(frozen=True, eq=False)
class SeriesSource:
    """The keys of `[series.NAME]`. None means "find out from the data"."""

    unit: SeriesUnit
    file: Path | None = None
    values: object = None  # in place of a file: a list, an array, a pandas Series or DataFrame
    column: str | Sequence[str] | None = None  # several are summed
    forecast_column: str | None = None
    time_column: str | Sequence[str] | None = None  # several for, say, a date and an hour
    timezone: str | None = None
    time_label: Label | None = None
    where: Mapping[str, object] = field(default_factory=dict)  # a value, or a list of them
    divide_by: float | str | None = None
    fill_gaps_h: int = 3
    day_first: bool | None = None
    decimal: Literal[".", ","] | None = None
    sheet: str | None = None
    scale: float = 1.0
    add: float = 0.0
    is_smooth: bool = True  # as load and weather are, so that a spike is worth a warning
    # Whether the keys were written for another table, whose columns this one may lack.
    is_borrowed: bool = False

    @property
    def is_unconverted(self) -> bool:
        return self.divide_by is None and (self.scale, self.add) == (1, 0)

    @property
    def columns(self) -> list[str]:
        return _listed(self.column)

    @property
    def time_columns(self) -> list[str]:
        return _listed(self.time_column)

    @property
    def named_columns(self) -> list[str] | None:
        """Every column that the keys name. None if that of the values is still to be found."""
        if self.column is None:
            return None
        names = [
            *self.columns,
            self.forecast_column,
            self.divide_by,
            *self.where,
            *self.time_columns,
        ]
        return [name for name in names if isinstance(name, str)]


@dataclass(frozen=True, eq=False)
class Reading:
    """A series with a finite value for every hour, in its source's unit."""

    values: Floats
    forecast: Floats | None = None
    start: datetime | None = None  # the start of the first hour, in UTC; None without times
    column: str | None = None
    time_column: str | None = None
    zone: str | None = None  # in words
    is_typical: bool = False  # of no real year, so that it meets other series by calendar
    clock: Clock = field(default_factory=Clock)
    time_label: Label | None = None
    filled_h: int = 0
    spare_row: str | None = None  # about a first row that may be no hour, should the length be off
    notes: tuple[str, ...] = ()  # how it was read, for `check`
    warnings: tuple[str, ...] = ()  # what was filled or looks wrong; each names the series

    @property
    def assumes_utc(self) -> bool:
        return self.zone == ASSUMED_UTC


@dataclass
class Remarks:
    """What the steps of one reading have to say."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def _listed(names: str | Sequence[str] | None) -> list[str]:
    return [names] if isinstance(names, str) else list(names or ())
