"""A scenario with everything read: arrays, and the core's objects made from them."""

import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np

from smart_invest import _core
from smart_invest._errors import DataWarning, InputError
from smart_invest._scenario import (
    Refusal,
    Scenario,
    ScenarioSource,
    Settings,
    dotted,
    in_service,
    key_of,
    load,
    refused,
    suppliers,
)
from smart_invest._scenario.arrays.cache import Cache, Memo, cap_bytes
from smart_invest._scenario.arrays.defaults import earnings_usd_per_mwh, priced_defaults
from smart_invest._scenario.arrays.members import Member, members
from smart_invest._scenario.arrays.point import Point
from smart_invest._scenario.arrays.series import (
    LASTING,
    Series,
    by_key,
    for_core,
    forecast,
    sampled_together,
    scaled_down,
)
from smart_invest._scenario.arrays.sources import Sources
from smart_invest._scenario.arrays.technologies import (
    Rating,
    Size,
    Technology,
    core_system,
    outages_of,
    read_fleets,
    stale_existing,
    technology,
)
from smart_invest._scenario.arrays.weather import Year, read_year
from smart_invest._types import Floats


@dataclass(frozen=True, eq=False)
class MemberData:
    """One member's hours. `actuals` and `series` are by series name, the load first."""

    inputs: _core.Inputs
    start: datetime | None  # of the first hour, in UTC; None if no series has times
    hours: int
    actuals: dict[str, Floats]
    series: dict[str, _core.Series]


