"""SciPy's COBYQA, on scaled variables, kept off the known kinks and restarted until it settles."""

import threading
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import Bounds, minimize

from smart_invest._search.methods.cache import Evaluation, EvaluationCache
from smart_invest._types import Floats

METHOD = "trust-region"

# Radii are shares of a variable's scale, or of its value where that is larger.
FIRST_RADIUS = 0.5
RESTART_RADIUS = 0.05
# A run that saves less than this share of the cost is the last.
COST_TOLERANCE = 5e-5
MAX_RUNS = 30
# The best point is on a ridge if, within NEAR scales of it, the cost rises by more than STEEP of
# itself per scale.
NEAR, STEEP = 2e-2, 0.1
# A point this near a bound is meant to be on it, so that 0 is exactly 0.
ROUNDING = 1e-7

# COBYQA keeps a cache for the whole process, which SciPy guards only from release 1.15 on.
_COBYQA_LOCK = threading.RLock()


@dataclass(frozen=True)
class Effort:
    """When a run ends. COBYQA's model goes stale over a long distance, so a restart is quicker."""

    final_radius: float
    evaluations_per_variable: int


FREE = Effort(1e-3, 15)


@dataclass(frozen=True)
class Region:
    """One run's bounds, first radius and stopping rule."""

    lower: Floats
    upper: Floats
    radius: float
    effort: Effort


def refine(cache: EvaluationCache) -> None:
    """Improve on the best point so far."""
    space = cache.space
    for lower, upper in space.smooth_boxes(lambda: cache.best().x):
        _settle(cache, Region(lower, upper, FIRST_RADIUS, FREE))
        # A run cannot tell apart points nearer than its last radius.
        cache.evaluate([space.snapped(cache.best().x, FREE.final_radius)], METHOD)


def is_on_a_ridge(cache: EvaluationCache) -> bool:
    """Whether the cost is steep about the best point. COBYQA stalls there."""
    space, best = cache.space, cache.best()
    scale = space.scale_at(best.x, space.lower, space.upper)
    scale = np.where(scale > 0, scale, 1)
    distances = {
        evaluation: np.max(np.abs(evaluation.x - best.x) / scale) for evaluation in cache.phase
    }
    return any(
        distance <= NEAR and evaluation.cost - best.cost > STEEP * distance * abs(best.cost)
        for evaluation, distance in distances.items()
    )


def _settle(cache: EvaluationCache, region: Region) -> None:
    best = cache.best()
    for _ in range(MAX_RUNS):
        run(cache, best, region)
        before, best = best, cache.best()
        # A small gradient saves little in one run, but may continue a long way.
        stayed = np.all(np.abs(best.x - before.x) <= cache.space.scale)
        saved_little = before.cost - best.cost <= COST_TOLERANCE * abs(best.cost)
        if region.radius <= RESTART_RADIUS and stayed and saved_little:
            return
        region = replace(region, radius=RESTART_RADIUS)


def run(cache: EvaluationCache, start: Evaluation, region: Region) -> None:
    """One run of COBYQA."""
    space = cache.space
    origin = np.clip(start.x, region.lower, region.upper)
    # COBYQA cuts its one radius to the narrowest range, so no range is left narrower than 1.
    scale = space.scale_at(origin, region.lower, region.upper)
    axes, latest = np.diag(scale)[scale > 0], start

    def cost(z: Floats) -> float:
        nonlocal latest
        [evaluation] = cache.evaluate([space.snapped(origin + z @ axes, ROUNDING)], METHOD)
        if evaluation.cost < latest.cost:
            latest, evaluation.on_path = evaluation, True
        return evaluation.cost / (abs(start.cost) or 1.0)

    with _COBYQA_LOCK:
        minimize(
            cost,
            np.zeros(len(axes)),
            method="COBYQA",
            bounds=Bounds(
                *(
                    (edge - origin)[scale > 0] / scale[scale > 0]
                    for edge in (region.lower, region.upper)
                )
            ),
            options={
                "initial_tr_radius": region.radius,
                "final_tr_radius": region.effort.final_radius,
                "maxfev": region.effort.evaluations_per_variable * len(axes),
            },
        )
