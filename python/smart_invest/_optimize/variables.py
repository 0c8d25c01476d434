"""Which entries of a point a search moves, within what bounds and at what scale."""

from dataclasses import replace

import numpy as np

from smart_invest._errors import InputError
from smart_invest._problem import Problem, Size
from smart_invest._search import Floats, Space

# A size with no max_capacity is searched up to this many times the mean load.
_CEILING = {"MW": 1e3, "MWh": 1e4}
_THETA_SCALE = 0.2


class Variables:
    def __init__(self, problem: Problem) -> None:
        search, first = problem.settings.search, problem.members[0]
        load_mw = problem.years[first.year - 1].actuals(first.seed)["load"]
        self.mean_load_mw = mw = float(load_mw.mean()) or 1.0
        # Each row is start, lower, upper, scale, unit and kink, as in Space.
        rows = {
            index: (size.start, size.lower, _upper(size, mw), mw, 1.0, size.existing)
            for index, size in enumerate(problem.sizes)
            if size.optimize
        }
        self._start = problem.system.point
        if search.tune_theta:
            # The stepsize rule counts θ in MW of the mean load that it multiplies.
            bounds = search.min_theta, search.max_theta
            rows[len(problem.sizes)] = (self._start[-1], *bounds, _THETA_SCALE, 1 / mw, 0.0)
        # A start outside its bounds moves to the nearer one, so a bound can be set or swept alone.
        for index, (start, lower, upper, *_) in rows.items():
            self._start[index] = min(max(start, lower), upper)
        rows = {i: (self._start[i], *row[1:]) for i, row in rows.items() if row[1] < row[2]}
        self.indices = list(rows)
        space = Space(*np.array(list(rows.values())).reshape(-1, 6).T)
        self.space = replace(space, pairs=_pairs(problem, self.indices))

    def point(self, x: Floats) -> Floats:
        """The whole point, with the variables at `x`."""
        point = self._start.copy()
        point[self.indices] = x
        return point


def require_variables(problem: Problem, otherwise: str) -> None:
    if not (problem.settings.search.tune_theta or any(size.optimize for size in problem.sizes)):
        raise InputError(
            f"{problem.name}: there is nothing to optimise. Set optimize = true on a technology, "
            f"or search.tune_theta = true; or {otherwise}."
        )


def _pairs(problem: Problem, indices: list[int]) -> list[tuple[int, int]]:
    """The positions of each store's energy and power, where both are searched."""
    at = {size.name: indices.index(i) for i, size in enumerate(problem.sizes) if i in indices}
    return [
        (at[tech.name], at[tech.power.name])
        for tech in problem.technologies
        if tech.power and tech.name in at and tech.power.name in at
    ]


def _upper(size: Size, mean_load_mw: float) -> float:
    if np.isfinite(size.upper):
        return size.upper
    return max(_CEILING[size.unit] * mean_load_mw, 10 * size.start, 10 * size.existing)
