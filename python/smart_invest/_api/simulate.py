"""`simulate` and `evaluate`: running capacities that are given."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from concurrent.futures import Executor
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from smart_invest._api.result import Result
from smart_invest._api.runs import prepare, result_at
from smart_invest._errors import InputError
from smart_invest._result.column_order import new_columns_last
from smart_invest._run import metrics
from smart_invest._run.evaluator import Evaluator, Solver
from smart_invest._scenario import (
    SHADOW_BLENDS,
    SHADOW_PRICES,
    ScenarioSource,
    Settings,
    dotted,
    suggestion,
)
from smart_invest._scenario.arrays import Problem
from smart_invest._types import Floats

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
    gradient: bool = False,
    capacity_credit: bool = False,
) -> Result:
    """Run the scenario's capacities hour by hour, in each of its weather years and samples.

    Args:
        scenario: A `Scenario`, or anything that `load` takes.
        threads: By default, every usable core. It never changes the result.
        solver: `"auto"` for the fastest certified solver, or `"highs"` to give every hour to HiGHS.
        samples: Stands in for `ensemble.samples`.
        executor: A Dask client or a `concurrent.futures` executor. The weather years and samples
            then run there, and not on threads.
        gradient: Add the derivatives of the main figures by each optimised capacity, by θ and by
            each trust.
        capacity_credit: Add each technology's capacity credit (marginal ELCC).

    Example:
        >>> result = si.simulate("backstop")
        >>> result.hours
        8760
    """
    problem = prepare(scenario, samples)
    with Evaluator(problem, threads=threads, solver=solver, executor=executor) as evaluator:
        return result_at(
            evaluator, problem.point, with_gradient=gradient, with_credit=capacity_credit
        )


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

    Args:
        scenario: A `Scenario`, or anything that `load` takes.
        points: A column for each capacity that varies, named as in `Result.capacity`, or for a part
            of the policy, such as `"theta"` or `"wind.trust"`. The rest keep the scenario's values.
        threads: As for `simulate`.
        solver: As for `simulate`.
        samples: As for `simulate`.
        executor: As for `simulate`.

    Example:
        >>> table = si.evaluate("backstop", {"wind": [0, 1e5, 2e5], "battery": 5e4})
        >>> table["total_cost_usd"].is_monotonic_decreasing
        True
    """
    import pandas as pd

    given = _given_columns(points)
    problem = _stating_policy(prepare(scenario, samples), list(given.columns))
    _check_columns(problem, given)
    rows = problem.point.rows({name: given[name].to_numpy() for name in given.columns})
    costs: list[Floats] = []

    def noting_costs(each_member: Iterator[Totals]) -> Iterator[Totals]:
        for totals in each_member:
            costs.append(totals["total_cost_usd"])
            yield totals

    with Evaluator(problem, threads=threads, solver=solver, executor=executor) as evaluator:
        totals = metrics.mean_totals(noting_costs(evaluator.each_totals(rows)))
    figures = metrics.system_figures(problem, totals)
    if len(costs) > 1:
        figures["cvar_usd"] = metrics.cvar(problem, costs)
    for tech, energy_mwh in zip(problem.technologies, totals["generation_mwh"].T, strict=True):
        figures[f"generation_mwh.{tech.name}"] = energy_mwh
    figures = new_columns_last("evaluate", figures, problem.settings.tech)
    table = pd.concat([given, pd.DataFrame(figures, index=given.index)], axis=1)
    units = {size.name: size.unit for size in problem.sizes}
    table.attrs = {"synthetic": list(problem.synthetic), "units": units}
    return table


def _policy(settings: Settings) -> dict[str, tuple[str, float]]:
    """By its name in a point, each key of the policy and its value."""
    shadows = {
        key: (dotted("operation", key), getattr(settings.operation, key) or 0.0)
        for key in (*SHADOW_PRICES.values(), *SHADOW_BLENDS.values())
    }
    return shadows | {
        f"{name}.{key}": (dotted("tech", name, key), value)
        for name, spec in settings.tech.items()
        for key, value in spec.policy.items()
    }


def _stating_policy(problem: Problem, names: list[str]) -> Problem:
    """A point has only those entries of the policy that the scenario states."""
    keys = dict(each for name, each in _policy(problem.settings).items() if name in names)
    return problem.with_keys(problem.priced_defaults | keys) if keys else problem


def _given_columns(points: Any) -> pd.DataFrame:
    import pandas as pd

    fix = 'Give a DataFrame, or columns of numbers of one length: {"wind": [0, 50000]}.'
    try:
        given = pd.DataFrame(dict(points) if isinstance(points, Mapping) else points).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"points cannot be read ({error}). {fix}") from None
    if given.empty or given.columns.has_duplicates:
        raise InputError(f"points is empty, or names a column twice. {fix}")
    return given


def _check_columns(problem: Problem, given: pd.DataFrame) -> None:
    names = list(dict.fromkeys([*problem.point.names, *_policy(problem.settings)]))
    for name, column in given.items():
        if name not in names:
            raise InputError(f"points has a column {name!r}. {suggestion(str(name), names)}")
        allowed = problem.point.range_of(str(name))
        if (row := allowed.first_outside(column.to_numpy())) is not None:
            raise InputError(
                f"points[{name!r}] is {column.iloc[row]} in row {column.index[row]}. "
                f"Give {allowed.wanted}."
            )
