"""A rugged cost, whose slopes are only local: models on wider steps, from scattered points."""

import numpy as np

from smart_invest._search.methods import quasi_newton, trust_region
from smart_invest._search.methods.ledger import Evaluation, Ledger
from smart_invest._types import Floats

METHOD = "scatter"

# Slopes lead the way until a step saves less than this share of the cost.
OPENING = 3e-4
FIRST_RADIUS = 0.25
FIRST_EFFORT = trust_region.Effort(final_radius=1e-2, evaluations_per_variable=12)
# Points are scattered this share of the scale either way, but less for a small variable.
WIDTH = 0.4
POINTS_PER_VARIABLE = 8
# Multiples of the best mix are tried too: the valleys tend to run that way.
ALONG = (-0.6, -0.3, 0.3, 0.6, 0.9)
RUNS = 3
RADIUS = 0.04
EFFORT = trust_region.Effort(final_radius=5e-3, evaluations_per_variable=8)
# A run starts at least this share of WIDTH from the best point and from other starts.
APART = 0.2
# A round that saves less than this share of the cost is the last.
WORTHWHILE = 1e-3
MAX_ROUNDS = 5


def explore(ledger: Ledger, start: Floats, unlimited: Floats) -> Floats:
    """A point by the lowest minimum that it finds. `unlimited` lifts every constraint."""
    from scipy.stats import qmc

    space = ledger.space
    quasi_newton.descend(ledger, start, unlimited, OPENING)
    everywhere = trust_region.Region(space.lower, space.upper, FIRST_RADIUS, FIRST_EFFORT)
    trust_region.run(ledger, ledger.best(), everywhere)
    halton = qmc.Halton(len(space.start), scramble=False).fast_forward(1)
    for _ in range(MAX_ROUNDS):
        centre = ledger.best()
        x = space.snapped(centre.x, trust_region.FREE.final_radius)
        mix = x - space.lower
        width = np.minimum(WIDTH * space.scale, mix)
        if not width.any():
            break
        offsets = (2 * halton.random(POINTS_PER_VARIABLE * np.count_nonzero(width)) - 1) * width
        along = np.outer(ALONG, mix / max(1.0, np.max(mix / space.scale) / WIDTH))
        scattered = ledger.evaluate(list(x + np.r_[along, offsets]), METHOD)
        region = trust_region.Region(space.lower, np.where(mix > 0, space.upper, x), RADIUS, EFFORT)
        for seen in _apart([centre, *scattered], APART * WIDTH * space.scale):
            trust_region.run(ledger, seen, region)
        if centre.cost - ledger.best().cost < WORTHWHILE * abs(centre.cost):
            break
    return ledger.best().x


def _apart(points: list[Evaluation], apart: Floats) -> list[Evaluation]:
    """The cheapest few that are not near each other."""
    chosen: list[Evaluation] = []
    for seen in sorted(points, key=lambda seen: seen.cost):
        if all((np.abs(seen.x - other.x) > apart).any() for other in chosen):
            chosen.append(seen)
    return chosen[:RUNS]
