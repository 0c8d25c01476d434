"""The variables of a search: their bounds, scales and known kinks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from smart_invest._types import Floats

# Gradients are taken this share of the scale inside a bound, so that they are those of the feasible
# side.
BOUND_OFFSET = 1e-5


@dataclass(frozen=True)
class Space:
    """The variables of a search. Each array has one finite entry per variable."""

    start: Floats
    lower: Floats
    upper: Floats
    scale: Floats  # a large change: the mean load, for plant
    unit: Floats  # the change that the stepsize rule counts as 1 MW
    kink: Floats  # where the gradient is known to jump; of no effect outside the bounds
    least_step: Floats  # above 0 where the cost is a step function, and so has no useful gradient
    pairs: Sequence[tuple[int, int]] = ()  # positions of the energy and power of storage
    # For variables that have no gradient: their positions, and rows of values to try first.
    grids: Sequence[tuple[list[int], Floats]] = ()

    def scale_at(self, x: Floats, lower: Floats, upper: Floats) -> Floats:
        """Each variable's scale, or its distance from its lower bound if that is larger, but no
        more than the width of the given bounds.
        """
        scale: Floats = np.minimum(np.maximum(self.scale, x - self.lower), upper - lower)
        return scale

    def snapped(self, x: Floats, within: float) -> Floats:
        """`x`, with each variable that is `within` this share of its scale of a bound or kink moved
        onto it.
        """
        for edge in (self.kink, self.upper, self.lower):
            x = np.where(np.abs(x - edge) <= within * self._scale_of(edge), edge, x)
        return x

    def interior(self, x: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The bounds, moved slightly inwards. A variable that has no gradient is fixed at `x`."""
        low = lower + np.minimum(self._offset(lower), (upper - lower) / 3)
        high = upper - np.minimum(self._offset(upper), (upper - lower) / 3)
        return np.where(self.least_step > 0, x, low), np.where(self.least_step > 0, x, high)

    def perturbed(self, x: Floats) -> Floats:
        """A point very near `x`, but off any kink. On a kink, the derivatives by different
        variables could be those of different sides.
        """
        low, high = self.interior(x, self.lower, self.upper)
        return np.clip(x + self._offset(x) / 3, low, high)

    def smooth_boxes(self, latest: Callable[[], Floats]) -> Iterator[tuple[Floats, Floats]]:
        """Yield bounds around the `latest` point with no known kink inside, until a box repeats.

        A quadratic model stalls on a kink, so each kink is made a bound. If a run ends on one, the
        next box is on its other side.
        """
        kinked = (self.lower < self.kink) & (self.kink < self.upper)
        above, tried = kinked & (latest() >= self.kink), set()
        while above.tobytes() not in tried:
            tried.add(above.tobytes())
            lower = np.where(above, self.kink, self.lower)
            yield lower, np.where(kinked & ~above, self.kink, self.upper)
            x = self.snapped(latest(), 3 * BOUND_OFFSET)
            above = kinked & np.where(x == self.kink, ~above, x > self.kink)

    def _offset(self, x: Floats) -> Floats:
        """How far to keep from a bound. The offsets are in irrational ratios, because storage whose
        energy is a whole number of hours of its power is on a kink.
        """
        return BOUND_OFFSET * (1 + np.sqrt(np.arange(len(x)) / 7) % 1) * self._scale_of(x)

    def _scale_of(self, edge: Floats) -> Floats:
        scale: Floats = np.minimum(np.maximum(self.scale, edge), self.upper - self.lower)
        return scale
