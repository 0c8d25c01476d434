"""What a search may move, and the record of every point it has tried."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from smart_invest._types import Flags, Floats

# A saving of less than this share of the cost is not worth more work.
SETTLED = 2e-5
# Costs that differ by less than this share are the same.
ROUNDING = 1e-9
# Slopes are taken this share of the scale inside a bound, where they are of the right side.
HAIR = 1e-5


@dataclass(frozen=True)
class Space:
    """The variables of a search. Each array has one finite entry per variable."""

    start: Floats
    lower: Floats
    upper: Floats
    scale: Floats  # a large change: the mean load, for plant
    unit: Floats  # the change that the stepsize rule counts as 1 MW
    kink: Floats  # where the cost's slope is known to jump; of no effect outside the bounds
    least_step: Floats  # above 0 where the cost is a step function, and so has no slope to follow
    pairs: Sequence[tuple[int, int]] = ()  # positions of a store's energy and its power
    # For variables that have no slope: their positions, and rows of values to try first.
    grids: Sequence[tuple[list[int], Floats]] = ()

    def scale_at(self, x: Floats, lower: Floats, upper: Floats) -> Floats:
        """The scale, grown with `x` but no wider than these bounds."""
        scale: Floats = np.minimum(np.maximum(self.scale, x - self.lower), upper - lower)
        return scale

    def snapped(self, x: Floats, within: float) -> Floats:
        """`x`, put on each bound or kink that is `within` this share of the scale."""
        for edge in (self.kink, self.upper, self.lower):
            x = np.where(np.abs(x - edge) <= within * self._scale_of(edge), edge, x)
        return x

    def inside(self, x: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The range in which to follow slopes from `x`. A variable that has none stays there."""
        low = lower + np.minimum(self._hair(lower), (upper - lower) / 3)
        high = upper - np.minimum(self._hair(upper), (upper - lower) / 3)
        return np.where(self.least_step > 0, x, low), np.where(self.least_step > 0, x, high)

    def aside(self, x: Floats) -> Floats:
        """A point just beside `x`. On a kink the slopes would be of different sides."""
        low, high = self.inside(x, self.lower, self.upper)
        return np.clip(x + self._hair(x) / 3, low, high)

    def sides(self, latest: Callable[[], Floats]) -> Iterator[tuple[Floats, Floats]]:
        """Bounds that hold no known kink: those about the `latest` point, until they repeat.

        A quadratic model stalls on a kink, so each is a bound, crossed if a run ends on it.
        """
        kinked = (self.lower < self.kink) & (self.kink < self.upper)
        above, tried = kinked & (latest() >= self.kink), set()
        while above.tobytes() not in tried:
            tried.add(above.tobytes())
            lower = np.where(above, self.kink, self.lower)
            yield lower, np.where(kinked & ~above, self.kink, self.upper)
            x = self.snapped(latest(), 3 * HAIR)
            above = kinked & np.where(x == self.kink, ~above, x > self.kink)

    def _hair(self, x: Floats) -> Floats:
        """In no round ratios: a store with a whole number of hours is on a kink."""
        return HAIR * (1 + np.sqrt(np.arange(len(x)) / 7) % 1) * self._scale_of(x)

    def _scale_of(self, edge: Floats) -> Floats:
        scale: Floats = np.minimum(np.maximum(self.scale, edge), self.upper - self.lower)
        return scale


@dataclass(frozen=True)
class Score:
    """What the cost function says of a point. A constraint holds where its excess is ≤ 0.

    An excess is about a share of its limit. `slopes` has a row for the cost, then one for each.
    """

    cost: float
    excess: Floats
    slopes: Floats | None = None


# What the cost also depends on, though no method moves it.
Setting: TypeAlias = tuple[float, ...]
# It takes a batch of points, a setting, and the variables whose slopes are wanted, if any.
CostFunction: TypeAlias = Callable[[Floats, Setting, Flags | None], Sequence[Score]]


