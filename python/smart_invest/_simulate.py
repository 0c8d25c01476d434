"""`simulate` and `evaluate`: running capacities that are given."""

from __future__ import annotations

import time
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from smart_invest import _metrics
from smart_invest._errors import InputError
from smart_invest._evaluation import Evaluator, Solver
from smart_invest._metrics import Floats
from smart_invest._problem import Member, Problem, build
from smart_invest._result import Measured, Result, assemble, measure
from smart_invest._scenario import Scenario, ScenarioSource, load, suggestion

if TYPE_CHECKING:
    import pandas as pd

    from smart_invest._core import Totals


def simulate(
    scenario: ScenarioSource = "pjm",
    *,
    threads: int | None = None,
    solver: Solver = "auto",
    samples: int | None = None,
    executor: Executor | None = None,
) -> Result:
    """Run the scenario's capacities hour by hour, on each member of its ensemble.

    `threads` defaults to every usable core, and never changes the result. `solver="highs"` gives
    every hour to HiGHS. `samples` stands in for `ensemble.samples`. With an `executor`, such as a
    Dask client's, the members run there instead of on threads.
    """
    problem = prepare(scenario, samples)
    with Evaluator(problem, threads=threads, solver=solver, executor=executor) as evaluator:
        return result_at(evaluator, problem.system.point)


def evaluate(
    scenario: ScenarioSource,
    points: pd.DataFrame | Mapping[str, ArrayLike],
    *,
    threads: int | None = None,
    solver: Solver = "auto",
    samples: int | None = None,
    executor: Executor | None = None,
) -> pd.DataFrame:
    """The totals at many points: the columns of `points`, then those of a Result's totals.

    `points` has a column for each size that varies, named as in `Result.capacity`, or "theta".
    The rest keep the scenario's values. The other arguments are those of `simulate`.

    >>> evaluate("backstop", {"wind": [0, 1e5, 2e5], "battery": 5e4})
    """
    import pandas as pd

    problem = prepare(scenario, samples)
    given = _given_columns(problem, points)
    rows = np.tile(problem.system.point, (len(given), 1))
    rows[:, [_point_names(problem).index(name) for name in given.columns]] = given.to_numpy()
    costs: list[Floats] = []

    def noting_costs(each_member: Iterator[Totals]) -> Iterator[Totals]:
        for totals in each_member:
            costs.append(totals["total_cost_usd"])
            yield totals

    with Evaluator(problem, threads=threads, solver=solver, executor=executor) as evaluator:
        totals = _metrics.mean_totals(noting_costs(evaluator.each_totals(rows)))
    figures = _metrics.system_figures(problem, totals)
    if len(costs) > 1:
        figures["cvar_usd"] = _metrics.cvar(costs, problem.settings.ensemble.cvar_level)
    for tech, energy_mwh in zip(problem.technologies, totals["generation_mwh"].T, strict=True):
        figures[f"generation_mwh.{tech.name}"] = energy_mwh
    table = pd.concat([given, pd.DataFrame(figures, index=given.index)], axis=1)
    units = {size.name: size.unit for size in problem.sizes}
    table.attrs = {"synthetic": list(problem.synthetic), "units": units}
    return table


def with_samples(source: ScenarioSource, samples: int | None) -> Scenario:
    """The scenario, with the argument `samples` standing in for its `ensemble.samples`."""
    scenario = load(source)
    return scenario if samples is None else scenario.set({"ensemble.samples": samples})


def prepare(scenario: ScenarioSource, samples: int | None) -> Problem:
    """The problem with its files read and its sampling compiled, which `seconds` leaves out."""
    problem = build(with_samples(scenario, samples))
    problem.data(problem.members[0])
    return problem


def result_at(
    evaluator: Evaluator,
    point: ArrayLike,
    members: Sequence[Member] | None = None,
    *,
    figures_only: bool = False,
) -> Result:
    """Run one point in full, on `members` (by default the problem's)."""
    problem = evaluator.problem
    members = problem.members if members is None else members
    point = np.asarray(point, dtype=float)
    began = time.perf_counter()
    digest = partial(measure, keep_hours_of=None if figures_only else members[0])
    runs = list(evaluator.each_digest(point, members, digest))
    return assemble(
        problem, point, runs, seconds=time.perf_counter() - began, figures_only=figures_only
    )


def result_of_totals(problem: Problem, point: ArrayLike, totals: Sequence[Totals]) -> Result:
    """As much of a Result as each member's totals at one point can give, without a run."""
    runs = [Measured(*run) for run in zip(problem.members, totals, strict=True)]
    return assemble(problem, np.asarray(point, dtype=float), runs, seconds=0.0)


def _point_names(problem: Problem) -> list[str]:
    return [*(size.name for size in problem.sizes), "theta"]


def _given_columns(problem: Problem, points: Any) -> pd.DataFrame:
    import pandas as pd

    mend = 'Give a DataFrame, or columns of numbers of one length: {"wind": [0, 50000]}.'
    try:
        given = pd.DataFrame(dict(points) if isinstance(points, Mapping) else points).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"points cannot be read ({error}). {mend}") from None
    if given.empty or given.columns.has_duplicates:
        raise InputError(f"points is empty, or names a column twice. {mend}")
    names = _point_names(problem)
    for name, column in given.items():
        if name not in names:
            raise InputError(f"points has a column {name!r}. {suggestion(str(name), names)}")
        bad = column[~((column >= 0) & (column < np.inf))]
        if len(bad):
            raise InputError(
                f"points[{name!r}] is {bad.iloc[0]} in row {bad.index[0]}. Give a finite number, "
                "0 or more."
            )
    return given
