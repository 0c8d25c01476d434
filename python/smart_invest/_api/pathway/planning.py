"""From a pathway's periods to its result."""

import time
from collections.abc import Iterator
from dataclasses import replace

from smart_invest._api.pathway.bound import lower_bound_usd
from smart_invest._api.pathway.result import PathwayResult
from smart_invest._api.result import Result
from smart_invest._api.runs import result_at
from smart_invest._api.searching import with_unseen
from smart_invest._errors import InputError
from smart_invest._result.pathway_data import CapacityChange
from smart_invest._run.builds import Builds
from smart_invest._run.foresight import require_one_lp
from smart_invest._scenario.arrays import Pathway, Size
from smart_invest._search.pathway import Means, Plan, best_plans

# Differences below this share of a capacity are rounding.
_ROUNDING = 1e-9


def planned(pathway: Pathway, means: Means, *, compare: bool = False) -> PathwayResult:
    builds = Builds(pathway.periods)
    builds.require_possible()
    if compare:
        require_one_lp(builds)
    for period in pathway.periods:
        period.problem.data(period.problem.members[0])
    started = time.perf_counter()
    plan, myopic = best_plans(builds, means, is_myopic=pathway.is_myopic)
    if len(pathway.periods) > 1 and not builds.allows(plan.schedule):
        raise InputError(
            f"{pathway.scenario._name}: the myopic plan cannot keep to a later min_capacity or "
            "max_capacity, since it builds with no knowledge of them. Set pathway.myopic = false."
        )
    years = {p.year: _period_result(builds, i, plan, means) for i, p in enumerate(pathway.periods)}
    weights = {period.year: period.weight for period in pathway.periods}
    npv_usd = sum(weights[year] * (result.yearly_cost_usd or 0) for year, result in years.items())
    # With CVaR, the plans were ranked by something other than their mean cost.
    is_mean = not any(p.problem.settings.ensemble.cvar_weight for p in pathway.periods)
    result = PathwayResult(
        npv_usd=npv_usd,
        end_year=pathway.end_year,
        discount_rate=pathway.discount_rate,
        myopic=pathway.is_myopic,
        evaluations=plan.evaluations,
        search_status="converged" if plan.is_converged else "max_evaluations",
        seconds=time.perf_counter() - started,
        synthetic=list(dict.fromkeys(name for each in years.values() for name in each.synthetic)),
        changes=list(_changes(builds, plan)),
        myopic_npv_usd=npv_usd + myopic.present_usd(builds) - plan.present_usd(builds)
        if myopic and is_mean
        else None,
        lower_bound_usd=lower_bound_usd(builds, plan, years, means, npv_usd) if compare else None,
        weights=weights,
        years=years,
        scenario=pathway.scenario,
    )
    if means.checkpoint:
        means.checkpoint.is_finished = True
    return result


def _period_result(builds: Builds, index: int, plan: Plan, means: Means) -> Result:
    """Its scenario has the plan's capacities and policy, and what stood before as existing."""
    problem, operation = builds.periods[index].problem, plan.operations[index]
    inherited = builds.inherited(index, plan.schedule)
    problem = problem.with_size_keys(
        {name: {"existing": sum(of)} for name, of in inherited.items()}
    )
    problem = problem.with_keys(problem.keys_at(operation.point))
    point = problem.point.changed(operation.point)
    with means.evaluator(problem) as evaluator:
        status = "converged" if plan.is_converged else "max_evaluations"
        result = with_unseen(result_at(evaluator, point, search_status=status), evaluator, point)
    for key, price in operation.shadow_prices.items():
        (result.limits or {})[key]["shadow_price"] = price
    yearly_usd = result.operating_cost_usd / result.years + builds.yearly_usd(index, plan.schedule)
    return replace(result, yearly_cost_usd=yearly_usd)


def _changes(builds: Builds, plan: Plan) -> Iterator[CapacityChange]:
    before: dict[str, tuple[Size, float]] = {}
    for index, (period, operation) in enumerate(zip(builds.periods, plan.operations, strict=True)):
        gone = {name: (size, 0.0) for name, (size, amount) in before.items() if amount}
        now = gone | {
            size.name: (size, operation.point[size.name]) for size in period.problem.sizes
        }
        for name, (size, standing) in now.items():
            stood = before[name][1] if name in before else 0 if index else _at_first(size, standing)
            place = builds.place(index, name, is_build=True) if size.optimize else None
            built = max(0 if place is None else float(plan.schedule[place]), standing - stood)
            built, retired = (
                each if each > _ROUNDING * max(stood, standing) else 0.0
                for each in (built, stood + built - standing)
            )
            yield CapacityChange(
                year=period.year,
                technology=name,
                unit=size.unit,
                built=built,
                retired=retired,
                standing=standing,
            )
        before = now


def _at_first(size: Size, standing: float) -> float:
    """A capacity that is given, and has no capital cost, was there before the plan."""
    return size.existing if size.optimize or size.capital_cost else standing
