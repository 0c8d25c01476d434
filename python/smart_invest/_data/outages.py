"""Forced outages: each unit fails and is repaired as a two-state Markov chain, hour by hour."""

import zlib
from typing import NamedTuple

import numpy as np

from smart_invest._types import Floats

# Keeps these draws apart from those of a series that has the technology's name.
_STREAM = 1


class Outages(NamedTuple):
    """By unit. A rate is the share of time that it is out."""

    capacity_mw: Floats
    forced_outage_rate: Floats
    repair_h: Floats

    @property
    def failing(self) -> Floats:
        """The chance that a unit in service fails in an hour."""
        return self.forced_outage_rate / (1 - self.forced_outage_rate) / self.repair_h

    @property
    def mean_rate(self) -> float:
        return float(np.average(self.forced_outage_rate, weights=self.capacity_mw))

    def in_service(self, hours: int, *, seed: int, name: str, year: int = 1) -> Floats:
        """The share of the units' capacity that is in service in each hour of a weather year."""
        from smart_invest._data.kernels import add_outages

        later_year = [year] if year > 1 else []
        rng = np.random.default_rng([seed, zlib.crc32(name.encode()), _STREAM, *later_year])
        out, shares = np.zeros(hours), self.capacity_mw / self.capacity_mw.sum()
        add_outages(rng, shares, self.failing, 1 / self.repair_h, out)
        return np.maximum(1 - out, 0)
