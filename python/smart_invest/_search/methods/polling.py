"""Polling, as in pattern search: finite steps that find what gradients cannot show.

The cost may have small bumps and jumps, and some capacities help only together.
"""

import numpy as np

from smart_invest._search.methods.cache import COST_TOLERANCE, ROUNDING, Evaluation, EvaluationCache
from smart_invest._search.methods.space import Space
from smart_invest._types import Floats

METHOD = "probe"
GRID = "grid"

# Steps are shares of a variable's scale, or of its value where that is larger.
STEP = 0.02
STEPS_WITHOUT_GRADIENT = (0.4, 0.15, 0.05)
# A step that saves a little is tried again this many times as long.
LONGER = 10
# If the steps up and down in a capacity together add this share of the cost, a few scarce spells
# decide that capacity. Each spell may leave a local minimum, so wider steps are tried too.
SHARP = 1.5e-3
WIDE_STEPS = (0.05, 0.1, 0.2)
# Ratios of a pair's first variable to its second: for storage, its duration in hours.
RATIOS = (0.5, 1, 2, 4, 8, 16, 48, 200)


def scan_grids(cache: EvaluationCache, start: Evaluation) -> Evaluation:
    """Try each of the space's grids in turn, from the cheapest point so far."""
    best = start
    for positions, rows in cache.space.grids:
        points = [best.x.copy() for _ in rows]
        for x, row in zip(points, rows, strict=True):
            x[positions] = row
        best = min([best, *cache.evaluate(points, GRID)], key=lambda each: each.cost)
        best.on_path = True
    return best


def poll(cache: EvaluationCache, centre: Evaluation, multipliers: Floats) -> Evaluation:
    """Step both ways in each variable and pair. Give the best point, or `centre` if none saves
    enough.

    A change in a constraint's value is priced at its multiplier, since the other variables could
    make up for it at that cost.
    """
    space, best = cache.space, centre
    scale = space.scale_at(centre.x, space.lower, space.upper)

    def savings(steps: list[Floats]) -> dict[Evaluation, float]:
        points = [(best.x + step).clip(space.lower, space.upper) for step in steps]
        moved = [x for x in points if np.abs((x - best.x) / scale).max() > STEP / 100]
        return {
            evaluation: best.cost
            - evaluation.cost
            + float(multipliers @ (best.constraints - evaluation.constraints))
            for evaluation in cache.evaluate(moved, METHOD)
        }

    def best_after(steps: list[Floats]) -> Evaluation:
        least, before = COST_TOLERANCE * abs(best.cost), ROUNDING * abs(best.cost)
        while saved := savings(steps):
            found = max(saved, key=saved.__getitem__)
            if saved[found] > least:
                return found
            if saved[found] <= before:
                break
            # A small gradient saves little in one step, but may continue a long way.
            before, steps = saved[found], [LONGER * (found.x - best.x)]
        return best

    axes = np.diag(scale)
    for share in STEPS_WITHOUT_GRADIENT:
        steps = _either_way(share * axes[space.least_step > 0])
        while (better := best_after(steps)) is not best:
            best, better.on_path = better, True
    if best is not centre:
        return best
    axes = axes[space.least_step == 0]
    best = best_after(_either_way(STEP * axes) + pair_steps(space, centre.x))
    if best is not centre:
        return best
    either_side = (list(savings(_either_way([STEP * axis])).values()) for axis in axes)
    is_sharp = [len(saved) == 2 and -sum(saved) > SHARP * abs(best.cost) for saved in either_side]
    return best_after(
        [
            step
            for share in WIDE_STEPS
            for step in _either_way(share * axes[np.array(is_sharp, dtype=bool)])
        ]
    )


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
