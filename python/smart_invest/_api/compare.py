"""`compare`: what sizing a system with perfect foresight would have hidden."""

import os
from concurrent.futures import Executor
from dataclasses import replace

from smart_invest._api.result import Result
from smart_invest._api.runs import prepare
from smart_invest._api.searching import result_of
from smart_invest._result.records import LimitFigures
from smart_invest._run.evaluator import Evaluator, Solver
from smart_invest._run.foresight import foresight
from smart_invest._run.metrics import limited_values, mean_totals
from smart_invest._scenario import ScenarioSource
from smart_invest._search.search import Progress, Search
from smart_invest._storage.checkpoint import checkpoint_in


def compare(
    scenario: ScenarioSource = "pjm",
    *,
    threads: int | None = None,
    solver: Solver = "auto",
    samples: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """The result of `optimize`, set beside the perfect-foresight capacity LP of the same system.

    It adds the LP's cost (`lower_bound_usd`), its mix (`foresight_capacity`), and what that mix
    costs when it is run on forecasts (`foresight_mix_cost_usd`). After Ctrl-C they are None.
    """
    problem = prepare(scenario, samples)
    with (
        checkpoint_in(checkpoint) as stored,
        Evaluator(problem, threads=threads, solver=solver, executor=executor) as evaluator,
    ):
        search = Search(evaluator, progress, stored)
        return result_of(search, then=lambda ours: _beside_foresight(ours, search))


def _beside_foresight(ours: Result, search: Search) -> Result:
    evaluator, variables, limits = search.evaluator, search.variables, ours.limits or {}
    problem = evaluator.problem
    search.report("foresight LP")
    lp = foresight(
        problem,
        start=search.best,
        bounds=(variables.point(variables.space.lower), variables.point(variables.space.upper)),
        # The LP is not held to a limit that we missed, or its cost would be no bound on ours.
        limits={
            key: each["limit"] if each["met"] else each["value"] for key, each in limits.items()
        },
        reference_usd=max(abs(ours.total_cost_usd), abs(ours.operating_cost_usd), 1e-6),
        threads=evaluator.threads,
        on_round=lambda: search.report("foresight LP"),
    )
    totals = mean_totals(evaluator.each_totals(search.best.changed(lp.capacity).array))
    values = limited_values(problem, totals, problem.members)
    with_values: dict[str, LimitFigures] = {
        key: {**each, "foresight_mix_value": values[key]} for key, each in limits.items()
    }
    return replace(
        ours,
        lower_bound_usd=lp.lower_bound_usd,
        foresight_capacity=lp.capacity,
        foresight_mix_cost_usd=totals["total_cost_usd"].item(),
        limits=with_values or None,
    )
