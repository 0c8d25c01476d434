"""Fit the forecast sampler to real forecasts, and print the table of forecasts/fitted.py."""

import numpy as np
import pandas as pd
import real_data
from scipy.optimize import brentq

from smart_invest._data.forecasts.fitted import RMSE_LEAD_H, Kind, Skill
from smart_invest._data.forecasts.forecaster import Forecaster

# Elia's files give no leads. These are assumed; the day-ahead one is 13 to 36 hours.
INTRADAY_LEAD_H = 1
WEEK_AHEAD_LEAD_H = 168
DRAWS = 4


def rms(error: pd.Series) -> float:
    return float(np.sqrt((error**2).mean()))


def size_and_persistence(error: pd.Series) -> tuple[float, float]:
    return round(rms(error), 3), round(float(error.autocorr()), 2)


def levels(actual: pd.Series, kind: Kind, errors: list[pd.Series], seed: int) -> list[float]:
    """The levels of noise that give the RMSE of the intraday, day-ahead and week-ahead errors."""
    forecaster = Forecaster(np.array(actual, dtype=float), kind)
    draw = forecaster.draw(np.random.default_rng(seed))
    forecaster.colour_noise(errors[1].autocorr(), rms(errors[1]), draw)
    return [forecaster.level_for(rms(error), draw) for error in errors]


def fit_elia(name: str, kind: Kind, exponent: float | None = None) -> Skill:
    """Match the day-ahead error's autocorrelation, and the RMSE at each lead."""
    table = real_data.read(name)
    counted = table.actual_mw > 0 if kind == "solar" else table.curtailed == 0
    # The sampler needs a whole series. Filled hours are not counted in the real errors.
    actual = table.actual_mw.fillna(table.most_recent_mw) / table.capacity_mw
    errors = [
        (actual - table[column] / table.capacity_mw).where(counted)
        for column in ("most_recent_mw", "day_ahead_11h_mw", "week_ahead_mw")
    ]
    intraday, day, week = np.mean([levels(actual, kind, errors, s) for s in range(DRAWS)], axis=0)

    def floor(exponent: float) -> float:
        growth = (INTRADAY_LEAD_H / RMSE_LEAD_H) ** exponent
        return float((intraday / day - growth) / (1 - growth))

    def week_excess(exponent: float) -> float:
        growth = (WEEK_AHEAD_LEAD_H / RMSE_LEAD_H) ** exponent
        return float(floor(exponent) + (1 - floor(exponent)) * growth - week / day)

    if exponent is None:
        exponent = float(brentq(week_excess, 0.5, 5))
    return Skill(*size_and_persistence(errors[1]), round(floor(exponent), 2), round(exponent, 2))


def fit_load() -> Skill:
    """Only day-ahead forecasts exist, so the noise is taken to grow as a random walk's does."""
    table = real_data.read("pjm_2021")
    error = (table.load_mw - table.load_forecast_mw) / table.load_mw.mean()
    return Skill(*size_and_persistence(error), 0.0, 1.0)


def fit() -> dict[Kind, Skill]:
    wind = fit_elia("elia_wind_2019", "wind")
    # Solar a week ahead is no better than the usual value, so it cannot tell how fast noise grows.
    solar = fit_elia("elia_solar_2023", "solar", wind.exponent)
    return {"wind": wind, "solar": solar, "load": fit_load()}


if __name__ == "__main__":
    for kind, skill in fit().items():
        print(f'    "{kind}": {skill},')
