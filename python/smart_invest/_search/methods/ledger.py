"""What a search may move, and the record of every point it has tried."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from smart_invest._types import Floats


@dataclass(frozen=True)
class Space:
    """The variables of a search. Each array has one finite entry per variable."""

    start: Floats
    lower: Floats
    upper: Floats
    scale: Floats  # a large change: the mean load, for a capacity
    unit: Floats  # the change that the stepsize rule counts as 1 MW
    kink: Floats  # where the cost's slope is known to jump; of no effect outside the bounds
    pairs: Sequence[tuple[int, int]] = ()  # positions of a store's energy and its power
    least_step: Floats | float = 0.0  # a smaller change may leave the cost exactly as it is
    # For variables on which the cost is a step function: their positions, and rows of values.
    grids: Sequence[tuple[list[int], Floats]] = ()

    def scale_at(self, x: Floats, lower: Floats, upper: Floats) -> Floats:
        """The scale, grown with `x` but no wider than these bounds."""
        scale: Floats = np.minimum(np.maximum(self.scale, x - self.lower), upper - lower)
        return scale

    def snapped(self, x: Floats, within: float) -> Floats:
        """`x`, put on each bound or kink that is `within` this share of the scale."""
        near = within * np.minimum(self.scale, self.upper - self.lower)
        for edge in (self.kink, self.upper, self.lower):
            x = np.where(np.abs(x - edge) <= near, edge, x)
        return x


@dataclass(frozen=True)
class Score:
    """What the cost function says of a point. A constraint holds where its excess is ≤ 0."""

    cost: float
    excess: Floats


CostFunction: TypeAlias = Callable[[Floats], Sequence[Score]]


@dataclass
class Evaluation:
    x: Floats
    cost: float
    excess: Floats
    method: str
    iteration: int
    on_path: bool = False

    def violation(self, allowed: Floats) -> float:
        """The summed excess over what is `allowed`, where infinity lifts a constraint."""
        return float(np.maximum(self.excess - allowed, 0).sum())

    def rank(self, allowed: Floats) -> tuple[float, float]:
        """Lower is better: any point that meets the constraints beats any that does not."""
        return self.violation(allowed), self.cost


class OutOfEvaluations(Exception):
    """The search needs one more evaluation than it may make."""


class Ledger:
    """Calls the cost function on batches of points, never twice on one, and keeps the answers."""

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

    def __len__(self) -> int:
        return len(self._seen)

    @property
    def history(self) -> list[Evaluation]:
        return list(self._seen.values())

    def best(self, allowed: Floats) -> Evaluation:
        return min(self._seen.values(), key=lambda seen: seen.rank(allowed))

    def evaluate(
        self, points: Sequence[Floats], method: str, iteration: int | None = None
    ) -> list[Evaluation]:
        """Without an `iteration`, the batch is one of its own."""
        if iteration is None:
            iteration = self.history[-1].iteration + 1 if self._seen else 0
        keys = [tuple(np.clip(x, self.space.lower, self.space.upper).tolist()) for x in points]
        new = [key for key in dict.fromkeys(keys) if key not in self._seen]
        room = None if self._max_evaluations is None else self._max_evaluations - len(self)
        if batch := new[:room]:
            for key, score in zip(batch, self._cost(np.array(batch)), strict=True):
                self._seen[key] = Evaluation(
                    np.array(key), score.cost, score.excess, method, iteration
                )
            self._after_batch(self._seen[batch[-1]])
        if len(batch) < len(new):
            raise OutOfEvaluations
        return [self._seen[key] for key in keys]
