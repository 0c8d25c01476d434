"""SciPy's COBYQA, on scaled variables, kept off the known kinks and restarted until it settles."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, minimize

from smart_invest._search.methods.ledger import Evaluation, Ledger
from smart_invest._types import Floats

METHOD = "trust-region"

# Radii are shares of a variable's scale, or of its value where that is larger.
FIRST_RADIUS = 0.5
RESTART_RADIUS = 0.05
CHECK_RADIUS = 0.02
# A run that saves less than this share of the cost is the last.
SETTLED = 5e-5
MAX_RUNS = 30
# COBYQA ends on either side of a constraint, so it aims this far inside.
MARGIN = 1e-6
# A point this near a bound is meant to be on it, so that 0 is exactly 0.
ROUNDING = 1e-7

# COBYQA keeps a cache for the whole process, which SciPy guards only from release 1.15 on.
_COBYQA_LOCK = threading.RLock()


@dataclass(frozen=True)
class Effort:
    """When a run ends. Its model goes stale on a long way: starting afresh is then quicker."""

    final_radius: float
    evaluations_per_variable: int


FREE = Effort(1e-3, 15)
# The cost is flat at a free optimum, but not against a constraint.
CONSTRAINED = Effort(1e-5, 40)
# On a rugged cost, the last digits of one minimum are worth less than a look for another.
ROUGH = Effort(5e-3, 15)
# Enough to tell whether a point that another method found is a minimum.
CHECK = Effort(1e-2, 15)


@dataclass(frozen=True)
class Region:
    """One run's bounds, first radius and end."""

    lower: Floats
    upper: Floats
    radius: float
    effort: Effort


def refine(
    ledger: Ledger, allowed: Floats, radius: float = FIRST_RADIUS, effort: Effort = FREE
) -> None:
    """Improve on the best point so far, keeping each constraint's excess within `allowed`."""
    space = ledger.space
    kinked = (space.lower < space.kink) & (space.kink < space.upper)
    above = kinked & (ledger.best(allowed).x >= space.kink)
    tried = set()
    # A quadratic model stalls on a kink, so each is made a bound, and crossed if a run ends on it.
    while above.tobytes() not in tried:
        tried.add(above.tobytes())
        lower = np.where(above, space.kink, space.lower)
        upper = np.where(kinked & ~above, space.kink, space.upper)
        _settle(ledger, allowed, Region(lower, upper, radius, effort))
        # A run cannot tell apart points nearer than its last radius.
        ledger.evaluate([space.snapped(ledger.best(allowed).x, FREE.final_radius)], METHOD)
        x = ledger.best(allowed).x
        above = kinked & np.where(x == space.kink, ~above, x > space.kink)


def _settle(ledger: Ledger, allowed: Floats, region: Region) -> None:
    best = ledger.best(allowed)
    for _ in range(MAX_RUNS):
        end = run(ledger, best, region, allowed)
        approach(ledger, end, allowed)
        before, best = best, ledger.best(allowed)
        # A gentle slope saves little in one run, but may go on a long way.
        stayed = np.all(np.abs(best.x - before.x) <= ledger.space.scale)
        saved_little = before.cost - best.cost <= SETTLED * abs(best.cost)
        if region.radius <= RESTART_RADIUS and stayed and saved_little:
            return
        region = replace(region, radius=RESTART_RADIUS)


def run(
    ledger: Ledger,
    start: Evaluation,
    region: Region,
    allowed: Floats,
    shortfall: Callable[[Evaluation], float] | None = None,
) -> Evaluation:
    """One run of COBYQA, on the cost, or else on a `shortfall` until that is 0."""
    space = ledger.space
    origin = np.clip(start.x, region.lower, region.upper)
    # COBYQA cuts its one radius to the narrowest range, so no range is left narrower than 1.
    scale = space.scale_at(origin, region.lower, region.upper)
    bound = np.isfinite(allowed)
    objective = shortfall or (lambda seen: seen.cost / (abs(start.cost) or 1.0))
    latest = start

    def at(z: Floats) -> Evaluation:
        nonlocal latest
        [seen] = ledger.evaluate([space.snapped(origin + z * scale, ROUNDING)], METHOD)
        if (seen.violation(allowed), objective(seen)) < (
            latest.violation(allowed),
            objective(latest),
        ):
            latest, seen.on_path = seen, True
        return seen

    def excess(z: Floats) -> Floats:
        return at(z).excess[bound] - allowed[bound] + MARGIN

    with _COBYQA_LOCK:
        found = minimize(
            lambda z: objective(at(z)),
            np.zeros_like(origin),
            method="COBYQA",
            bounds=Bounds((region.lower - origin) / scale, (region.upper - origin) / scale),
            constraints=[NonlinearConstraint(excess, -np.inf, 0)] if bound.any() else [],
            options={
                "initial_tr_radius": region.radius,
                "final_tr_radius": region.effort.final_radius,
                "maxfev": region.effort.evaluations_per_variable * len(origin),
                "f_target": 0.0 if shortfall else -np.inf,
                "feasibility_tol": 100 * MARGIN,
            },
        )
    return at(found.x)


def approach(ledger: Ledger, outside: Evaluation, allowed: Floats) -> None:
    """Bisect to the constraints' edge, from a cheap point beyond it and the deepest one within."""
    within = [seen for seen in ledger.history if seen.violation(allowed) == 0]
    precision = SETTLED / 5 * abs(outside.cost)
    if not within or ledger.best(allowed).cost - outside.cost <= precision:
        return
    inside = min(within, key=lambda seen: (np.max(seen.excess - allowed), -seen.cost))
    while inside.cost - outside.cost > precision:
        [middle] = ledger.evaluate([(inside.x + outside.x) / 2], METHOD)
        if middle is inside or middle is outside:
            return
        if middle.violation(allowed) > 0:
            outside = middle
        else:
            inside = middle
