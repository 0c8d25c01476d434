"""What a reader of a result must not miss: an unfinished search, a missed limit, shed load."""

from collections.abc import Iterator, Mapping
from typing import Any

from smart_invest._result.records import Cause
from smart_invest._result.result_data import ResultData
from smart_invest._result.words import against_limit, number, percent
from smart_invest._run.metrics import LIMITED, is_met

_STOPPED_EARLY = {
    "interrupted": "The search was interrupted. This is the best point so far, not an optimum.",
    "max_evaluations": "The search reached search.max_evaluations before it converged. This is "
    "the best point so far, not an optimum.",
}
_TUNE = (
    "Tune the policy: raise operation.theta, or optimise with {key} = true. search.tune_policy "
    "also tunes the trust in each forecast."
)
_CAUSES: dict[Cause, str] = {
    "capacity": "too little capacity. Raise {key}; in a search, raise max_capacity or set "
    "limits.max_lost_load_days.",
    "lost_load_price": "plant that costs more to run, or demand that pays more, than the value of "
    "lost load. Raise {key}.",
    "policy": f"slow plant that was not committed in time. {_TUNE}",
    "store_policy": f"storage that was not charged, as the forecasts showed no need. {_TUNE}",
    "ramp_rule": "the paper's ramp rule, under which slow plant ramps by a share of only "
    'what was committed. Set {key} = "installed", and likewise for other slow plant.',
    "ramps": "plant that could not ramp up fast enough. Raise {key}, or add flexible capacity.",
    "spill": "avoiding spill, which the plan shuns as it does lost load although it costs nothing. "
    "Set {key} to a low price, such as 1.",
    "empty_start": 'storage that started empty. Set {key} = "cyclic".',
    "horizon": "storage that outlasts the horizon: the plan saw no need to keep it full. "
    "Give its energy a value with {key}, or optimise with search.tune_policy = true.",
    "transmission": "a link that was full while plant elsewhere stood idle. Raise {key}.",
    "store_value": "storage that kept its energy, as the plan values that above the load. "
    "Lower {key}.",
}


def cautions(result: ResultData) -> list[str]:
    found = [_STOPPED_EARLY[key] for key in _STOPPED_EARLY if key == result.search_status]
    return [*found, *_missed_limits(result), *_shed_load(result), *(result.warnings or ())]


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
        cause = f" The main cause is {_CAUSES[why['cause']].format(key=why['key'])}" if why else ""
        yield (
            f"Load was shed: {number(result.unserved_mwh)} MWh, {percent(share)} of the load, "
            f"which the total cost counts at the value of lost load.{cause}"
        )
