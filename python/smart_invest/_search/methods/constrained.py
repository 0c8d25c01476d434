"""Meeting constraints, or coming as near as can be where their prices cannot meet them."""

import numpy as np

from smart_invest._search.methods import polling
from smart_invest._search.methods.cache import Evaluation
from smart_invest._search.methods.descent import Descent
from smart_invest._search.methods.merit import Solution
from smart_invest._search.methods.prices import PriceSearch, Steering
from smart_invest._types import Floats

# A violated constraint can have a zero gradient all around a point. To leave such a plateau, all
# capacities are raised by each of these shares of their scale in turn.
_ESCAPE_STEPS = (0.5, 4.0, 32.0)


def meet(
    descent: Descent,
    steering: Steering,
    start: Evaluation,
    thresholds: Floats,
    estimates: Floats | None = None,
) -> Solution:
    """The cheapest point near `start` that meets the thresholds, or else the nearest to them.

    A constraint that remains violated gets an infinite multiplier. `estimates` are of those.
    """
    search = PriceSearch(descent, steering, start, thresholds, estimates)
    end = search.run()
    for step in _ESCAPE_STEPS:
        if not end.evaluation.violation(thresholds):
            return end
        space = descent.cache.space
        together = end.evaluation.x + step * space.scale * space.is_capacity
        [larger] = descent.cache.evaluate([together], polling.METHOD)
        if larger.beats(end.evaluation, thresholds):
            end = PriceSearch(descent, steering, larger, thresholds, end.multipliers).run()
    is_missed = end.evaluation.constraints > thresholds
    if not is_missed.any():
        return end
    # The prices have become so high that they hide the cost. Find the cheapest point that comes as
    # near, with a little room to move in.
    reached = end.evaluation.constraints + 1e-5 * (1 + np.abs(end.evaluation.constraints))
    relaxed = np.where(is_missed, reached, thresholds)
    end = PriceSearch(descent, steering, end.evaluation, relaxed).run()
    return Solution(end.evaluation, np.where(is_missed, np.inf, end.multipliers))
