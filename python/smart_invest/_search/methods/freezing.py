"""Freeze the variables that stay on a bound, to make each gradient cheaper.

Among many candidate technologies, most end at a capacity of zero. Gradients are taken slightly
inside the bounds, where each of them still has to be simulated. A frozen variable is put exactly
on its bound, and its last derivative is reused for a few steps.
"""

import numpy as np

from smart_invest._search.methods.cache import ROUNDING, Evaluation, EvaluationCache
from smart_invest._types import Flags, Floats

# Freezing begins once LEAST_FROZEN variables have stayed on a bound for STEPS_TO_FREEZE steps, or
# twice as many have for one step.
LEAST_FROZEN = 4
STEPS_TO_FREEZE = 2
# After this many steps the full gradient is taken again.
MAX_STEPS_FROZEN = 6


class Freezer:
    """Evaluates the points of one run. The run keeps to `interior`, just inside `bounds`."""

    def __init__(
        self,
        cache: EvaluationCache,
        method: str,
        bounds: tuple[Floats, Floats],
        interior: tuple[Floats, Floats],
    ) -> None:
        self._cache, self._method, self._bounds = cache, method, bounds
        self._lower, self._upper = interior
        space = cache.space
        self._tolerance = ROUNDING * np.minimum(space.scale, space.upper - space.lower)
        self._steps_on_bound = np.zeros(len(space.start), dtype=int)
        self._steps_frozen = 0

    def count_step(self, accepted: Evaluation) -> None:
        """Note that the run has moved to a new point."""
        self._steps_on_bound = (self._steps_on_bound + 1) * self._is_active(accepted.x, accepted)
        self._steps_frozen = 0 if accepted.has_full_gradients else self._steps_frozen + 1

    def evaluate(self, x: Floats, last: Evaluation) -> Evaluation:
        """Evaluate `x` with gradients. Frozen variables keep those of the `last` accepted point."""
        frozen = self._is_active(x, last) & (self._steps_on_bound > 0)
        if frozen.sum() < 2 * LEAST_FROZEN:
            frozen &= self._steps_on_bound >= STEPS_TO_FREEZE
        if self._steps_frozen >= MAX_STEPS_FROZEN or frozen.sum() < LEAST_FROZEN:
            return self._cache.evaluate([x], self._method, with_gradients=True)[0]
        assert last.gradients is not None
        x = np.where(frozen, np.where(last.gradients[0] > 0, *self._bounds), x)
        [found] = self._cache.evaluate([x], self._method, with_gradients=True, frozen=frozen)
        assert found.gradients is not None
        found.gradients[:, frozen] = last.gradients[:, frozen]
        return found

    def release(self, end: Evaluation) -> tuple[Evaluation, bool]:
        """Evaluate `end` with nothing frozen, and say if a frozen variable should now move."""
        x = end.x.clip(self._lower, self._upper)
        was_frozen = x != end.x
        [released] = self._cache.evaluate([x], self._method, with_gradients=True)
        return released, bool((was_frozen & ~self._is_active(x, released)).any())

    def _is_active(self, x: Floats, last: Evaluation) -> Flags:
        """Whether each variable is on a bound that the gradient at `last` pushes it against."""
        assert last.gradients is not None
        on_lower = x <= self._lower + self._tolerance
        on_upper = x >= self._upper - self._tolerance
        return (self._lower < self._upper) & np.where(last.gradients[0] > 0, on_lower, on_upper)
