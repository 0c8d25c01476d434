"""The merit of a point: its cost, with each constraint at a price."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, Self

import numpy as np

from smart_invest._search.methods.cache import Evaluation, without_noise
from smart_invest._types import Floats


class Solution(NamedTuple):
    """`multipliers` are what it would cost to lower each constraint by one unit."""

    evaluation: Evaluation
    multipliers: Floats


@dataclass(frozen=True)
class Merit:
    """Each unit above a threshold costs `high`, and each unit below it earns `low`.

    A minimum meets a threshold exactly if its multiplier lies between the two. Otherwise it is the
    optimum under a tax of `low` or `high`. An infinite threshold switches its constraint off.
    """

    thresholds: Floats
    low: Floats
    high: Floats

    @classmethod
    def of_cost(cls, constraints: int) -> Self:
        return cls(np.full(constraints, np.inf), np.zeros(constraints), np.zeros(constraints))

    def __call__(self, evaluation: Evaluation) -> float:
        excess = self.excess(evaluation.constraints)
        merit = evaluation.cost + np.maximum(self.low * excess, self.high * excess).sum()
        return without_noise(merit)

    def excess(self, constraints: Floats) -> Floats:
        is_on = np.isfinite(self.thresholds)
        return np.where(is_on, constraints - np.where(is_on, self.thresholds, 0), 0)

    def at(self, multipliers: Floats) -> "Merit":
        """The Lagrangian: the same price on either side of each threshold."""
        return Merit(self.thresholds, multipliers, multipliers)

    def corners(self) -> Floats:
        """Rows of prices. The merit is the largest of their Lagrangians."""
        ends = ({low, high} for low, high in zip(self.low, self.high, strict=True))
        return np.array(list(product(*map(sorted, ends))))
