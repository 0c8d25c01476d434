"""Multistart for a rugged cost, whose gradients hold only very locally.

COBYQA fits its models over wider steps, and is run from points scattered around the best one.
"""

import numpy as np

from smart_invest._search.methods import trust_region
from smart_invest._search.methods.cache import Evaluation, EvaluationCache
from smart_invest._types import Floats

METHOD = "scatter"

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


def explore(
    cache: EvaluationCache,
) -> Floats:
    """A point near the lowest minimum found, from the cheapest of this phase."""
    from scipy.stats import qmc

    space = cache.space
    everywhere = trust_region.Region(space.lower, space.upper, FIRST_RADIUS, FIRST_EFFORT)
    trust_region.run(cache, cache.best(), everywhere)
    halton = qmc.Halton(len(space.start), scramble=False).fast_forward(1)
    for _ in range(MAX_ROUNDS):
        centre = cache.best()
        x = space.snapped(centre.x, trust_region.FREE.final_radius)
        mix = x - space.lower
        width = np.minimum(WIDTH * space.scale, mix)
        if not width.any():
            break
        offsets = (2 * halton.random(POINTS_PER_VARIABLE * np.count_nonzero(width)) - 1) * width
        along = np.outer(ALONG, mix / max(1.0, np.max(mix / space.scale) / WIDTH))
        scattered = cache.evaluate(list(x + np.r_[along, offsets]), METHOD)
        region = trust_region.Region(space.lower, np.where(mix > 0, space.upper, x), RADIUS, EFFORT)
        for evaluation in _apart([centre, *scattered], APART * WIDTH * space.scale):
            trust_region.run(cache, evaluation, region)
        if centre.cost - cache.best().cost < WORTHWHILE * abs(centre.cost):
            break
    return cache.best().x


def _apart(points: list[Evaluation], apart: Floats) -> list[Evaluation]:
    """The cheapest few points that are not near each other."""
    chosen: list[Evaluation] = []
    for evaluation in sorted(points, key=lambda each: each.cost):
        if all((np.abs(evaluation.x - other.x) > apart).any() for other in chosen):
            chosen.append(evaluation)
    return chosen[:RUNS]
