"""The evaluation cache: each point that a search tried, with its cost and constraint values."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from smart_invest._search.methods.space import Space
from smart_invest._types import Flags, Floats

# A saving below this share of the cost is not worth more evaluations.
COST_TOLERANCE = 2e-5
# Costs that differ by less than this share are the same.
ROUNDING = 1e-9


def without_noise(figure: float) -> float:
    """Rounded, so that the last digits do not choose between points that are equally good."""
    return float(f"{figure:.11g}")


@dataclass(frozen=True)
class Score:
    """The cost function's answer at one point.

    A constraint holds where its value is at most 0. The value is about the share by which the limit
    is exceeded. `gradients` has a row for the cost, then one for each constraint.
    """

    cost: float
    constraints: Floats
    magnitude: float  # what a saving is measured against, even where income offsets the cost
    gradients: Floats | None = None


# Inputs of the cost function that no method moves. For a search they are the shadow prices.
Parameters: TypeAlias = tuple[float, ...]
# The cost function takes a batch of points, the parameters, and the variables to differentiate by
# (None for no gradients).
CostFunction: TypeAlias = Callable[[Floats, Parameters, Flags | None], Sequence[Score]]


@dataclass(eq=False)
class Evaluation:
    """A point that was tried. It is `on_path` if a method moved to it."""

    x: Floats
    parameters: Parameters
    cost: float
    constraints: Floats
    magnitude: float
    method: str
    iteration: int
    gradients: Floats | None = None
    on_path: bool = False
    differentiated: Flags | None = None

    def has_gradients(self, by: Flags) -> bool:
        return self.differentiated is not None and bool((self.differentiated | ~by).all())

    def violation(self, thresholds: Floats) -> float:
        """The sum of the amounts by which the constraint values exceed their `thresholds`.

        A threshold is usually 0. An infinite one switches its constraint off.
        """
        return float(np.maximum(self.constraints - thresholds, 0).sum())

    def rank(self, thresholds: Floats) -> tuple[float, float]:
        """Lower is better: any point that meets the constraints beats any that does not."""
        return without_noise(self.violation(thresholds)), without_noise(self.cost)

    def beats(self, other: "Evaluation", thresholds: Floats) -> bool:
        """Whether this point is enough better than `other` to continue the search from it."""
        mine, theirs = self.violation(thresholds), other.violation(thresholds)
        if mine != theirs:
            return mine < 0.99 * theirs
        return other.cost - self.cost > COST_TOLERANCE * other.magnitude


class OutOfEvaluations(Exception):
    """The search needs one more evaluation than it may make."""


class EvaluationCache:
    """Calls the cost function on batches of points, and keeps the answers.

    A search runs in phases, each with fixed parameters. The methods choose only among the points of
    the current `phase`: those asked for since `begin_phase`.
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
        self._evaluations: dict[tuple[float, ...], Evaluation] = {}
        self.begin_phase(())

    def __len__(self) -> int:
        return len(self._evaluations)

    def begin_phase(self, parameters: Parameters, *known: Evaluation) -> None:
        """Start a phase. It inherits the `known` evaluations that have its parameters."""
        self.parameters = parameters
        self.phase = {each: None for each in known if each.parameters == parameters}

    @property
    def history(self) -> list[Evaluation]:
        return list(self._evaluations.values())

    def best(self, thresholds: Floats | None = None) -> Evaluation:
        """The best point of this phase. Without `thresholds`, it is the cheapest."""
        if thresholds is None:
            return min(self.phase, key=lambda each: each.cost)
        return min(self.phase, key=lambda each: each.rank(thresholds))

    def evaluate(
        self,
        points: Sequence[Floats],
        method: str,
        iteration: int | None = None,
        *,
        by: Flags | None = None,
    ) -> list[Evaluation]:
        """The evaluation of each point. Without an `iteration`, the batch counts as a new one.

        Gradients are taken `by` these variables. No point is simulated twice, unless they are
        wanted only the second time.
        """
        space, count, known = self.space, len(self.space.start), self._evaluations
        if iteration is None:
            iteration = next(reversed(known.values())).iteration + 1 if known else 0
        keys = [(*np.clip(x, space.lower, space.upper).tolist(), *self.parameters) for x in points]
        new = [key for key in dict.fromkeys(keys) if key not in known]
        room = None if self._max_evaluations is None else self._max_evaluations - len(self)
        again = [
            k for k in keys if by is not None and k in known and not known[k].has_gradients(by)
        ]
        if batch := again + new[:room]:
            xs = np.array(batch).reshape(len(batch), -1)[:, :count]
            scores = self._cost(xs, self.parameters, by)
            for key, x, score in zip(batch, xs, scores, strict=True):
                fresh = Evaluation(
                    x,
                    self.parameters,
                    score.cost,
                    score.constraints,
                    score.magnitude,
                    method,
                    iteration,
                )
                evaluation = known.setdefault(key, fresh)
                evaluation.gradients, evaluation.differentiated = score.gradients, by
        self.phase |= {known[key]: None for key in keys if key in known}
        if batch:
            self._after_batch(known[batch[-1]])
        if len(batch) < len(again) + len(new):
            raise OutOfEvaluations
        return [known[key] for key in keys]
