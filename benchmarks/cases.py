"""The systems that are timed, each as a scenario and as the reference model's plain data."""

from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

import reference
import smart_invest as si
from smart_invest._scenario.arrays import build

STACKS = {"single-price": 1, "aggregated": 5, "complete": "complete"}


@dataclass(frozen=True)
class Dataset:
    """The rest are built-in names or scenario files. `eight` has eight variables to search."""

    name: str
    fleet: str
    backstop: str
    plant: str
    eight: str | None = None
    outages: str | None = None
    zones: str | None = None
    seasonal: str | None = None
    network: str | None = None
    reserve: str | None = None

    def scenario(self, stack):
        scenario = si.load(self.fleet)
        plant = [name for name, keys in scenario.to_dict()["tech"].items() if "stack" in keys]
        return scenario.set({f"tech.{name}.stack.bands": STACKS[stack] for name in plant})


def datasets(shared):
    yield Dataset("synthetic", "pjm", "backstop", "modern")
    if shared:
        files = (
            "cases/complete.toml",
            "cases/backstop.toml",
            "planning/rts.toml",
            "planning/eight_sizes.toml",
            "planning/ieee_rts79.toml",
            "planning/rts_zones.toml",
            "release_0.3/cases/model_energy.toml",
            "release_0.3/cases/morocco.toml",
            "release_0.3/cases/rts_reserve.toml",
        )
        yield Dataset("real", *(str(Path(shared, file).resolve()) for file in files))


def first_hours(scenario, hours, **keys):
    """The scenario on the start of its series, each of which also gets `keys`."""
    problem, series = build(scenario, warn=False), scenario.to_dict()["series"]
    actuals = problem.actuals(problem.members[0])
    return scenario.set(
        {
            f"series.{name}": {"values": actuals[name][:hours], "forecast": own["forecast"]} | keys
            for name, own in series.items()
        }
    )


def plain_system(scenario):
    """The same data, sampled forecasts included, for the reference model."""
    problem, settings = build(scenario), scenario.to_dict()
    data = problem.data(problem.members[0])
    operation, economics = settings["operation"], settings["economics"]

    def series(name):
        kind = settings["series"][name]["forecast"]
        if kind in ("perfect", "persistence"):
            return reference.Series(data.actuals[name], kind)
        rows = [data.series[name].window(t, operation["horizon_h"]) for t in range(data.hours)]
        return reference.Series(data.actuals[name], "table", np.array(rows))

    technologies, zones = [], list(problem.settings.zones)
    load, *other_loads = map(series, problem.settings.loads)
    for tech in problem.technologies:
        keys = settings["tech"][tech.name]
        known = {f.name: keys[f.name] for f in fields(reference.Technology) if f.name in keys}
        known |= {key: series(keys[key]) for key in tech.spec.followed_series}
        if keys.get("outages"):
            share = data.actuals[f"{tech.name}.in_service"]
            table = np.tile(share, (operation["horizon_h"], 1)).T
            known["profile"] = reference.Series(share, "table", table)
        known.pop("units", None)
        known |= dict(zip(("zone", "to"), map(zones.index, tech.spec.places), strict=False))
        bands = keys.get("stack", {}).get("bands")
        known["bands"] = bands if isinstance(bands, int) else 0
        size = tech.size
        life_years = size.life_years if size.capital_cost else 1
        known["size"] = reference.Size(
            size.start, size.existing, size.capital_cost, size.fixed_cost, life_years
        )
        technologies.append(reference.Technology(tech.name, units=tech.units, **known))
    reserves = [
        reference.Reserve(name, **dict(spec) | {"zones": tuple(map(zones.index, spec.zones or ()))})
        for name, spec in problem.settings.reserves.items()
    ]
    return reference.System(
        load,
        tuple(technologies),
        interest_rate=economics["interest_rate"],
        tax_usd_per_t=tuple(economics[f"{gas}_usd_per_t"] for gas in ("co2", "so2", "nox")),
        other_loads=tuple(other_loads),
        reserves=tuple(reserves),
        **operation,
    )
