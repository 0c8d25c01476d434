"""A pathway's lower bound: the same periods and builds, with perfect foresight in each year."""

from collections.abc import Mapping

from smart_invest._api.result import Result
from smart_invest._run.builds import Builds
from smart_invest._run.foresight import each_lp, level_jumps, most_standing, pathway_bound_usd
from smart_invest._search.pathway import Means, Plan, widest_problem
from smart_invest._search.variables import Variables


def lower_bound_usd(builds: Builds, plan: Plan, years: Mapping[int, Result], means: Means) -> float:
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
        if problem.settings.operation.start != "cyclic":
            with means.evaluator(problem) as evaluator:
                found = evaluator.each_digest(point.array, problem.members, level_jumps)
                jumps = list(zip(problem.members, found, strict=True))
        [lp] = each_lp(problem, point, (lower, upper.changed(most)), limits, jumps)
        lps.append(lp)
        costs_usd = result.yearly_cost_usd or 0, result.operating_cost_usd / result.years
        reference_usd += period.weight * max(map(abs, costs_usd))
    return pathway_bound_usd(builds, plan.schedule, lps, reference_usd, means.threads, lambda: None)
