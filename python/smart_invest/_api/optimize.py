"""`optimize`: a search whose cost function is the simulation."""

import os
from concurrent.futures import Executor

from smart_invest._api.result import Result
from smart_invest._api.runs import prepare
from smart_invest._api.searching import result_of
from smart_invest._run.evaluator import Evaluator, Solver
from smart_invest._run.margin import require_reachable_margin
from smart_invest._scenario import ScenarioSource
from smart_invest._search.search import Progress, Search
from smart_invest._search.variables import require_variables
from smart_invest._storage.checkpoint import checkpoint_in


def optimize(
    scenario: ScenarioSource = "pjm",
    *,
    threads: int | None = None,
    solver: Solver = "auto",
    samples: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> Result:
    """The cheapest capacities among those marked `optimize = true`, within the scenario's limits.

    Ctrl-C returns the best point so far, with `search_status` "interrupted" and no `hourly`.

    Args:
        scenario: A `Scenario`, or anything that `load` takes.
        threads: As for `simulate`.
        solver: As for `simulate`.
        samples: As for `simulate`.
        executor: As for `simulate`.
        progress: Called after each batch of evaluations, with a dict of the `stage`, the
            `evaluations` so far, and the best point's `total_cost_usd`, `capacity` and policy.
        checkpoint: A folder. The same call then resumes a search that was interrupted or killed.

    Example:
        >>> best = si.optimize("backstop")
        >>> best.search_status, list(best.capacity)
        ('converged', ['wind', 'solar', 'battery', 'gas'])
    """
    problem = prepare(scenario, samples)
    require_variables(problem, "use simulate to run the given capacities")
    require_reachable_margin(problem)
    with (
        checkpoint_in(checkpoint) as stored,
        Evaluator(problem, threads=threads, solver=solver, executor=executor) as evaluator,
    ):
        return result_of(Search(evaluator, progress, stored))
