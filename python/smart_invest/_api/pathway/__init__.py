"""`pathway`: what to build and to close in each of several periods."""

import os
from concurrent.futures import Executor

from smart_invest._api.pathway.planning import planned
from smart_invest._api.pathway.result import PathwayResult
from smart_invest._api.runs import with_samples
from smart_invest._run.evaluator import Solver, thread_count
from smart_invest._scenario import ScenarioSource
from smart_invest._scenario.arrays import build_pathway
from smart_invest._search.pathway import Means
from smart_invest._search.search import Progress
from smart_invest._storage.checkpoint import checkpoint_in

__all__ = ["PathwayResult", "pathway", "planned"]


def pathway(
    scenario: ScenarioSource = "utility",
    *,
    compare: bool = False,
    threads: int | None = None,
    solver: Solver = "auto",
    samples: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
) -> PathwayResult:
    """The plan of least net present value over the periods of a scenario's [pathway].

    Args:
        scenario: A `Scenario`, or anything that `load` takes.
        compare: Add the lower bound that perfect foresight gives.
        threads: As for `simulate`.
        solver: As for `simulate`.
        samples: As for `simulate`.
        executor: As for `simulate`.
        progress: Called with a dict of the `evaluations` so far and the `year` being planned, which
            is None for all periods at once.
        checkpoint: As for `optimize`.

    Example:
        >>> si.pathway("utility").table.loc[2035, "built"]  # doctest: +SKIP
    """
    built = build_pathway(with_samples(scenario, samples))
    with checkpoint_in(checkpoint) as stored:
        means = Means(thread_count(threads), solver, executor, progress, stored)
        return planned(built, means, compare=compare)
