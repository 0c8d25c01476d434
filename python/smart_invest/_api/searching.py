"""From a search to its Result."""

import time
from collections.abc import Callable
from dataclasses import replace

import pandas as pd

from smart_invest._api.result import Result
from smart_invest._api.runs import result_at
from smart_invest._result.assembly import Measured, assemble
from smart_invest._result.records import LimitFigures, SearchStatus
from smart_invest._result.unseen import on_unseen_members
from smart_invest._scenario.arrays import Point
from smart_invest._search.search import Search


def result_of(search: Search, then: Callable[[Result], Result] = lambda result: result) -> Result:
    """Search, and pass the result through `then`. Ctrl-C in either gives the best point so far."""
    evaluator, started = search.evaluator, time.perf_counter()
    problem = evaluator.problem
    try:
        status, point = search.run(), search.best
        result = _described(result_at(evaluator, point), search, point, status)
        if problem.unseen_members:
            search.report("unseen members")
            result = replace(result, unseen=on_unseen_members(evaluator, point))
        result = then(result)
    except KeyboardInterrupt:
        best = search.objective.incumbent
        if best is None or not search.evaluations:
            raise
        runs = [Measured(*run) for run in zip(problem.members, best.members, strict=True)]
        result = Result._of(assemble(problem, best.point, runs, seconds=0.0))
        result = _described(result, search, best.point, "interrupted")
    else:
        if search.checkpoint:
            search.checkpoint.is_finished = True
    return replace(result, seconds=time.perf_counter() - started)


def _described(result: Result, search: Search, point: Point, status: SearchStatus) -> Result:
    # A search that was cut short does not know what its limits cost.
    knows_costs = bool(result.limits) and status == "converged"
    costs_usd = search.costs_of_limits_usd() if knows_costs else {}
    limits: dict[str, LimitFigures] = {
        key: {**each, "cost_usd": costs_usd.get(key)} for key, each in (result.limits or {}).items()
    }
    return replace(
        result,
        evaluations=search.evaluations,
        search_status=status,
        history=pd.DataFrame(search.history()),
        objective_usd=search.objective.figures_at(point).get("objective_usd"),
        limits=limits or None,
        unconstrained_cost_usd=search.unconstrained_cost_usd() if knows_costs else None,
    )
