"""A bundle method with a quasi-Newton metric, for a cost that is kinked and nearly convex.

Each evaluation gives a cut: a plane that touches the cost there. The model is the highest cut, plus
the curvature that the gradients have shown. Where the cost is smooth, the steps are those of BFGS.
On a kink, such as a few scarce hours cause, the cuts from its two sides show the way along it.
"""

from collections import deque
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from smart_invest._search.methods.cache import Evaluation, EvaluationCache
from smart_invest._search.methods.master import Cuts, best_step
from smart_invest._search.methods.merit import Merit, Solution
from smart_invest._search.methods.space import Space
from smart_invest._types import Flags, Floats

METHOD = "bundle"

# Steps are in shares of each variable's scale, and costs in shares of the whole cost.
_FIRST_CURVATURE = 0.1
MOST_RADIUS, LEAST_RADIUS = 1.0, 1e-5
# Before it stops, the method looks this much further.
WIDER = 4
# A step is taken if it saves this share of what the model promised, and is good above the second.
ACCEPTED, GOOD = 0.01, 0.6
# Curvature from where the cost was over this many times the present one no longer holds.
_STALE = 1.5
# BFGS lowers the curvature along a step by at most this factor (Powell's damping).
_DAMPING = 0.2
# A step that is refused has often crossed a kink, which then shows as curvature besides its cuts.
# So with each, less of the curvature is believed.
_PER_REFUSAL, _LEAST_KEPT = 0.9, 0.35
# The cost is assumed to bend down by no more than this.
_CONCAVITY = 0.03
# Gradients are rounded to so many bits.
_BITS = 9
_CUTS_PER_VARIABLE, _STEPS_PER_VARIABLE = 8, 30


@dataclass(frozen=True)
class Effort:
    """When to stop: once the model promises less than `tolerance` of the cost, even with its
    curvature divided by `doubt`, or once `patience` steps have together saved no more.
    """

    tolerance: float
    doubt: float
    patience: int


class _Secant(NamedTuple):
    step: Floats
    change_of_gradients: Floats  # a row for the cost, then one for each constraint
    cost: float  # the higher of its two ends'


@dataclass
class Curvature:
    """What the steps so far have shown. It is kept from one price or ensemble to the next."""

    secants: deque[_Secant] = field(default_factory=lambda: deque(maxlen=60))
    refusals: int = 0

    def learn(self, space: Space, centre: Evaluation, trial: Evaluation) -> None:
        change = np.subtract(*_smooth_gradients(space, [trial, centre]))
        self.secants.append(_Secant(trial.x - centre.x, change, max(trial.cost, centre.cost)))

    def for_another(self, variables: Floats, figures: Floats) -> "Curvature":
        """For a like problem. Each matrix has a 1 where one of its own is one of ours.

        The figures are the cost and the constraints.
        """
        other = Curvature()
        for step, change, cost in self.secants:
            other.secants.append(_Secant(variables @ step, figures @ change @ variables.T, cost))
        return other

    def hessian(self, centre: Evaluation, multipliers: Floats, scale: Floats) -> Floats:
        """Of the Lagrangian, by the variables whose `scale` is not 0."""
        free, weights = scale > 0, np.r_[1, multipliers] / centre.magnitude
        # BFGS updates a square root of the matrix, which no rounding can then make indefinite.
        root = np.sqrt(_FIRST_CURVATURE) * np.eye(free.sum())
        for secant in list(self.secants)[-(2 * len(root) + 4) :]:
            step = secant.step[free] / scale[free]
            rooted = step @ root
            expected = rooted @ rooted
            if secant.cost - centre.cost > (_STALE - 1) * centre.magnitude or expected == 0:
                continue
            change = (weights @ secant.change_of_gradients * scale)[free]
            if (along := step @ change) < _DAMPING * expected:
                share = (1 - _DAMPING) * expected / (expected - along)
                change, along = share * change + (1 - share) * root @ rooted, _DAMPING * expected
            rooted *= np.sqrt(along / expected)
            root += np.outer(change - root @ rooted, rooted) / along
        hessian: Floats = root @ root.T * max(_PER_REFUSAL**self.refusals, _LEAST_KEPT)
        hessian += 1e-9 * np.trace(hessian) * np.eye(len(hessian))
        return hessian


