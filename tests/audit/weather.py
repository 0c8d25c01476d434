"""Synthetic hourly series, with weather that comes in spells."""

import numpy as np


def spells(rng, hours, length_h):
    """Standard normal noise that stays high or low for about `length_h` hours."""
    kernel = np.exp(-np.arange(4 * length_h) / length_h)
    noise = rng.normal(size=hours + len(kernel) - 1)
    return np.convolve(noise, kernel / np.linalg.norm(kernel), "valid")


def day(hours, peak_hour):
    return np.cos((np.arange(hours) - peak_hour) * np.pi / 12)


def load(rng, hours):
    """Its mean is about 1."""
    return 1 + 0.2 * day(hours, rng.integers(15, 20)) + 0.06 * spells(rng, hours, 24)


def wind(rng, hours):
    return np.clip(0.38 + 0.27 * spells(rng, hours, 14), 0, 1)


def solar(rng, hours):
    clear = np.clip(0.75 + 0.2 * spells(rng, hours, 18), 0.15, 1)
    return np.clip(day(hours, 12), 0, 1).round(6) * clear


def inflow(rng, hours):
    """Its mean is about 1."""
    return np.exp(0.5 * spells(rng, hours, 36) - 0.125)


def price(rng, hours):
    """In $/MWh, and above 0."""
    return np.maximum(45 + 15 * day(hours, 18) + 12 * spells(rng, hours, 8), 2)


def price_with_gluts(rng, hours):
    """In $/MWh, and below 0 in about a fifth of the hours."""
    return 30 + 20 * day(hours, 22) + 32 * spells(rng, hours, 6)


def maintenance(rng, hours):
    """The share in service: 1, but for one spell."""
    share = np.ones(hours)
    start = rng.integers(hours - hours // 5)
    share[start : start + hours // 5] = rng.uniform(0.3, 0.8)
    return share
