"""The keys of [pathway]. Those of [year.N] are the scenario's own: see `periods`."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import model_validator

from smart_invest import _core
from smart_invest._scenario.fields import Flag, TomlTable, whole, within
from smart_invest._scenario.keys import Refusal

_MAX_PERIODS = 100
_Year = Annotated[int, whole(0, 9999)]


class PathwaySpec(TomlTable):
    years: list[_Year]
    end_year: _Year | None = None
    discount_rate: Annotated[float, within(_core.RANGES["interest_rate"])] | None = None
    myopic: Flag = False

    @model_validator(mode="after")
    def _years_are_in_order(self) -> Self:
        if not 1 <= len(self.years) <= _MAX_PERIODS:
            reason = f"lists {len(self.years)}. Give the first year of each of 1 to {_MAX_PERIODS}"
            raise Refusal(f"{reason} periods, as in [2030, 2035, 2040].", "years")
        for earlier, later in pairwise(self.years):
            if later <= earlier:
                reason = f"has {later} after {earlier}. List each year once, the earliest first."
                raise Refusal(reason, "years")
        if self.end_year is not None and self.end_year <= self.years[-1]:
            reason = f"is {self.end_year}. Give the first year after the plan: a year later than"
            raise Refusal(f"{reason} {self.years[-1]}.", "end_year")
        return self

    @property
    def spans(self) -> list[range]:
        """The years of each period. Unless the plan's end is stated, a lone period has one."""
        last_gap = self.years[-1] - self.years[-2] if len(self.years) > 1 else 1
        ends = [*self.years[1:], self.end_year or self.years[-1] + last_gap]
        return list(map(range, self.years, ends))

    def weights(self, rate: float) -> list[float]:
        """For each period, the present value of a dollar in each of its years."""
        return [sum((1 + rate) ** (self.years[0] - year) for year in span) for span in self.spans]
