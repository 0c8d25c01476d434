"""Local times to instants, across the hours that a clock skips and repeats."""

from dataclasses import dataclass
from datetime import tzinfo

import numpy as np

from smart_invest._data.reading.stamps import DAY_S, HOUR_S, Stamps
from smart_invest._types import Flags, Ints


@dataclass(frozen=True, eq=False)
class Placed:
    """Where rows with local times fall in one zone."""

    offset: Ints  # seconds by which each row's clock is ahead of UTC
    skipped: Flags  # rows at a time that the clock skips
    repeated: Flags  # rows taken as the second pass through a repeated hour


def place(stamps: Stamps, zone: tzinfo, ends: bool, has_value: Flags) -> Placed:
    """Where the rows fall in `zone`. With `ends`, they are labelled by the end of their period."""
    if not ends:
        return _localize(stamps.wall, zone)
    # The hour up to a clock change is labelled by the old clock in some files (PJM) and by the
    # new one in others (EIA). The wrong convention meets a skipped time, or one instant twice.
    by_old_clock = _count_hours(stamps, zone, _localize(stamps.wall - 1, zone))
    by_new_clock = _localize(stamps.wall, zone)

    def faults(placed: Placed) -> int:
        kept = (stamps.wall - placed.offset)[~placed.skipped]
        return int((placed.skipped & has_value).sum()) + len(kept) - len(np.unique(kept))

    return min(by_old_clock, by_new_clock, key=faults)


def _offsets(wall: Ints, zone: tzinfo, summer: bool) -> tuple[Ints, Flags]:
    import pandas as pd

    local = pd.DatetimeIndex(wall.astype("datetime64[s]")).tz_localize(
        zone, ambiguous=np.full(len(wall), summer), nonexistent="NaT"
    )
    skipped = np.asarray(local.isna())
    utc = local.tz_convert(None).to_numpy().astype("datetime64[s]").astype(np.int64)
    return wall - np.where(skipped, wall, utc), skipped


def _localize(wall: Ints, zone: tzinfo) -> Placed:
    """Of two rows at one repeated time, the earlier is the one that the file's order puts first."""
    one, skipped = _offsets(wall, zone, summer=True)
    other, _ = _offsets(wall, zone, summer=False)
    rows = np.flatnonzero(one != other)
    if np.sign(np.diff(wall)).sum() < -len(wall) / 2:
        rows = rows[::-1]
    repeated = np.zeros(len(wall), dtype=bool)
    repeated[rows] = True
    repeated[rows[np.unique(wall[rows], return_index=True)[1]]] = False
    offset = np.where(repeated, np.minimum(one, other), np.maximum(one, other))
    return Placed(offset, skipped, repeated)


def _count_hours(stamps: Stamps, zone: tzinfo, placed: Placed) -> Placed:
    """Days numbered 1 to 23 or 1 to 25 count hours since midnight, whatever the clock does."""
    offset, skipped = placed.offset.copy(), placed.skipped.copy()
    long_days = stamps.day[stamps.second > DAY_S]
    for day in np.unique(np.concatenate([stamps.day[placed.skipped], long_days])):
        rows = stamps.day == day
        seconds = stamps.second[rows]
        is_short_day = seconds.min() > 0 and seconds.max() == 23 * HOUR_S
        if day in long_days or (is_short_day and (stamps.second == DAY_S).any()):
            offset[rows] = _offsets(np.array([day * DAY_S]), zone, summer=True)[0][0]
            skipped[rows] = False
    return Placed(offset, skipped, placed.repeated)
