"""A synthetic fleet, drawn from the statistics of each kind of plant in PJM's of 2013."""

import json
from collections.abc import Mapping
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np

from smart_invest._types import Floats

STATISTICS = Path(__file__).with_name("fleet.json")

# Fast fossil plant alone covers the highest load that a synthetic year can have, 160.8 GW. The
# real fleet has 57.7 GW of it, and sheds load whenever too much slow plant was let go.
_FAST_FOSSIL_MW = 165_000
_RESERVE_UNITS = 100

_PLANTS: list[dict[str, Any]] = json.loads(STATISTICS.read_text(encoding="utf-8"))["plants"]
FUELS = tuple(sorted({plant["fuel"] for plant in _PLANTS}))


def fleet(fuel_usd_per_mmbtu: Mapping[str, float] | None = None) -> dict[str, Floats]:
    """By class, a row per unit: MW, $/MWh, and t/MWh of CO2, SO2 and NOx.

    The paper's four classes share out the fleet. Nuclear and fossil plant is also classed by type.
    """
    classes: dict[str, list[Floats]] = {}
    for plant in [*_PLANTS, _reserve()]:
        units = _units(plant, (fuel_usd_per_mmbtu or {}).get(plant["fuel"]))
        classes.setdefault(plant["class"], []).append(units)
        if plant in _PLANTS and (name := _type_of(plant)):
            classes.setdefault(name, []).append(units)
    return {name: np.vstack(units) for name, units in classes.items()}


def _type_of(plant: dict[str, Any]) -> str | None:
    if plant["fuel"] in ("coal", "nuclear"):
        return str(plant["fuel"])
    if plant["technology"] == "combined_cycle":
        return "gas_cc"
    return "peaker" if plant["class"].endswith("fossil") else None


def _reserve() -> dict[str, Any]:
    """The added gas turbines. They are poor ones, so that the real merit order comes first."""
    fast = [plant for plant in _PLANTS if plant["class"] == "fast_fossil"]
    (turbines,) = (p for p in fast if (p["fuel"], p["technology"]) == ("gas", "combustion_turbine"))
    poor = {
        key: [sum(turbines[key]), turbines[key][1] / 4]
        for key in ("heat_rate_mmbtu_per_mwh", "co2_t_per_mwh")
    }
    missing_mw = _FAST_FOSSIL_MW - sum(plant["capacity_mw"] for plant in fast)
    return {**turbines, **poor, "capacity_mw": missing_mw, "units": _RESERVE_UNITS}


def _units(plant: dict[str, Any], fuel_usd_per_mmbtu: float | None) -> Floats:
    count = plant["units"]
    heat, fuel, carbon, sulphur, nitrogen = (_scores(count, prime) for prime in (2, 3, 5, 7, 11))
    link = plant["heat_rate_co2_correlation"]
    heat_rate = _lognormal(plant["heat_rate_mmbtu_per_mwh"], heat)
    fuel_price = _lognormal(plant["fuel_usd_per_mmbtu"], fuel)
    if fuel_usd_per_mmbtu is not None:
        fuel_price[:] = fuel_usd_per_mmbtu
    return np.column_stack(
        [
            np.full(count, plant["capacity_mw"] / count),
            heat_rate * fuel_price + plant["vom_usd_per_mwh"],
            _lognormal(plant["co2_t_per_mwh"], link * heat + np.sqrt(1 - link**2) * carbon),
            _lognormal(plant["so2_kg_per_mwh"], sulphur) / 1000,
            _lognormal(plant["nox_kg_per_mwh"], nitrogen) / 1000,
        ]
    )


def _scores(count: int, prime: int) -> Floats:
    """Evenly spaced quantiles of the standard normal, in an order set by `prime`.

    Multiples of different primes' roots fill a cube evenly, so the orders are unrelated without
    any random draw, and the fleet is the same under every version of NumPy.
    """
    ranks = np.argsort(np.argsort(np.arange(count) * np.sqrt(prime) % 1))
    return np.array([NormalDist().inv_cdf((rank + 0.5) / count) for rank in ranks])


def _lognormal(moments: list[float], scores: Floats) -> Floats:
    mean, deviation = moments
    if mean == 0:
        return np.zeros(len(scores))
    values = np.exp(np.sqrt(np.log1p((deviation / mean) ** 2)) * scores)
    return np.asarray(values * mean / values.mean())
