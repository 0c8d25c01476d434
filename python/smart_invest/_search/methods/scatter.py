"""Leaving a local minimum of a rugged cost: short runs from the best of some scattered points."""

import numpy as np

from smart_invest._search.methods import trust_region
from smart_invest._search.methods.ledger import Evaluation, Ledger
from smart_invest._types import Floats

METHOD = "scatter"

# Points are scattered this share of the scale either way, but less for a small variable.
WIDTH = 0.4
POINTS_PER_VARIABLE = 8
# Multiples of the best mix are tried too: the valleys tend to run that way.
ALONG = (-0.6, -0.3, 0.3, 0.6, 0.9)
RUNS = 2
RADIUS = 0.04
EFFORT = trust_region.Effort(final_radius=5e-3, evaluations_per_variable=8)
# A run starts at least this share of WIDTH from the best point and from other starts.
APART = 0.2
# A round that saves less than this share of the cost is the last.
WORTHWHILE = 1e-3
MAX_ROUNDS = 5


def hop(ledger: Ledger, unlimited: Floats) -> None:
    """Improve on the best point so far. `unlimited` lifts every constraint."""
    from scipy.stats import qmc

    space = ledger.space
    halton = qmc.Halton(len(space.start), scramble=False).fast_forward(1)
    region = trust_region.Region(space.lower, space.upper, RADIUS, EFFORT)
    for _ in range(MAX_ROUNDS):
        centre = ledger.best(unlimited)
        width = np.minimum(WIDTH * space.scale, centre.x - space.lower)
        if not width.any():
            return
        offsets = (2 * halton.random(POINTS_PER_VARIABLE * np.count_nonzero(width)) - 1) * width
        mix = centre.x - space.lower
        along = np.outer(ALONG, mix / max(1.0, np.max(mix / space.scale) / WIDTH))
        scattered = ledger.evaluate(list(centre.x + np.r_[along, offsets]), METHOD)
        for start in _starts(scattered, centre, APART * WIDTH * space.scale):
            trust_region.run(ledger, start, region, unlimited)
        if ledger.best(unlimited) is centre:
            return
        trust_region.refine(ledger, unlimited, RADIUS / 4, EFFORT)
        if centre.cost - ledger.best(unlimited).cost < WORTHWHILE * abs(centre.cost):
            return


def _starts(scattered: list[Evaluation], centre: Evaluation, apart: Floats) -> list[Evaluation]:
    chosen = [centre]
    for seen in sorted(scattered, key=lambda seen: seen.cost):
        if all((np.abs(seen.x - other.x) > apart).any() for other in chosen):
            chosen.append(seen)
    return chosen[1 : RUNS + 1]
