"""Which entries of a point a search moves, within what bounds and at what scale."""

from typing import NamedTuple

import numpy as np

from smart_invest._errors import InputError
from smart_invest._run.metrics import mean_years, stated_limits
from smart_invest._scenario import SHADOW_BLENDS, SHADOW_PRICES, PlantSpec
from smart_invest._scenario.arrays import Point, Problem, Size, storage_values
from smart_invest._search.effort import least_slope
from smart_invest._search.methods import Parameters, Space
from smart_invest._types import Floats

DAYS, ENERGY = "max_lost_load_days", "unserved energy"

# A capacity with no max_capacity is searched up to this many times the mean load.
_CEILING = {"MW": 1e3, "MWh": 1e4}
# The scale of storage is the energy that costs this much a year for each MW of mean load, which is
# about a tenth of a system's cost. It is at most _MOST_HOURS of the mean load.
_LARGE_USD_PER_MW, _MOST_HOURS = 4e4, 500
_FACTOR_SCALE = 0.2  # of θ, and of a trust
_BLEND_SCALE = 1.0
_MOST_TRUST = 2.0
_VALUE, _WHEN_FULL = "value_usd_per_mwh", "value_when_full_usd_per_mwh"
_VALUE_SCALE_USD = 100.0
# The cost is a step function of the values of stored energy: it moves only when one passes a price.
_LEAST_VALUE_STEP_USD = 5.0
# The first points of a Halton sequence all lie near one corner.
_SKIPPED = 409
# A shadow price raises a plant's cost at most this share of the way to the value of lost load.
_MOST_OF_LOST_LOAD = 0.9


class _Range(NamedTuple):
    """One variable's entries of a Space."""

    lower: float
    upper: float
    scale: float
    unit: float = 1.0
    kink: float = 0.0
    jump: float = 0.0
    least_step: float = 0.0


class Variables:
    """Maps between a point and the vector x that the methods move.

    The value of storage when full may not exceed its value when empty. So its variable is the fall
    from the one to the other, which needs only a lower bound of 0.
    """

    def __init__(self, problem: Problem) -> None:
        mw = problem.mean_load_mw
        ranges = {
            size.name: _Range(
                size.lower,
                _upper(size, mw),
                _scale(problem, size),
                kink=size.existing,
                jump=_jump_usd(problem, size),
            )
            for size in problem.sizes
            if size.optimize
        }
        ranges |= _tuned_policy(problem, mw)
        self._falls_from = {
            f"{name}.{_WHEN_FULL}": f"{name}.{_VALUE}"
            for name in problem.settings.tech
            if _VALUE in problem.settings.tuned_policy(name)
        }
        # A start outside its bounds moves to the nearer one, so a bound can be set or swept alone.
        given = self._flipped(dict(problem.point.changed(_first_values(problem))))
        start = {name: min(max(given[name], at.lower), at.upper) for name, at in ranges.items()}
        self._start = problem.point.changed(self._flipped(start))
        self.names = [name for name, at in ranges.items() if at.lower < at.upper]
        # A blend stays at 0 until its limit has a price.
        blends = {
            i: SHADOW_BLENDS[k]
            for i, k in enumerate(constraint_keys(problem))
            if k in SHADOW_BLENDS
        }
        for name in blends.values():
            self.names.append(name)
            start[name], ranges[name] = 0.0, _Range(0, 0, _BLEND_SCALE, unit=1 / mw)
        self.blends = {index: self.names.index(name) for index, name in blends.items()}
        columns = np.array([(start[name], *ranges[name]) for name in self.names]).reshape(-1, 8)
        values = [
            (self.names.index(of), self.names.index(fall)) for fall, of in self._falls_from.items()
        ]
        self.space = Space(  # type: ignore[misc]
            *columns.T,
            pairs=_pairs(problem, self.names),
            values=values,
            least_slope=least_slope(problem),
        )
        self.differentiable = {name: 1.0 for name in self.names if not ranges[name].least_step}
        self.directions = problem.point.directions(self.differentiable)
        # The parameters hold a shadow price for each constraint, which is 0 where dispatch has
        # none.
        self._shadows = [SHADOW_PRICES.get(key) for key in constraint_keys(problem)]
        self.no_shadow_prices: Parameters = (0.0,) * len(self._shadows)

    def point(self, x: Floats, parameters: Parameters | None = None) -> Point:
        """The whole point, with the variables at `x`."""
        values = self._flipped(dict(zip(self.names, x.tolist(), strict=True)))
        prices = zip(self._shadows, parameters or self.no_shadow_prices, strict=True)
        return self._start.changed(values | {name: usd for name, usd in prices if name})

    def shadow_prices_of(self, point: Point) -> Parameters:
        return tuple(point[name] if name else 0.0 for name in self._shadows)

    def of(self, point: Point) -> Floats:
        """The variables' values at a point."""
        values = self._flipped(dict(point))
        return np.array([values[name] for name in self.names])

    def scattered(self, found: Floats, count: int) -> Floats:
        """Starts spread evenly up to twice the capacities that were `found`, or twice the scale."""
        if not (count and self.names):
            return np.zeros((0, len(self.names)))
        from scipy.stats import qmc

        space = self.space
        width = np.minimum(
            2 * np.maximum(found - space.lower, space.scale), space.upper - space.lower
        )
        shares = qmc.Halton(len(found), scramble=False).fast_forward(_SKIPPED).random(count)
        starts: Floats = np.where(space.unit == 1, space.lower + shares * width, space.start)
        return starts

    def _flipped(self, values: dict[str, float]) -> dict[str, float]:
        """Turn each value when full into its fall, or back: the mapping is its own inverse."""
        return values | {full: values[of] - values[full] for full, of in self._falls_from.items()}


