"""Finite steps, for what slopes cannot show: bumps, steps, and sizes that help only together."""

import numpy as np

from smart_invest._search.methods.ledger import ROUNDING, SETTLED, Evaluation, Ledger, Space
from smart_invest._types import Floats

METHOD = "probe"
GRID = "grid"

# Steps are shares of a variable's scale, or of its value where that is larger.
STEP = 0.02
STEPS_WITHOUT_SLOPE = (0.4, 0.15, 0.05)
LONGER = 10
# A size whose two steps together add this share of the cost is set by a few scarce spells. Each may
# leave a minimum of its own, so wider steps are tried too.
SHARP = 1.5e-3
WIDE_STEPS = (0.05, 0.1, 0.2)
# The first of a pair over the second: for a store, its hours.
RATIOS = (0.5, 1, 2, 4, 8, 16, 48, 200)


def scan_grids(ledger: Ledger, start: Evaluation) -> Evaluation:
    """Try each of the space's grids in turn, from the cheapest point so far."""
    best = start
    for positions, rows in ledger.space.grids:
        points = [best.x.copy() for _ in rows]
        for x, row in zip(points, rows, strict=True):
            x[positions] = row
        best = min([best, *ledger.evaluate(points, GRID)], key=lambda seen: seen.cost)
        best.on_path = True
    return best


def around(ledger: Ledger, centre: Evaluation, multipliers: Floats) -> Evaluation:
    """The best of a step either way in each variable and pair, or `centre` if none saves enough.

    An excess is priced at its multiplier, since the other variables could then make it good.
    """
    space, best = ledger.space, centre
    scale = space.scale_at(centre.x, space.lower, space.upper)

    def savings(steps: list[Floats]) -> dict[Evaluation, float]:
        points = [(best.x + step).clip(space.lower, space.upper) for step in steps]
        moved = [x for x in points if np.abs((x - best.x) / scale).max() > STEP / 100]
        return {
            seen: best.cost - seen.cost + float(multipliers @ (best.excess - seen.excess))
            for seen in ledger.evaluate(moved, METHOD)
        }

    def best_after(steps: list[Floats]) -> Evaluation:
        least, before = SETTLED * abs(best.cost), ROUNDING * abs(best.cost)
        while saved := savings(steps):
            found = max(saved, key=saved.__getitem__)
            if saved[found] > least:
                return found
            if saved[found] <= before:
                break
            # A gentle slope saves little in one step, but may go on a long way.
            before, steps = saved[found], [LONGER * (found.x - best.x)]
        return best

    axes = np.diag(scale)
    for share in STEPS_WITHOUT_SLOPE:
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
    """A store's energy and power together: as they stand, or in several ratios if there is none."""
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
