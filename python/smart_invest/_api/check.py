"""How a scenario and its files were read."""

import copy
import json
from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

import numpy as np

from smart_invest._scenario import PlantSpec, ScenarioSource
from smart_invest._scenario.arrays import Problem, Size, build
from smart_invest._storage.formats import Record
from smart_invest._storage.pickles import Pickled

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
        return "\n".join(_lines(self._found))

    def _to_fields(self) -> Record:
        return {"found": self._found}

    def _from_fields(self, fields: Record) -> None:
        self._found = fields["found"]


def check(scenario: ScenarioSource = "pjm") -> Check:
    """Read a scenario and all its data, without running it, and say what was found.

    Whatever would stop a run raises InputError. Warnings are part of the answer.
    """
    problem = build(scenario, warn=False)
    # Sampling can refuse an RMSE that a year's series cannot have.
    one_a_year = {each.year: each for each in reversed(problem.members + problem.unseen_members)}
    for member in one_a_year.values():
        problem.data(member)
    years = [_year(problem, year) for year in range(1, len(problem.years) + 1)]
    technologies = {
        each.name: _technology(problem, index) for index, each in enumerate(problem.technologies)
    }
    zones = {
        name: {"load": zone.load} | _adequacy(problem, name)
        for name, zone in problem.settings.zones.items()
    }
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
            "notes": list(problem.notes),
            "warnings": list(problem.warnings),
        }
    )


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
    series = {name: _series(problem, name, year) for name in problem.forecasts}
    return {**_span(aligned.start, aligned.hours), "series": series}


def _span(start: datetime | None, hours: int) -> dict[str, Any]:
    """The starts of the first and last hours."""
    if start is None:
        return {"hours": hours, "first_hour_utc": None, "last_hour_utc": None}
    first, last = (f"{start + timedelta(hours=h):%Y-%m-%dT%H:%M:%SZ}" for h in (0, hours - 1))
    return {"hours": hours, "first_hour_utc": first, "last_hour_utc": last}


def _series(problem: Problem, name: str, year: int) -> dict[str, Any]:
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
        "unit": problem.settings.series_units[name].value,
        "min": float(reading.values.min()),
        "mean": float(reading.values.mean()),
        "peak": float(reading.values.max()),
        "forecast": problem.forecasts[name].description,
    }


def _technology(problem: Problem, index: int) -> dict[str, Any]:
    each, point = problem.technologies[index], problem.point
    found = {
        "kind": each.spec.kind,
        **_size(problem, each.size),
        "availability": each.spec.availability,
    }
    if each.spec.places:
        found["zones"] = list(each.spec.places)
    if rules := {
        k: v for k, v in each.spec if k in _RULES and v != type(each.spec).model_fields[k].default
    }:
        found["rules"] = rules
    if each.traits.has_level:
        power = _size(problem, each.power) if each.power else None
        at_grid = {"delivered_mw": each.delivered_mw(point), "drawn_mw": each.drawn_mw(point)}
        return found | {"power_mw": each.power_mw(point), **at_grid, "power": power}
    prices = ((-1 if each.traits.buys else 1) * problem.bands(index, point)[1]).tolist()
    return found | {
        "bands": len(prices),
        "min_price_usd_per_mwh": min(prices),
        "max_price_usd_per_mwh": max(prices),
    }


def _size(problem: Problem, size: Size) -> dict[str, Any]:
    yearly_usd = problem.system.yearly_usd_per_unit[problem.sizes.index(size)]
    return {
        "capacity": size.start,
        "unit": size.unit,
        "existing": size.existing,
        "optimize": size.optimize,
        "yearly_usd_per_unit": float(yearly_usd),
        "existing_usd_per_unit": size.fixed_cost if size.retire else 0.0,
        "follows_energy": size.follows is not None,
    }


def _lines(found: dict[str, Any]) -> Iterator[str]:
    yield f"Scenario: {found['scenario']}"
    if found["synthetic"]:
        yield f"Synthetic, not real data: {', '.join(found['synthetic'])}"
    years = [found, *found["later_years"]]
    for number, year in enumerate(years, 1):
        yield ""
        yield f"Weather year {number}" if len(years) > 1 else "Series"
        for name, series in year["series"].items():
            yield from _series_lines(name, series)
        yield f"  Simulated: {_span_text(year)}"
    yield "\nTechnologies (prices are after taxes and incentives)"
    for name, technology in found["technologies"].items():
        yield from _technology_lines(name, technology)
    if zones := found.get("zones"):
        yield "\nZones"
        for name, zone in zones.items():
            peak, firm = (_amount(zone[key], "MW") for key in ("peak_load_mw", "firm_capacity_mw"))
            load = f"load {zone['load']}, with a peak of {peak}" if zone["load"] else "no load"
            yield f"  {name}: {load}; {firm} of firm capacity"
    yield ""
    if found["members"] > 1:
        yield f"An ensemble of {found['members']} members."
    yield _firm_text(found["firm_capacity_mw"], found["peak_load_mw"])
    yield from (f"Note: {note}" for note in found["notes"])
    yield from (f"Warning: {warning}" for warning in found["warnings"])


