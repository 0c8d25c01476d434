"""From a scenario to arrays and the core's objects."""

from smart_invest._problem._cache import Cache
from smart_invest._problem._members import Member
from smart_invest._problem._problem import MemberData, Problem, build
from smart_invest._problem._technologies import Size, Technology
from smart_invest._problem._weather import Year, out_of_range

__all__ = [
    "Cache",
    "Member",
    "MemberData",
    "Problem",
    "Size",
    "Technology",
    "Year",
    "build",
    "out_of_range",
]