def constraint_keys(problem: Problem) -> list[str]:
    """The keys of the stated limits. With a LOLE limit, unserved energy follows as its proxy."""
    keys = list(stated_limits(problem))
    return [*keys, ENERGY] if DAYS in keys else keys


def most_shadow_price(problem: Problem, limit: str) -> float:
    """A limit's highest shadow price: below that at which shedding load beats running plant."""
    if limit not in SHADOW_PRICES:
        return 0.0
    most, lost_usd = [], problem.settings.operation.unserved_usd_per_mwh
    non_renewable = problem.system.non_renewable_per_mwh
    for index, tech in enumerate(problem.technologies):
        if not isinstance(tech.spec, PlantSpec):
            continue
        _, usd, co2_t, *_ = problem.system.stack(index).T
        if series := tech.spec.price:
            usd = usd + max(year.aligned.values[series].max() for year in problem.years)
        per_mwh = co2_t if limit == "max_co2_t" else np.full_like(usd, non_renewable[index])
        runs = (per_mwh > 0) & (usd < lost_usd)
        most += ((lost_usd - usd[runs]) / per_mwh[runs]).tolist()
    steered = sum(key in SHADOW_PRICES for key in stated_limits(problem))
    return _MOST_OF_LOST_LOAD * min(most, default=lost_usd) / steered


def has_variables(problem: Problem) -> bool:
    return bool(_tuned_policy(problem, 1.0)) or any(size.optimize for size in problem.sizes)


def require_variables(problem: Problem, otherwise: str) -> None:
    if not has_variables(problem):
        raise InputError(
            f"{problem.name}: there is nothing to optimise. Set optimize = true on a technology, "
            f"or search.tune_theta or search.tune_policy = true; or {otherwise}."
        )


def _tuned_policy(problem: Problem, mean_load_mw: float) -> dict[str, _Range]:
    settings, search = problem.settings, problem.settings.search
    # The stepsize rule counts a change of one scale as so many MW.
    per_mw, most_usd = 1 / mean_load_mw, settings.operation.unserved_usd_per_mwh
    value = _Range(0, most_usd, _VALUE_SCALE_USD, _VALUE_SCALE_USD * per_mw)
    value = value._replace(least_step=_LEAST_VALUE_STEP_USD)
    by_key = {
        "trust": _Range(0, _MOST_TRUST, _FACTOR_SCALE, per_mw),
        _VALUE: value,
        _WHEN_FULL: value._replace(upper=2 * most_usd),
    }
    ranges = {
        f"{name}.{key}": by_key[key]
        for name in settings.tech
        for key in settings.tuned_policy(name)
    }
    if search.tune_theta or search.tune_policy:
        return {"theta": _Range(search.min_theta, search.max_theta, _FACTOR_SCALE, per_mw)} | ranges
    return ranges


def _first_values(problem: Problem) -> dict[str, float]:
    """Storage with no value would seem not worth building, so "auto" starts from a guess."""
    settings = problem.settings
    values: dict[str, float] = {}
    for name, spec in settings.tech.items() if settings.search.method == "auto" else ():
        if _VALUE in settings.tuned_policy(name) and not any(spec.policy.values()):
            guess = storage_values(problem, name).values()
            values |= dict(zip((f"{name}.{_VALUE}", f"{name}.{_WHEN_FULL}"), guess, strict=True))
    return values


def _pairs(problem: Problem, names: list[str]) -> list[tuple[int, int]]:
    """The positions of the energy and power of each storage technology that has both searched."""
    return [
        (names.index(tech.name), names.index(tech.power.name))
        for tech in problem.technologies
        if tech.power and tech.name in names and tech.power.name in names
    ]


def _scale(problem: Problem, size: Size) -> float:
    """The mean load, for power. For energy, the cheaper the storage, the more hours of that.

    It is rounded, so that the last digits of the inputs do not move the points that are tried.
    """
    if problem.settings.search.method != "auto":
        return problem.mean_load_mw
    [moved] = problem.point.directions({size.name: 1})
    usd = float(problem.system.yearly_usd_per_unit @ moved[: len(problem.sizes)])
    hours = np.clip(_LARGE_USD_PER_MW / usd, 1, _MOST_HOURS) if usd and size.unit == "MWh" else 1
    return float(f"{problem.mean_load_mw * hours:.3g}")


def _jump_usd(problem: Problem, size: Size) -> float:
    """How much more a unit of a capacity costs above what exists than below it."""
    system, entry = problem.system, problem.sizes.index(size)
    yearly_usd = system.yearly_usd_per_unit[entry] - system.yearly_usd_per_existing_unit[entry]
    return float(yearly_usd) * mean_years(problem, problem.members) if size.existing else 0.0


def _upper(size: Size, mean_load_mw: float) -> float:
    if np.isfinite(size.upper):
        return size.upper
    return max(_CEILING[size.unit] * mean_load_mw, 10 * size.start, 10 * size.existing)
