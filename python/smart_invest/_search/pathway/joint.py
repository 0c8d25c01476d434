"""Planning all periods at once, from the myopic plan and what its searches have learnt."""

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np

from smart_invest._run.builds import Builds
from smart_invest._run.margin import MARGIN
from smart_invest._run.metrics import mean_years
from smart_invest._scenario.arrays import Problem
from smart_invest._search.methods import Merit, OutOfEvaluations, PriceSearch, Score
from smart_invest._search.methods.coupled import CoupledSearch, Map, Part, Proposal, Shared
from smart_invest._search.pathway.plan import Means, Operation, Plan
from smart_invest._search.search import Search
from smart_invest._search.variables import DAYS
from smart_invest._types import Floats

# A limit that the last step misses is tightened by this many times as much, for so many tries.
_OVERSHOOT, _MOST_TRIES = 1.5, 6
# The unserved energy that stands in for a limit on days is at most this many times the myopic
# plan's. While the limit is missed, each try lowers it by the second figure.
_MOST_OF_MYOPIC, _LESS_UNSERVED = 2.0, 0.15


def widest_problem(problem: Problem) -> Problem:
    """With no bound that earlier periods decide, and a cost that is linear in the capacities."""
    optimised = {size.name for size in problem.sizes if size.optimize}
    linear = {"existing": 0, "max_build": None}
    return problem.with_size_keys(
        {size.name: linear for size in problem.sizes if size.name in optimised or size.follows}
    )


def plan_jointly(builds: Builds, myopic: Plan, earlier: Sequence[Search], means: Means) -> Plan:
    count = len(builds.periods)
    at_once = count if means.executor else min(count, means.threads)
    with ExitStack() as held:
        # The evaluators close first, which stops the work that the pool is waiting for.
        pool = held.enter_context(ThreadPoolExecutor(at_once, "smart-invest-period"))
        searches = [
            Search(
                held.enter_context(
                    means.evaluator(
                        widest_problem(each.problem), math.ceil(means.threads / at_once)
                    )
                ),
                checkpoint=means.checkpoint_for(f"{each.year}-joint"),
            )
            for each in builds.periods
        ]
        return _Joint(builds, myopic, searches, pool.map, means).run(earlier)


class _Joint:
    def __init__(
        self, builds: Builds, myopic: Plan, searches: list[Search], each: Map, means: Means
    ) -> None:
        self._builds, self._myopic, self._searches = builds, myopic, searches
        self._each, self._means = each, means
        # A period with nothing to choose is run as in the myopic plan.
        self._moving = [
            index
            for index, search in enumerate(searches)
            if search.variables.space.is_differentiable.any()
        ]

    def run(self, earlier: Sequence[Search]) -> Plan:
        builds = self._builds
        if not self._moving:
            return self._myopic._replace(evaluations=0)
        schedule = builds.nearest_allowed(self._myopic.schedule)
        parts = list(self._each(lambda i: self._part(i, earlier[i], schedule), self._moving))
        coupled = CoupledSearch(parts, self._shared(), schedule, self._each, self._report)
        try:
            coupled.run()
        except OutOfEvaluations:
            return self._plan(coupled.here(), parts)[0]._replace(is_converged=False)
        return self._within_limits(coupled)

    def _part(self, index: int, earlier: Search, schedule: Floats) -> Part:
        search, builds = self._searches[index], self._builds
        problem, keys = search.evaluator.problem, search.objective.constraint_keys
        start = search.learn_from(earlier).changed(builds.capacities(index, schedule))
        centre = search.evaluate(start)
        # The margin is one of the linear rules, and days have no gradient.
        is_priced = [key not in (MARGIN, DAYS) for key in keys]
        thresholds = np.where(is_priced, search.objective.thresholds, np.inf)
        if DAYS in keys:
            share = earlier.objective.share_of_days_allowed(earlier.answer, _MOST_OF_MYOPIC)
            thresholds[-1] = share * earlier.answer.constraints[-1]
        estimates = search.multipliers_of(earlier.shadow_prices()) * is_priced
        prices = PriceSearch(search.descent, search.steering(start), centre, thresholds, estimates)
        rows = dict(zip((s.name for s in builds.sizes[index]), builds.standing[index], strict=True))
        return Part(
            search.descent,
            prices,
            weight=builds.periods[index].weight / mean_years(problem, problem.members),
            matrix=np.array([rows.get(name, 0 * schedule) for name in search.variables.names]),
            centre=centre,
            multipliers=estimates,
            merit=Merit.of_cost(len(keys)),
        )

    def _shared(self) -> Shared:
        """Each part prices its capacities as if all were new, so that is taken off again."""
        builds = self._builds
        cost, scale = builds.present_usd_per_unit(), builds.scale.copy()
        for index in self._moving:
            search = self._searches[index]
            problem, names = search.evaluator.problem, search.variables.names
            for size, row in zip(builds.sizes[index], builds.standing[index], strict=True):
                if size.name in names:
                    [unit] = problem.point.directions({size.name: 1})[:, : len(problem.sizes)]
                    usd = unit @ problem.system.yearly_usd_per_unit
                    cost -= builds.periods[index].weight * usd * row
                    scale[row > 0] = search.variables.space.scale[names.index(size.name)]
        return Shared(builds.lower, builds.upper, scale, cost, *builds.rules())

    def _within_limits(self, coupled: CoupledSearch) -> Plan:
        """The method may end just beyond a limit, so it steps back until every one is met."""
        parts = coupled.parts
        best, scores = self._plan(coupled.here(), parts)
        tighter = [np.zeros_like(part.multipliers) for part in parts]
        for attempt in range(_MOST_TRIES):
            if best.rank(self._builds)[0] == 0:
                break
            for index, part, score, by in zip(self._moving, parts, scores, tighter, strict=True):
                objective = self._searches[index].objective
                beyond = np.maximum(score.constraints - objective.thresholds, 0)
                # The first step is aimed at the thresholds themselves.
                by += _OVERSHOOT * beyond * (attempt > 0)
                if DAYS in objective.limits and beyond[objective.constraint_keys.index(DAYS)]:
                    by[-1] += _LESS_UNSERVED * part.merit.thresholds[-1]
            plan, scores = self._plan(coupled.last_step(tighter), parts)
            best = min(best, plan, key=lambda each: each.rank(self._builds))
        return best

    def _plan(self, proposal: Proposal, parts: Sequence[Part]) -> tuple[Plan, list[Score]]:
        def run(position: int) -> tuple[Operation, Score]:
            search, part = self._searches[self._moving[position]], parts[position]
            space, parameters = part.descent.cache.space, part.centre.parameters
            x = proposal.xs[position].clip(space.lower, space.upper)
            [score] = search.objective(x[None], parameters, None)
            prices = search.objective.shadow_prices(score.constraints, part.multipliers)
            prices.pop(MARGIN, None)
            return Operation.of(search, search.variables.point(x, parameters), score, prices), score

        found = list(self._each(run, range(len(parts))))
        operations = list(self._myopic.operations)
        for index, (operation, _) in zip(self._moving, found, strict=True):
            operations[index] = operation
        plan = Plan(proposal.shared, operations, self._evaluations(), is_converged=True)
        return plan, [score for _, score in found]

    def _evaluations(self) -> int:
        return sum(search.evaluations for search in self._searches)

    def _report(self) -> None:
        if self._means.progress:
            self._means.progress({"year": None, "evaluations": self._evaluations()})
