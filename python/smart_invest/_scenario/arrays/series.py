"""A series with its unit and its kind of forecast."""

import hashlib
from dataclasses import dataclass
from typing import Literal

import numpy as np

from smart_invest import _core
from smart_invest._data import forecasts
from smart_invest._data.units import SeriesUnit
from smart_invest._scenario.arrays.cache import Memo
from smart_invest._scenario.keys import shown
from smart_invest._scenario.series import ForecastSpec, SeriesSpec
from smart_invest._types import Floats

_RMSE_BASIS = {"load": "mean load", "wind": "capacity", "solar": "capacity in daylight"}


@dataclass(frozen=True)
class Forecast:
    """How a series is forecast. `kind` and `rmse` matter only if it is sampled."""

    method: Literal["perfect", "persistence", "column", "table", "sampled", "lasting"]
    description: str
    kind: forecasts.Kind = "wind"
    rmse: float = 0.0
    fading: tuple[float, float, float] | None = None  # of a column: fade_h, and the series' range

    def size_bytes(self, hours: int, horizon_h: int) -> int:
        """About what the core's Series and the actuals take."""
        leads = horizon_h if self.method in ("table", "sampled") else 1
        return 8 * hours * (leads + 2)


LASTING = Forecast("lasting", "outages are expected to last")


@dataclass(frozen=True, eq=False)
class Series:
    """One series of one member, in plain arrays. `given` is its column or table of forecasts."""

    name: str
    actual: Floats
    forecast: Forecast
    given: Floats | None
    seed: int

    def for_core(self, horizon_h: int, sampled: Memo) -> _core.Series:
        """`sampled` shares the tables that have to be drawn."""
        actual, how = self.actual, self.forecast
        if how.method == "perfect":
            return _core.Series.perfect(actual)
        if how.method == "persistence":
            return _core.Series.persistence(actual)
        if how.method == "lasting":
            return _core.Series.lasting(actual)
        if self.given is not None and how.fading:
            return _core.Series.fading(actual, self.given, *how.fading)
        if self.given is not None:
            made_by = _core.Series.table if how.method == "table" else _core.Series.day_ahead
            return made_by(actual, self.given)
        key = (self.name, how, self.seed, horizon_h, hashlib.sha256(actual.tobytes()).digest())
        size_bytes = how.size_bytes(len(actual), horizon_h)
        return sampled.get(key, lambda: self._sample(horizon_h), size_bytes)

    def _sample(self, horizon_h: int) -> _core.Series:
        kind, rmse = self.forecast.kind, self.forecast.rmse
        # Prices that go below 0 are sampled as their height above the lowest.
        floor = min(float(self.actual.min()), 0)
        table = forecasts.sample(
            self.actual - floor,
            kind=kind,
            rmse=rmse,
            horizon_h=horizon_h,
            seed=self.seed,
            name=self.name,
        )
        table += floor
        return _core.Series.table(self.actual, table)


def forecast(spec: SeriesSpec, unit: SeriesUnit, actual: Floats) -> Forecast:
    given = spec.forecast
    if given == "perfect":
        return Forecast("perfect", "perfect")
    if given == "persistence":
        return Forecast("persistence", "persistence")
    if isinstance(given, ForecastSpec) and given.column is not None:
        description = f"day-ahead, from the column {given.column}"
        if given.fade_h is None:
            return Forecast("column", description)
        description += f", with its present error fading over {given.fade_h:g} h"
        return Forecast("column", description, fading=(given.fade_h, unit.least, unit.most))
    if spec.forecast_files is not None:
        return Forecast("table", "from a table of forecasts by lead")
    kind, rmse = (None, None) if isinstance(given, str) else (given.kind, given.rmse)
    if kind is None and spec.synthetic != "inflow":
        kind = spec.synthetic
    kind = kind or (forecasts.guess_kind(actual) if unit is SeriesUnit.SHARE else "load")
    rmse = forecasts.DEFAULT_RMSE[kind] if rmse is None else rmse
    description = f"sampled as {kind}, RMSE {rmse:.1%} of {_RMSE_BASIS[kind]} at 24 h"
    return Forecast("sampled", description, kind, rmse)


def out_of_range(values: Floats, unit: SeriesUnit) -> str | None:
    """What is wrong with a series' forecasts, if anything, in words that follow its name."""
    fits = (values >= unit.least) & (values <= unit.most_forecast) & np.isfinite(values)
    if fits.all():
        return None
    index = np.argwhere(~fits)[0]
    value = shown(float(values[tuple(index)]))
    return f"has {value} at index {index.tolist()}. Give {unit.wanted}."
