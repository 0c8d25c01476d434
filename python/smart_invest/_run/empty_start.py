"""Whether starting the span empty kept a search from building more storage."""

from smart_invest._run.evaluator import Evaluator
from smart_invest._run.metrics import mean_totals
from smart_invest._scenario.arrays import Point, Problem

# Storage this many times as large is tried, unless it would hold less than this share of the load.
_LARGER = 1.25
_NEGLIGIBLE_SHARE_OF_LOAD = 1e-3
# The larger storage counts as better if it saves this share of the cost.
_WORTHWHILE = 1e-3


def storage_limited_by_empty_start(evaluator: Evaluator, point: Point) -> list[str]:
    """The storage of which more would pay with a cyclic start, but not with the empty one.

    Storage that the warm-up just fills ends as it began, so only a larger one shows the fault.
    """
    problem = evaluator.problem
    if problem.settings.operation.start == "cyclic":
        return []
    if not (larger := _with_larger_storage(problem, point)):
        return []
    points = [each.array for each in (point, *larger.values())]
    empty_usd = mean_totals(evaluator.each_totals(points))["total_cost_usd"]
    with evaluator.for_problem(problem.with_operation(start="cyclic")) as cyclic:
        cyclic_usd = mean_totals(cyclic.each_totals(points))["total_cost_usd"]
    least_usd = _WORTHWHILE * abs(cyclic_usd[0])
    return [
        name
        for row, name in enumerate(larger, 1)
        if cyclic_usd[0] - cyclic_usd[row] > least_usd + max(empty_usd[0] - empty_usd[row], 0)
    ]


def _with_larger_storage(problem: Problem, point: Point) -> dict[str, Point]:
    """For each storage whose capacity is searched, the point with more of that one."""
    load_mw = problem.load_mw(problem.data(problem.members[0]).actuals)
    negligible_mwh = _NEGLIGIBLE_SHARE_OF_LOAD * load_mw.sum()
    larger = {}
    for tech in problem.technologies:
        size_mwh = min(max(_LARGER * point[tech.name], load_mw.mean()), tech.size.upper)
        if tech.traits.has_level and tech.size.optimize and size_mwh > negligible_mwh:
            larger[tech.name] = point.changed({tech.name: size_mwh})
    return larger
