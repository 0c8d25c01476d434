"""The planning defaults that are taken from a system's own prices."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from smart_invest._scenario import Settings, StorageSpec, VariableSpec, dotted
from smart_invest._scenario.arrays.point import Point
from smart_invest._scenario.arrays.technologies import Rating, Technology
from smart_invest._scenario.arrays.weather import Year
from smart_invest._types import Floats

_SPILL_MARGIN_USD = 100.0
# Energy in an empty store is worth this many times the price at the peak. Its value falls to 0 as
# the store fills, so a store that is half full is charged at that price.
_EMPTY_PER_PEAK_PRICE = 2.0
# Without plant to set a price, it is this share of the value of lost load.
_PEAK_PRICE_OF_LOST_LOAD = 0.05
# The value stays below this share of what the energy saves when load would be lost.
_MOST_OF_LOST_LOAD = 0.9


class Priced(Protocol):
    """What these need of a Problem, which calls them as it is made."""

    @property
    def settings(self) -> Settings: ...
    @property
    def technologies(self) -> Sequence[Technology]: ...
    @property
    def years(self) -> Sequence[Year]: ...
    @property
    def point(self) -> Point: ...
    def supply(self, point: Point) -> list[tuple[Floats, Floats]]: ...
    def ratings(self, point: Point) -> dict[str, Rating]: ...
    def load_mw(self, actuals: Mapping[str, Floats]) -> Floats: ...


def priced_defaults(problem: Priced) -> dict[str, Any]:
    """By dotted key, the value of each that the scenario leaves unstated."""
    settings = problem.settings
    if settings.defaults != "planning":
        return {}
    keys = {}
    if settings.operation.spill_usd_per_mwh is None:
        earned_usd = max([0.0, *earnings_usd_per_mwh(problem).values()])
        lost_usd = settings.operation.unserved_usd_per_mwh
        keys["operation.spill_usd_per_mwh"] = min(
            round(earned_usd + _SPILL_MARGIN_USD, 6), lost_usd
        )
    unvalued = [
        name
        for name, spec in settings.tech.items()
        if isinstance(spec, StorageSpec) and settings.needs_a_value(spec) and not spec.has_value
    ]
    return keys | storage_values(problem, *unvalued) if unvalued else keys


def earnings_usd_per_mwh(problem: Priced) -> dict[str, float]:
    """By generator, the most that a MWh earns by being made. It is negative for most."""
    return {
        tech.name: -float(prices[0] + _hourly_prices(problem, tech).min())
        for tech, _, prices in _generators(problem)
    }


def storage_values(problem: Priced, *names: str) -> dict[str, float]:
    """The two keys that value each store's energy, at a guess that suits most systems."""
    lost_usd = problem.settings.operation.unserved_usd_per_mwh
    peak_usd = _peak_price_usd_per_mwh(problem) or _PEAK_PRICE_OF_LOST_LOAD * lost_usd
    keys = {}
    for name in names:
        spec = problem.settings.tech[name]
        assert isinstance(spec, StorageSpec)
        most_usd = _MOST_OF_LOST_LOAD * lost_usd * spec.discharge_efficiency
        # Rounded, so that the last bits of generated data do not show in it.
        value_usd = float(f"{min(_EMPTY_PER_PEAK_PRICE * peak_usd, most_usd):.3g}")
        keys[dotted("tech", name, "value_usd_per_mwh")] = value_usd
        keys[dotted("tech", name, "value_when_full_usd_per_mwh")] = 0.0
    return keys


def _peak_price_usd_per_mwh(problem: Priced) -> float:
    """Of the last band that the system cannot do without, so that idle plant has no say in it.

    If it needs none, that of the cheapest. 0 if there is no plant.
    """
    lost_usd = problem.settings.operation.unserved_usd_per_mwh
    bands = sorted(
        (usd + _hourly_prices(problem, tech).mean(), mw)
        for tech, widths_mw, prices in _generators(problem)
        if tech.traits.has_stack
        for usd, mw in zip(prices, widths_mw, strict=True)
        if mw > 0 or (tech.size.optimize and tech.size.start == 0)
    )
    left_mw = max(_plant_needed_mw(problem, year.aligned.values) for year in problem.years)
    peak_usd = 0.0
    for usd, mw in bands:
        if usd < lost_usd and (left_mw > 0 or peak_usd == 0):
            left_mw, peak_usd = left_mw - mw, max(float(usd), 0.0)
    return peak_usd


def _plant_needed_mw(problem: Priced, actuals: Mapping[str, Floats]) -> float:
    """What plant must give in some hour, however storage is run.

    It is the most that the net load exceeds storage by, as a mean over 1, 2, 4, … hours on end.
    """
    point, ratings = problem.point, problem.ratings(problem.point)
    net_mw, stores = problem.load_mw(actuals), []
    for name, spec in problem.settings.tech.items():
        if isinstance(spec, VariableSpec):
            net_mw = net_mw - point[name] * spec.availability * actuals[spec.series]
        elif isinstance(spec, StorageSpec):
            energy_mwh = np.inf if spec.inflow else point[name] * spec.discharge_efficiency
            stores.append((ratings[name].delivered_mw, energy_mwh))
    so_far_mwh = np.r_[0, net_mw.cumsum()]
    needs_mw = (
        (so_far_mwh[hours:] - so_far_mwh[:-hours]).max() / hours
        - sum(min(mw, mwh / hours) for mw, mwh in stores)
        for hours in (2**power for power in range(len(net_mw).bit_length()))
    )
    return float(max(needs_mw))


def _generators(problem: Priced) -> Iterator[tuple[Technology, Floats, Floats]]:
    """Each that has capacity or may get some, with the MW and the price of its bands."""
    for tech, supply in zip(problem.technologies, problem.supply(problem.point), strict=True):
        is_generator = tech.traits.has_stack or tech.traits.is_curtailed
        if is_generator and (tech.size.start > 0 or tech.size.optimize):
            yield tech, *supply


def _hourly_prices(problem: Priced, tech: Technology) -> Floats:
    """What its `price` series adds, in all the weather years."""
    if (series := getattr(tech.spec, "price", None)) is None:
        return np.zeros(1)
    return np.concatenate([year.aligned.values[series] for year in problem.years])
