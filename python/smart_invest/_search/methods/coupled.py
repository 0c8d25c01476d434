"""The bundle method for a sum of costs that share some variables through linear rules.

Each part keeps its own cuts and curvature, so a step learns as much about every part as a search of
that part alone would. The parts are evaluated side by side.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.linalg import block_diag

from smart_invest._search.methods import bundle
from smart_invest._search.methods.bundle import Effort, Model
from smart_invest._search.methods.cache import Evaluation
from smart_invest._search.methods.descent import Descent
from smart_invest._search.methods.master import Cuts, best_step
from smart_invest._search.methods.merit import Merit, Solution
from smart_invest._search.methods.prices import PriceSearch
from smart_invest._search.methods.space import BOUND_OFFSET
from smart_invest._types import Floats

METHOD = "joint"

# As the built-in `map`, on one sequence.
Map: TypeAlias = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]

_EFFORT = Effort(tolerance=5e-5, doubt=100, patience=12)
# A part's own search leaves it on a kink, which it took for curvature. So the curvature is divided
# by a factor that grows while steps go as promised, up to this.
_MOST_DOUBT = 1000
_FIRST_RADIUS = 0.25
_MOST_ROUNDS, _MOST_STEPS = 25, 200
# The radius is halved after so many refused steps in a row.
_MOST_REFUSALS = 3
# Shared variables may move without moving any part. This keeps such a step finite.
_LEAST_CURVATURE = 1e-5
# A finite step in the values of storage must save this share of its part's cost.
_LEAST_OF_VALUES = 2e-4
_LAST_RADIUS = 0.05


@dataclass(frozen=True)
class Shared:
    """The shared variables, for which rows @ shared <= limits. Each unit of them adds `cost`."""

    lower: Floats
    upper: Floats
    scale: Floats
    cost: Floats
    rows: Floats
    limits: Floats


@dataclass(eq=False)
class Part:
    """`matrix` gives its variables from the shared ones. A row of zeros leaves one its own."""

    descent: Descent
    prices: PriceSearch
    weight: float
    matrix: Floats
    centre: Evaluation
    multipliers: Floats
    merit: Merit

    def at(self, shared: Floats, x: Floats) -> Floats:
        return np.where(self.matrix.any(axis=1), self.matrix @ shared, x)

    def evaluate(self, x: Floats) -> Evaluation:
        cache = self.descent.cache
        return cache.evaluate([cache.space.inside(x)], METHOD, by=cache.space.is_differentiable)[0]

    def model(self, merit: Merit, *, is_exact: bool) -> Model:
        cache, curvature = self.descent.cache, self.descent.curvature
        return Model(cache, self.centre, merit, curvature, self.multipliers, is_exact=is_exact)

    def begin_round(self) -> None:
        self.merit = self.prices.begin_round()
        self.centre = self.evaluate(self.centre.x)

    def end_round(self) -> bool:
        """Tunes the values of storage and moves the prices. False if all were right already."""
        end = Solution(self.centre, self.multipliers)
        if (x := self.descent.tuned(end, self.merit, _LEAST_OF_VALUES)) is not None:
            self.centre = self.evaluate(x)
            return True
        return self.prices.move_prices(end, self.merit)


class Proposal(NamedTuple):
    shared: Floats
    xs: list[Floats]  # by part
    multipliers: list[Floats]
    saving: float  # as a share of the whole cost
    length: float


class CoupledSearch:
    """`shared` must keep to its rules, and the parts' centres must stand at it."""

    def __init__(
        self,
        parts: Sequence[Part],
        variables: Shared,
        shared: Floats,
        each: Map,
        after_step: Callable[[], None],
    ) -> None:
        self.parts, self.shared = parts, shared
        self._variables, self._each, self._after_step = variables, each, after_step
        self._radius = _FIRST_RADIUS

    def run(self) -> None:
        for _ in range(_MOST_ROUNDS):
            list(self._each(Part.begin_round, self.parts))
            self._descend()
            if not any(list(self._each(Part.end_round, self.parts))):
                break
        list(self._each(Part.begin_round, self.parts))

    def here(self) -> Proposal:
        """The centre, but exactly on the bounds that its gradients were taken just inside."""
        xs = [
            part.at(self.shared, part.descent.cache.space.snapped(part.centre.x, 3 * BOUND_OFFSET))
            for part in self.parts
        ]
        return Proposal(self.shared, xs, [part.multipliers for part in self.parts], 0, 0)

    def last_step(self, tighter: Sequence[Floats]) -> Proposal:
        """A short step to where each part's constraints are so much within their thresholds."""
        merits = [
            replace(part.merit, thresholds=part.merit.thresholds - by, high=10 * part.merit.high)
            for part, by in zip(self.parts, tighter, strict=True)
        ]
        return self._propose(_LAST_RADIUS, merits=merits)

    def _descend(self) -> None:
        radius, refusals, history = max(self._radius, _FIRST_RADIUS / 4), 0, [0.0]
        doubt = 1.0
        for _ in range(_MOST_STEPS):
            proposal = self._propose(radius, doubt)
            for part, multipliers in zip(self.parts, proposal.multipliers, strict=True):
                part.multipliers = multipliers
            if proposal.saving < _EFFORT.tolerance:
                wider = min(bundle.WIDER * radius, bundle.MOST_RADIUS)
                doubt = min(_EFFORT.doubt * doubt, _MOST_DOUBT)
                proposal = self._propose(wider, doubt)
            has_stalled = len(history) > _EFFORT.patience and (
                sum(history[-_EFFORT.patience :]) < _EFFORT.tolerance
            )
            if proposal.saving < _EFFORT.tolerance or has_stalled or radius < bundle.LEAST_RADIUS:
                break
            saved = self._try(proposal)
            refusals = 0 if saved > bundle.ACCEPTED * proposal.saving else refusals + 1
            if saved > bundle.GOOD * proposal.saving:
                radius = min(max(radius, 2 * proposal.length), bundle.MOST_RADIUS)
                doubt = min(2 * doubt, _MOST_DOUBT)
            elif saved < -proposal.saving or refusals >= _MOST_REFUSALS:
                radius = proposal.length / 2
            doubt = max(doubt / 4, 1) if refusals else doubt
            history.append(0 if refusals else saved)
            self._after_step()
        self._radius = radius

    def _try(self, proposal: Proposal) -> float:
        """Moves there if that is better. Gives the saving, as a share of the whole cost."""
        pairs = list(zip(self.parts, proposal.xs, strict=True))
        trials = list(self._each(lambda pair: pair[0].evaluate(pair[1]), pairs))
        saved = float(self._variables.cost @ (self.shared - proposal.shared))
        for part, trial in zip(self.parts, trials, strict=True):
            saved += part.weight * (part.merit(part.centre) - part.merit(trial))
            if trial is not part.centre:
                part.descent.curvature.learn(part.descent.cache.space, part.centre, trial)
        saved /= self._magnitude()
        if saved > bundle.ACCEPTED * proposal.saving:
            self.shared = proposal.shared
            for part, trial in zip(self.parts, trials, strict=True):
                part.centre = trial
        else:
            for part in self.parts:
                part.descent.curvature.refusals += 1
        return saved

    def _magnitude(self) -> float:
        return sum(part.weight * part.centre.magnitude for part in self.parts)

    def _propose(
        self, radius: float, doubt: float = 1, merits: Sequence[Merit] | None = None
    ) -> Proposal:
        """The step is in the shared variables, then each part's own, as shares of their scales."""
        parts, variables, magnitude = self.parts, self._variables, self._magnitude()
        models = [
            part.model(merit, is_exact=merits is not None)
            for part, merit in zip(parts, merits or [part.merit for part in parts], strict=True)
        ]
        here, lower, upper, scale, to_parts = self._stacked(models)
        count, is_free = len(self.shared), scale > 0
        to_all = np.diag(scale)[:, is_free]
        functions, hessian = [], _LEAST_CURVATURE * np.eye(is_free.sum())
        for part, model, to_part in zip(parts, models, to_parts, strict=True):
            free, weight = model.scale > 0, part.weight * part.centre.magnitude / magnitude
            moves = to_part[free] @ to_all / model.scale[free, None]
            functions.append(Cuts(model.heights, model.gradients[:, free] @ moves, weight))
            hessian += weight * moves.T @ model.hessian @ moves / doubt
        functions.append(Cuts(np.zeros(1), variables.cost[None] @ to_all[:count] / magnitude))
        rows = variables.rows @ to_all[:count]
        room = np.maximum(variables.limits - variables.rows @ self.shared, 0)
        step = best_step(
            functions,
            hessian,
            np.clip((lower - here)[is_free] / scale[is_free], -radius, radius),
            np.clip((upper - here)[is_free] / scale[is_free], -radius, radius),
            rules=(rows[rows.any(axis=1)], room[rows.any(axis=1)]),
        )
        saving = -sum(each.at(step.change) for each in functions)
        if saving < -_EFFORT.tolerance and doubt > 1:  # rounding spoilt a program that is too flat
            return self._propose(radius, doubt / 10)
        there = here + to_all @ step.change
        for edge in (lower, upper):
            there = np.where(np.abs(there - edge) <= 1e-9 * scale, edge, there)
        xs = [
            part.at(there[:count], part.centre.x + to_part @ (there - here))
            for part, to_part in zip(parts, to_parts, strict=True)
        ]
        return Proposal(
            there[:count],
            xs,
            [weights @ model.prices for weights, model in zip(step.weights, models, strict=False)],
            saving,
            float(np.abs(step.change).max()),
        )

    def _stacked(
        self, models: Sequence[Model]
    ) -> tuple[Floats, Floats, Floats, Floats, list[Floats]]:
        """All variables' values, bounds and scales, and by part the matrix that gives its own."""
        variables = self._variables
        is_free = variables.lower < variables.upper
        scale = np.maximum(variables.scale, self.shared) * is_free
        columns, own = [np.c_[self.shared, variables.lower, variables.upper, scale]], []
        for part, model in zip(self.parts, models, strict=True):
            is_own = (model.scale > 0) & ~part.matrix.any(axis=1)
            interior = part.descent.cache.space.interior
            columns.append(np.c_[part.centre.x, *interior, model.scale][is_own])
            own.append(np.eye(len(is_own))[:, is_own])
        matrix = np.c_[np.concatenate([part.matrix for part in self.parts]), block_diag(*own)]
        here, lower, upper, scale = np.concatenate(columns).T
        return here, lower, upper, scale, np.split(matrix, np.cumsum(list(map(len, own)))[:-1])