class Proposal(NamedTuple):
    x: Floats
    saving: float  # as a share of the cost
    multipliers: Floats


def descend(
    cache: EvaluationCache,
    start: Floats,
    merit: Merit,
    curvature: Curvature,
    effort: Effort,
    method: str = METHOD,
) -> Solution:
    """A local minimum of the merit, by the variables that have gradients."""
    space = cache.space
    free = space.is_differentiable
    [centre] = cache.evaluate([space.inside(start)], method, by=free)
    centre.on_path = True
    multipliers, radius, merits = (merit.low + merit.high) / 2, MOST_RADIUS, [merit(centre)]
    for _ in range(_STEPS_PER_VARIABLE * (free.sum() + 1) if free.any() else 0):
        model = Model(cache, centre, merit, curvature, multipliers)
        proposal = model.minimum(radius)
        multipliers = proposal.multipliers
        if proposal.saving < effort.tolerance:
            proposal = model.minimum(min(WIDER * radius, MOST_RADIUS), effort.doubt)
        least = effort.tolerance * centre.magnitude
        has_stalled = (
            len(merits) > effort.patience and merits[-effort.patience - 1] - merits[-1] < least
        )
        if proposal.saving < effort.tolerance or has_stalled or radius < LEAST_RADIUS:
            break
        [trial] = cache.evaluate([space.on_grid(proposal.x, centre.x)], method, by=free)
        curvature.learn(space, centre, trial)

        length = model.distance(trial.x)
        achieved = (merit(centre) - merit(trial)) / centre.magnitude / proposal.saving
        if achieved > GOOD:
            radius = min(max(radius, 2 * length), MOST_RADIUS)
        elif achieved < -1 or not Model(cache, centre, merit, curvature, multipliers).excludes(
            trial, proposal
        ):
            radius = length / 2
        if achieved > ACCEPTED:
            centre, trial.on_path = trial, True
        else:
            curvature.refusals += 1
        merits.append(merit(centre))
    return Solution(centre, multipliers)


