"""The chosen mix on members that the search did not see, whose cost its choice cannot flatter."""

from __future__ import annotations

from typing import TYPE_CHECKING, cast

import numpy as np
from scipy.special import stdtrit

from smart_invest._result.records import Reliability, UnseenFigures
from smart_invest._result.reliability import mean_reliability, reliability
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.metrics import (
    LIMITED,
    independent_values,
    limited_values,
    mean_totals,
    standard_error,
)
from smart_invest._scenario.arrays import Member, Point, Problem

if TYPE_CHECKING:
    from smart_invest._core import Hourly, Totals

CONFIDENCE = 0.95


def on_unseen_members(evaluator: Evaluator, point: Point) -> UnseenFigures:
    problem = evaluator.problem
    members = problem.unseen_members
    totals, lost_load = zip(*evaluator.each_digest(point.array, members, _digest), strict=True)
    costs_usd = [each["total_cost_usd"].item() for each in totals]
    mean_usd = float(np.mean(costs_usd))
    independent = independent_values(costs_usd, members)
    stderr_usd = interval_usd = None
    if len(independent) > 1:
        stderr_usd = standard_error(independent)
        half_usd = float(stdtrit(len(independent) - 1, (1 + CONFIDENCE) / 2)) * stderr_usd
        interval_usd = [mean_usd - half_usd, mean_usd + half_usd]
    values = limited_values(problem, point, mean_totals(totals), members)
    figures: UnseenFigures = {
        "members": len(members),
        "total_cost_usd": mean_usd,
        "total_cost_stderr_usd": stderr_usd,
        "interval_usd": interval_usd,
        "member_costs_usd": {m.label: cost for m, cost in zip(members, costs_usd, strict=True)},
        "reliability": mean_reliability(dict(zip(members, lost_load, strict=True))),
    }
    return cast(UnseenFigures, {**figures, **{LIMITED[key]: each for key, each in values.items()}})


def _digest(
    problem: Problem, member: Member, totals: Totals, hourly: Hourly
) -> tuple[Totals, Reliability]:
    return totals, reliability(problem, member, hourly)
