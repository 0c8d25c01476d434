"""SciPy's SLSQP on exact gradients. It is quick on a smooth cost, and stops at a sharp kink."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint, minimize

from smart_invest._search.methods.cache import Evaluation, EvaluationCache
from smart_invest._search.methods.freezing import Freezer
from smart_invest._types import Floats

METHOD = "quasi-newton"

# An iteration that saves less than this share of the cost is the last.
TOLERANCE = 3e-6
# An iteration whose line search needs more than this many trials is also the last.
MAX_TRIALS = 4
ITERATIONS = 200
# With more variables than this, some are near substitutes. They form a long and nearly flat valley,
# so the tolerance is tightened.
FEW = 8
# SLSQP's first estimate of the Hessian is the identity. The cost is scaled so that this is about
# right.
COST_SCALING = 10
# SLSQP may end on either side of a constraint, so it aims this far inside.
MARGIN = 3e-6
# Above this value a constraint is put on a log scale, since lost load and the last of the gas fall
# about exponentially with capacity.
_LOG_FROM = -0.8


class _Stalled(Exception):
    pass


def descend(
    cache: EvaluationCache, start: Floats, thresholds: Floats, tolerance: float = TOLERANCE
) -> Evaluation:
    """Minimise from `start`. The point at which SLSQP ends may be slightly infeasible."""
    ends: list[Evaluation] = []
    tolerance *= min(1, FEW / max(len(start), 1)) ** 3

    def latest() -> Floats:
        return ends[-1].x if ends else start

    for bounds in cache.space.smooth_boxes(latest):
        for may_freeze in (True, False):
            run = _Run(cache, latest(), bounds, thresholds, may_freeze=may_freeze)
            ends.append(run.descend(tolerance))
            if not run.froze_wrongly:
                break
    return ends[-1]


class _Run:
    """One run of SLSQP within a box that has no known kink.

    SLSQP sees the variables (as z) and the cost through arcsinh, which is logarithmic for large
    values. So a start that is far from the minimum takes only a few steps.
    """

    def __init__(
        self,
        cache: EvaluationCache,
        start: Floats,
        bounds: tuple[Floats, Floats],
        thresholds: Floats,
        *,
        may_freeze: bool,
    ) -> None:
        self._cache, self._thresholds, space = cache, thresholds, cache.space
        self._lower, self._upper = space.interior(start, *bounds)
        self._free = self._lower < self._upper
        self._scale = np.minimum(space.scale, space.upper - space.lower)
        [self.end] = cache.evaluate(
            [start.clip(self._lower, self._upper)], METHOD, with_gradients=True
        )
        self._small_cost = 1e-3 * abs(self.end.cost) or 1.0
        self._first = self._z_of(self.end.x)
        self._by_z = {self._first.tobytes(): self.end}
        self._trials = 0
        self._may_freeze = may_freeze and not np.isfinite(thresholds).any()
        self._freezer = Freezer(cache, METHOD, bounds, (self._lower, self._upper))
        self.froze_wrongly = False  # whether a variable that ended frozen should leave its bound

    def descend(self, tolerance: float) -> Evaluation:
        if not self._free.any():
            return self.end
        # The bounds are a linear constraint, since SciPy warns whenever rounding oversteps a bound.
        box = LinearConstraint(
            np.eye(len(self._first)), *map(self._z_of, (self._lower, self._upper))
        )
        limits: Any = {
            "type": "ineq",
            "fun": lambda z: -self._values(z)[1:],
            "jac": lambda z: -self._jacobian(z)[1:],
        }
        with suppress(_Stalled):
            found = minimize(
                lambda z: self._values(z)[0],
                self._first,
                jac=self._accept,
                method="SLSQP",
                constraints=[box, limits] if np.isfinite(self._thresholds).any() else box,
                options={"ftol": COST_SCALING * tolerance, "maxiter": ITERATIONS},
            )
            if found.success:
                self._accept(found.x)
        if not self.end.has_full_gradients:
            self.end, self.froze_wrongly = self._freezer.release(self.end)
        return self.end

    def _evaluated(self, x: Floats) -> Evaluation:
        if self._may_freeze:
            return self._freezer.evaluate(x, self.end)
        return self._cache.evaluate([x], METHOD, with_gradients=True)[0]

    def _z_of(self, x: Floats) -> Floats:
        z: Floats = np.arcsinh((x - self._cache.space.lower) / self._scale)[self._free]
        return z

    def _at(self, z: Floats) -> Evaluation:
        if z.tobytes() not in self._by_z:
            self._trials += 1
            if self._trials > MAX_TRIALS or not np.isfinite(z).all():
                raise _Stalled
            x = self._lower.copy()
            above = self._scale[self._free] * np.sinh(z.clip(0, self._z_of(self._upper)))
            x[self._free] = self._cache.space.lower[self._free] + above
            x = x.clip(self._lower, self._upper)
            self._by_z[z.tobytes()] = self._evaluated(x)
        return self._by_z[z.tobytes()]

    def _accept(self, z: Floats) -> Floats:
        """The cost's gradient. SLSQP asks for it only where it has accepted a step."""
        self.end, self._trials = self._at(z), 0
        self.end.on_path = True
        self._freezer.count_step(self.end)
        # SLSQP ignores a constraint where its gradient is zero. If that constraint has been
        # violated in this run, the cutting-plane method takes over.
        matters = np.any([each.constraints > self._thresholds for each in self._by_z.values()], 0)
        if (matters & self.end.is_flat).any():
            raise _Stalled
        gradients: Floats = self._jacobian(z)[0]
        return gradients

    def _values(self, z: Floats) -> Floats:
        """The scaled cost, followed by the scaled value of each enforced constraint."""
        evaluation, enforced = self._at(z), np.isfinite(self._thresholds)
        # A limit of zero has a zero gradient wherever it holds, and no interior to aim at.
        margin = MARGIN * ~evaluation.is_flat
        beyond = (
            _log_scaled(evaluation.constraints[enforced])
            - _log_scaled(self._thresholds[enforced])
            + margin[enforced]
        )
        # A frozen variable is exactly on its bound, but SLSQP has it slightly inside. The cost is
        # extrapolated to there.
        assert evaluation.gradients is not None
        inwards = evaluation.x.clip(self._lower, self._upper) - evaluation.x
        cost = evaluation.cost + evaluation.gradients[0] @ inwards
        values: Floats = COST_SCALING * np.r_[np.arcsinh(cost / self._small_cost), beyond]
        return values

    def _jacobian(self, z: Floats) -> Floats:
        """The derivatives of `_values` by z."""
        evaluation, enforced = self._at(z), np.r_[True, np.isfinite(self._thresholds)]
        assert evaluation.gradients is not None
        per_value = np.r_[
            np.hypot(evaluation.cost, self._small_cost), 1 + evaluation.constraints.clip(_LOG_FROM)
        ]
        per_z = np.hypot(self._scale, evaluation.x - self._cache.space.lower)
        gradients = COST_SCALING * evaluation.gradients * per_z / per_value[:, np.newaxis]
        return np.ascontiguousarray(gradients[enforced][:, self._free])


def _log_scaled(constraints: Floats) -> Floats:
    """log(1 + value), continued linearly below _LOG_FROM."""
    logged = constraints.clip(_LOG_FROM)
    value: Floats = np.log1p(logged) + (constraints - logged) / (1 + _LOG_FROM)
    return value
