"""`compare`: what sizing a system with perfect foresight would have hidden."""

import os
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from smart_invest._evaluation import Evaluator, Solver
from smart_invest._foresight import foresight
from smart_invest._metrics import limited_values, mean_totals
from smart_invest._optimize import Progress, Search
from smart_invest._result import Result
from smart_invest._scenario import ScenarioSource
from smart_invest._simulate import prepare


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
    with Evaluator(problem, threads=threads, solver=solver, executor=executor) as evaluator:
        search = Search(evaluator, progress, checkpoint)
        return search.run(then=lambda ours: _beside_foresight(ours, search, evaluator))


def _beside_foresight(ours: Result, search: Search, evaluator: Evaluator) -> Result:
    problem, variables, limits = evaluator.problem, search.variables, ours.limits or {}
    search.report("foresight LP")
    lp = foresight(
        problem,
        start=np.array(list(ours.capacity.values())),
        bounds=(
            variables.point(variables.space.lower)[:-1],
            variables.point(variables.space.upper)[:-1],
        ),
        # The LP is not held to a limit that we missed, or its cost would be no bound on ours.
        limits={key: each["limit" if each["met"] else "value"] for key, each in limits.items()},
        reference_usd=max(abs(ours.total_cost_usd), abs(ours.operating_cost_usd), 1e-6),
        on_round=lambda: search.report("foresight LP"),
    )
    totals = mean_totals(evaluator.each_totals(np.r_[lp.sizes, ours.theta]))
    values = limited_values(problem, totals, problem.members)
    return replace(
        ours,
        lower_bound_usd=lp.lower_bound_usd,
        foresight_capacity=dict(zip(ours.capacity, lp.sizes.tolist(), strict=True)),
        foresight_mix_cost_usd=totals["total_cost_usd"].item(),
        limits={key: each | {"foresight_mix_value": values[key]} for key, each in limits.items()}
        or None,
    )