def _span_text(span: dict[str, Any]) -> str:
    if span["first_hour_utc"] is None:
        return f"{span['hours']:,} hours, with no times"
    first, last = (span[key][:16].replace("T", " ") for key in ("first_hour_utc", "last_hour_utc"))
    return f"{span['hours']:,} hours, {first} to {last} UTC"


def _series_lines(name: str, series: dict[str, Any]) -> Iterator[str]:
    column = f', column "{series["column"]}"' if series["column"] else ""
    yield f"  {name}: {series['source']}{column}"
    if series["timezone"]:
        times = f'"{series["time_column"]}", ' if series["time_column"] else ""
        label = f", marking the hour's {series['time_label']}" if series["time_label"] else ""
        yield f"    times     {times}zone {series['timezone']}{label}"
    yield f"    span      {_span_text(series)}"
    gaps = f"{series['filled_h']} h filled" if series["filled_h"] else "none"
    yield f"    gaps      {gaps}"
    digits = ",.0f" if series["peak"] >= 1000 else ".4g"
    low, mean, peak = (format(series[key], digits) for key in ("min", "mean", "peak"))
    yield f"    values    minimum {low}, mean {mean}, peak {peak} ({series['unit']})"
    yield f"    forecast  {series['forecast']}"


def _technology_lines(name: str, found: dict[str, Any]) -> Iterator[str]:
    place = f" in {' and '.join(found['zones'])}" if "zones" in found else ""
    parts = [found["kind"] + place, _amount(found["capacity"], found["unit"])]
    if found["availability"] < 1:
        parts.append(f"{found['availability']:.0%} available")
    if "delivered_mw" in found:
        delivered, drawn = (_amount(found[key], "MW") for key in ("delivered_mw", "drawn_mw"))
        parts.append(f"delivers up to {delivered} and draws up to {drawn}")
    elif "power_mw" in found:  # in a pickle of 0.1.0
        parts.append(_amount(found["power_mw"], "MW"))
    elif found["bands"] == 1:
        parts.append(f"{found['min_price_usd_per_mwh']:,.2f} $/MWh")
    else:
        low, high = found["min_price_usd_per_mwh"], found["max_price_usd_per_mwh"]
        parts.append(f"{low:,.2f} to {high:,.2f} $/MWh in {found['bands']:,} bands")
    yield f"  {name}: {', '.join(parts)}"
    if rules := found.get("rules"):
        yield "    " + ", ".join(f"{key} = {json.dumps(value)}" for key, value in rules.items())
    for size in filter(None, (found, found.get("power"))):
        if size["optimize"] or size["yearly_usd_per_unit"]:
            above = f" above {_amount(size['existing'], size['unit'])}" if size["existing"] else ""
            how = "optimised" if size["optimize"] else "fixed"
            how = "its power follows its energy" if size.get("follows_energy") else how
            cost = f"{size['yearly_usd_per_unit']:,.0f} $ a year for each {size['unit']}{above}"
            upkeep_usd = size["existing"] and size.get("existing_usd_per_unit")
            kept = f", and {upkeep_usd:,.0f} $ for each that is kept" if upkeep_usd else ""
            yield f"    {how}; {cost}{kept}"


def _amount(value: float, unit: str) -> str:
    return f"{value:,.0f} {unit}" if value >= 1000 else f"{value:.4g} {unit}"


def _firm_text(firm_mw: float, peak_mw: float) -> str:
    firm = f"Firm capacity (available slow and fast plant), {_amount(firm_mw, 'MW')},"
    peak = f"the peak load, {_amount(peak_mw, 'MW')}"
    if firm_mw >= peak_mw:
        return f"{firm} covers {peak}."
    return (
        f"{firm} does not cover {peak}: it is {_amount(peak_mw - firm_mw, 'MW')} short. Load is "
        "shed whenever wind, solar and stores do not make that up."
    )
