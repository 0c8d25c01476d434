"""The method "auto" at fixed prices: gradients, the values of storage, and finite steps in turn."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from smart_invest._search.methods import bundle, hopping, polling
from smart_invest._search.methods.bundle import Curvature, Effort
from smart_invest._search.methods.cache import Evaluation, EvaluationCache
from smart_invest._search.methods.merit import Merit, Solution
from smart_invest._search.methods.storage_values import ValueSearch
from smart_invest._types import Floats

_ROUGH_TOLERANCE = 1e-3
_MOST_ROUNDS = 8
# A finite step must save this many times the tolerance of the gradient steps.
_OF_TOLERANCE = 4
# The most evaluations for hops from a minimum that is no answer.
_FOR_NO_ANSWER = 300


@dataclass
class Descent:
    """It keeps what it has learnt of the cost from one call to the next.

    A `thorough` one does more to leave the shallow minima that a short span has. Less is spent on a
    minimum that ignores the constraints and is beyond their `thresholds`, as it is no answer.
    """

    cache: EvaluationCache
    thorough: bool
    hop_evaluations: int = 0
    thresholds: Floats | None = None
    explorations_left: int = 2  # one without constraints, and one with them
    basin: int = 0  # rises each time that hops lead to another minimum
    curvature: Curvature = field(default_factory=Curvature)
    values: ValueSearch = field(default_factory=ValueSearch)

    def __post_init__(self) -> None:
        self._evaluations_before = len(self.cache)

    @property
    def history(self) -> list[Evaluation]:
        """The evaluations since it was made."""
        return self.cache.history[self._evaluations_before :]

    @property
    def effort(self) -> Effort:
        count = int(self.cache.space.is_differentiable.sum())
        if self.thorough:
            return Effort(tolerance=1e-5, doubt=100, patience=2 * count + 8)
        return Effort(tolerance=5e-5, doubt=3, patience=count + 4)

    def roughly(self, start: Floats, merit: Merit) -> Solution:
        """Near enough to a minimum to tell its multipliers."""
        effort = replace(self.effort, tolerance=_ROUGH_TOLERANCE / (10 if self.thorough else 1))
        end = bundle.descend(self.cache, start, merit, self.curvature, effort)
        x = self.tuned(end, merit, effort.tolerance)
        return end if x is None else bundle.descend(self.cache, x, merit, self.curvature, effort)

    def fully(self, start: Floats, merit: Merit) -> Solution:
        cache, effort = self.cache, self.effort
        if cache.space.values:
            start = self.roughly(start, merit).evaluation.x
        best = bundle.descend(cache, start, merit, self.curvature, effort)
        for _ in range(_MOST_ROUNDS):
            if (x := self._by_finite_step(best, merit)) is None:
                break
            end = bundle.descend(cache, x, merit, self.curvature, effort)
            if merit(end.evaluation) >= merit(best.evaluation):
                break
            best = end
        return best

    def widely(self, start: Floats, merit: Merit) -> Solution:
        """As `fully`, from the lowest of several minima. Only the first few calls look for them."""
        cache, may_hop = self.cache, self.hop_evaluations and self.explorations_left
        if not (may_hop and cache.space.is_differentiable.any()):
            return self.fully(start, merit)
        self.explorations_left -= 1
        end = self.roughly(start, merit) if self.thorough else self.fully(start, merit)
        first = end.evaluation
        should_hop = self.thorough or hopping.seems_rugged(cache, end)
        best = hopping.without_drift(cache, first, merit)
        if should_hop:
            best = self._explored(best, merit)
        elif best is first:
            return end
        if best is not first:
            self.curvature, self.values, self.basin = Curvature(), ValueSearch(), self.basin + 1
        return self.fully(best.x, merit)

    def _explored(self, best: Evaluation, merit: Merit) -> Evaluation:
        """A few hops from a minimum that is no answer may lead to one that is. It gets them all."""
        explore = partial(hopping.explore, self.cache, merit=merit, is_wide=self.thorough)
        if self._is_no_answer(best, merit):
            best = explore(best, most_evaluations=min(self.hop_evaluations // 4, _FOR_NO_ANSWER))
        if self._is_no_answer(best, merit):
            return best
        return explore(best, most_evaluations=self.hop_evaluations)

    def _by_finite_step(self, end: Solution, merit: Merit) -> Floats | None:
        """A better point than the gradients could find, if there is one."""
        tolerance = _OF_TOLERANCE * self.effort.tolerance
        if (x := self.tuned(end, merit, tolerance)) is not None:
            return x
        here, lagrangian = end.evaluation, merit.at(end.multipliers)
        best = polling.leap(self.cache, here, lagrangian, tolerance * here.magnitude)
        if best is here and self.thorough and not self._is_no_answer(here, merit):
            best = polling.poll(self.cache, here, lagrangian, tolerance * here.magnitude)
        return None if best is here else best.x

    def tuned(self, end: Solution, merit: Merit, tolerance: float) -> Floats | None:
        """The point with better values of storage, if any are worth it."""
        if not self.cache.space.values:
            return None
        start, lagrangian = end.evaluation, merit.at(end.multipliers)
        best = self.values.improve(self.cache, start, lagrangian, tolerance)
        is_better = lagrangian(start) - lagrangian(best) > tolerance * start.magnitude
        return best.x if is_better else None

    def _is_no_answer(self, evaluation: Evaluation, merit: Merit) -> bool:
        if self.thresholds is None or np.isfinite(merit.thresholds).any():
            return False
        return evaluation.violation(self.thresholds) > 0
