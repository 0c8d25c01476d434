"""Synthetic PJM-like weather years and a fleet."""

from collections.abc import Mapping
from datetime import UTC, datetime

import numpy as np
from numpy.typing import NDArray

START = datetime(2021, 1, 1, 5, tzinfo=UTC)
FUELS = (
    "biomass",
    "coal",
    "distillate_oil",
    "gas",
    "hydro",
    "landfill_gas",
    "nuclear",
    "residual_oil",
    "waste",
)


def weather(seed: int) -> dict[str, NDArray[np.float64]]:
    """8,760 hours of load (MW), wind and solar (shares of capacity)."""
    hour = np.arange(8760)
    gusts = np.convolve(np.random.default_rng(seed).standard_normal(8783), np.ones(24) / 5, "valid")
    daily = -np.cos(2 * np.pi * hour / 24)
    return {
        "load": 90e3 + 20e3 * daily,
        "wind": 1 / (1 + np.exp(1 - gusts)),
        "solar": np.maximum(0.7 * daily, 0),
    }


def fleet(fuel_usd_per_mmbtu: Mapping[str, float] | None = None) -> dict[str, NDArray[np.float64]]:
    """By class, a row per unit: MW, $/MWh, and t/MWh of CO2, SO2 and NOx."""
    classes = {
        "other_slow": (34e3, "nuclear", 0.8, 0),
        "slow_fossil": (81e3, "coal", 2.5, 1),
        "other_fast": (3.8e3, "hydro", 0.1, 0),
        "fast_fossil": (160e3, "gas", 4.2, 0.5),
    }
    return {
        name: np.array(
            [
                [mw / 250, rate * (fuel_usd_per_mmbtu or {}).get(fuel, usd), co2, 0, 0]
                for rate in np.linspace(7, 14, 250)
            ]
        )
        for name, (mw, fuel, usd, co2) in classes.items()
    }
