"""A weather year: the series that a scenario uses, on the same hours."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from smart_invest import _synthetic
from smart_invest._problem._sources import Sources
from smart_invest._reading import Aligned, Reading, align
from smart_invest._scenario import Refusal, SeriesSpec, Settings, dotted, shown

# The core's limit on output per unit of capacity.
_LARGEST_SHARE = 1.5


@dataclass(frozen=True, eq=False)
class Year:
    """The values of a synthetic series are those of the scenario's own seed."""

    readings: dict[str, Reading]
    aligned: Aligned
    forecast_tables: dict[str, NDArray[np.float64]]  # (aligned hours, horizon)
    synthetic: dict[str, str]  # the generator's name for each synthetic series

    def actuals(self, seed: int) -> dict[str, NDArray[np.float64]]:
        generated = {
            name: _synthetic_weather(seed)[kind][self.aligned.rows[name]]
            for name, kind in self.synthetic.items()
        }
        return self.aligned.values | generated

    @property
    def warnings(self) -> list[str]:
        found = [warning for each in self.readings.values() for warning in each.warnings]
        if 0 < len(self.synthetic) < len(self.readings):
            names = " and ".join(dotted("series", name) for name in self.synthetic)
            found.append(
                f"Your series are mixed with synthetic ones ({names}), which are PJM-like, on US "
                "Eastern time, and share no weather with yours. Give each a file to replace it."
            )
        return [*found, *self.aligned.warnings]


def read_year(settings: Settings, year: int, sources: Sources) -> Year:
    """Weather year `year`, counted from 1."""
    specs = settings.used_series
    synthetic: dict[str, str] = {
        name: spec.synthetic for name, spec in specs.items() if spec.synthetic
    }
    readings = {
        name: Reading(_synthetic_weather(settings.seed)[synthetic[name]], start=_synthetic.START)
        if name in synthetic
        else sources.series(name, spec, year)
        for name, spec in specs.items()
    }
    aligned = align(readings, _by_calendar(specs))
    tables = {}
    for name, spec in specs.items():
        if (origin := spec.forecast_origin(year)) is not None:
            table = sources.forecast_table(name, origin)
            horizon_h = settings.operation.horizon_h
            _check_table(name, table, len(readings[name].values), horizon_h)
            tables[name] = table[aligned.rows[name], :horizon_h]
    return Year(readings, aligned, tables, synthetic)


@lru_cache(maxsize=4)
def _synthetic_weather(seed: int) -> dict[str, NDArray[np.float64]]:
    weather = _synthetic.weather(seed)
    for values in weather.values():
        values.flags.writeable = False
    return weather


def _by_calendar(specs: dict[str, SeriesSpec]) -> set[str]:
    """A synthetic year has dates but is no real year, so it meets real ones by calendar."""
    load_is_synthetic = specs["load"].synthetic is not None
    return {
        name
        for name, spec in specs.items()
        if spec.align == "calendar" or (spec.synthetic is not None) != load_is_synthetic
    }


def _check_table(name: str, table: NDArray[np.float64], hours: int, horizon_h: int) -> None:
    key = ("series", name, "forecast")
    if len(table) != hours or table.shape[1] < horizon_h:
        raise Refusal(
            f"has the shape {table.shape}. Give ({hours}, {horizon_h}) or wider: a row for each "
            "hour of the series, and a column for each lead up to operation.horizon_h.",
            *key,
        )
    if fault := out_of_range(name, table[:, :horizon_h]):
        raise Refusal(f"{fault} A table is not divided by divide_by.", *key)


def out_of_range(name: str, forecasts: NDArray[np.float64]) -> str | None:
    """What is wrong with a series' forecasts, if anything, in words that follow its name."""
    is_load = name == "load"
    fits = (forecasts >= 0) & (forecasts < np.inf if is_load else forecasts <= _LARGEST_SHARE)
    if fits.all():
        return None
    index = np.argwhere(~fits)[0]
    wanted = "finite MW, 0 or more" if is_load else "shares of capacity, from 0 to 1"
    return f"has {shown(float(forecasts[tuple(index)]))} at index {index.tolist()}. Give {wanted}."
