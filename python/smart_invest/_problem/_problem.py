"""A scenario with everything read: arrays, and the core's objects made from them."""

import hashlib
import json
import warnings
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from smart_invest import _core
from smart_invest._errors import DataWarning, InputError
from smart_invest._problem._cache import KEPT_BYTES, Cache, Kept
from smart_invest._problem._forecasting import core_series, forecast
from smart_invest._problem._members import Member, members
from smart_invest._problem._sources import Sources
from smart_invest._problem._technologies import (
    Size,
    Technology,
    core_system,
    read_fleets,
    stale_existing,
    technology,
)
from smart_invest._problem._weather import Year, read_year
from smart_invest._scenario import (
    PlantSpec,
    Refusal,
    Scenario,
    ScenarioSource,
    Settings,
    VariableSpec,
    as_table,
    dotted,
    load,
    refused,
)


@dataclass(frozen=True, eq=False)
class MemberData:
    """One member's hours. `actuals` and `series` are by series name, the load first."""

    inputs: _core.Inputs
    start: datetime | None  # of the first hour, in UTC; None if no series has times
    hours: int
    actuals: dict[str, NDArray[np.float64]]
    series: dict[str, _core.Series]


class Problem:
    """Needs no files once built. It pickles, and may be used from several threads at once.

    `sizes` are the entries of a point, but for θ, which comes last. `notes` are the warnings;
    `remarks` only say how the data was read. `forecasts` describes each series' forecast in words.
    """

    def __init__(self, scenario: Scenario, cache: Cache | None = None) -> None:
        self.scenario = scenario
        self.name = scenario._name
        self.settings: Settings = scenario._settings
        settings = self.settings
        sources = Sources(cache or Cache())

        fleets = read_fleets(settings, sources)
        self.technologies: tuple[Technology, ...] = tuple(
            technology(name, spec, fleets.get(name)) for name, spec in settings.tech.items()
        )
        self.sizes: tuple[Size, ...] = (
            *(each.size for each in self.technologies),
            *(each.power for each in self.technologies if each.power),
        )
        self.years = _read_years(settings, sources)
        self._forecasts = {
            name: forecast(name, spec, self.years[0].aligned.values[name])
            for name, spec in settings.used_series.items()
        }
        self.forecasts = {name: how.description for name, how in self._forecasts.items()}

        is_random = any(spec.synthetic or spec.is_sampled for spec in settings.used_series.values())
        self.members, self.unseen_members = members(settings, is_random)
        self.notes = _distinct(
            *(warning for year in self.years for warning in year.warnings),
            *(warning for fleet in fleets.values() for warning in fleet.warnings),
            *stale_existing(self.technologies),
            *([_NOTHING_TO_SAMPLE] if settings.ensemble.samples > 1 and not is_random else []),
        )
        self.remarks = _distinct(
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
        self._prepare(cache.sampled if cache else Kept(0))

    def _prepare(self, sampled: Kept) -> None:
        """Makes the parts that do not pickle."""
        self.system = core_system(self.settings, self.technologies)
        self._sampled = sampled
        self._kept = Kept(KEPT_BYTES)

    def __getstate__(self) -> dict[str, Any]:
        local = ("system", "_sampled", "_kept")
        return {name: value for name, value in vars(self).items() if name not in local}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._prepare(Kept(0))

    @property
    def synthetic(self) -> tuple[str, ...]:
        """What is generated rather than real: the names of such series, then "fleet"."""
        specs = self.settings.tech.values()
        fleet = any(isinstance(s, PlantSpec) and s.stack and s.stack.synthetic for s in specs)
        return (*self.years[0].synthetic, *(["fleet"] if fleet else []))

    def hours(self, member: Member) -> int:
        return self.years[member.year - 1].aligned.hours

    def data(self, member: Member) -> MemberData:
        """Made on demand. Only the first members are kept, so memory does not grow with them."""
        hours, horizon_h = self.hours(member), self.settings.operation.horizon_h
        size_bytes = sum(how.size_bytes(hours, horizon_h) for how in self._forecasts.values())
        # A single member is kept whatever its size: every evaluation needs it.
        is_first = member == self.members[0]
        return self._kept.get(member, lambda: self._make(member), 0 if is_first else size_bytes)

    def _make(self, member: Member) -> MemberData:
        year = self.years[member.year - 1]
        actuals = year.actuals(member.seed)
        series = {
            name: core_series(
                name,
                how,
                actuals[name],
                year,
                seed=member.seed,
                horizon_h=self.settings.operation.horizon_h,
                sampled=self._sampled,
            )
            for name, how in self._forecasts.items()
        }
        specs = self.settings.tech.values()
        variable = [series[spec.series] for spec in specs if isinstance(spec, VariableSpec)]
        inputs = _core.Inputs(series["load"], variable)
        return MemberData(inputs, year.aligned.start, year.aligned.hours, actuals, series)

    @cached_property
    def fingerprint(self) -> str:
        """Changes with the version, a setting or the data, but not with where the files lie."""
        table = as_table(self.settings) | {"series": list(self.settings.used_series)}
        for keys in table["tech"].values():
            keys.get("stack", {}).pop("file", None)
        starts = [year.aligned.start for year in self.years]
        described = [_core.__version__, table, starts, self._forecasts, self.synthetic]
        digest = hashlib.sha256(json.dumps(described, default=repr).encode())
        arrays = [each.units for each in self.technologies]
        for year in self.years:
            for by_name in (year.aligned.values, year.aligned.forecasts, year.forecast_tables):
                arrays += by_name.values()
        for array in arrays:
            if array is not None:
                digest.update(repr(array.shape).encode() + array.tobytes())
        return digest.hexdigest()


_NOTHING_TO_SAMPLE = (
    "ensemble.samples has no effect: no series is synthetic or has sampled forecasts, so each "
    'weather year is run once. To draw forecast paths, set a series\' forecast to "sampled".'
)


def build(source: ScenarioSource, cache: Cache | None = None, *, warn: bool = True) -> Problem:
    """Reads a scenario's data. Each note is a DataWarning, once for all that share `cache`."""
    scenario = load(source)
    try:
        problem = Problem(scenario, cache)
    except Refusal as refusal:
        raise refused(scenario._name, refusal) from None
    except InputError as error:
        raise InputError(f"{scenario._name}: {error}") from None
    warned = cache.warned if cache else set()
    for note in problem.notes:
        if warn and note not in warned:
            warned.add(note)
            warnings.warn(note, DataWarning, stacklevel=3)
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
