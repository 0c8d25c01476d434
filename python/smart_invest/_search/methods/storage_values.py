"""Tuning what stored energy is worth.

The cost moves only when such a value passes some price, so it has no gradient. All the stores move
together first, which takes as few evaluations for twenty as for one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from smart_invest._search.methods.cache import ROUNDING, Evaluation, EvaluationCache
from smart_invest._search.methods.merit import Merit
from smart_invest._types import Floats

METHOD = "storage-values"
GRID = "grid"

# Steps are logarithms of factors.
_FIRST_STEP, _LEAST_STEP = 0.7, 0.04
# A grid runs from this value up to the bound. Each falls by these shares as the store fills.
_LEAST_VALUE, _VALUES_TRIED, _FALLS_TRIED = 10.0, 7, (0.0, 0.6, 1.2)
# A change of slope moves the values by at least this share of the value at half full.
_LEAST_TILT = 0.5

_Stores = Sequence[tuple[int, int]]
_Move = Callable[[Floats, float], Floats]


def scan_grids(cache: EvaluationCache, start: Evaluation) -> Evaluation:
    """Try a grid for each store in turn. It serves the methods that take no finite steps."""
    best = start
    for value, fall in cache.space.values:
        points = []
        most_usd = cache.space.upper[value]
        for usd in np.geomspace(_LEAST_VALUE, most_usd, _VALUES_TRIED, endpoint=False):
            for share in _FALLS_TRIED:
                points.append(best.x.copy())
                points[-1][[value, fall]] = usd, usd * share
        best = min([best, *cache.evaluate(points, GRID)], key=lambda each: each.cost)
        best.on_path = True
    return best


@dataclass
class ValueSearch:
    """A pattern search. It keeps the length of its steps from one call to the next."""

    step: float = _FIRST_STEP

    def improve(
        self, cache: EvaluationCache, start: Evaluation, merit: Merit, tolerance: float
    ) -> Evaluation:
        stores, best = cache.space.values, start
        groups = [stores, *([store] for store in stores if len(stores) > 1)]
        moves = [[partial(move, group) for move in (_scaled, _tilted)] for group in groups]
        step, least = self.step, tolerance * start.magnitude
        self.step = max(step / 2, 2 * _LEAST_STEP)
        while step >= _LEAST_STEP:
            before, spread = best, 0.0
            for batch in (moves[0], [move for own in moves[1:] for move in own]):
                best, of_batch = _poll(cache, best, batch, step, merit)
                spread = max(spread, of_batch)
                if merit(before) - merit(best) > least:
                    break
            if spread <= least:
                break
            if merit(before) - merit(best) <= least:
                step /= 2
            else:
                self.step = max(self.step, step)
        return best


def _poll(
    cache: EvaluationCache, centre: Evaluation, moves: Sequence[_Move], step: float, merit: Merit
) -> tuple[Evaluation, float]:
    """The best of a step either way in each move, and of all the good ones together.

    The second answer is the most that shorter steps might save. Where the merit is flat to one
    side, that is taken to be nothing, unless the values are all that there is to search.
    """
    if not moves:
        return centre, 0.0
    polled = cache.evaluate([move(centre.x, s) for move in moves for s in (step, -step)], METHOD)
    changes = np.reshape([merit(each) - merit(centre) for each in polled], (-1, 2))
    together = centre.x
    for move, (up, down) in zip(moves, changes, strict=True):
        if min(up, down) < 0:
            together = move(together, step if up < down else -step)
    best = min([centre, *polled, *cache.evaluate([together], METHOD)], key=merit)
    best.on_path = True
    is_flat = np.abs(changes).min(axis=1) <= ROUNDING * centre.magnitude
    is_flat &= cache.space.is_differentiable.any()
    gain = merit(centre) - merit(best)
    return best, float(np.abs(changes[~is_flat]).max(initial=gain))


def _scaled(stores: _Stores, x: Floats, step: float) -> Floats:
    moved = x.copy()
    for value, fall in stores:
        moved[[value, fall]] *= np.exp(step)
        if step > 0 and moved[value] == 0:
            moved[value] = _LEAST_VALUE
    return moved


def _tilted(stores: _Stores, x: Floats, step: float) -> Floats:
    """A steeper or a flatter fall, with the same value at half full."""
    moved = x.copy()
    for value, fall in stores:
        middle = x[value] - x[fall] / 2
        moved[fall] = max(x[fall] + np.expm1(step) * max(x[fall], _LEAST_TILT * abs(middle)), 0)
        moved[value] = middle + moved[fall] / 2
    return moved
