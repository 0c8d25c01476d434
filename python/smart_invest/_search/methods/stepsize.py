"""The paper's search (its equations 26 and 27): set steps against a forward-difference gradient."""

from dataclasses import dataclass
from itertools import count

import numpy as np

from smart_invest._search.methods.ledger import Evaluation, Ledger
from smart_invest._types import Floats

METHOD = "stepsize"


@dataclass(frozen=True)
class Steps:
    """The paper's δ_max, δ_min and k_max."""

    max_step: float
    min_step: float
    patience: int


def descend(ledger: Ledger, start: Evaluation, steps: Steps) -> None:
    here, lowest, stalled = start, start.cost, 0
    for iteration in count(1):
        direction = _direction(ledger, here, iteration)
        if not direction.any():
            return
        here = _step(ledger, here, direction, steps, iteration)
        here.on_path = True
        stalled = 0 if here.cost < lowest else stalled + 1
        lowest = min(lowest, here.cost)
        if stalled >= steps.patience:
            return


def _direction(ledger: Ledger, here: Evaluation, iteration: int) -> Floats:
    """Against the gradient, less what a bound blocks, with 1 unit as its largest change."""
    space = ledger.space
    above, below = space.upper - here.x, here.x - space.lower
    change = np.maximum(space.unit, space.least_step)
    # At an upper bound the difference is taken backwards.
    change = np.where(above >= np.minimum(change, below), change, -change)
    probes = ledger.evaluate(list(here.x + np.diag(change)), METHOD, iteration)
    moved = np.array([probe.x[i] - here.x[i] for i, probe in enumerate(probes)]) / space.unit
    saved = np.array([here.cost - probe.cost for probe in probes])
    downhill: Floats = np.divide(saved, moved, out=np.zeros_like(saved), where=moved != 0)
    downhill[np.where(downhill > 0, above, below) == 0] = 0
    return downhill * space.unit / (np.abs(downhill).max() or 1.0)


def _step(
    ledger: Ledger, here: Evaluation, direction: Floats, steps: Steps, iteration: int
) -> Evaluation:
    length = steps.max_step
    while True:
        [there] = ledger.evaluate([here.x + length * direction], METHOD, iteration)
        if there.cost <= here.cost or length <= steps.min_step:
            return there
        length /= 2