class Problem:
    """Needs no files once built. It pickles, and may be used from several threads at once.

    `point` is the scenario's own, and `sizes` describe those of its entries that are sizes.
    `notes` only say how the data was read; `warnings` are what a user should look into.
    """

    def __init__(self, scenario: Scenario, cache: Cache | None = None) -> None:
        self.name = scenario._name
        settings = scenario._settings
        if settings.pathway:
            first = settings.pathway.years[0]
            raise Refusal(
                "makes this a plan of several periods. Run `pathway` on it, or choose one period: "
                f"--year {first}, or in Python scenario.for_year({first}).",
                "pathway",
            )
        sources = Sources(cache or Cache())

        fleets = read_fleets(settings, sources)
        self._fleet_units = {name: fleet.units for name, fleet in fleets.items()}
        self.outages = {
            name: outages_of(name, spec, fleets.get(name))
            for name, spec in settings.with_outages.items()
        }
        self.years = _read_years(settings, sources)
        self.forecasts = {
            name: forecast(
                settings.series[name], unit, [y.aligned.values[name] for y in self.years]
            )
            for name, unit in settings.series_units.items()
        }
        for names in sampled_together(self.forecasts, settings):
            for name in names if len(names) > 1 else ():
                how, others = self.forecasts[name], ", ".join(n for n in names if n != name)
                words = f"; errors correlated {settings.forecast_correlation:g} with {others}"
                self.forecasts[name] = replace(how, description=how.description + words)

        self._take(scenario)
        self._sampled, self._data = cache.sampled if cache else Memo(0), Memo(cap_bytes())

        is_random = settings.is_random
        self.members, self.unseen_members = members(settings, is_random)
        if settings.limits.min_reserve_margin is not None and not self.peak_load_mw:
            reason = "is a share of the peak load, but there is no load. Remove it."
            raise Refusal(reason, "limits", "min_reserve_margin")
        self.warnings = _distinct(
            *(warning for year in self.years for warning in year.warnings),
            *(warning for fleet in fleets.values() for warning in fleet.warnings),
            *stale_existing(self.technologies),
            *scaled_down(self.forecasts),
            *self._unsupplied_zones(),
            *self._paid_to_spill(),
            *_unequal_spans(self.years),
            *([_NOTHING_TO_SAMPLE] if settings.ensemble.samples > 1 and not is_random else []),
        )
        self.notes = _distinct(
            *(
                note
                for year in self.years
                for each in year.readings.values()
                for note in each.notes
            ),
            *(note for year in self.years for note in year.aligned.notes),
            *(
                f"{dotted('tech', name, 'stack')}: {note}"
                for name, fleet in fleets.items()
                for note in fleet.notes
            ),
        )

    def _take(self, scenario: Scenario) -> None:
        """`as_run` is the scenario with the defaults that its data decide."""
        self.scenario = self.as_run = scenario
        self._make_technologies()
        self.priced_defaults = priced_defaults(self)
        if self.priced_defaults:
            self.as_run = scenario.set(self.priced_defaults)
            self._make_technologies()

    def _make_technologies(self) -> None:
        self.settings: Settings = self.as_run._settings
        self.technologies: tuple[Technology, ...] = tuple(
            technology(name, self.settings, self._fleet_units.get(name))
            for name in self.settings.tech
        )
        self._make_system()

    def _make_system(self) -> None:
        self.sizes: tuple[Size, ...] = (
            *(each.size for each in self.technologies),
            *(part for each in self.technologies for part in each.parts.values()),
        )
        self.system = core_system(self.settings, self.technologies)
        self.point = Point.of(self.system, {s.name: s.follows for s in self.sizes if s.follows})
        if shared := [name for name, count in Counter(self.point.names).items() if count > 1]:
            raise Refusal("is also the name of a key of the policy. Rename it.", "tech", shared[0])

    def __getstate__(self) -> dict[str, Any]:
        local = ("system", "_sampled", "_data")
        return {name: value for name, value in vars(self).items() if name not in local}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._make_system()
        self._sampled, self._data = Memo(0), Memo(cap_bytes())

    @property
    def synthetic(self) -> tuple[str, ...]:
        """What is generated rather than real: the names of such series, then "fleet"."""
        fleet = any(each.is_synthetic for each in self.technologies)
        return (*self.years[0].synthetic, *(["fleet"] if fleet else []))

    @property
    def has_perfect_forecasts(self) -> bool:
        return all(how.method == "perfect" for how in self.forecasts.values())

    @property
    def has_no_surprises(self) -> bool:
        return self.has_perfect_forecasts and not self.outages

    def supply(self, point: Point) -> list[tuple[Floats, Floats]]:
        """By technology, the available MW and the price of each band, cheapest first.

        They are before any profile and any hourly price. What demand pays is a negative price.
        """
        return [(bands[:, 0], bands[:, 1]) for bands in self.system.at(point.array).supply]

    def ratings(self, point: Point) -> dict[str, Rating]:
        by_technology = zip(self.settings.tech, self.system.at(point.array).ratings, strict=True)
        return {name: Rating(*mw) for name, mw in by_technology}

    def _paid_to_spill(self) -> Iterator[str]:
        if (spill_usd := self.settings.operation.spill_usd_per_mwh) is None:
            return
        for name, earned_usd in earnings_usd_per_mwh(self).items():
            if earned_usd > spill_usd:
                yield (
                    f"{dotted('tech', name)} is paid up to {earned_usd:,.4g} $/MWh to run, which "
                    "is more than operation.spill_usd_per_mwh, so it earns that on output that is "
                    f"spilled. Raise the penalty above {earned_usd:,.4g} to curb it."
                )

    def keys_at(self, point: Point) -> dict[str, float]:
        """The dotted keys that make `point` the scenario's own."""
        return {
            self.key_of(name): value
            for name, value in point.items()
            if value != self.point[name] and name not in point.followers
        }

    @property
    def total_hours(self) -> int:
        """Of all the weather years and samples."""
        return sum(map(self.hours, self.members))

    def key_of(self, entry: str) -> str:
        """The dotted key of an entry of the point."""
        return key_of(entry, self.settings.tech)

    def with_size_keys(self, by_size: Mapping[str, Mapping[str, Any]]) -> "Problem":
        """With other keys for some capacities. The planning defaults stay as they are."""
        keys = {
            self.key_of(name).removesuffix("capacity") + key: value
            for name, own in by_size.items()
            for key, value in own.items()
        }
        return self.with_keys(self.priced_defaults | keys)

    def with_keys(self, changes: Mapping[str, Any]) -> "Problem":
        """The same data under other keys. They must not change what is read, or how."""
        changed = self.with_members(self.members)
        changed._take(self.scenario.set(changes))
        if changed.settings.operation.horizon_h != self.settings.operation.horizon_h:
            changed._data = Memo(cap_bytes())
        return changed

    def with_members(self, members: tuple[Member, ...]) -> "Problem":
        changed = object.__new__(Problem)
        vars(changed).update(vars(self), members=members)
        return changed

    def hours(self, member: Member) -> int:
        return self.years[member.year - 1].aligned.hours

    def data(self, member: Member) -> MemberData:
        """Made on demand, and kept as far as `Memo` has room."""
        hours, horizon_h = self.hours(member), self.settings.operation.horizon_h
        forecasts = [*self.forecasts.values(), *[LASTING] * len(self.outages)]
        size_bytes = sum(how.size_bytes(hours, horizon_h) for how in forecasts)
        # A single member is kept whatever its size: every evaluation needs it.
        is_first = member == self.members[0]
        return self._data.get(member, lambda: self._make(member), 0 if is_first else size_bytes)

    def keep_members(self) -> None:
        """For a search, which runs each of them at every point."""
        self._data.expect(self.members)

    def actuals(self, member: Member) -> dict[str, Floats]:
        """Of each series, and of the share in service of each technology that has outages."""
        return self.years[member.year - 1].actuals(member.seed) | {
            in_service(name): outages.in_service(
                self.hours(member), seed=member.seed, year=member.year, name=name
            )
            for name, outages in self.outages.items()
        }

    def known_inputs(self, member: Member) -> _core.Inputs:
        """Its inputs with perfect forecasts, for what needs only the actuals."""
        series = {name: _core.Series.perfect(each) for name, each in self.actuals(member).items()}
        return _core.Inputs(self.system, by_key(series, self.settings))

    def series(self, member: Member) -> dict[str, Series]:
        year = self.years[member.year - 1]
        given = year.aligned.forecasts | year.forecast_tables
        return {
            name: Series(
                name, actual, self.forecasts.get(name, LASTING), given.get(name), member.seed
            )
            for name, actual in self.actuals(member).items()
        }

    def _make(self, member: Member) -> MemberData:
        arrays, aligned = self.series(member), self.years[member.year - 1].aligned
        series = for_core(arrays, self.settings, self._sampled)
        actuals = {name: each.actual for name, each in arrays.items()}
        inputs = _core.Inputs(self.system, by_key(series, self.settings))
        return MemberData(inputs, aligned.start, aligned.hours, actuals, series)

    def load_mw(self, actuals: Mapping[str, Floats]) -> Floats:
        """Of all the electric zones."""
        total_mw: Floats = np.sum([actuals[name] for name in self.settings.electric_loads], axis=0)
        return total_mw

    @cached_property
    def mean_load_mw(self) -> float:
        """In the first member, or 1 if that has none: the scale of the system."""
        return float(self.load_mw(self.actuals(self.members[0])).mean()) or 1.0

    @cached_property
    def peak_load_mw(self) -> float:
        """Of the electric zones together, as the members' mean."""
        is_drawn = any(self.settings.series[name].synthetic for name in self.settings.loads if name)
        weathers = Counter((each.year, each.seed if is_drawn else 0) for each in self.members)
        peaks_mw = [self.load_mw(self.years[y - 1].actuals(seed)).max() for y, seed in weathers]
        return float(np.average(peaks_mw, weights=list(weathers.values())))

    def _unsupplied_zones(self) -> Iterator[str]:
        there = {t.name: t.spec for t in self.technologies if t.size.start > 0 or t.size.optimize}
        sources = {
            spec.zone
            for spec in there.values()
            if spec.traits.has_stack or spec.traits.is_curtailed or "inflow" in spec.followed_series
        }
        for name, zone in self.settings.zones.items():
            if zone.load and sources.isdisjoint(suppliers(name, there)):
                yield (
                    f"{dotted('zone', name)} has load, but no plant and no link that leads from "
                    "any, so all of it is shed. Give it one or the other."
                )


