"""Which entries of a point a search moves, within what bounds and at what scale."""

from typing import NamedTuple

import numpy as np

from smart_invest._errors import InputError
from smart_invest._scenario.arrays import Point, Problem, Size
from smart_invest._search.methods import Space
from smart_invest._types import Floats

# A size with no max_capacity is searched up to this many times the mean load.
_CEILING = {"MW": 1e3, "MWh": 1e4}
_THETA_SCALE = 0.2


class _Range(NamedTuple):
    """One variable's entries of a Space."""

    lower: float
    upper: float
    scale: float
    unit: float = 1.0
    kink: float = 0.0


class Variables:
    def __init__(self, problem: Problem) -> None:
        first = problem.members[0]
        load_mw = problem.years[first.year - 1].actuals(first.seed)["load"]
        self.mean_load_mw = mw = float(load_mw.mean()) or 1.0
        ranges = {
            size.name: _Range(size.lower, _upper(size, mw), mw, kink=size.existing)
            for size in problem.sizes
            if size.optimize
        }
        ranges |= _tuned_policy(problem, mw)
        # A start outside its bounds moves to the nearer one, so a bound can be set or swept alone.
        self._start = problem.point.changed(
            {name: min(max(problem.point[name], at.lower), at.upper) for name, at in ranges.items()}
        )
        self.names = [name for name, at in ranges.items() if at.lower < at.upper]
        columns = np.array([(self._start[name], *ranges[name]) for name in self.names])
        start, lower, upper, scale, unit, kink = columns.reshape(-1, 6).T
        self.space = Space(start, lower, upper, scale, unit, kink, _pairs(problem, self.names))

    def point(self, x: Floats) -> Point:
        """The whole point, with the variables at `x`."""
        return self._start.changed(dict(zip(self.names, x.tolist(), strict=True)))

    def of(self, point: Point) -> Floats:
        """The variables' values at a point."""
        return np.array([point[name] for name in self.names])


def require_variables(problem: Problem, otherwise: str) -> None:
    if not (_tuned_policy(problem, 1.0) or any(size.optimize for size in problem.sizes)):
        raise InputError(
            f"{problem.name}: there is nothing to optimise. Set optimize = true on a technology, "
            f"or search.tune_theta = true; or {otherwise}."
        )


def _tuned_policy(problem: Problem, mean_load_mw: float) -> dict[str, _Range]:
    search = problem.settings.search
    if not search.tune_theta:
        return {}
    # The stepsize rule counts θ in MW of the mean load that it multiplies.
    return {"theta": _Range(search.min_theta, search.max_theta, _THETA_SCALE, 1 / mean_load_mw)}


def _pairs(problem: Problem, names: list[str]) -> list[tuple[int, int]]:
    """The positions of each store's energy and power, where both are searched."""
    return [
        (names.index(tech.name), names.index(tech.power.name))
        for tech in problem.technologies
        if tech.power and tech.name in names and tech.power.name in names
    ]


def _upper(size: Size, mean_load_mw: float) -> float:
    if np.isfinite(size.upper):
        return size.upper
    return max(_CEILING[size.unit] * mean_load_mw, 10 * size.start, 10 * size.existing)
