"""What a reader of a result must not miss: an unfinished search, a missed limit, shed load."""

from collections.abc import Iterator, Mapping
from typing import Any

from smart_invest._result.advice_text import CAUSES_OF_SHEDDING, remedy
from smart_invest._result.result_data import ResultData, earned_usd
from smart_invest._result.words import against_limit, number, percent
from smart_invest._run.metrics import LIMITED, is_met
from smart_invest._scenario import SlowSpec, dotted
from smart_invest._scenario.arrays import Problem

_STOPPED_EARLY = {
    "interrupted": "The search was interrupted. This is the best point so far, not an optimum.",
    "max_evaluations": "The search reached search.max_evaluations before it converged. This is "
    "the best point so far, not an optimum.",
}
_CHEAPER_TO_SHED = (
    " The search found no capacity worth adding at that value. To meet a standard whatever it "
    "costs, set limits.max_lost_load_days."
)
# Load that is shed for these reasons says little of how much plant there is.
_OF_OPERATION = ("policy", "store_policy", "ramp_rule", "ramps", "spill")
# So that a year of 52 weeks, or one that lacks a few days, counts as whole.
_WHOLE_YEAR_H = 8400
_OF_ITS_COST = 0.9


def cautions(result: ResultData) -> list[str]:
    found = [_STOPPED_EARLY[key] for key in _STOPPED_EARLY if key == result.search_status]
    return [
        *found,
        *_missed_limits(result),
        *_shed_load(result),
        *_short_reserves(result),
        *(result.warnings or ()),
    ]


def part_year(problem: Problem) -> Iterator[str]:
    searched = any(size.optimize for size in problem.sizes)
    if searched and (hours := max(map(problem.hours, problem.members))) < _WHOLE_YEAR_H:
        yield (
            f"The capacities were chosen on {hours:,} hours, which is only part of a year, as "
            "though the whole year were like them. Give series of a whole year to plan by."
        )


def free_starts(problem: Problem, result: ResultData) -> Iterator[str]:
    """Online plant that runs at a loss for being kept at its minimum, which costs it nothing."""
    for name, spec in problem.settings.tech.items():
        if isinstance(spec, SlowSpec) and spec.min_output and not spec.start_usd_per_mw:
            figures = result.technologies[name]
            if earned_usd(figures) < _OF_ITS_COST * figures["operating_cost_usd"]:
                yield (
                    f"Starting {name} is free, so as much of it is kept online as can run at "
                    "min_output. It then cannot turn down, and prices fall to 0. Give it "
                    f"{dotted('tech', name, 'start_usd_per_mw')}."
                )


def reserves_before_load(problem: Problem, result: ResultData) -> Iterator[str]:
    lost_usd = problem.settings.operation.unserved_usd_per_mwh
    for name, reserve in problem.settings.reserves.items():
        if result.unserved_mwh > 0 and reserve.shortfall_usd_per_mwh >= lost_usd:
            yield (
                f"{dotted('reserve', name, 'shortfall_usd_per_mwh')} is not below the value of "
                f"lost load, {lost_usd:,.10g} $/MWh, so load is shed before that reserve is given "
                "up. Lower it, or raise operation.unserved_usd_per_mwh."
            )


def doubtful_credits(result: ResultData) -> Iterator[str]:
    has_credit = any(credit is not None for credit in (result.capacity_credit or {}).values())
    if has_credit and result.shed_cause and result.shed_cause["cause"] in _OF_OPERATION:
        is_perfect = all(
            how == "perfect" for how in result.forecasts.values() if "outages" not in how
        )
        fix = (
            'every slow plant kind = "fast"' if is_perfect else 'every series forecast = "perfect"'
        )
        yield (
            "The capacity credits measure commitment, not adequacy: most of the load was shed "
            f"while plant stood idle, and they may be negative. For adequacy, give {fix}."
        )


def _missed_limits(result: ResultData) -> Iterator[str]:
    converged = result.search_status == "converged"
    unseen: Mapping[str, Any] = result.unseen or {}
    for key, limit in (result.limits or {}).items():
        if not limit["met"]:
            cause = " The search found no mix within the bounds that meets it." if converged else ""
            missed = against_limit(key, limit["value"], limit["limit"])
            yield f"The limit {key} is missed: {missed}.{cause}"
        elif unseen and not is_met(key, limit["limit"], unseen[LIMITED[key]]):
            missed = against_limit(key, unseen[LIMITED[key]], limit["limit"])
            error = unseen.get("reliability", {}).get(f"{LIMITED[key]}_stderr")
            missed += f", with a standard error of {error:.2g}" if error else ""
            yield f"The limit {key} is missed on the samples that the search did not see: {missed}."


def _shed_load(result: ResultData) -> Iterator[str]:
    reliability, why = result.reliability, result.shed_cause
    if (lole := (result.limits or {}).get("max_lost_load_days")) and lole["met"]:
        return
    if reliability["worst_event"] if reliability else result.unserved_mwh > 0:
        share = result.unserved_mwh / result.load_mwh
        cause = ""
        if why:
            advice = [each for each in result.advice or () if each["figure"] == "unserved_mwh"]
            fix = remedy(advice[0]) if advice else f"See {why['key']}."
            cause = f" The main cause is {CAUSES_OF_SHEDDING[why['cause']]}. {fix}"
            is_chosen = result.search_status == "converged" and why["cause"] == "capacity"
            cause += _CHEAPER_TO_SHED * (is_chosen and not result.limits)
        yield (
            f"Load was shed: {number(result.unserved_mwh)} MWh, {percent(share)} of the load, "
            f"which the total cost counts at the value of lost load.{cause}"
        )


def _short_reserves(result: ResultData) -> Iterator[str]:
    for name, reserve in (result.reserves or {}).items():
        if reserve.get("shortfall_hours", reserve["shortfall_mwh"]) > 0:
            share = reserve["shortfall_mwh"] / reserve["required_mwh"]
            yield (
                f"The reserve {name} fell short by {number(reserve['shortfall_mwh'])} MWh, "
                f"{percent(share)} of its requirement, which the total cost counts at "
                f"{dotted('reserve', name, 'shortfall_usd_per_mwh')}. Its providers had no more "
                "headroom, or holding more would have cost more than that."
            )
