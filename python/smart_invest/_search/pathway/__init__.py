"""Planning over several periods: each in turn, and from there all at once."""

from smart_invest._run.builds import Builds
from smart_invest._search.pathway.joint import plan_jointly, widest_problem
from smart_invest._search.pathway.myopic import plan_in_turn
from smart_invest._search.pathway.plan import Means, Plan

__all__ = ["Means", "Plan", "best_plans", "widest_problem"]


def best_plans(builds: Builds, means: Means, *, is_myopic: bool) -> tuple[Plan, Plan | None]:
    """The answer, and the myopic plan if that is another and keeps to every limit and bound."""
    myopic, searches = plan_in_turn(builds, means)
    if is_myopic or len(builds.periods) == 1 or not builds.choices:
        return myopic, None
    joint = plan_jointly(builds, myopic, searches, means)
    best = min(joint, myopic, key=lambda plan: plan.rank(builds))
    best = best._replace(
        evaluations=myopic.evaluations + joint.evaluations, is_converged=joint.is_converged
    )
    return best, myopic if myopic.rank(builds)[0] == 0 else None
