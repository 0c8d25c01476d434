"""How a scenario and its files were read."""

import copy
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from smart_invest._api.check_text import check_text
from smart_invest._api.estimates import estimates
from smart_invest._api.estimates_text import estimate_warnings
from smart_invest._data.units import SeriesUnit
from smart_invest._run.margin import without_firm_share
from smart_invest._scenario import PlantSpec, ScenarioSource
from smart_invest._scenario.arrays import Problem, Rating, Technology, build
from smart_invest._storage.formats import Record
from smart_invest._storage.pickles import Pickled
from smart_invest._types import Floats

# The keys that change how a technology runs, which are listed where they are set.
_RULES = (
    *("min_output", "start_usd_per_mw", "profile", "price", "fuel", "trust", "inflow", "charges"),
    *("loss_per_h", "rating", "value_usd_per_mwh", "value_when_full_usd_per_mwh"),
    *("outages", "forced_outage_rate", "repair_h", "units", "efficiency", "one_way"),
)


class Check(Pickled, stored_as="Check"):
    """What `check` found. `str` gives it as text."""

    def __init__(self, found: dict[str, Any]) -> None:
        self._found = found

    def to_dict(self) -> dict[str, Any]:
        """The same as plain JSON types."""
        return copy.deepcopy(self._found)

    def __repr__(self) -> str:
        return check_text(self._found)

    def _to_fields(self) -> Record:
        return {"found": self._found}

    def _from_fields(self, fields: Record) -> None:
        self._found = fields["found"]


def check(scenario: ScenarioSource = "pjm") -> Check:
    """Read a scenario and all its data, say what was found, and estimate a run and a search.

    Whatever would stop a run raises InputError. Warnings are part of the answer. A few hours of a
    large system are timed, so its estimates differ from one call to the next.

    Args:
        scenario: A `Scenario`, or anything that `load` takes.

    Example:
        >>> si.check("backstop").to_dict()["synthetic"]
        ['load', 'wind', 'solar']
    """
    problem = build(scenario, warn=False)
    # Sampling can refuse an RMSE that a year's series cannot have.
    one_a_year = {each.year: each for each in reversed(problem.members + problem.unseen_members)}
    for member in one_a_year.values():
        problem.data(member)
    years = [_year(problem, year) for year in range(1, len(problem.years) + 1)]
    supply, ratings = problem.supply(problem.point), problem.ratings(problem.point)
    sizes = _sizes(problem)
    technologies = {
        each.name: _technology(sizes, each, prices, ratings[each.name])
        for each, (_, prices) in zip(problem.technologies, supply, strict=True)
    }
    zones = {
        name: {"load": zone.load} | _adequacy(problem, name)
        for name, zone in problem.settings.zones.items()
    }
    estimated = estimates(problem)
    return Check(
        {
            "scenario": problem.name,
            "synthetic": list(problem.synthetic),
            **years[0],
            "later_years": years[1:],
            "members": len(problem.members),
            "technologies": technologies,
            **_adequacy(problem, None),
            **({"zones": zones} if zones else {}),
            "notes": [*problem.notes, *_defaults_taken(problem), *without_firm_share(problem)],
            "warnings": [*problem.warnings, *estimate_warnings(problem, estimated)],
            "estimates": estimated,
        }
    )


def _defaults_taken(problem: Problem) -> list[str]:
    if problem.settings.defaults != "planning":
        return []
    keys = ", ".join(f"{key} = {value:g}" for key, value in problem.priced_defaults.items())
    return [f"Planning defaults apply. From the system's own prices: {keys or 'none'}."]


