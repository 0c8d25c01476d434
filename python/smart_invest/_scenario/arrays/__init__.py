"""From a scenario to arrays and the core's objects."""

from smart_invest._scenario.arrays.cache import Cache, Memo
from smart_invest._scenario.arrays.defaults import earnings_usd_per_mwh, storage_values
from smart_invest._scenario.arrays.fingerprints import fingerprint, pathway_fingerprint
from smart_invest._scenario.arrays.members import Member
from smart_invest._scenario.arrays.pathway import Pathway, Period, build_pathway
from smart_invest._scenario.arrays.point import Point
from smart_invest._scenario.arrays.problem import MemberData, Problem, build
from smart_invest._scenario.arrays.series import Forecast, Series, by_key, for_core, out_of_range
from smart_invest._scenario.arrays.technologies import (
    Rating,
    Size,
    Technology,
    core_system,
    technology,
)

__all__ = [
    "Cache",
    "Forecast",
    "Member",
    "MemberData",
    "Memo",
    "Pathway",
    "Period",
    "Point",
    "Problem",
    "Rating",
    "Series",
    "Size",
    "Technology",
    "build",
    "build_pathway",
    "by_key",
    "core_system",
    "earnings_usd_per_mwh",
    "fingerprint",
    "for_core",
    "out_of_range",
    "pathway_fingerprint",
    "storage_values",
    "technology",
]
