"""The method "auto": slopes to a local minimum within the constraints, and then finite steps."""

import numpy as np

from smart_invest._search.methods import planes, probes, quasi_newton
from smart_invest._search.methods.ledger import HAIR, ROUNDING, Evaluation, Ledger, Space
from smart_invest._search.methods.planes import End
from smart_invest._types import Floats

# A constraint can be flat all around a point, so all sizes are raised by these shares of the scale.
REACHES = (0.5, 4.0, 32.0)
NEAREST_SLACK = 1e-5
# Less than this share of the scale is a crumb, and goes if that costs nothing to speak of.
CRUMB, LARGE_CRUMB = 1e-3, 1e-2
CRUMB_COST = 1e-5
# Steps back within the constraints go this many times as far as the slopes ask for.
OVERSHOOTS = (1.1, 2, 5, 30)


def descend(ledger: Ledger, start: Floats, allowed: Floats) -> End:
    """To the cheapest point within `allowed` nearby, or else to the nearest to it.

    A constraint that is missed has an infinite multiplier.
    """
    end, space = _follow_slopes(ledger, start, allowed), ledger.space
    for reach in REACHES:
        if end.seen.violation(allowed) == 0:
            return end
        # Sizes may help only together, as a store and the plant that fills it do.
        together = end.seen.x + reach * space.scale * (space.unit == 1)
        if ledger.evaluate([together], probes.METHOD)[0].beats(end.seen, allowed):
            end = _follow_slopes(ledger, together, allowed)
    return End(end.seen, np.where(end.seen.excess > allowed, np.inf, end.multipliers))


def confirm(ledger: Ledger, end: End, allowed: Floats) -> Evaluation:
    """Go on from `end` for as long as some finite step leads to a better minimum.

    If it misses a constraint, the answer is the cheapest point that comes as near.
    """
    is_missed = end.seen.excess > allowed
    allowed = np.where(is_missed, end.seen.excess + ROUNDING, allowed)
    # The methods aim a little inside a constraint, and there is no inside to the nearest.
    slack = NEAREST_SLACK * (1 + np.abs(end.seen.excess)) * is_missed
    if is_missed.any():
        end = _follow_slopes(ledger, end.seen.x, allowed, slack)
    while (probe := probes.around(ledger, end.seen, end.multipliers)) is not end.seen:
        probe.on_path = True
        further = _follow_slopes(ledger, probe.x, allowed, slack)
        if not further.seen.beats(end.seen, allowed + slack):
            break
        end = further
    if is_missed.any():
        return end.seen
    tidy = (s for s in ledger.leg if np.array_equal(s.x, _tidied(ledger.space, s.x, LARGE_CRUMB)))
    return min([end.seen, *tidy], key=lambda seen: seen.rank(allowed))


def _follow_slopes(
    ledger: Ledger, start: Floats, allowed: Floats, slack: Floats | float = 0
) -> End:
    loose = allowed + slack
    last = quasi_newton.descend(ledger, start, loose)
    end = planes.follow(ledger, last, loose)
    # A step that was not taken may yet have been the best.
    rivals = (s for s in ledger.leg if s.slopes is not None and s.violation(loose) == 0)
    seen = _tidy(ledger, min([end.seen, *rivals], key=lambda seen: seen.cost), allowed)
    best = ledger.best(loose)
    return End(best if best.beats(seen, loose) else seen, end.multipliers)


def _tidy(ledger: Ledger, end: Evaluation, allowed: Floats) -> Evaluation:
    """A point by `end` that is exactly on the bounds that it is near, and within `allowed`."""
    space, crumb_cost = ledger.space, CRUMB_COST * abs(end.cost)
    options = [(_tidied(space, end.x, CRUMB), crumb_cost), (_tidied(space, end.x, 3 * HAIR), 0)]
    if (corner := planes.corner(ledger, end, allowed)) is not None:
        options.insert(0, (_tidied(space, corner, CRUMB), np.inf if end.violation(allowed) else 0))
    if not np.array_equal(
        swept := _tidied(space, end.x, LARGE_CRUMB), _tidied(space, end.x, CRUMB)
    ):
        options.insert(0, (swept, crumb_cost))
    tried = []
    for x, extra_cost in options:
        tried.append(_within(ledger, x, end, allowed))
        if tried[-1].rank(allowed) <= (0, end.cost + extra_cost):
            tried[-1].on_path = True
            return tried[-1]
    return min(tried, key=lambda seen: seen.rank(allowed))


def _tidied(space: Space, x: Floats, within: float) -> Floats:
    """Snapped to the bounds, and with neither of a pair left without the other."""
    x = space.snapped(x, within)
    for pair in map(list, space.pairs):
        if (x[pair] == 0).any():
            x[pair] = np.minimum(x[pair], np.maximum(space.lower, space.kink)[pair])
    return x


def _within(ledger: Ledger, x: Floats, near: Evaluation, allowed: Floats) -> Evaluation:
    """Step from `x` back within the constraints, by the slopes at `near`. Bounds are not left."""
    assert near.slopes is not None
    space = ledger.space
    [seen] = ledger.evaluate([x], near.method)
    is_free = (x != space.lower) & (x != space.upper) & (x != space.kink)
    scale = space.scale_at(x, space.lower, space.upper) * is_free
    for overshoot in OVERSHOOTS:
        beyond = np.maximum(seen.excess - allowed, 0)
        if not beyond.any():
            break
        rows = (beyond > 0) | (seen.excess - allowed > -CRUMB)
        step = np.linalg.lstsq(near.slopes[1:][rows] * scale, -overshoot * beyond[rows] - 1e-9)[0]
        if not 0 < np.abs(step).max() < probes.STEP:
            break
        [seen] = ledger.evaluate([seen.x + step * scale], near.method)
    return seen
