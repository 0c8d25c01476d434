"""A series with its unit and one of the five kinds of forecast."""

import hashlib
from dataclasses import dataclass
from typing import Literal

import numpy as np

from smart_invest import _core
from smart_invest._data import forecasts
from smart_invest._data.units import SeriesUnit
from smart_invest._scenario.arrays.cache import Memo
from smart_invest._scenario.keys import shown
from smart_invest._scenario.series import SeriesSpec
from smart_invest._types import Floats

_RMSE_BASIS = {"load": "mean load", "wind": "capacity", "solar": "capacity in daylight"}


@dataclass(frozen=True)
class Forecast:
    """How a series is forecast. `kind` and `rmse` matter only if it is sampled."""

    method: Literal["perfect", "persistence", "column", "table", "sampled"]
    description: str
    kind: forecasts.Kind = "wind"
    rmse: float = 0.0

    def size_bytes(self, hours: int, horizon_h: int) -> int:
        """About what the core's Series and the actuals take."""
        leads = horizon_h if self.method in ("table", "sampled") else 1
        return 8 * hours * (leads + 2)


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
        if self.given is not None:
            made_by = _core.Series.table if how.method == "table" else _core.Series.day_ahead
            return made_by(actual, self.given)
        key = (self.name, how, self.seed, horizon_h, hashlib.sha256(actual.tobytes()).digest())
        size_bytes = how.size_bytes(len(actual), horizon_h)
        return sampled.get(key, lambda: self._sample(horizon_h), size_bytes)

    def _sample(self, horizon_h: int) -> _core.Series:
        kind, rmse = self.forecast.kind, self.forecast.rmse
        table = forecasts.sample(
            self.actual, kind=kind, rmse=rmse, horizon_h=horizon_h, seed=self.seed, name=self.name
        )
        return _core.Series.table(self.actual, table)


def forecast(spec: SeriesSpec, unit: SeriesUnit, actual: Floats) -> Forecast:
    given = spec.forecast
    if given == "perfect":
        return Forecast("perfect", "perfect")
    if given == "persistence":
        return Forecast("persistence", "persistence")
    if spec.forecast_column is not None:
        return Forecast("column", f"day-ahead, from the column {spec.forecast_column}")
    if spec.forecast_tables is not None:
        return Forecast("table", "from a table of forecasts by lead")
    kind, rmse = (None, None) if isinstance(given, str) else (given.kind, given.rmse)
    kind = kind or spec.synthetic
    kind = kind or ("load" if unit is SeriesUnit.MW else forecasts.guess_kind(actual))
    rmse = forecasts.DEFAULT_RMSE[kind] if rmse is None else rmse
    description = f"sampled as {kind}, RMSE {rmse:.1%} of {_RMSE_BASIS[kind]} at 24 h"
    return Forecast("sampled", description, kind, rmse)


def out_of_range(values: Floats, unit: SeriesUnit) -> str | None:
    """What is wrong with a series' forecasts, if anything, in words that follow its name."""
    fits = (values >= 0) & (values <= unit.largest) & np.isfinite(values)
    if fits.all():
        return None
    index = np.argwhere(~fits)[0]
    value = shown(float(values[tuple(index)]))
    return f"has {value} at index {index.tolist()}. Give {unit.wanted}."
