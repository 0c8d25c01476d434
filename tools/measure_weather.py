"""Print the table of docs/synthetic-data.md that sets synthetic years beside the real ones."""

import fit_weather
import numpy as np
import pandas as pd

from smart_invest._data.synthetic import weather

SEEDS = range(100)
LULL_SHARE = 0.15
SUMMER_DAYS = slice(151, 243)
WINTER_DAYS = np.r_[0:59, 334:365]


def longest_run(flags: np.ndarray) -> int:
    return int(np.diff(np.flatnonzero(np.r_[True, ~flags, True])).max() - 1)


def describe(year: dict[str, np.ndarray]) -> dict[str, float]:
    """The statistics of one year."""
    load, wind, solar = (pd.Series(year[name]) for name in ("load", "wind", "solar"))
    days = pd.DataFrame(
        {name: values.reshape(-1, 24).mean(axis=1) for name, values in year.items()}
    )
    unusual = days - days.rolling(31, center=True, min_periods=1).mean()
    summer, winter = unusual.iloc[SUMMER_DAYS], unusual.iloc[WINTER_DAYS]
    return {
        "Load: mean, GW": load.mean() / 1e3,
        "Load: deviation, GW": load.std() / 1e3,
        "Load: peak, GW": load.max() / 1e3,
        "Load: lowest, GW": load.min() / 1e3,
        "Load: RMS change in an hour, GW": load.diff().std() / 1e3,
        "Wind: mean, %": 100 * wind.mean(),
        "Wind: deviation, %": 100 * wind.std(),
        "Wind: hours under 5%": (wind < 0.05).sum(),
        "Wind: RMS change in an hour, %": 100 * wind.diff().std(),
        "Wind: RMS change in 24 hours, %": 100 * wind.diff(24).std(),
        "Wind: longest run of days under 15%": longest_run(days.wind.to_numpy() < LULL_SHARE),
        "Wind: calmest week, %": 100 * days.wind.rolling(7).mean().min(),
        "Solar: mean, %": 100 * solar.mean(),
        "Solar: RMS change in an hour, %": 100 * solar.diff().std(),
        "Solar: deviation of days, %": 100 * unusual.solar.std(),
        "Solar: correlation of successive days": unusual.solar.autocorr(),
        "Solar: dullest week, %": 100 * days.solar.rolling(7).mean().min(),
        "Correlation of hours: load, wind": load.corr(wind),
        "Correlation of hours: load, solar": load.corr(solar),
        "Correlation of hours: wind, solar": wind.corr(solar),
        "Correlation of summer days: load, solar": summer.load.corr(summer.solar),
        "Correlation of winter days: load, solar": winter.load.corr(winter.solar),
        "Correlation of days: load, wind": unusual.load.corr(unusual.wind),
        "Correlation of days: wind, solar": unusual.wind.corr(unusual.solar),
    }


def real() -> pd.DataFrame:
    """A row of statistics per real year."""
    series = fit_weather.real_years()
    years = zip(*series.values(), strict=True)
    return pd.DataFrame(describe(dict(zip(series, year, strict=True))) for year in years)


def synthetic(seeds: range) -> pd.DataFrame:
    """A row of statistics per seed."""
    return pd.DataFrame(describe(weather(seed)) for seed in seeds)


if __name__ == "__main__":
    theirs, ours = real(), synthetic(SEEDS)
    for name in theirs:
        cells = [
            f"{column.mean():.3g} ± {float(f'{column.std():.2g}'):g}"
            for column in (theirs[name], ours[name])
        ]
        print("|", " | ".join([name, *cells]), "|")
