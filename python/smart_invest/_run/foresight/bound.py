"""Setting up the foresight LP: a span for each weather, and what is chosen for them all."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from smart_invest._run.foresight.formulation import formulate
from smart_invest._run.foresight.investment import Choices, Weather, solve
from smart_invest._run.foresight.span_lp import SpanLp
from smart_invest._run.metrics import mean_years
from smart_invest._scenario.arrays import Point, Problem
from smart_invest._types import Floats

# A weather's part of a limit may be this many times its scale, either way: in effect, anything.
_WIDE = 1e4


@dataclass(frozen=True)
class Foresight:
    lower_bound_usd: float
    capacity: dict[str, float]


def foresight(
    problem: Problem,
    start: Point,
    bounds: tuple[Point, Point],
    limits: dict[str, float],
    reference_usd: float,
    threads: int,
    on_round: Callable[[], None],
) -> Foresight:
    """The least mean cost over the members, with the sizes within finite `bounds`.

    `limits` are by key of [limits]. The answer does not depend on `start`, but the time does.
    The bound's precision is a share of `reference_usd`.
    """
    # A share is clipped at 0, so a limit of 0 holds even where a store's losses make it negative.
    limits = {key: limit for key, limit in limits.items() if limit or key != "min_renewable_share"}
    weathers, load_mwh, sizes = [], 0.0, start.size_count
    for index, (actuals, weight) in enumerate(_distinct_weathers(problem)):
        budgets = range(sizes + index * len(limits), sizes + (index + 1) * len(limits))
        lp = SpanLp(formulate(problem, actuals, limits))
        weathers.append(Weather(lp, weight, [*range(sizes), *budgets]))
        load_mwh += weight * float(actuals["load"].sum())
    weights = [weather.weight for weather in weathers]
    first, lower, upper = (point.array[:sizes] for point in (start, *bounds))
    choices = _choices(problem, first, (lower, upper), limits, weights, load_mwh or 1.0)
    bound_usd, best = solve(choices, weathers, reference_usd, threads, on_round)
    return Foresight(bound_usd, dict(zip(start.capacity, best.tolist(), strict=False)))


def _distinct_weathers(problem: Problem) -> list[tuple[dict[str, Floats], float]]:
    """Members that differ only in their forecasts are one weather here. Each has its weight."""
    years = problem.years
    counts = Counter(
        (member.year, member.seed if years[member.year - 1].synthetic else 0)
        for member in problem.members
    )
    return [
        (years[year - 1].actuals(seed), count / len(problem.members))
        for (year, seed), count in counts.items()
    ]


def _choices(
    problem: Problem,
    start: Floats,
    bounds: tuple[Floats, Floats],
    limits: dict[str, float],
    weights: list[float],
    load_mwh: float,
) -> Choices:
    """The sizes, then each weather's budget for each limit: a limit binds their mean."""
    years = mean_years(problem, problem.members)
    totals = np.array([_budget(key, limit, load_mwh, years) for key, limit in limits.items()])
    scale = np.maximum(totals, 1e-4 * load_mwh)
    budgets, budget_scale = np.tile(totals, len(weights)), np.tile(scale, len(weights))
    free = np.zeros_like(budgets)
    mean_load_mw = load_mwh / problem.hours(problem.members[0])
    return Choices(
        start=np.r_[start, budgets],
        lower=np.r_[bounds[0], -_WIDE * budget_scale],
        upper=np.r_[bounds[1], _WIDE * budget_scale],
        scale=np.r_[np.maximum(start, mean_load_mw), budget_scale],
        existing=np.r_[[size.existing for size in problem.sizes], free],
        usd_per_unit=np.r_[years * problem.system.yearly_usd_per_unit, free],
        sums=np.c_[np.zeros((len(limits), len(start))), np.kron([weights], np.diag(1 / scale))],
        totals=totals / scale,
    )


def _budget(key: str, limit: float, load_mwh: float, years: float) -> float:
    """A limit in MWh or tonnes over the span."""
    if key == "max_co2_t":
        return limit * years
    return (1 - limit if key == "min_renewable_share" else limit) * load_mwh
