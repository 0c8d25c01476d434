"""SciPy's SLSQP on exact slopes. It is quick where the cost is smooth, and ends at a sharp kink."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, minimize

from smart_invest._search.methods.ledger import ROUNDING, Evaluation, Ledger
from smart_invest._types import Flags, Floats

METHOD = "quasi-newton"

# An iteration that saves less than this share of the cost is the last.
TOLERANCE = 3e-6
# So is one whose step has to be shortened this often.
MAX_TRIALS = 4
ITERATIONS = 200
# Among more variables than this some are near substitutes, whose valley is long and all but flat.
FEW = 8
# SLSQP's first guess of the curvature is 1. The cost is stretched until that is about right.
STRETCH = 10
# It ends on either side of a constraint, so it aims this far inside.
MARGIN = 3e-6
# An excess is taken by its logarithm from here up, as a tail of lost load or of gas falls so.
_LEAST_LOGGED = -0.8
# Among many sizes most stay on a bound. Once this many have for this many steps, they are put
# exactly there, where they cost the simulation nothing, and keep their slopes for a few steps.
# Twice as many save enough to do so after one step.
LEAST_RESTING, STEPS_TO_REST, STEPS_AT_REST = 4, 2, 6


class _Stalled(Exception):
    pass


def descend(
    ledger: Ledger, start: Floats, allowed: Floats, tolerance: float = TOLERANCE
) -> Evaluation:
    """The point at which it ends, which may be just beyond a constraint."""
    ends: list[Evaluation] = []
    tolerance *= min(1, FEW / len(start)) ** 3

    def latest() -> Floats:
        return ends[-1].x if ends else start

    for bounds in ledger.space.sides(latest):
        for may_rest in (True, False):
            run = _Run(ledger, latest(), bounds, allowed, may_rest=may_rest)
            ends.append(run.descend(tolerance))
            if not run.has_woken:
                break
    return ends[-1]


class _Run:
    """Sizes and cost are both on a scale that turns logarithmic, so a far start is soon left."""

    def __init__(
        self,
        ledger: Ledger,
        start: Floats,
        bounds: tuple[Floats, Floats],
        allowed: Floats,
        *,
        may_rest: bool,
    ) -> None:
        self._ledger, self._allowed, space = ledger, allowed, ledger.space
        self._lower, self._upper = space.inside(start, *bounds)
        self._free = self._lower < self._upper
        self._scale = np.minimum(space.scale, space.upper - space.lower)
        [self.end] = ledger.evaluate([start.clip(self._lower, self._upper)], METHOD, slopes=True)
        self._small_cost = 1e-3 * abs(self.end.cost) or 1.0
        self._first = self._z_of(self.end.x)
        self._seen = {self._first.tobytes(): self.end}
        self._trials, self._bounds = 0, bounds
        self._may_rest = may_rest and not np.isfinite(allowed).any()
        self._steps_on_bound = np.zeros(len(start), dtype=int)
        self._steps_at_rest = 0
        self.has_woken = False  # whether one that rested to the end should leave its bound

    def descend(self, tolerance: float) -> Evaluation:
        if not self._free.any():
            return self.end
        # Given as bounds, these would draw a warning whenever rounding oversteps one.
        box = LinearConstraint(
            np.eye(len(self._first)), *map(self._z_of, (self._lower, self._upper))
        )
        limits: Any = {
            "type": "ineq",
            "fun": lambda z: -self._heights(z)[1:],
            "jac": lambda z: -self._slopes(z)[1:],
        }
        with suppress(_Stalled):
            found = minimize(
                lambda z: self._heights(z)[0],
                self._first,
                jac=self._accept,
                method="SLSQP",
                constraints=[box, limits] if np.isfinite(self._allowed).any() else box,
                options={"ftol": STRETCH * tolerance, "maxiter": ITERATIONS},
            )
            if found.success:
                self._accept(found.x)
        if not self.end.has_all_slopes:
            x = self.end.x.clip(self._lower, self._upper)
            rested = x != self.end.x
            [self.end] = self._ledger.evaluate([x], METHOD, slopes=True)
            self.has_woken = bool((rested & ~self._is_pressed(x)).any())
        return self.end

    def _is_pressed(self, x: Floats) -> Flags:
        """Whether each variable is on a bound, and the cost's last slope holds it there."""
        assert self.end.slopes is not None
        near, slope = ROUNDING * self._scale, self.end.slopes[0]
        on_lower, on_upper = x <= self._lower + near, x >= self._upper - near
        return self._free & np.where(slope > 0, on_lower, on_upper)

    def _evaluated(self, x: Floats) -> Evaluation:
        resting = self._is_pressed(x) & (self._steps_on_bound > 0)
        if resting.sum() < 2 * LEAST_RESTING:
            resting &= self._steps_on_bound >= STEPS_TO_REST
        is_due = self._steps_at_rest >= STEPS_AT_REST
        if not self._may_rest or is_due or resting.sum() < LEAST_RESTING:
            return self._ledger.evaluate([x], METHOD, slopes=True)[0]
        assert self.end.slopes is not None
        x = np.where(resting, np.where(self.end.slopes[0] > 0, *self._bounds), x)
        [seen] = self._ledger.evaluate([x], METHOD, slopes=True, but_for=resting)
        assert seen.slopes is not None
        seen.slopes[:, resting] = self.end.slopes[:, resting]
        return seen

    def _z_of(self, x: Floats) -> Floats:
        z: Floats = np.arcsinh((x - self._ledger.space.lower) / self._scale)[self._free]
        return z

    def _at(self, z: Floats) -> Evaluation:
        if z.tobytes() not in self._seen:
            self._trials += 1
            if self._trials > MAX_TRIALS or not np.isfinite(z).all():
                raise _Stalled
            x = self._lower.copy()
            above = self._scale[self._free] * np.sinh(z.clip(0, self._z_of(self._upper)))
            x[self._free] = self._ledger.space.lower[self._free] + above
            x = x.clip(self._lower, self._upper)
            self._seen[z.tobytes()] = self._evaluated(x)
        return self._seen[z.tobytes()]

    def _accept(self, z: Floats) -> Floats:
        """SLSQP asks for the cost's slopes where it has taken a step."""
        self.end, self._trials = self._at(z), 0
        self.end.on_path = True
        self._steps_on_bound = (self._steps_on_bound + 1) * self._is_pressed(self.end.x)
        self._steps_at_rest = 0 if self.end.has_all_slopes else self._steps_at_rest + 1
        # Where a constraint that matters is flat, SLSQP forgets it. Cutting planes do not.
        matters = np.any([seen.excess > self._allowed for seen in self._seen.values()], axis=0)
        if (matters & self.end.is_flat).any():
            raise _Stalled
        slopes: Floats = self._slopes(z)[0]
        return slopes

    def _heights(self, z: Floats) -> Floats:
        """Of the cost, and of each constraint that is not lifted."""
        seen, held = self._at(z), np.isfinite(self._allowed)
        # A constraint such as "none at all" is flat wherever it holds, and has no inside to aim at.
        margin = MARGIN * ~seen.is_flat
        beyond = _logged(seen.excess[held]) - _logged(self._allowed[held]) + margin[held]
        # SLSQP takes a resting variable to be a hair inside its bound, as the others are.
        assert seen.slopes is not None
        cost = seen.cost + seen.slopes[0] @ (seen.x.clip(self._lower, self._upper) - seen.x)
        heights: Floats = STRETCH * np.r_[np.arcsinh(cost / self._small_cost), beyond]
        return heights

    def _slopes(self, z: Floats) -> Floats:
        seen, held = self._at(z), np.r_[True, np.isfinite(self._allowed)]
        assert seen.slopes is not None
        per_height = np.r_[
            np.hypot(seen.cost, self._small_cost), 1 + seen.excess.clip(_LEAST_LOGGED)
        ]
        per_z = np.hypot(self._scale, seen.x - self._ledger.space.lower)
        slopes = STRETCH * seen.slopes * per_z / per_height[:, np.newaxis]
        return np.ascontiguousarray(slopes[held][:, self._free])


def _logged(excess: Floats) -> Floats:
    logged = excess.clip(_LEAST_LOGGED)
    height: Floats = np.log1p(logged) + (excess - logged) / (1 + _LEAST_LOGGED)
    return height
