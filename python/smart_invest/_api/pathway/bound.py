"""A pathway's lower bound: the same periods and builds, with perfect foresight in each year."""

from collections.abc import Mapping

from smart_invest._api.result import Result
from smart_invest._run.builds import Builds
from smart_invest._run.foresight import each_lp, level_jumps, most_standing, pathway_bound_usd
from smart_invest._search.pathway import Means, Plan, widest_problem
from smart_invest._search.variables import Variables

# A bound that is above the cost by less than this share of it differs by rounding.
_ROUNDING = 1e-9


def lower_bound_usd(
    builds: Builds, plan: Plan, years: Mapping[int, Result], means: Means, npv_usd: float
) -> float:
    """A cyclic start may leave storage some free energy too. That is allowed for if it matters."""
    rounding_usd = _ROUNDING * abs(npv_usd)
    usd = _bound_usd(builds, plan, years, means, trusts_cycles=True)
    if usd > npv_usd + rounding_usd:
        usd = _bound_usd(builds, plan, years, means, trusts_cycles=False)
    return npv_usd if npv_usd < usd <= npv_usd + rounding_usd else usd


def _bound_usd(
    builds: Builds, plan: Plan, years: Mapping[int, Result], means: Means, *, trusts_cycles: bool
) -> float:
    lps, reference_usd = [], 1e-6
    for index, (period, result) in enumerate(zip(builds.periods, years.values(), strict=True)):
        problem, point = widest_problem(period.problem), plan.operations[index].point
        variables = Variables(problem)
        lower, upper = map(variables.point, (variables.space.lower, variables.space.upper))
        most = {name: min(mw, upper[name]) for name, mw in most_standing(builds, index).items()}
        # The LP is not held to a limit that we missed, or its cost would be no bound on ours.
        limits = {
            key: each["limit"] if each["met"] else each["value"]
            for key, each in (result.limits or {}).items()
        }
        jumps = []
        if not (trusts_cycles and problem.settings.operation.start == "cyclic"):
            with means.evaluator(problem) as evaluator:
                found = evaluator.each_digest(point.array, problem.members, level_jumps)
                jumps = list(zip(problem.members, found, strict=True))
        [lp] = each_lp(problem, point, (lower, upper.changed(most)), limits, jumps)
        lps.append(lp)
        costs_usd = result.yearly_cost_usd or 0, result.operating_cost_usd / result.years
        reference_usd += period.weight * max(map(abs, costs_usd))
    return pathway_bound_usd(builds, plan.schedule, lps, reference_usd, means.threads, lambda: None)
