"""`sweep`: one scenario at every point of a grid of values."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from smart_invest._api.sweep.grid import MAX_POINTS
from smart_invest._api.sweep.points import INTERRUPTED, Sweep
from smart_invest._api.sweep.runner import Runner
from smart_invest._api.sweep.summary import summary_text
from smart_invest._run.evaluator import Solver
from smart_invest._scenario import ScenarioSource
from smart_invest._search.search import Progress

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["INTERRUPTED", "MAX_POINTS", "Runner", "Sweep", "summary_text", "sweep"]


def sweep(
    scenario: ScenarioSource,
    vary: Mapping[str, Iterable[Any]],
    *,
    simulate: bool = False,
    threads: int | None = None,
    solver: Solver = "auto",
    samples: int | None = None,
    executor: Executor | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Optimise, or only simulate, at every combination of the values of some keys.

    A row is a point, and the last key changes fastest. `error` is missing where all went well. It
    holds the cause where a point failed, and "interrupted" where Ctrl-C came first. A scenario with
    a [pathway] is planned as by `pathway`.

    Args:
        scenario: A `Scenario`, or anything that `load` takes.
        vary: The values of each dotted key.
        simulate: Run the given capacities, and do not search.
        threads: As for `simulate`.
        solver: As for `simulate`.
        samples: As for `simulate`.
        executor: A Dask client or a `concurrent.futures` executor, on which the points run.
        out: A folder. Each point is stored there as it finishes, and the same call then does only
            what is missing.
        progress: Called with a dict of the counts `done`, `total`, `failed` and `reused`, the
            point's `varied`, and `search`, which is None or what `optimize` reports.

    Example:
        >>> table = si.sweep("backstop", {"tech.wind.capacity": [0, 100_000]}, simulate=True)
        >>> table["total_cost_difference_usd"].lt(0).tolist()
        [False, True]
    """
    asked = Sweep(scenario, vary, simulate=simulate, solver=solver, samples=samples)
    table = Runner(asked, out, progress).complete(threads, executor)
    if failed := table["error"].count():
        message = f"{failed} of {len(table)} points have no result: see the column `error`."
        warnings.warn(message, stacklevel=2)
    return table
