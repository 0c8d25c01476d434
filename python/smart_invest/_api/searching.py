"""From a search to its Result."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import cast

import pandas as pd

from smart_invest._advice import limit_that_sheds, with_advice
from smart_invest._api.result import Result
from smart_invest._api.runs import result_at, with_margins
from smart_invest._result.assembly import Measured, assemble
from smart_invest._result.column_order import new_columns_last
from smart_invest._result.records import BaselineFigures, LimitFigures, SearchStatus
from smart_invest._result.unseen import on_unseen_members
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.gradient import past_kinks
from smart_invest._run.metrics import mean_totals, system_figures
from smart_invest._run.stored_work import is_of_earlier_release
from smart_invest._scenario.arrays import Point
from smart_invest._search.search import Search


def result_of(
    search: Search,
    run: Callable[[], None] | None = None,
    then: Callable[[Result], Result] = lambda result: result,
) -> Result:
    """Run the search, by `run` if given, and pass its result through `then`.

    Ctrl-C in either gives the best point so far.
    """
    evaluator, started = search.evaluator, time.perf_counter()
    problem = evaluator.problem
    try:
        (run or search.run)()
        point = search.best
        result = result_at(evaluator, point, search_status=search.status)
        result = _described(result, search, point, search.status)
        result = with_margins(result, past_kinks(evaluator, point, search.margins()))
        if search.status == "converged" and result.limits:
            result = with_advice(result, limit_that_sheds(result, *search.without_limits()))
        if problem.unseen_members:
            search.report("unseen members")
        result = replace(with_unseen(result, evaluator, point), baseline=_baseline(evaluator))
        result = then(result)
    except KeyboardInterrupt:
        best = search.objective.incumbent
        if best is None or not search.evaluations:
            raise
        totals = best.members
        stored = search.checkpoint.heading if search.checkpoint else None
        if stored and is_of_earlier_release(stored):
            # The totals may be replayed ones, which lack some that today's figures need.
            with Evaluator(problem, threads=evaluator.threads, solver=evaluator.solver) as fresh:
                totals = fresh.totals(best.point.array)
        runs = [Measured(*each) for each in zip(problem.members, totals, strict=True)]
        result = Result._of(assemble(problem, best.point, runs, seconds=0.0))
        result = _described(result, search, best.point, "interrupted")
    else:
        if search.checkpoint:
            search.checkpoint.is_finished = True
    return replace(result, seconds=time.perf_counter() - started)


def with_unseen(result: Result, evaluator: Evaluator, point: Point) -> Result:
    unseen = on_unseen_members(evaluator, point) if evaluator.problem.unseen_members else None
    return replace(result, unseen=unseen)


def _baseline(evaluator: Evaluator) -> BaselineFigures:
    problem = evaluator.problem
    standing = problem.point.changed({s.name: s.existing for s in problem.sizes if s.optimize})
    figures = system_figures(problem, mean_totals(evaluator.each_totals(standing.array)))
    return cast(
        BaselineFigures, {key: figures[key].item() for key in BaselineFigures.__annotations__}
    )


def _described(result: Result, search: Search, point: Point, status: SearchStatus) -> Result:
    # A search that was cut short does not know what its limits cost.
    knows_costs = bool(result.limits) and status == "converged"
    costs_usd = search.costs_of_limits_usd() if knows_costs else {}
    limits: dict[str, LimitFigures] = {
        key: {**each, "cost_usd": costs_usd.get(key)} for key, each in (result.limits or {}).items()
    }
    for key, price in search.shadow_prices().items() if knows_costs else ():
        limits[key]["shadow_price"] = price
    ends_usd = search.start_costs_usd()
    return replace(
        result,
        evaluations=search.evaluations,
        search_status=status,
        history=pd.DataFrame(new_columns_last("history", search.history(), result.technologies)),
        objective_usd=search.objective.figures_at(point).columns.get("objective_usd"),
        limits=limits or None,
        start_costs_usd=ends_usd if len(ends_usd) > 1 else None,
        unconstrained_cost_usd=search.unconstrained_cost_usd() if knows_costs else None,
    )
