"""The faults that the audit has found, each on the smallest system that shows it."""

import numpy as np
import pytest

import smart_invest as si


def windy_town(calm_h):
    """100 MW of load. In a calm, 70 MW of gas leaves 30 MW to a store of 40 MW and 2,000 MWh."""
    wind = np.ones(480)
    wind[200 : 200 + calm_h] = 0
    store = {"capacity": 2000, "duration_h": 50, "discharge_efficiency": 1}
    return {
        "defaults": "planning",
        "series": {"load": {"values": np.full(480, 100.0)}, "wind": {"values": wind}},
        "tech": {
            "wind": {"kind": "variable", "series": "wind", "capacity": 150},
            "gas": {"kind": "fast", "capacity": 70, "cost_usd_per_mwh": 50},
            "hydrogen": {"kind": "storage", **store},
        },
    }


def with_peaker(scenario):
    scenario["tech"]["peaker"] = {"kind": "fast", "capacity": 50, "cost_usd_per_mwh": 400}
    return scenario


@pytest.mark.parametrize("calm_h", [0, 12])
def test_an_idle_peaker_does_not_set_the_default_value_of_storage(calm_h):
    without, beside = si.simulate(windy_town(calm_h)), si.simulate(with_peaker(windy_town(calm_h)))
    assert beside.generation_mwh["peaker"] == 0
    assert beside.policy["hydrogen.value_usd_per_mwh"] == 2 * 50
    assert beside.total_cost_usd == pytest.approx(without.total_cost_usd, rel=1e-12)


def test_a_peaker_that_a_long_calm_needs_does_set_it():
    result = si.simulate(with_peaker(windy_town(calm_h=130)))
    assert result.generation_mwh["peaker"] > 0
    assert result.policy["hydrogen.value_usd_per_mwh"] == 2 * 400


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_rounding_does_not_set_the_price_of_a_zone_that_passes_power_on(solver):
    """A MWh too many in the hub would go north, and displace one of subsidised wind."""
    load_mw = np.random.default_rng(0).uniform(50, 70, 200)
    link = {"kind": "link", "capacity": 71.44}
    wind = {"kind": "variable", "series": "wind", "capacity": 500, "incentive_usd_per_mwh": 20}
    scenario = {
        "series": {"load": {"values": load_mw}, "wind": {"values": np.ones(200)}},
        "zone": {"north": {"load": "load"}, "south": {"load": "load"}, "hub": {}},
        "tech": {
            "wind": wind | {"zone": "north"},
            "lossy": link | {"zones": ["north", "south"], "efficiency": 0.97},
            "into_hub": link | {"zones": ["south", "hub"]},
            "out_of_hub": link | {"zones": ["hub", "north"]},
            "battery": {"kind": "storage", "capacity": 47.3, "zone": "hub"},
        },
    }
    prices = si.simulate(scenario, solver=solver).hourly["hub_price_usd_per_mwh"]
    assert prices.to_numpy() == pytest.approx(-20)
