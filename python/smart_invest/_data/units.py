"""What the values of a series measure."""

import math
from enum import Enum

from smart_invest import _core


class SeriesUnit(Enum):
    """A series takes its unit from the key that uses it. The value names the unit in words."""

    MW = "MW"
    SHARE = "share of capacity"

    @property
    def largest(self) -> float:
        """That the core takes. The least is 0."""
        return _core.MAX_SHARE if self is SeriesUnit.SHARE else math.inf

    @property
    def wanted(self) -> str:
        if self is SeriesUnit.SHARE:
            return "shares of capacity, from 0 to 1"
        return "finite MW, 0 or more"