@dataclass(eq=False)
class Evaluation:
    x: Floats
    setting: Setting
    cost: float
    excess: Floats
    method: str
    iteration: int
    slopes: Floats | None = None
    on_path: bool = False
    has_all_slopes: bool = False

    @property
    def is_flat(self) -> Flags:
        """For each constraint, whether it has no slope here."""
        assert self.slopes is not None
        return np.asarray(~self.slopes[1:].any(axis=1))

    def violation(self, allowed: Floats) -> float:
        """The summed excess over what is `allowed`, where infinity lifts a constraint."""
        return float(np.maximum(self.excess - allowed, 0).sum())

    def rank(self, allowed: Floats) -> tuple[float, float]:
        """Lower is better: any point that meets the constraints beats any that does not."""
        return self.violation(allowed), self.cost

    def beats(self, other: "Evaluation", allowed: Floats) -> bool:
        """Whether it is better by enough to go on for."""
        mine, theirs = self.violation(allowed), other.violation(allowed)
        if mine != theirs:
            return mine < 0.99 * theirs
        return other.cost - self.cost > SETTLED * abs(other.cost)


class OutOfEvaluations(Exception):
    """The search needs one more evaluation than it may make."""


class Ledger:
    """Calls the cost function on batches of points, and keeps the answers.

    A method sees only the present leg of the search: the points asked for since `begin`.
    """

    def __init__(
        self,
        cost: CostFunction,
        space: Space,
        max_evaluations: int | None = None,
        after_batch: Callable[[Evaluation], None] = lambda _: None,
    ) -> None:
        self.space = space
        self._cost = cost
        self._max_evaluations = max_evaluations
        self._after_batch = after_batch
        self._seen: dict[tuple[float, ...], Evaluation] = {}
        self.begin(())

    def __len__(self) -> int:
        return len(self._seen)

    def begin(self, setting: Setting, *known: Evaluation) -> None:
        """Start a leg. It knows those of `known` that have its setting."""
        self.setting = setting
        self.leg = {seen: None for seen in known if seen.setting == setting}

    @property
    def history(self) -> list[Evaluation]:
        return list(self._seen.values())

    def best(self, allowed: Floats | None = None) -> Evaluation:
        """Of this leg. Without `allowed`, the cheapest."""
        return min(self.leg, key=lambda seen: seen.cost if allowed is None else seen.rank(allowed))

    def evaluate(
        self,
        points: Sequence[Floats],
        method: str,
        iteration: int | None = None,
        *,
        slopes: bool = False,
        but_for: Flags | None = None,
    ) -> list[Evaluation]:
        """Without an `iteration`, the batch is one of its own.

        No point is simulated twice, unless its slopes are wanted only the second time. The
        slopes of the variables in `but_for` are left at 0.
        """
        if iteration is None:
            iteration = next(reversed(self._seen.values())).iteration + 1 if self._seen else 0
        space, count = self.space, len(self.space.start)
        keys = [(*np.clip(x, space.lower, space.upper).tolist(), *self.setting) for x in points]
        new = [key for key in dict.fromkeys(keys) if key not in self._seen]
        room = None if self._max_evaluations is None else self._max_evaluations - len(self)
        again = [k for k in keys if slopes and k in self._seen and not self._seen[k].has_all_slopes]
        wanted = np.ones(count, dtype=bool) if but_for is None else ~but_for
        if batch := again + new[:room]:
            xs = np.array(batch).reshape(len(batch), -1)[:, :count]
            scores = self._cost(xs, self.setting, wanted if slopes else None)
            for key, x, score in zip(batch, xs, scores, strict=True):
                fresh = Evaluation(x, self.setting, score.cost, score.excess, method, iteration)
                seen = self._seen.setdefault(key, fresh)
                seen.slopes, seen.has_all_slopes = score.slopes, slopes and bool(wanted.all())
        self.leg |= {self._seen[key]: None for key in keys if key in self._seen}
        if batch:
            self._after_batch(self._seen[batch[-1]])
        if len(batch) < len(again) + len(new):
            raise OutOfEvaluations
        return [self._seen[key] for key in keys]
