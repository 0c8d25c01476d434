"""The five kinds of forecast, as the core's Series."""

import hashlib
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from smart_invest import _core, _forecasts
from smart_invest._problem._cache import Kept
from smart_invest._problem._weather import Year
from smart_invest._scenario import SeriesSpec

_RMSE_BASIS = {"load": "mean load", "wind": "capacity", "solar": "capacity in daylight"}


@dataclass(frozen=True)
class Forecast:
    """How a series is forecast. `kind` and `rmse` matter only if it is sampled."""

    method: Literal["perfect", "persistence", "column", "table", "sampled"]
    description: str
    kind: _forecasts.Kind = "wind"
    rmse: float = 0.0

    def size_bytes(self, hours: int, horizon_h: int) -> int:
        """About what the core's Series and the actuals take."""
        leads = horizon_h if self.method in ("table", "sampled") else 1
        return 8 * hours * (leads + 2)


def forecast(name: str, spec: SeriesSpec, actual: NDArray[np.float64]) -> Forecast:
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
    kind = kind or spec.synthetic or ("load" if name == "load" else _forecasts.guess_kind(actual))
    rmse = _forecasts.DEFAULT_RMSE[kind] if rmse is None else rmse
    description = f"sampled as {kind}, RMSE {rmse:.1%} of {_RMSE_BASIS[kind]} at 24 h"
    return Forecast("sampled", description, kind, rmse)


def core_series(
    name: str,
    how: Forecast,
    actual: NDArray[np.float64],
    year: Year,
    *,
    seed: int,
    horizon_h: int,
    sampled: Kept,
) -> _core.Series:
    if how.method == "perfect":
        return _core.Series.perfect(actual)
    if how.method == "persistence":
        return _core.Series.persistence(actual)
    if how.method == "table":
        return _core.Series.table(actual, year.forecast_tables[name])
    if (day_ahead := year.aligned.forecasts[name]) is not None:
        return _core.Series.day_ahead(actual, day_ahead)

    def sample() -> _core.Series:
        table = _forecasts.sample(
            actual, kind=how.kind, rmse=how.rmse, horizon_h=horizon_h, seed=seed, name=name
        )
        return _core.Series.table(actual, table)

    key = (name, how, seed, horizon_h, hashlib.sha256(actual.tobytes()).digest())
    return sampled.get(key, sample, how.size_bytes(len(actual), horizon_h))
