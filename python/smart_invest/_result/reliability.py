"""How often load was lost, and how much."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import TYPE_CHECKING, Any, Final, cast

import numpy as np

from smart_invest import _core
from smart_invest._result.hourly import hour_text
from smart_invest._result.records import LostLoadEvent, Reliability
from smart_invest._run.lost_load import LOST_LOAD_SHARE, events, lost_hours, lost_load_days
from smart_invest._run.metrics import independent_values, mean_years, standard_error
from smart_invest._types import Floats

if TYPE_CHECKING:
    from smart_invest._core import Hourly
    from smart_invest._scenario.arrays import Member, Problem

_YEARLY: Final = ("lost_load_hours_per_year", "lost_load_days_per_year", "unserved_mwh_per_year")
_USUAL_DAYS = 0.1


def reliability(problem: Problem, member: Member, hourly: Hourly) -> Reliability:
    """Lost load in one run."""
    unserved_mw, lost = hourly["unserved_mw"], lost_hours(hourly)
    years, worst_event = _core.years(len(lost)), None
    if lost.any():
        first, end = max(events(lost), key=lambda event: unserved_mw[slice(*event)].sum())
        worst_event = LostLoadEvent(
            first_hour=first,
            hours=end - first,
            unserved_mwh=float(unserved_mw[first:end].sum()),
            peak_mw=float(unserved_mw[first:end].max()),
            start_utc=hour_text(problem, member, first),
        )
    return {
        "threshold_share_of_load": LOST_LOAD_SHARE,
        "lost_load_hours_per_year": int(lost.sum()) / years,
        "lost_load_days_per_year": lost_load_days(problem, member, hourly) / years,
        "unserved_mwh_per_year": float(unserved_mw.sum()) / years,
        "worst_event": worst_event,
    }


def by_month_and_hour(problem: Problem, member: Member, hourly: Hourly) -> Floats:
    """Hours of lost load a year, in a row for each month and a column for each local hour."""
    table, lost = np.zeros((12, 24)), lost_hours(hourly)
    if lost.any():
        hours = problem.years[member.year - 1].local_hours[lost]
        months = hours.astype("datetime64[h]").astype("datetime64[M]").astype(int) % 12
        np.add.at(table, (months, hours % 24), 1 / _core.years(len(lost)))
    return table


def mean_reliability(by_member: Mapping[Member, Reliability]) -> Reliability:
    """The mean of each yearly figure with its standard error, and the worst event of any member."""
    if len(by_member) == 1:
        return next(iter(by_member.values()))
    found: dict[str, Any] = {"threshold_share_of_load": LOST_LOAD_SHARE}
    for key in _YEARLY:
        values = [each[key] for each in by_member.values()]
        found[key] = fmean(values)
        found[f"{key}_stderr"] = standard_error(independent_values(values, by_member))
    worst: list[LostLoadEvent] = [
        {**event, "member": member.label}
        for member, each in by_member.items()
        if (event := each["worst_event"])
    ]
    found["worst_event"] = max(worst, key=lambda event: event["unserved_mwh"], default=None)
    return cast(Reliability, found)


def too_few_members(problem: Problem, figures: Reliability) -> Iterator[str]:
    """A count of days should be two standard errors from twice its limit."""
    limit = problem.settings.limits.max_lost_load_days
    if limit is None:
        return
    days, count = limit or _USUAL_DAYS, len(problem.members)
    # Even where none was seen, a count of rare days has the error of a Poisson one. And an error
    # that was seen at far more days than the limit would be smaller there.
    error = math.sqrt(days / count / mean_years(problem, problem.members))
    nearer = math.sqrt(days / max(figures["lost_load_days_per_year"], days))
    seen = nearer * figures.get("lost_load_days_per_year_stderr", 0)
    if 2 * max(error, seen) <= days:
        return
    samples = problem.settings.ensemble.samples * (2 * max(error, seen) / days) ** 2
    fix = f"Raise ensemble.samples to about {math.ceil(samples):,}."
    if not problem.settings.is_random:
        fix = "Set outages = true on plant and raise ensemble.samples, or give more weather years."
    elif seen > error and len({member.year for member in problem.members}) > 1:
        fix = "Give more weather years, or raise ensemble.samples."
    yield (
        f"Too few samples ({count:,}) to tell a loss-of-load expectation (LOLE) of {days:g} days a "
        f"year from {2 * days:g}: the standard error is about {max(error, seen):.2g}. {fix}"
    )
