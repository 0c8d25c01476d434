"""The variables of a search: their bounds, scales and known kinks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from smart_invest._types import Flags, Floats

# Gradients are taken this share of the scale inside a bound, so that they are those of the feasible
# side.
BOUND_OFFSET = 1e-5
# A step is rounded to about this share of its length.
_GRID = 2.0**-8
_MOST_SCALES = 10
LEAST_SLOPE = 2.0**-14


@dataclass(frozen=True)
class Space:
    """The variables of a search. Each array has one finite entry per variable."""

    start: Floats
    lower: Floats
    upper: Floats
    scale: Floats  # a large change: the mean load, for plant
    unit: Floats  # the change that the stepsize rule counts as 1 MW
    kink: Floats  # where the gradient is known to jump; of no effect outside the bounds
    jump: Floats  # by how much
    least_step: Floats  # above 0 where the cost is a step function, and so has no useful gradient
    pairs: Sequence[tuple[int, int]] = ()  # positions of the energy and power of storage
    # The variables that have no gradient: for each store, the positions of its energy's value when
    # it is empty, and of the fall from that to when it is full.
    values: Sequence[tuple[int, int]] = ()
    # Gradients are rounded to a multiple of this share of the cost, over a variable's scale.
    least_slope: float = LEAST_SLOPE

    @cached_property
    def is_capacity(self) -> Flags:
        flags: Flags = self.unit == 1
        return flags

    @cached_property
    def is_differentiable(self) -> Flags:
        """Whether each variable may move, and has a gradient to move by."""
        flags: Flags = (self.least_step == 0) & (self.lower < self.upper)
        return flags

    @cached_property
    def interior(self) -> tuple[Floats, Floats]:
        """The bounds, moved slightly inwards."""
        third = (self.upper - self.lower) / 3
        low = self.lower + np.minimum(self._offset(self.lower), third)
        return low, self.upper - np.minimum(self._offset(self.upper), third)

    def inside(self, x: Floats) -> Floats:
        """The nearest point at which gradients can be taken."""
        return np.where(self.is_differentiable, x.clip(*self.interior), x)

    def cost_above_kinks(self, x: Floats) -> Floats:
        """Of a point, or of each row of points."""
        return np.maximum(x - self.kink, 0) @ self.jump

    def on_grid(self, x: Floats, origin: Floats) -> Floats:
        """`x`, rounded far more finely than the step to it from `origin`.

        So a change in the last digits of an input seldom changes the next point at all. The grid is
        in irrational ratios, which also keeps the point off kinks: there, the derivatives by
        different variables could be those of different sides.
        """
        length = np.abs((x - origin) / self.scale).max()
        # Many lengths are powers of 2, so the spacing changes halfway between those.
        spacing = 2.0 ** np.round(np.log2(length or 1)) * _GRID * self._ratios * self.scale
        # Half of an earlier step may end midway between two points, so that is not the border.
        rounded = np.floor(x / spacing + np.log(1.7)) * spacing
        stays = (x == origin) | (x == self.kink) | (x == self.interior[0]) | (x == self.interior[1])
        return self.inside(np.where(stays, x, rounded))

    def scale_near(self, x: Floats) -> Floats:
        """As `scale_at`. But where one capacity has far outgrown its scale, as with next to no
        load, the others' grow with it.
        """
        outgrown = (x / self.scale).max(where=self.is_capacity, initial=0) / _MOST_SCALES
        scale = self.scale * np.where(self.is_capacity, max(outgrown, 1), 1)
        return replace(self, scale=scale).scale_at(x, self.lower, self.upper)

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
        return BOUND_OFFSET * self._ratios * self._scale_of(x)

    @cached_property
    def _ratios(self) -> Floats:
        ratios: Floats = 1 + np.sqrt((1 + np.arange(len(self.start))) / 7.3) % 1
        return ratios

    def _scale_of(self, edge: Floats) -> Floats:
        scale: Floats = np.minimum(np.maximum(self.scale, edge), self.upper - self.lower)
        return scale
