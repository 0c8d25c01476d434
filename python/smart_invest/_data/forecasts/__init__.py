"""Sampled forecasts of wind, solar and load. Numba is imported only when some are sampled."""

import math
import zlib

import numpy as np

from smart_invest._data.forecasts.correlation import correlate
from smart_invest._data.forecasts.fitted import SKILL, Kind
from smart_invest._errors import InputError
from smart_invest._types import Floats

__all__ = ["DEFAULT_RMSE", "Kind", "correlate", "default_rmse", "guess_kind", "sample"]

DEFAULT_RMSE: dict[str, float] = {kind: skill.rmse for kind, skill in SKILL.items()}

# Metered solar is seldom exactly 0 at night, so dark is a small share of the mean.
_DARK_SHARE = 0.05
_SHORTEST_NIGHT_H = 4
# An error below this is rounding.
_NEGLIGIBLE_RMSE = 1e-6
# A default that is out of reach becomes this share of the largest possible error.
_OF_LARGEST = 0.5
# The default is surely within reach of a series that changes this many times as much in a day.
_AMPLE = 2.0


def guess_kind(actual: Floats) -> Kind:
    """Tell solar, which is dark at the same hours every day, from wind."""
    by_hour = np.array([actual[hour::24].mean() for hour in range(min(24, len(actual)))])
    dark_h = np.count_nonzero(by_hour <= _DARK_SHARE * actual.mean())
    return "solar" if dark_h >= _SHORTEST_NIGHT_H else "wind"


def default_rmse(actual: Floats, kind: Kind) -> float:
    """That of its kind, or less if the series varies too little to be forecast so badly."""
    usual = DEFAULT_RMSE[kind]
    if not actual.any():
        return 0.0
    change = (actual - np.roll(actual, 24))[actual > 0 if kind == "solar" else slice(None)]
    if np.sqrt(np.mean(change**2)) > _AMPLE * usual * (actual.mean() if kind == "load" else 1):
        return usual

    from smart_invest._data.forecasts.forecaster import Forecaster

    largest = Forecaster(actual, kind).largest_rmse
    if usual <= largest:
        return usual
    return float(f"{_OF_LARGEST * largest:.2g}") if largest >= 2 * _NEGLIGIBLE_RMSE else 0.0


def sample(
    actual: Floats, *, kind: Kind, rmse: float, horizon_h: int, seed: int, name: str
) -> Floats:
    """A table (hours, horizon_h) whose row t holds the forecasts made at t for t, t + 1, …

    `rmse` is the error 24 hours ahead: a share of capacity for wind, the same over the hours
    with output for solar, and a share of the mean for load. Each `name` has its own noise.
    """
    actual = np.array(actual, dtype=np.float64)
    if not (actual.size and np.all((actual >= 0) & (actual < np.inf))):
        raise InputError(f"series.{name}: to sample forecasts, give finite values of 0 or more.")
    if not 0 <= rmse < math.inf:
        raise InputError(f"series.{name}.forecast: rmse is {rmse}. Give a share, such as 0.05.")
    wrapped = np.resize(actual, len(actual) + horizon_h - 1)
    table = np.lib.stride_tricks.sliding_window_view(wrapped, horizon_h).copy()
    if rmse < _NEGLIGIBLE_RMSE:
        return table

    from smart_invest._data.forecasts.forecaster import Forecaster
    from smart_invest._data.forecasts.revisions import revisions

    if not actual.any():
        raise _out_of_reach(name, rmse, 0)
    forecaster = Forecaster(actual, kind)
    if rmse > (largest := forecaster.largest_rmse):
        raise _out_of_reach(name, rmse, largest)
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    for lead, values in revisions(forecaster, SKILL[kind], rmse, horizon_h, rng):
        # A negative row is one of the last: the series wraps around.
        table[forecaster.hours - lead % len(actual), lead] = values
    return table


def _out_of_reach(name: str, rmse: float, largest: float) -> InputError:
    start = f"series.{name}.forecast: an rmse of {rmse:g} cannot be reached. The largest possible"
    if largest < _NEGLIGIBLE_RMSE:
        return InputError(f'{start} is 0, as the series never varies. Use forecast = "perfect".')
    # Rounded down to three digits, so that the figure shown is itself accepted.
    step = 10 ** (math.floor(math.log10(largest)) - 2)
    return InputError(
        f"{start} for this series is {largest // step * step:.3g}, the error of always "
        "forecasting its usual value. Ask for no more than that (5% is written 0.05)."
    )