_NOTHING_TO_SAMPLE = (
    "ensemble.samples has no effect: nothing is drawn at random, so each weather year is run "
    'once. Set a series\' forecast to "sampled", or outages = true on plant.'
)


def build(source: ScenarioSource, cache: Cache | None = None, *, warn: bool = True) -> Problem:
    """Reads a scenario's data. Each warning is given once for all that share `cache`."""
    scenario = load(source)
    try:
        problem = Problem(scenario, cache)
    except Refusal as refusal:
        raise refused(scenario._name, refusal) from None
    except InputError as error:
        raise InputError(f"{scenario._name}: {error}") from None
    warned = cache.warned if cache else set()
    for warning in problem.warnings:
        if warn and warning not in warned:
            warned.add(warning)
            warnings.warn(warning, DataWarning, stacklevel=3)
    return problem


def _read_years(settings: Settings, sources: Sources) -> tuple[Year, ...]:
    years = []
    for year in range(1, settings.weather_years + 1):
        try:
            years.append(read_year(settings, year, sources))
        except InputError as error:
            if settings.weather_years == 1:
                raise
            raise InputError(f"weather year {year}: {error}") from None
        sources.forget_tables()
    return tuple(years)


def _unequal_spans(years: tuple[Year, ...]) -> Iterator[str]:
    hours = sorted(year.aligned.hours for year in years)
    # Whole calendar years count as the same span, whatever their leap days.
    if _core.years(hours[0]) != _core.years(hours[-1]):
        yield (
            f"The weather years are of unequal length, from {hours[0]:,} to {hours[-1]:,} hours. "
            "Costs are sums over each one's own hours, so the longer ones weigh more in every "
            "mean. Give spans of one length."
        )


def _distinct(*texts: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(texts))
