"""The paper's search (its equations 26 and 27): set steps against a forward-difference gradient."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from smart_invest._search.methods.cache import Evaluation, EvaluationCache
from smart_invest._types import Floats

METHOD = "stepsize"


@dataclass(frozen=True)
class Steps:
    """The paper's δ_max, δ_min and k_max."""

    max_step: float
    min_step: float
    patience: int


def descend(cache: EvaluationCache, start: Evaluation, steps: Steps) -> None:
    here, lowest, stalled = start, start.cost, 0
    for iteration in count(1):
        direction = _direction(cache, here, iteration)
        if not direction.any():
            return
        here = _step(cache, here, direction, steps, iteration)
        here.on_path = True
        stalled = 0 if here.cost < lowest else stalled + 1
        lowest = min(lowest, here.cost)
        if stalled >= steps.patience:
            return


def _direction(cache: EvaluationCache, here: Evaluation, iteration: int) -> Floats:
    """The negative gradient, without the parts that a bound blocks, scaled to a largest change of 1
    unit.
    """
    space = cache.space
    above, below = space.upper - here.x, here.x - space.lower
    change = np.maximum(space.unit, space.least_step)
    # At an upper bound the difference is taken backwards.
    change = np.where(above >= np.minimum(change, below), change, -change)
    neighbours = cache.evaluate(list(here.x + np.diag(change)), METHOD, iteration)
    moved = (
        np.array([neighbour.x[i] - here.x[i] for i, neighbour in enumerate(neighbours)])
        / space.unit
    )
    saved = np.array([here.cost - neighbour.cost for neighbour in neighbours])
    downhill: Floats = np.divide(saved, moved, out=np.zeros_like(saved), where=moved != 0)
    downhill[np.where(downhill > 0, above, below) == 0] = 0
    return downhill * space.unit / (np.abs(downhill).max() or 1.0)


def _step(
    cache: EvaluationCache, here: Evaluation, direction: Floats, steps: Steps, iteration: int
) -> Evaluation:
    length = steps.max_step
    while True:
        [there] = cache.evaluate([here.x + length * direction], METHOD, iteration)
        if there.cost <= here.cost or length <= steps.min_step:
            return there
        length /= 2
