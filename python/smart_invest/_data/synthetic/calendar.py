"""The terms in which shapes are stated, shared by the generator and the script that fits it."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np

from smart_invest._data.clock import Clock
from smart_invest._types import Flags, Floats

# Midnight, Eastern Standard Time. The dates only give the synthetic hours weekdays and labels.
START = datetime(2021, 1, 1, 5, tzinfo=UTC)
CLOCK = Clock(timezone(timedelta(hours=-5)))
DAYS = 365
HOURS = 24 * DAYS
SERIES = ("load", "wind", "solar")

# The normal scores at which distributions are tabulated.
SCORES = np.linspace(-3.5, 3.5, 15)

_LATITUDE = np.radians(38)
_SOLAR_NOON_H = 12.3
# Some plant in a region this wide has light until the sun is this far below its middle's horizon.
_DUSK = np.radians(-12)


def year_angle() -> Floats:
    """Each day's place in the year, in radians from mid-January, the depth of winter."""
    return 2 * np.pi * (np.arange(DAYS, dtype=np.float64) - 15) / DAYS


def day_terms(harmonics: int, weekly: bool, first_weekday: int) -> Floats:
    """A row per day: 1, the year's harmonics, and if `weekly` flags for Friday to Monday."""
    waves = [wave(k * year_angle()) for k in range(1, harmonics + 1) for wave in (np.cos, np.sin)]
    weekday = (first_weekday + np.arange(DAYS)) % 7
    flags = [weekday == day for day in (4, 5, 6, 0) if weekly]
    return np.column_stack([np.ones(DAYS), *waves, *flags])


def season_weights(seasons: int) -> Floats:
    """A row per season from winter on: a triangle over the hours. The rows add up to 1."""
    position = np.repeat(year_angle(), 24) * seasons / (2 * np.pi)
    centres = np.arange(seasons)
    return np.array([np.interp(position, centres, row, period=seasons) for row in np.eye(seasons)])


def daylight() -> Flags:
    """Whether the middle of each hour of the year has any light."""
    hour = np.arange(HOURS) + 0.5
    declination = np.radians(-23.44) * np.cos(2 * np.pi * (hour / 24 + 10) / DAYS)
    turn = np.cos(2 * np.pi * (hour - _SOLAR_NOON_H) / 24)
    height = (
        np.sin(_LATITUDE) * np.sin(declination) + np.cos(_LATITUDE) * np.cos(declination) * turn
    )
    return np.asarray(height > np.sin(_DUSK))
