"""What the two ways of planning share."""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from smart_invest._run.builds import Builds
from smart_invest._run.evaluator import Evaluator, Solver
from smart_invest._run.margin import MARGIN
from smart_invest._run.metrics import mean_years
from smart_invest._scenario.arrays import Point, Problem
from smart_invest._search.methods import Evaluation, Score
from smart_invest._search.search import Progress, Search
from smart_invest._storage.checkpoint import Checkpoint
from smart_invest._types import Floats


class Means(NamedTuple):
    """The arguments of `pathway` that say how it is run."""

    threads: int
    solver: Solver
    executor: Executor | None
    progress: Progress | None
    checkpoint: Checkpoint | None

    def evaluator(self, problem: Problem, threads: int | None = None) -> Evaluator:
        threads = threads or self.threads
        return Evaluator(problem, threads=threads, solver=self.solver, executor=self.executor)

    def checkpoint_for(self, name: str) -> Checkpoint | None:
        return self.checkpoint.part(name) if self.checkpoint else None


class Operation(NamedTuple):
    """How a period of a plan is run."""

    point: Point
    yearly_usd: float  # without the cost of capacity; blended with its CVaR, if that has weight
    violation: float
    misses_margin: bool
    shadow_prices: dict[str, float]

    @classmethod
    def of(
        cls, search: Search, point: Point, found: Evaluation | Score, prices: dict[str, float]
    ) -> "Operation":
        problem = search.evaluator.problem
        total_usd = found.cost / mean_years(problem, problem.members)
        beyond = np.maximum(found.constraints - search.objective.thresholds, 0)
        yearly_usd = total_usd - problem.system.at(point.array).yearly_usd
        by_key = dict(zip(search.objective.constraint_keys, beyond.tolist(), strict=True))
        return cls(point, yearly_usd, float(beyond.sum()), by_key.get(MARGIN, 0) > 0, prices)


class Plan(NamedTuple):
    schedule: Floats
    operations: list[Operation]
    evaluations: int
    is_converged: bool

    def present_usd(self, builds: Builds) -> float:
        return sum(
            period.weight * (operation.yearly_usd + builds.yearly_usd(index, self.schedule))
            for index, (period, operation) in enumerate(
                zip(builds.periods, self.operations, strict=True)
            )
        )

    def rank(self, builds: Builds) -> tuple[float, float]:
        """Lower is better: any plan that meets the limits beats any that does not.

        The bounds and the margins are known to be within reach, so they come before other limits.
        """
        is_allowed = builds.allows(self.schedule) and not any(
            operation.misses_margin for operation in self.operations
        )
        violation = sum(operation.violation for operation in self.operations)
        return violation if is_allowed else np.inf, self.present_usd(builds)
