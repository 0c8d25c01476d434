"""Finite steps, for what gradients cannot show: bumps, and capacities that help only together."""

import numpy as np

from smart_invest._search.methods.cache import Evaluation, EvaluationCache
from smart_invest._search.methods.merit import Merit
from smart_invest._search.methods.space import Space
from smart_invest._types import Floats

METHOD = "probe"

# Steps are shares of a variable's scale, or of its value where that is larger.
STEP = 0.02
STEPS = (STEP, 0.1, 0.4)
_LEAP = 100
# The energy of storage over its power, in hours.
RATIOS = (0.5, 1, 2, 4, 8, 16, 48, 200)


def poll(cache: EvaluationCache, centre: Evaluation, merit: Merit, least: float) -> Evaluation:
    """The best of the shortest steps that save more than `least`, or else `centre`."""
    space = cache.space
    axes = np.diag(space.scale_near(centre.x))[space.is_differentiable]
    for share in STEPS:
        steps = _either_way(share * axes) + (pair_steps(space, centre.x) if share == STEP else [])
        points = [(centre.x + step).clip(space.lower, space.upper) for step in steps]
        moved = [x for x in points if np.abs((x - centre.x) / space.scale).max() > STEP / 100]
        best = min([centre, *cache.evaluate(moved, METHOD)], key=merit)
        if merit(centre) - merit(best) > least:
            return best
    return centre


def leap(cache: EvaluationCache, centre: Evaluation, merit: Merit, least: float) -> Evaluation:
    """A long step in each capacity along which the cost has only ever fallen, slowly and steadily.

    Its scale is then far too small, as for plant that is nearly free and yields next to nothing.
    """
    space = cache.space
    if centre.gradients is None:
        return centre
    slopes = np.array([each.gradients[0] for each in cache.phase if each.gradients is not None])
    is_steady = space.is_capacity & (slopes.max(axis=0) < slopes.min(axis=0) / 2)
    steps = np.minimum(_LEAP * space.scale_near(centre.x), space.upper - centre.x)
    pays = is_steady & (-centre.gradients[0] * steps > least)
    best = min([centre, *cache.evaluate(list(centre.x + np.diag(steps)[pays]), METHOD)], key=merit)
    return best if merit(centre) - merit(best) > least else centre


def pair_steps(space: Space, x: Floats) -> list[Floats]:
    """Steps in the energy and power of storage together.

    They keep the present ratio or, where next to nothing is built, try each of RATIOS.
    """
    axes, steps = np.eye(len(x)), []
    for first, second in space.pairs:
        least = STEP * space.scale[first]
        if x[first] > least:
            steps += _either_way([STEP * x * (axes[first] + axes[second])])
        else:
            steps += [least * (axes[first] + axes[second] / ratio) for ratio in RATIOS]
    return steps


def _either_way(steps: Floats | list[Floats]) -> list[Floats]:
    return [sign * step for step in steps for sign in (1, -1)]
