"""What the values of a series measure."""

import math
from enum import Enum


class SeriesUnit(Enum):
    """A series takes its unit from the key that uses it. The value names the unit in words.

    Values that are read, filled in or generated are kept from `least` to `most`.
    """

    MW = "MW"
    SHARE = "share of capacity"
    PRICE = "$/MWh"

    @property
    def least(self) -> float:
        return -math.inf if self is SeriesUnit.PRICE else 0.0

    @property
    def most(self) -> float:
        return 1.0 if self is SeriesUnit.SHARE else math.inf

    @property
    def wanted(self) -> str:
        if self is SeriesUnit.SHARE:
            return "shares of capacity, from 0 to 1"
        return "finite MW, 0 or more" if self is SeriesUnit.MW else "finite $/MWh"