class Model:
    """The cuts of this phase's evaluations, seen from `centre`.

    The cost of building above what exists has a known kink, which is left out of the cuts and
    added exactly.
    """

    def __init__(
        self,
        cache: EvaluationCache,
        centre: Evaluation,
        merit: Merit,
        curvature: Curvature,
        multipliers: Floats,
        *,
        is_exact: bool = False,
    ) -> None:
        self._space = space = cache.space
        self._centre, self._free = centre, space.is_differentiable
        self.scale = space.scale_near(centre.x) * self._free
        self._curvature, self._multipliers = curvature, multipliers

        known = self._nearest(cache)
        xs = np.array([each.x for each in known])
        smooth = _smooth_gradients(space, known, is_exact=is_exact)
        costs = [each.cost for each in known] - space.cost_above_kinks(xs)
        excess = merit.excess(np.array([each.constraints for each in known]))
        # By evaluation and by corner of the merit.
        weights = np.c_[np.ones(len(corners := merit.corners())), corners]
        gradients, values = weights @ smooth, np.c_[costs, excess] @ weights.T
        above = values + np.einsum("ecv,ev->ec", gradients, centre.x - xs) - values[0]
        # Where the cost is not convex a cut may pass above the centre. It is put as far below.
        # A distant cut may be too high only further on, and bar the way. So it is lowered anyway.
        away = np.square((xs - centre.x)[:, self._free] / self.scale[self._free]).sum(axis=1)
        least = _CONCAVITY * centre.magnitude * away[:, None]
        heights = values[0] - values[0].max() - np.maximum(np.abs(above), least)
        self.heights = heights.ravel() / centre.magnitude
        self.gradients = gradients.reshape(-1, len(centre.x)) * self.scale / centre.magnitude
        self.prices = np.tile(corners, (len(known), 1))

    def distance(self, x: Floats) -> float:
        return float(np.abs((x - self._centre.x)[self._free] / self.scale[self._free]).max())

    def minimum(self, radius: float, doubt: float = 1, *, on_bounds: bool = False) -> Proposal:
        """Unless it may be `on_bounds`, it stays just inside them, where gradients can be taken."""
        space, x = self._space, self._centre.x
        bounds = (space.lower, space.upper) if on_bounds else space.interior
        is_kinked = (bounds[0] < space.kink) & (space.kink < bounds[1]) & self._free
        is_above = x >= space.kink
        best = self._minimum_on_sides(bounds, is_kinked, is_above, radius, doubt)
        # A variable that ends on its kink may do better still on the other side.
        while (crossing := is_kinked & (best.x == space.kink)).any():
            is_above = is_above ^ crossing
            other = self._minimum_on_sides(bounds, is_kinked, is_above, radius, doubt)
            if other.saving <= best.saving * (1 + 1e-3) + 1e-12:
                break
            best = other
        return best

    def excludes(self, trial: Evaluation, proposal: Proposal) -> bool:
        """Whether the cuts now promise much less at a trial than they did when it was proposed."""
        return self._saving(trial.x) < proposal.saving * (1 + GOOD) / 2 or trial is self._centre

    def _minimum_on_sides(
        self,
        bounds: tuple[Floats, Floats],
        is_kinked: Flags,
        is_above: Flags,
        radius: float,
        doubt: float,
    ) -> Proposal:
        space, x, free, scale = self._space, self._centre.x, self._free, self.scale
        lower = np.where(is_kinked & is_above, space.kink, bounds[0])
        upper = np.where(is_kinked & ~is_above, space.kink, bounds[1])
        pays = np.where(is_kinked, is_above, bounds[0] >= space.kink)
        gradients = self.gradients + pays * space.jump * scale / self._centre.magnitude
        step = best_step(
            [Cuts(self.heights, gradients[:, free])],
            self.hessian / doubt,
            *(np.clip((edge - x)[free] / scale[free], -radius, radius) for edge in (lower, upper)),
        )
        moved = x.copy()
        moved[free] += step.change * scale[free]
        for edge in (lower, upper):
            moved = np.where(free & (np.abs(moved - edge) <= 1e-9 * scale), edge, moved)
        return Proposal(moved, self._saving(moved), step.weights[0] @ self.prices)

    def _saving(self, x: Floats) -> float:
        free, centre = self._free, self._centre
        change = (x - centre.x)[free] / self.scale[free]
        built = self._space.cost_above_kinks(x) - self._space.cost_above_kinks(centre.x)
        return -float(
            (self.heights + self.gradients[:, free] @ change).max() + built / centre.magnitude
        )

    @cached_property
    def hessian(self) -> Floats:
        return self._curvature.hessian(self._centre, self._multipliers, self.scale)

    def _nearest(self, cache: EvaluationCache) -> list[Evaluation]:
        """The centre, and the evaluations whose cuts hold for it."""
        free, centre = self._free, self._centre
        known = [centre, *(e for e in cache.phase if e.gradients is not None and e is not centre)]
        away = np.abs(np.array([each.x for each in known]) - centre.x)
        lacking = free & ~np.array([each.differentiated for each in known])
        holds = ~(away[:, ~free].any(axis=1) | lacking.any(axis=1))
        order = np.argsort((away[:, free] / self.scale[free]).max(axis=1), kind="stable")
        return [known[i] for i in order[holds[order]][: _CUTS_PER_VARIABLE * (free.sum() + 1)]]


def _smooth_gradients(space: Space, known: list[Evaluation], *, is_exact: bool = False) -> Floats:
    """By evaluation, without the known kinks.

    Their last digits are noise. Unless those are rounded off, they would in time change a step, and
    on a rugged cost the minimum that is found.
    """
    gradients = np.array([each.gradients for each in known])
    gradients[:, 0] -= space.jump * (np.array([each.x for each in known]) >= space.kink)
    if is_exact:
        return gradients
    sizes = np.array([[each.magnitude, *(1 + np.abs(each.constraints))] for each in known])
    least = space.least_slope * sizes[:, :, None] / space.scale_near(known[0].x).clip(space.scale)
    spacing = 2 ** np.floor(np.log2(np.maximum(np.abs(gradients) / 2**_BITS, least)))
    rounded: Floats = np.round(gradients / spacing) * spacing
    return rounded