def _adequacy(problem: Problem, zone: str | None) -> dict[str, Any]:
    """The highest load of a zone, or of the whole system, and the plant there in that hour."""
    loads_mw = [problem.load_mw(year.aligned.values) for year in problem.years]
    if zone:
        name = problem.settings.zones[zone].load or ""
        loads_mw = [year.aligned.values.get(name, np.zeros(1)) for year in problem.years]
    load_mw, year = max(zip(loads_mw, problem.years, strict=True), key=lambda each: each[0].max())
    at_peak = {name: each[load_mw.argmax()] for name, each in year.aligned.values.items()}
    peak_mw = float(load_mw.max())
    firm_mw = float(
        sum(
            each.size.start * each.spec.availability * at_peak.get(each.spec.profile or "", 1)
            for each in problem.technologies
            if isinstance(each.spec, PlantSpec) and zone in (None, each.spec.zone)
        )
    )
    return {
        "peak_load_mw": peak_mw,
        "firm_capacity_mw": firm_mw,
        "firm_covers_peak": firm_mw >= peak_mw,
    }


def _year(problem: Problem, year: int) -> dict[str, Any]:
    aligned = problem.years[year - 1].aligned
    units = problem.settings.series_units
    series = {name: _series(problem, name, unit, year) for name, unit in units.items()}
    return {**_span(aligned.start, aligned.hours), "series": series}


def _span(start: datetime | None, hours: int) -> dict[str, Any]:
    """The starts of the first and last hours."""
    if start is None:
        return {"hours": hours, "first_hour_utc": None, "last_hour_utc": None}
    first, last = (f"{start + timedelta(hours=h):%Y-%m-%dT%H:%M:%SZ}" for h in (0, hours - 1))
    return {"hours": hours, "first_hour_utc": first, "last_hour_utc": last}


def _series(problem: Problem, name: str, unit: SeriesUnit, year: int) -> dict[str, Any]:
    """The series as it was read, before it was cut to the hours that all have."""
    reading = problem.years[year - 1].readings[name]
    origin = problem.settings.series[name].origin(year)
    origins = origin if isinstance(origin, list) else [origin]
    return {
        "source": "synthetic" if origin is None else " and then ".join(map(str, origins)),
        "column": reading.column,
        "time_column": reading.time_column,
        "timezone": reading.zone,
        "time_label": reading.time_label,
        **_span(reading.start, len(reading.values)),
        "filled_h": int(reading.filled_h),
        "unit": unit.value,
        "min": float(reading.values.min()),
        "mean": float(reading.values.mean()),
        "peak": float(reading.values.max()),
        "forecast": problem.forecasts[name].description,
    }


def _technology(
    sizes: dict[str, dict[str, Any]], each: Technology, prices: Floats, rating: Rating
) -> dict[str, Any]:
    found = {
        "kind": each.spec.kind,
        **sizes[each.size.name],
        "availability": each.spec.availability,
    }
    if each.spec.places:
        found["zones"] = list(each.spec.places)
    if rules := {
        k: v for k, v in each.spec if k in _RULES and v != type(each.spec).model_fields[k].default
    }:
        found["rules"] = rules
    if each.traits.has_level:
        parts = {key: sizes[size.name] for key, size in each.parts.items()}
        at_grid = {"delivered_mw": rating.delivered_mw, "drawn_mw": rating.drawn_mw}
        return found | {"power_mw": rating.power_mw, **at_grid, "power": None, **parts}
    prices = -prices if each.traits.buys else prices
    return found | {
        "bands": len(prices),
        "min_price_usd_per_mwh": float(prices.min()),
        "max_price_usd_per_mwh": float(prices.max()),
    }


def _sizes(problem: Problem) -> dict[str, dict[str, Any]]:
    new_usd, kept_usd = (
        problem.system.yearly_usd_per_unit,
        problem.system.yearly_usd_per_existing_unit,
    )
    return {
        size.name: {
            "capacity": size.start,
            "unit": size.unit,
            "existing": size.existing,
            "optimize": size.optimize,
            "yearly_usd_per_unit": float(new_usd[entry]),
            "existing_usd_per_unit": float(kept_usd[entry]),
            "follows_energy": size.follows is not None,
        }
        for entry, size in enumerate(problem.sizes)
    }
