"""The local time of a series, which says where its calendar days begin."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Self

import numpy as np

from smart_invest._types import Floats, Ints


@dataclass(frozen=True)
class Clock:
    """A zone, or else the offsets that a file's rows state: seconds since 1970, and the offset."""

    zone: tzinfo = UTC
    offsets_from: tuple[tuple[int, int], ...] = ()

    @classmethod
    def of_rows(cls, utc_s: Ints, offset_s: Ints) -> Self:
        order = np.argsort(utc_s, kind="stable")
        changes = order[np.r_[True, np.diff(offset_s[order]) != 0]]
        return cls(
            UTC, tuple(zip(utc_s[changes].tolist(), offset_s[changes].tolist(), strict=True))
        )

    def offset(self, instant: datetime) -> timedelta:
        """Local time less UTC."""
        if not self.offsets_from:
            return instant.astimezone(self.zone).utcoffset() or timedelta()
        begun = [offset for since, offset in self.offsets_from if since <= instant.timestamp()]
        return timedelta(seconds=begun[-1] if begun else self.offsets_from[0][1])

    def local_hours(self, start: datetime, hours: int) -> Ints:
        """For each hour from `start`, the whole hours since 1970 on the local clock."""
        first_hours = (start.timestamp() + self.offsets_s(start, hours)) // 3600
        return first_hours.astype(np.int64) + np.arange(hours)

    def offsets_s(self, start: datetime, hours: int) -> Floats:
        """For each hour from `start`, local time less UTC."""

        def offset_s(hour: int) -> float:
            return self.offset(start + timedelta(hours=hour)).total_seconds()

        # Clocks seldom change, so they are read daily, and hourly only on the days that they do.
        daily = np.array([offset_s(hour) for hour in range(0, hours + 24, 24)])
        offsets_s = np.repeat(daily[:-1], 24)
        for day in np.flatnonzero(np.diff(daily)).tolist():
            offsets_s[24 * day : 24 * day + 24] = [offset_s(24 * day + hour) for hour in range(24)]
        return offsets_s[:hours]
