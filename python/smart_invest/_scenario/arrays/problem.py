"""A scenario with everything read: arrays, and the core's objects made from them."""

import warnings
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from smart_invest import _core
from smart_invest._errors import DataWarning, InputError
from smart_invest._scenario import (
    Refusal,
    Scenario,
    ScenarioSource,
    Settings,
    dotted,
    load,
    refused,
)
from smart_invest._scenario.arrays.cache import MEMO_BYTES, Cache, Memo
from smart_invest._scenario.arrays.members import Member, members
from smart_invest._scenario.arrays.point import Point
from smart_invest._scenario.arrays.series import Series, forecast
from smart_invest._scenario.arrays.sources import Sources
from smart_invest._scenario.arrays.technologies import (
    Size,
    Technology,
    core_system,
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
        self.scenario = scenario
        self.name = scenario._name
        self.settings: Settings = scenario._settings
        settings = self.settings
        sources = Sources(cache or Cache())

        fleets = read_fleets(settings, sources)
        self.technologies: tuple[Technology, ...] = tuple(
            technology(name, spec, fleets[name].units if name in fleets else None)
            for name, spec in settings.tech.items()
        )
        self.sizes: tuple[Size, ...] = (
            *(each.size for each in self.technologies),
            *(each.power for each in self.technologies if each.power),
        )
        self.years = _read_years(settings, sources)
        self.forecasts = {
            name: forecast(settings.series[name], unit, self.years[0].aligned.values[name])
            for name, unit in settings.series_units.items()
        }

        is_random = any(spec.synthetic or spec.is_sampled for spec in settings.used_series.values())
        self.members, self.unseen_members = members(settings, is_random)
        self.warnings = _distinct(
            *(warning for year in self.years for warning in year.warnings),
            *(warning for fleet in fleets.values() for warning in fleet.warnings),
            *stale_existing(self.technologies),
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
        self._prepare(cache.sampled if cache else Memo(0))

    def _prepare(self, sampled: Memo) -> None:
        """Makes the parts that do not pickle."""
        self.system = core_system(self.settings, self.technologies)
        self.point = Point.of(self.system)
        self._sampled = sampled
        self._data = Memo(MEMO_BYTES)

    def __getstate__(self) -> dict[str, Any]:
        local = ("system", "_sampled", "_data")
        return {name: value for name, value in vars(self).items() if name not in local}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._prepare(Memo(0))

    @property
    def synthetic(self) -> tuple[str, ...]:
        """What is generated rather than real: the names of such series, then "fleet"."""
        fleet = any(each.is_synthetic for each in self.technologies)
        return (*self.years[0].synthetic, *(["fleet"] if fleet else []))

    def hours(self, member: Member) -> int:
        return self.years[member.year - 1].aligned.hours

    def data(self, member: Member) -> MemberData:
        """Made on demand. Only the first members are kept, so memory does not grow with them."""
        hours, horizon_h = self.hours(member), self.settings.operation.horizon_h
        size_bytes = sum(how.size_bytes(hours, horizon_h) for how in self.forecasts.values())
        # A single member is kept whatever its size: every evaluation needs it.
        is_first = member == self.members[0]
        return self._data.get(member, lambda: self._make(member), 0 if is_first else size_bytes)

    def series(self, member: Member) -> dict[str, Series]:
        year = self.years[member.year - 1]
        given = year.aligned.forecasts | year.forecast_tables
        return {
            name: Series(name, actual, self.forecasts[name], given[name], member.seed)
            for name, actual in year.actuals(member.seed).items()
        }

    def _make(self, member: Member) -> MemberData:
        horizon_h, arrays = self.settings.operation.horizon_h, self.series(member)
        series = {name: each.for_core(horizon_h, self._sampled) for name, each in arrays.items()}
        followed = [series[name] for name, _ in self.settings.followed_series]
        actuals = {name: each.actual for name, each in arrays.items()}
        aligned = self.years[member.year - 1].aligned
        inputs = _core.Inputs(series["load"], followed)
        return MemberData(inputs, aligned.start, aligned.hours, actuals, series)


_NOTHING_TO_SAMPLE = (
    "ensemble.samples has no effect: no series is synthetic or has sampled forecasts, so each "
    'weather year is run once. To draw forecast paths, set a series\' forecast to "sampled".'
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


def _distinct(*texts: str) -> tuple[str, ...]:
    return tuple(dict.fromkeys(texts))
