"""The loops that draw forecasts and outages. Numba's cache watches only their own file."""

import math
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from smart_invest._data.jit import kernel
from smart_invest._types import Floats

Waves: TypeAlias = NDArray[np.complex128]

# Days on each side that set an hour's usual value: enough to hold a clear day.
_NEARBY_DAYS = 15


@kernel
def nearby_days(values: Floats, lit: NDArray[np.bool_], out: Floats) -> None:
    """Fill `out`'s rows with the maximum, mean and deviation of lit hours at each time of day."""
    for hour in range(len(values)):
        count, highest, total, squares = 0, 0.0, 0.0, 0.0
        for other in range(hour - 24 * _NEARBY_DAYS, hour + 24 * _NEARBY_DAYS + 1, 24):
            if 0 <= other < len(values) and lit[other]:
                # Measured from this hour's value, so that equal days give exactly 0.
                offset = values[other] - values[hour]
                count += 1
                highest = max(highest, values[other])
                total += offset
                squares += offset * offset
        count = max(count, 1)
        out[0, hour] = highest
        out[1, hour] = values[hour] + total / count
        out[2, hour] = math.sqrt(max(squares / count - (total / count) ** 2, 0.0))


@kernel
def estimate(signal: Waves, spectrum: Floats, noise: Floats, level: float, out: Waves) -> float:
    """Wiener-filter signal + noise into `out`, by frequency, and return the power left unknown.

    `noise` has the variance `level` and is coloured here by its `spectrum`. It is put a
    quarter turn from the signal, so that the two are uncorrelated even in a short sample.
    """
    unknown = 0.0
    for k in range(len(signal)):
        power = signal[k].real ** 2 + signal[k].imag ** 2
        seen = power + level * spectrum[k]
        out[k] = signal[k] * complex(power / seen, noise[k] * math.sqrt(spectrum[k] * power) / seen)
        unknown += power * level * spectrum[k] / seen
    return unknown


@kernel
def expected_value(
    anomaly: Floats, variance: float, ceiling: Floats, centre: Floats, spread: Floats
) -> None:
    """Replace each anomaly by the mean of ceiling × sin²(centre + spread × N(it, variance))."""
    damping = 1.0
    for i in range(len(anomaly)):
        if i == 0 or spread[i] != spread[i - 1]:
            damping = math.exp(-2 * variance * spread[i] ** 2)
        angle = centre[i] + spread[i] * anomaly[i]
        anomaly[i] = ceiling[i] * (1 - damping * math.cos(2 * angle)) / 2


@kernel
def error_moments(
    forecast: Floats, actual: Floats, ceiling: Floats, gram: Floats, moment: Floats
) -> None:
    """Add the normal equations of the error as a piecewise-linear curve in the forecast."""
    for i in range(len(forecast)):
        knot, along = _segment(forecast[i] / ceiling[i], len(moment))
        left, right = ceiling[i] * (1 - along), ceiling[i] * along
        gram[knot, knot] += left * left
        gram[knot, knot + 1] += left * right
        gram[knot + 1, knot] += left * right
        gram[knot + 1, knot + 1] += right * right
        moment[knot] += left * (actual[i] - forecast[i])
        moment[knot + 1] += right * (actual[i] - forecast[i])


@kernel
def add_curve(forecast: Floats, ceiling: Floats, curve: Floats) -> None:
    """Add the piecewise-linear `curve` to each forecast, within 0 and the ceiling."""
    for i in range(len(forecast)):
        knot, along = _segment(forecast[i] / ceiling[i], len(curve))
        shift = ceiling[i] * (curve[knot] * (1 - along) + curve[knot + 1] * along)
        forecast[i] = min(max(forecast[i] + shift, 0.0), ceiling[i])


@kernel
def add_outages(
    rng: np.random.Generator, shares: Floats, failing: Floats, repairing: Floats, out: Floats
) -> None:
    """Add each unit's share to the hours in which it is out. It begins in its steady state.

    `failing` and `repairing` are its chances each hour, so the length of each spell is geometric.
    """
    for unit in range(len(shares)):
        if failing[unit] == 0:
            continue
        hour, is_out = 0, rng.random() * (failing[unit] + repairing[unit]) < failing[unit]
        while hour < len(out):
            chance = repairing[unit] if is_out else failing[unit]
            more_h = math.log1p(-rng.random()) / math.log1p(-chance) if chance < 1 else 0.0
            end = hour + 1 + int(min(more_h, len(out)))
            if is_out:
                out[hour:end] += shares[unit]
            hour, is_out = end, not is_out


@kernel
def _segment(share: float, knots: int) -> tuple[int, float]:
    position = share * (knots - 1)
    knot = min(int(position), knots - 2)
    return knot, position - knot
