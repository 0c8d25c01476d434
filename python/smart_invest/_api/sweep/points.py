"""From a point of the grid to its Problem, and from that to its figures."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from smart_invest._api.pathway import planned
from smart_invest._api.runs import result_at, with_samples
from smart_invest._api.searching import result_of
from smart_invest._api.sweep.grid import Grid
from smart_invest._errors import InputError, SmartInvestError
from smart_invest._run.evaluator import Evaluator, Solver
from smart_invest._scenario import Scenario, ScenarioSource, settings_of
from smart_invest._scenario.arrays import (
    Cache,
    Pathway,
    Problem,
    build,
    build_pathway,
    fingerprint,
    pathway_fingerprint,
)
from smart_invest._search.pathway import Means
from smart_invest._search.search import Progress, Search
from smart_invest._search.variables import require_variables
from smart_invest._storage.checkpoint import Checkpoint

# The JSON of a Result, or {"error": cause}.
PointResult: TypeAlias = dict[str, Any]

INTERRUPTED = "interrupted"
# A sweep over the price of a fuel reads a fleet for each price, and need not keep them all.
_SPARE_READINGS = 500


class Job(NamedTuple):
    """A point that is ready to run. `cache` holds all that was read for it."""

    position: int
    problem: Problem
    cache: Cache
    pathway: Pathway | None = None  # `problem` is then that of its first period
    fingerprint: str = ""  # worked out only for a point that is to be stored

    @property
    def scenario(self) -> Scenario:
        return (self.pathway or self.problem).scenario

    def fingerprinted(self) -> "Job":
        found = pathway_fingerprint(self.pathway) if self.pathway else fingerprint(self.problem)
        return self._replace(fingerprint=found)


class Sweep:
    """What a sweep is to do. Input that no point could get past is refused here."""

    def __init__(
        self,
        scenario: ScenarioSource,
        vary: Mapping[str, Iterable[Any]],
        *,
        simulate: bool,
        solver: Solver,
        samples: int | None,
    ) -> None:
        self.scenario = with_samples(scenario, samples)
        self.grid = Grid(vary)
        self.simulate = simulate
        self.is_pathway = settings_of(self.scenario).pathway is not None and not simulate
        self.solver = solver
        self._cache = Cache()
        self._most_readings = math.inf
        self.sound_problem = self._any_job().problem
        # The cache has room for twice what one point reads, since it may keep its arrays too.
        self._most_readings = 2 * len(self._cache.read.values) + _SPARE_READINGS

    def job(self, position: int) -> Job:
        if len(self._cache.read.values) > self._most_readings:
            full, self._cache = self._cache, Cache()
            self._cache.warned, self._cache.sampled = full.warned, full.sampled
        scenario = self.scenario.set(self.grid.changes(position))
        if self.is_pathway:
            pathway = build_pathway(scenario, self._cache)
            return Job(position, pathway.periods[0].problem, self._cache, pathway)
        problem = build(scenario, self._cache)
        if not self.simulate:
            require_variables(problem, "add --simulate (in Python, simulate=True)")
        return Job(position, problem, self._cache)

    def _any_job(self) -> Job:
        """A misspelt key or a broken file fails every point, and a bad value only its own."""
        count = len(self.grid)
        causes: Counter[str] = Counter()
        for tried, position in enumerate([0, count // 2, count - 1, *range(1, count - 1)], 1):
            try:
                return self.job(position)
            except InputError as error:
                causes[str(error)] += 1
            # If the first, middle and last points fail alike, the varied values are not the cause.
            if tried == 3 and len(causes) == 1:
                break
        raise InputError(causes.most_common(1)[0][0])


def solve(
    evaluator: Evaluator,
    *,
    simulate: bool,
    progress: Progress | None = None,
    checkpoint: Checkpoint | None = None,
) -> PointResult:
    problem = evaluator.problem
    try:
        # The data is prepared first, so that the result's `seconds` leaves that time out.
        problem.data(problem.members[0])
        if simulate:
            return result_at(evaluator, problem.point, figures_only=True).to_dict()
        result = result_of(Search(evaluator, progress, checkpoint))
    except Exception as error:  # whatever befalls one point must not lose the others
        return failure(error)
    if result.search_status == "interrupted":
        raise KeyboardInterrupt
    return result.to_dict()


def solve_pathway(pathway: Pathway, means: Means) -> PointResult:
    try:
        return planned(pathway, means).to_dict()
    except Exception as error:
        return failure(error)


def failure(error: BaseException) -> PointResult:
    if isinstance(error, SmartInvestError):
        return {"error": str(error)}
    return {"error": f"{type(error).__name__}: {error}".removesuffix(": ")}
