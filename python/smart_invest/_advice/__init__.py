"""Advice that is tried before it is given. `_result.advice_text` puts it in words."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TypeVar, cast

from smart_invest._advice import policy, rules
from smart_invest._advice.shedding import against_shedding, limit_that_sheds
from smart_invest._advice.trials import Trials
from smart_invest._result.advice_text import warning_of
from smart_invest._result.assembly import Measured
from smart_invest._result.records import Advice, Cause
from smart_invest._result.result_data import ResultData
from smart_invest._run.evaluator import Evaluator
from smart_invest._scenario.arrays import Point

__all__ = ["advised", "limit_that_sheds", "with_advice"]

_Result = TypeVar("_Result", bound=ResultData)


def advised(
    result: _Result,
    evaluator: Evaluator,
    point: Point,
    runs: Sequence[Measured],
    search_status: str | None,
) -> _Result:
    """`result` with the advice that its runs call for. The answer of a search gets more."""
    trials = Trials(evaluator, point, {run.member: run.totals for run in runs})
    shortfalls = [run.shortfall for run in runs if run.shortfall]
    shedding = against_shedding(trials, shortfalls) if shortfalls else None
    found = [*rules.unclosed_stores(trials), *rules.must_run_plant(trials, result.technologies)]
    if not (shedding and shedding["reason"] == "horizon"):
        found += rules.unvalued_stores(trials)
    if search_status:
        found += rules.limited_stores(trials)
    if search_status == "converged":
        found += policy.for_the_answer(trials)
    return with_advice(result, [shedding, *found] if shedding else found)


def with_advice(result: _Result, found: Iterable[Advice]) -> _Result:
    """Advice on shed load sets its cause, in place of any earlier one. The rest are warnings."""
    advice, warnings = list(result.advice or ()), list(result.warnings or ())
    cause = result.shed_cause
    for each in found:
        if each["figure"] == "unserved_mwh":
            advice = [other for other in advice if other["figure"] != "unserved_mwh"]
            cause = {"cause": cast(Cause, each["reason"]), "key": next(iter(each["changes"]))}
        else:
            warnings.append(warning_of(each))
        advice += [each] if each["changes"] else []
    return replace(result, advice=advice or None, warnings=warnings or None, shed_cause=cause)
