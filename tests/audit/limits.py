"""Limits that usually bind and can be met, from a screening estimate of the problem.

The estimate has one bus and no storage. Wind and solar displace the rest in merit order.
"""

from itertools import product

import numpy as np

from audit.draft import INTEREST_RATE, LIFE_YEARS

LIMITS = ("max_co2_t", "min_renewable_share", "max_unserved_share")
_ANNUITY = INTEREST_RATE / (1 - (1 + INTEREST_RATE) ** -LIFE_YEARS)


def levels(draft):
    """For each limit, a level part of the way from the cheapest mix to the cleanest."""
    load = _load(draft)
    steps = np.linspace(0, 1, 9) * draft.load_mw
    mixes = [_screen(draft, load, *mw) for mw in product(4 * steps, 2.5 * steps)]
    cheapest, cleanest = min(mixes), mixes[-1]
    way = draft.between(0.3, 0.7)
    _, co2_t_per_h, share = (a + way * (b - a) for a, b in zip(cheapest, cleanest, strict=True))
    return {
        "max_co2_t": float(f"{8760 * co2_t_per_h:.3g}"),
        "min_renewable_share": round(float(share), 3),
        "max_unserved_share": draft.one_of([1e-5, 1e-4, 5e-4]),
    }


def _load(draft):
    return sum(_all(draft, name) for name in draft.actuals if name.startswith("load"))


def _all(draft, series):
    return np.concatenate(draft.actuals[series])


def _screen(draft, load, wind_mw, solar_mw):
    """The cost and CO2 of a mean hour, and the renewable share."""
    usd, output = 0.0, 0.0
    for name, mw in (("wind", wind_mw), ("solar", solar_mw)):
        plant, could = draft.tech[name], mw * _all(draft, name)
        usd += mw * plant["capital_cost"] * _ANNUITY / 8760
        usd -= plant.get("incentive_usd_per_mwh", 0) * np.minimum(could, load).mean()
        output += np.minimum(could, _reach_mw(draft, plant.get("zone")))
    if "dam" in draft.tech:
        output += 0.9 * _all(draft, "river")
    plants = [table for table in draft.tech.values() if table["kind"] in ("slow", "fast")]
    must_run_mw = sum(_mw(p) * p.get("min_output", 0) for p in plants if p["kind"] == "fast")
    rest = np.maximum(load - output, must_run_mw)
    share, co2_t = 1 - rest.mean() / load.mean(), 0.0
    for plant in sorted(plants, key=lambda plant: _price(draft, plant)):
        is_unlimited = plant.get("optimize") and "fuel" in plant
        made = rest if is_unlimited else np.minimum(rest, _mw(plant))
        usd += _price(draft, plant) * made.mean()
        co2_t += plant.get("co2_t_per_mwh", 0) * made.mean()
        rest = rest - made
    return usd, co2_t, share


def _reach_mw(draft, zone):
    """The most that a zone can use or send away."""
    links = [table for table in draft.tech.values() if zone in table.get("zones", ())]
    if not links or any(link.get("optimize") for link in links):
        return np.inf
    return draft.loads_mw[zone] + sum(link["capacity"] for link in links)


def _mw(plant):
    return plant.get("capacity") or sum(mw for mw, _ in plant["bands"])


def _price(draft, plant):
    economics = draft.scenario["economics"]
    usd = plant.get("cost_usd_per_mwh", 0)
    usd += plant.get("heat_rate_mmbtu_per_mwh", 0) * economics["fuel_usd_per_mmbtu"]["gas"]
    usd += plant.get("co2_t_per_mwh", 0) * economics.get("co2_usd_per_t", 0)
    if "bands" in plant:
        usd += np.mean([price for _, price in plant["bands"]])
    return usd + (_all(draft, plant["price"]).mean() if "price" in plant else 0)
