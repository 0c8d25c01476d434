"""Fit the synthetic weather's statistics to five PJM years, and write synthetic/weather.json."""

from datetime import date
from typing import Any

import numpy as np
import real_data
import statistics_file
from scipy.stats import norm

from smart_invest._data.synthetic import calendar
from smart_invest._data.synthetic.calendar import HOURS, SCORES, SERIES
from smart_invest._data.synthetic.weather_model import STATISTICS

CREDIT = (
    "Statistics of PJM's hourly load, wind and solar in 2019 and 2021 to 2024, from U.S. EIA "
    "Forms 930 and 860 (public domain). Demand of 2021 to 2024 is as archived by Ruggles et al., "
    "Sci Data 7, 155 (2020), CC BY 4.0."
)
COLUMNS = {"load": "load_mw", "wind": "wind_cf", "solar": "solar_cf"}
# Harmonics of the year in the usual value. Load has two peaks a year, with sharp shoulders.
HARMONICS = {"load": 4, "wind": 2, "solar": 3}
SPREAD_HARMONICS = 2
QUANTILE_SEASONS = 4
SPECTRUM_SEASONS = 2
# A synthetic year may pass the real extremes by this share.
MARGIN = 0.05
# Dawn and dusk say little about clouds: only hours usually above this angle shape the anomaly.
LIT_ANGLE = 0.25
# In cycles a year. Bands widen with frequency, and the slowest holds the years' own means.
BAND_EDGES = np.r_[0, np.geomspace(3, HOURS // 2 + 1, 26).round().astype(int)]


def rounded(values: np.ndarray) -> Any:
    # Adding 0 turns −0 into 0.
    return (np.round(values, 4) + 0.0).tolist()


def fit_shape(values: np.ndarray, harmonics: int, weekly: bool) -> tuple[dict, np.ndarray]:
    """Regress each hour of the day on the day's terms. Also gives the fitted values."""
    weekdays = [date(year, 1, 1).weekday() for year in real_data.PJM_YEARS]
    terms = np.vstack([calendar.day_terms(harmonics, weekly, first) for first in weekdays])
    by_hour = np.linalg.lstsq(terms, values.reshape(-1, 24), rcond=None)[0]
    shape = {"harmonics": harmonics, "weekly": weekly, "by_hour": rounded(by_hour)}
    return shape, (terms @ by_hour).reshape(values.shape)


def fit_distribution(anomaly: np.ndarray, counted: np.ndarray) -> tuple[list, np.ndarray]:
    """Each season's quantiles, and each hour's normal score within its seasons."""
    order = np.argsort(anomaly[counted])
    ranked = anomaly[counted][order]
    quantiles, scores = [], np.zeros_like(anomaly)
    for season in calendar.season_weights(QUANTILE_SEASONS):
        weight = np.broadcast_to(season, anomaly.shape)[counted][order]
        below = (np.cumsum(weight) - weight / 2) / weight.sum()
        quantiles.append(np.interp(norm.cdf(SCORES), below, ranked))
        scores += season * np.interp(anomaly, quantiles[-1], SCORES)
    # Nights take their scores from the evening before and the morning after.
    hours = np.arange(HOURS)
    for year, known in zip(scores, counted, strict=True):
        year[:] = np.interp(hours, hours[known], year[known], period=HOURS)
    return rounded(np.array(quantiles)), scores


def fit_series(name: str, values: np.ndarray) -> tuple[dict, np.ndarray]:
    """A series' statistics and its normal scores, from its (year, hour) values."""
    low, high = (1 - MARGIN) * values.min(), (1 + MARGIN) * values.max()
    high = high if name == "load" else min(high, 1.0)
    angle = np.arcsin(np.sqrt((values - low) / (high - low)))
    centre, usual = fit_shape(angle, HARMONICS[name], weekly=name == "load")
    spread, deviation = fit_shape(np.abs(angle - usual), SPREAD_HARMONICS, weekly=False)
    counted = usual > LIT_ANGLE if name == "solar" else np.full(values.shape, True)
    quantiles, scores = fit_distribution((angle - usual) / np.where(counted, deviation, 1), counted)
    bounds = {"low": rounded(low), "high": rounded(high)}
    return {**bounds, "centre": centre, "spread": spread, "quantiles": quantiles}, scores


def fit_spectra(scores: np.ndarray) -> dict[str, Any]:
    """By season and band, the Cholesky factor of the cross-spectrum of (series, year, hour)."""
    factors = []
    for season in calendar.season_weights(SPECTRUM_SEASONS):
        waves = np.fft.rfft(scores * season)
        bands = np.split(waves, BAND_EDGES[1:-1], axis=2)
        cross = np.array([np.einsum("iyk,jyk->ij", b, b.conj()) / b[0].size for b in bands])
        # The generator's scores must have variance 1. Frequency 0 has no negative twin.
        twins = 2 * np.diff(BAND_EDGES) - (BAND_EDGES[:-1] == 0)
        deviation = np.sqrt(np.einsum("b,bii->i", twins, cross).real / HOURS)
        factors.append(np.linalg.cholesky(cross / np.outer(deviation, deviation)))
    return {
        "band_edges": BAND_EDGES.tolist(),
        "real": rounded(np.real(factors)),
        "imaginary": rounded(np.imag(factors)),
    }


def real_years() -> dict[str, np.ndarray]:
    """Each series as (year, hour). A leap year loses its last day."""
    tables = [real_data.read(f"pjm_{year}")[:HOURS] for year in real_data.PJM_YEARS]
    return {name: np.array([table[COLUMNS[name]] for table in tables], float) for name in SERIES}


def fit() -> dict[str, Any]:
    fits = {name: fit_series(name, values) for name, values in real_years().items()}
    return {
        "credit": CREDIT,
        **{name: statistics for name, (statistics, _) in fits.items()},
        "spectra": fit_spectra(np.array([scores for _, scores in fits.values()])),
    }


if __name__ == "__main__":
    statistics_file.write(STATISTICS, fit())
