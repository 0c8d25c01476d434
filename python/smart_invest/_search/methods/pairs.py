"""Variables that help only together, as a store's energy and its power do.

With both at 0, each alone only adds cost, and every local method takes that for a minimum.
"""

import numpy as np

from smart_invest._search.methods.ledger import Ledger
from smart_invest._search.methods.trust_region import CHECK_RADIUS, METHOD
from smart_invest._types import Floats

# The first of a pair over the second: for a store, its hours.
RATIOS = (0.5, 1, 2, 4, 8, 16, 48, 200)


def raise_together(ledger: Ledger, unlimited: Floats) -> bool:
    """Add a little of each pair to the best point, in several ratios. True if that is cheaper."""
    space, best = ledger.space, ledger.best(unlimited)
    axes = np.eye(len(best.x))
    points = [
        best.x + CHECK_RADIUS * space.scale[first] * (axes[first] + axes[second] / ratio)
        for first, second in space.pairs
        for ratio in RATIOS
    ]
    ledger.evaluate(points, METHOD)
    return ledger.best(unlimited) is not best
