"""The local time of a series, which says where its calendar days begin."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Self

import numpy as np

from smart_invest._types import Ints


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

    def day(self, instant: datetime) -> int:
        """A number for the local calendar day."""
        if not self.offsets_from:
            return instant.astimezone(self.zone).toordinal()
        begun = [offset for since, offset in self.offsets_from if since <= instant.timestamp()]
        offset_s = begun[-1] if begun else self.offsets_from[0][1]
        return (instant + timedelta(seconds=offset_s)).toordinal()
