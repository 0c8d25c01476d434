"""Reads a scenario whose files are clean, hourly and aligned."""

import tomllib
from dataclasses import fields
from functools import cache
from pathlib import Path

import numpy as np

from .system import Reserve, Series, Size, System, Technology


def read_scenario(path):
    import pandas as pd  # Here, so that the benchmark's memory figures do not include it.

    path = Path(path)
    scenario = tomllib.loads(path.read_text(encoding="utf-8"))
    read_table = cache(lambda file: pd.read_csv(path.parent / file))
    series = {name: _series(keys, read_table) for name, keys in scenario["series"].items()}
    economics = scenario.get("economics", {})
    zones = scenario.get("zone", {"": {"load": "load"}})
    load, *other_loads = (series[zone["load"]] for zone in zones.values())
    for keys in scenario["tech"].values():
        places = keys.pop("zones", None) or [keys.get("zone", "")]
        keys |= dict(zip(("zone", "to"), map(list(zones).index, places), strict=False))
    for keys in scenario.get("reserve", {}).values():
        keys["zones"] = tuple(map(list(zones).index, keys.get("zones", ())))
    return System(
        load,
        tuple(_technology(*item, series, read_table) for item in scenario["tech"].items()),
        interest_rate=economics.get("interest_rate", 0.02),
        tax_usd_per_t=tuple(economics.get(f"{gas}_usd_per_t", 0) for gas in ("co2", "so2", "nox")),
        other_loads=tuple(other_loads),
        reserves=tuple(Reserve(name, **keys) for name, keys in scenario.get("reserve", {}).items()),
        **scenario.get("operation", {}),
    )


def _series(keys, read_table):
    table = read_table(keys["file"])

    def column(name):
        return table[name].to_numpy(float) * keys.get("scale", 1) + keys.get("add", 0)

    actual, forecast = column(keys["column"]), keys.get("forecast", "perfect")
    if forecast in ("perfect", "persistence"):
        return Series(actual, forecast)
    if "fade_h" in forecast:  # only shares have one
        return Series(actual, "fading", column(forecast["column"]), (forecast["fade_h"], 0, 1))
    return Series(actual, "day_ahead", column(forecast["column"]))


def _technology(name, keys, series, read_table):
    keys = {key: value for key, value in keys.items() if key != "optimize"}
    keys |= {
        key: series[keys[key]] for key in keys.keys() & {"series", "profile", "price", "inflow"}
    }
    if "stack" in keys:
        stack = keys.pop("stack")
        keys["units"] = _units(read_table(stack["file"]), stack.get("where", {}))
        keys["bands"] = stack.get("bands", 0)
        keys.setdefault("capacity", keys["units"][:, 0].sum())
    elif keys["kind"] in ("slow", "fast"):
        bands = keys.pop("bands", None) or [(1.0, keys.pop("cost_usd_per_mwh"))]
        rates = keys.pop("co2_t_per_mwh", 0), 0, 0
        keys["units"] = np.array([[*band, *rates] for band in bands])
    size = Size(**{f.name: keys.pop(f.name) for f in fields(Size) if f.name in keys})
    return Technology(name, size=size, **keys)


def _units(fleet, where):
    for column, value in where.items():
        fleet = fleet[fleet[column] == value]
    cost = fleet.heat_rate_mmbtu_per_mwh * fleet.fuel_usd_per_mmbtu + fleet.vom_usd_per_mwh
    gases = [fleet.co2_t_per_mwh, fleet.so2_kg_per_mwh / 1000, fleet.nox_kg_per_mwh / 1000]
    return np.column_stack([fleet.capacity_mw, cost, *gases])
