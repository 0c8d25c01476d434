"""The figures of a pathway's result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypedDict

from smart_invest._result.records import SearchStatus
from smart_invest._result.result_data import ResultData
from smart_invest._scenario import Scenario, SizeUnit
from smart_invest._storage.formats import PATHWAY

if TYPE_CHECKING:
    import pandas as pd

_NOT_AS_THEY_ARE = ("scenario", "years", "weights")


class CapacityChange(TypedDict):
    """What happens to a capacity at the start of a period."""

    year: int
    technology: str  # as named in `capacity`
    unit: SizeUnit
    built: float
    retired: float  # closed early, or at the end of its life
    standing: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PathwayData:
    """A new field needs the default None, since stored results lack it."""

    npv_usd: float
    end_year: int
    discount_rate: float
    myopic: bool
    evaluations: int
    search_status: SearchStatus
    seconds: float
    synthetic: list[str]
    changes: list[CapacityChange]
    myopic_npv_usd: float | None = None
    lower_bound_usd: float | None = None
    weights: dict[int, float]
    years: Mapping[int, ResultData]
    scenario: Scenario

    @property
    def table(self) -> pd.DataFrame:
        """By year and technology, what is built, retired and standing."""
        import pandas as pd

        columns = list(CapacityChange.__annotations__)
        return pd.DataFrame(self.changes, columns=columns).set_index(["year", "technology"])

    def to_dict(self) -> dict[str, Any]:
        """The figures as plain JSON types: what `--json` prints and summary.json holds."""
        figures = {
            k: v for k, v in vars(self).items() if k not in _NOT_AS_THEY_ARE and v is not None
        }
        figures["synthetic"] = list(self.synthetic)
        figures["changes"] = list(map(dict, self.changes))
        figures["weights"] = {str(year): weight for year, weight in self.weights.items()}
        figures["years"] = {str(year): result.to_dict() for year, result in self.years.items()}
        return PATHWAY.stamped(figures)
