"""The steps that the verbs share: reading a scenario, and running one point of it in full."""

import time
from dataclasses import replace
from functools import partial
from typing import Any

from smart_invest import _core
from smart_invest._advice import advised
from smart_invest._api.result import Result
from smart_invest._result.assembly import assemble, measure
from smart_invest._result.cautions import (
    doubtful_credits,
    free_starts,
    part_year,
    reserves_before_load,
)
from smart_invest._result.hourly import hourly_table
from smart_invest._run.credit import capacity_credit, has_room_for_firm_plant
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.gradient import Margin, feasible_sides, gradient, margins
from smart_invest._run.metrics import rows_of
from smart_invest._scenario import Scenario, ScenarioSource, load
from smart_invest._scenario.arrays import Point, Problem, build

# Each capacity credit is a derivative, so a search gives them unasked only for this many.
_MOST_CREDITS = 200
_NO_CREDITS = (
    "There are no capacity credits: they need one more plant in each zone, which would make over "
    f"{_core.MAX_TECHNOLOGIES:,} technologies. Merge some into stacks."
)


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
    point: Point,
    *,
    figures_only: bool = False,
    with_gradient: bool = False,
    with_credit: bool = False,
    search_status: str | None = None,
) -> Result:
    """`figures_only` leaves out what pictures need, which takes longer than a greedy year.

    The answer of a search is also checked for what limits the meaning of its capacities.
    """
    problem = evaluator.problem
    began = time.perf_counter()
    digest = partial(
        measure, point=point, keep_hours_of=None if figures_only else problem.members[0]
    )
    sides = feasible_sides(problem, point) if with_gradient else {}
    runs = list(
        evaluator.each_digest(point.array, problem.members, digest, point.directions(sides))
    )
    shedding = [run.member for run in runs if run.shortfall]
    with_credit |= search_status == "converged" and len(problem.technologies) <= _MOST_CREDITS
    credit = capacity_credit(evaluator, point, shedding) if with_credit else None
    seconds = time.perf_counter() - began
    plain = [run._replace(totals=rows_of(run.totals, slice(1))) for run in runs]
    result = Result._of(assemble(problem, point, plain, seconds, figures_only=figures_only))
    result = advised(
        replace(result, capacity_credit=credit), evaluator, point, plain, search_status
    )
    warnings = [*(result.warnings or ()), *doubtful_credits(result), *free_starts(problem, result)]
    warnings += reserves_before_load(problem, result)
    warnings += [_NO_CREDITS] if with_credit and not has_room_for_firm_plant(problem) else []
    warnings += part_year(problem) if search_status else ()
    result = replace(result, warnings=warnings or None)
    if with_gradient:
        members = [run.totals for run in runs]
        result = with_margins(result, margins(problem, members, sides))
        result = replace(result, gradient=gradient(problem, members, sides))
    # This comes last, because `replace` reads every field, and reading the table makes it.
    hours = runs[0].hourly
    deferred: Any = hourly_table(problem, runs[0].member, hours) if hours else None
    return replace(result, hourly=deferred)


def with_margins(result: Result, found: dict[str, Margin]) -> Result:
    sizes = {name: size.copy() for name, size in (result.sizes or {}).items()}
    for name, (worth_usd, cost_usd) in found.items():
        sizes[name] |= {
            "marginal_worth_usd_per_year": worth_usd,
            "marginal_cost_usd_per_year": cost_usd,
        }
    return replace(result, sizes=sizes)
