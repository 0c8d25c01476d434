"""Whether stored work still holds: a checkpoint's evaluations, or the points of a sweep.

Stored work is a cache. Its fingerprint says whether it is of this scenario and data. Simulating
some of it again says whether this release, on this machine, still gives the same totals.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from enum import Enum, auto
from typing import TYPE_CHECKING, Any, Final, TypeAlias

import numpy as np

from smart_invest import _core
from smart_invest._errors import InputError
from smart_invest._run import legacy
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.metrics import rows_of
from smart_invest._scenario.arrays import Point, Problem, fingerprint
from smart_invest._storage.files import DamagedError
from smart_invest._storage.formats import Record

if TYPE_CHECKING:
    from smart_invest._core import Totals

# A point, and each member's totals there.
Evaluation: TypeAlias = "tuple[list[float], list[Totals]]"

# Every release has stored these totals. They show how much of the system an evaluation exercises.
MAIN_TOTALS: Final = ("total_cost_usd", "unserved_mwh", "generation_mwh", "curtailed_mwh")
# A sweep's point holds if these figures agree. Its others may have been corrected since.
_MAIN_FIGURES = ("total_cost_usd", "operating_cost_usd", "load_mwh", "unserved_mwh", "co2_t")
# By limit, the totals that its figure needs and a checkpoint may lack, and their name in a message.
_NEEDED_BY_LIMIT = {
    "min_renewable_share": (
        {"own_spill_mwh", "level_rise_mwh", "inflow_mwh"},
        "the figures that the renewable share",
    ),
    "max_lost_load_days": ({"lost_load_days"}, "the days of lost load that a limit"),
}
# Stored totals that differ by less than this share are the same but for rounding.
_SAME = 1e-9


class Origin(Enum):
    """What a checkpoint's heading, or a sweep's point, says of the run that stored it."""

    SAME = auto()  # this scenario and data, under this release or a later one
    EARLIER_RELEASE = auto()  # this scenario and data, but figures may have been corrected since
    UNKNOWN = auto()  # an earlier release, whose fingerprint cannot tell which scenario
    CHANGED = auto()  # another scenario or other data


def origin_of(problem: Problem, stored: Record, *, of_search: bool = True) -> Origin:
    """`of_search` is as for `fingerprint`."""
    if stored["fingerprint"] is None:
        if not legacy.has_fingerprint_of(problem, stored):
            return Origin.UNKNOWN
    elif stored["fingerprint"] != fingerprint(problem, of_search=of_search):
        return Origin.CHANGED
    return Origin.EARLIER_RELEASE if is_of_earlier_release(stored) else Origin.SAME


def is_of_earlier_release(stored: Record) -> bool:
    """A record that names no release is from before such records did."""
    return _numbers_of(str(stored.get("release", ""))) < _numbers_of(_core.__version__)


def fault_of_evaluations(
    evaluator: Evaluator,
    heading: Record,
    lines: Sequence[bytes],
    parse: Callable[[bytes], Evaluation],
) -> str | None:
    """Why a checkpoint cannot be used, if it cannot. Lines are parsed singly, to save memory."""
    problem = evaluator.problem
    origin = origin_of(problem, heading, of_search=False)
    if origin is Origin.CHANGED:
        return "is of another scenario or other data"
    for limit, (totals, words) in _NEEDED_BY_LIMIT.items():
        is_set = getattr(problem.settings.limits, limit) is not None
        if is_set and any(totals - members[0].keys() for _, members in map(parse, lines)):
            return f"lacks {words} now needs"
    sample = _sample([_profile(parse(line)) for line in lines], origin) if lines else []
    if not all(_evaluation_holds(evaluator, parse(lines[index]), origin) for index in sample):
        return "has evaluations that this scenario and release no longer give"
    return None


def point_of_result(problem: Problem, result: Record, origin: Origin) -> Point | None:
    """Where to simulate a sweep's stored result again. None if it cannot be this problem's."""
    values: dict[str, Any] = dict.fromkeys(problem.settings.shadow_prices, 0.0)
    values |= {**result.get("capacity", {}), "theta": result.get("theta")}
    values |= result.get("policy", {})
    if values.keys() != problem.point.keys():
        return None
    if origin is Origin.UNKNOWN and not legacy.asks_the_same(problem, result):
        return None
    point = problem.point.changed(values)
    return point if "search_status" in result or point == problem.point else None


def result_holds(problem: Problem, stored: Record, fresh: Record) -> bool:
    """Whether a sweep's stored point holds, given the figures of a new run of it."""
    result = stored["result"]
    if not _same_totals({key: fresh[key] for key in _MAIN_FIGURES}, result):
        return False
    if "search_status" not in result or not is_of_earlier_release(stored):
        return True
    # A search may end elsewhere now if a figure that it kept within a limit has been corrected.
    same_limited_figures = all(
        math.isclose(limit["value"], fresh["limits"][key]["value"], rel_tol=1e-6, abs_tol=1e-12)
        for key, limit in result.get("limits", {}).items()
    )
    return same_limited_figures and not legacy.search_was_corrected(problem, stored)


def _numbers_of(release: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", release)[:3]]


def _profile(evaluation: Evaluation) -> Any:
    """The point and the first member's main totals, in one row."""
    point, members = evaluation
    return np.concatenate([point, *(np.ravel(members[0][key][:1]) for key in MAIN_TOTALS)])


def _sample(profiles: list[Any], origin: Origin) -> list[int]:
    """The positions of the evaluations to simulate again."""
    if len(set(map(len, profiles))) > 1:
        raise DamagedError
    if origin is Origin.UNKNOWN:
        # A change of scenario may show only at some points. Take those at which each capacity and
        # each total is largest.
        return sorted(set(np.argmax(profiles, axis=0).tolist()))
    # The one that exercises most of the system speaks for the rest.
    return [int(np.count_nonzero(profiles, axis=1).argmax())]


def _evaluation_holds(evaluator: Evaluator, evaluation: Evaluation, origin: Origin) -> bool:
    point, members = evaluation
    try:
        evaluator.problem.system.at(point)
    except InputError:
        return False
    [fresh] = evaluator.totals_by_point(np.array([point]))
    # An earlier release did not keep every total that this one does.
    return len(fresh) == len(members) and all(
        _same_totals(new, rows_of(old, slice(1)), may_lack=origin is not Origin.SAME)
        for new, old in zip(fresh, members, strict=True)
    )


def _same_totals(
    fresh: Mapping[str, Any], stored: Mapping[str, Any], *, may_lack: bool = False
) -> bool:
    """Whether stored costs, energies and emissions are those that a simulation gives now."""
    cost_usd = np.abs([fresh["total_cost_usd"], fresh["operating_cost_usd"]]).max()
    scales = {"usd": cost_usd, "mwh": np.max(fresh["load_mwh"]), "t": np.max(fresh["load_mwh"])}
    return all(
        key in stored
        and np.shape(stored[key]) == np.shape(values)
        and np.allclose(stored[key], values, rtol=_SAME, atol=_SAME * scales[unit])
        for key, values in fresh.items()
        if (unit := key.rpartition("_")[2]) in scales and (key in stored or not may_lack)
    )
