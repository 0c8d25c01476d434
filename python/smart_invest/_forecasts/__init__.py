"""Sampled forecasts of wind, solar and load. Importing this does not import Numba."""

import zlib
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Kind: TypeAlias = Literal["wind", "solar", "load"]
DEFAULT_RMSE: dict[str, float] = {"wind": 0.067, "solar": 0.05, "load": 0.03}


def guess_kind(actual: NDArray[np.float64]) -> Kind:
    """Tell solar, which is zero every night, from wind."""
    dark = [not actual[hour::24].any() for hour in range(min(24, len(actual)))]
    return "solar" if any(dark) else "wind"


def sample(
    actual: NDArray[np.float64], *, kind: Kind, rmse: float, horizon_h: int, seed: int, name: str
) -> NDArray[np.float64]:
    """A table (hours, horizon_h) whose row t holds the forecasts made at t for t, t + 1, …"""
    rng = np.random.default_rng([seed, zlib.crc32(name.encode())])
    target = actual[(np.arange(len(actual))[:, None] + np.arange(horizon_h)) % len(actual)]
    error = rmse * np.sqrt(np.arange(horizon_h) / 24) * rng.standard_normal((len(actual), 1))
    if kind == "load":
        return np.asarray(np.maximum(target * (1 + error), 0))
    return np.asarray(np.clip(target + error * (target > 0), 0, 1))
