"""Synthetic years of load, wind and solar.

Each series is low + (high − low) sin²(angle), and angle = centre + spread × anomaly. Centre and
spread follow the hour and the day; the three anomalies share fitted spectra and distributions.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np

from smart_invest._data.synthetic import calendar
from smart_invest._data.synthetic.calendar import HOURS, SCORES, SERIES, START
from smart_invest._types import Floats

STATISTICS = Path(__file__).with_name("weather.json")

_MEAN_INFLOW_MW = 1000


def weather(seed: int) -> dict[str, Floats]:
    """8,760 hours from START of load in MW, and of wind and solar as shares of capacity."""
    fitted = json.loads(STATISTICS.read_text(encoding="utf-8"))
    scores = _normal_scores(fitted["spectra"], np.random.default_rng(seed))
    year = {name: _series(fitted[name], row) for name, row in zip(SERIES, scores, strict=True)}
    year["solar"] *= calendar.daylight()
    return year


def inflow() -> Floats:
    """MW into a reservoir: a smooth year with a wet April. It is made up, not fitted."""
    wetness = np.cos(calendar.year_angle() - np.pi / 2)
    return np.repeat(_MEAN_INFLOW_MW * (1 + wetness / 2), 24)


def _normal_scores(spectra: dict[str, Any], rng: np.random.Generator) -> Floats:
    """Three standard normal series, correlated in time and with each other as each season's are.

    They are made frequency by frequency, so the year's end runs smoothly into its start.
    """
    factors = np.array(spectra["real"]) + 1j * np.array(spectra["imaginary"])
    band_widths = np.diff(spectra["band_edges"])
    scores = np.zeros((len(SERIES), HOURS))
    for factor, weight in zip(factors, calendar.season_weights(len(factors)), strict=True):
        white = np.fft.rfft(rng.standard_normal(scores.shape))
        coloured = np.einsum("kij,jk->ik", np.repeat(factor, band_widths, axis=0), white)
        scores += np.sqrt(weight) * np.fft.irfft(coloured, HOURS)
    return scores


def _series(fitted: dict[str, Any], scores: Floats) -> Floats:
    by_season = [np.interp(scores, SCORES, quantiles) for quantiles in fitted["quantiles"]]
    anomaly = np.sum(calendar.season_weights(len(by_season)) * by_season, axis=0)
    angle = _shape(fitted["centre"]) + np.maximum(_shape(fitted["spread"]), 0) * anomaly
    share = np.sin(np.clip(angle, 0, np.pi / 2)) ** 2
    return np.asarray(fitted["low"] + (fitted["high"] - fitted["low"]) * share)


def _shape(fitted: dict[str, Any]) -> Floats:
    terms = calendar.day_terms(fitted["harmonics"], fitted["weekly"], START.weekday())
    return np.asarray(np.einsum("dt,th->dh", terms, fitted["by_hour"]).ravel())
