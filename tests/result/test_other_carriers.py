"""Zones that are not electric, and links whose rating changes with the hour."""

import numpy as np
import pytest

import smart_invest as si

HOURS = 48


def town(**changes):
    """100 MW of load. Wind gives 60, and a turbine the rest, from gas that also heats homes."""
    steady = {"load": 100, "wind": 0.6, "boilers": 30}
    turbine = {"zones": ["pipeline", "town"], "one_way": True, "efficiency": 0.4, "capacity": 500}
    supply = {"zone": "pipeline", "capacity": 900, "cost_usd_per_mwh": 25, "co2_t_per_mwh": 0.2}
    return si.load(
        {
            "series": {name: {"values": np.full(HOURS, value)} for name, value in steady.items()},
            "zone": {"town": {"load": "load"}, "pipeline": {"load": "boilers", "electric": False}},
            "tech": {
                "wind": {"kind": "variable", "zone": "town", "series": "wind", "capacity": 100},
                "supply": {"kind": "fast", **supply},
                "turbine": {"kind": "link", **turbine},
            },
        }
    ).set(changes)


def test_fuel_and_its_load_are_not_counted_as_electricity():
    result = si.simulate(town())
    assert result.total_cost_usd == pytest.approx(HOURS * 130 * 25)
    assert (result.load_mwh, result.peak_load_mw) == (100 * HOURS, 100)
    assert result.renewable_share == pytest.approx(0.6)
    assert result.mean_price_usd_per_mwh == pytest.approx(25 / 0.4)
    assert result.reserve_margin == pytest.approx(500 * 0.4 / 100 - 1)
    assert result.lcoe_usd_per_mwh == pytest.approx(25)
    assert result.zones["pipeline"]["load_mwh"] == 30 * HOURS
    assert si.simulate(town(**{"tech.turbine.renewable": True})).renewable_share == 1


def test_a_renewable_share_is_met_at_the_link_by_the_search_and_by_the_bound():
    wind = {"tech.wind.optimize": True, "tech.wind.fixed_cost": 600_000}
    result = si.compare(town(**wind, **{"limits.min_renewable_share": 0.9}))
    assert result.capacity["wind"] == pytest.approx(150, rel=1e-3)
    assert result.foresight_capacity["wind"] == pytest.approx(150, rel=1e-3)


def test_only_a_link_into_another_carrier_may_gain_energy():
    pump = {"kind": "link", "zones": ["town", "pipeline"], "one_way": True, "efficiency": 3}
    result = si.simulate(town(**{"tech.pump": pump | {"capacity": 10}, "tech.wind.capacity": 200}))
    assert result.total_cost_usd == pytest.approx(0, abs=1e-6)
    assert result.technologies["pump"]["forward_mwh"] == pytest.approx(10 * HOURS)
    with pytest.raises(si.InputError, match=r"tech.turbine.efficiency.*at most 1"):
        si.simulate(town(**{"tech.turbine.efficiency": 1.2}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tech.turbine.one_way": False}, "tech.turbine joins an electric zone to one that is not"),
        ({"zone.town.electric": False}, "at least one electric zone"),
    ],
)
def test_bad_carriers_are_refused(changes, words):
    with pytest.raises(si.InputError, match=words):
        si.simulate(town(**changes))


@pytest.mark.filterwarnings("ignore::smart_invest.DataWarning")
def test_a_links_profile_rates_it_by_the_hour(tmp_path):
    rating = np.where(np.arange(HOURS) % 4, 1, 0.1)
    scenario = town(**{"series.rating": {"values": rating}, "tech.turbine.profile": "rating"})
    result = si.compare(scenario)
    assert result.unserved_mwh == pytest.approx(HOURS / 4 * (40 - 0.1 * 500 * 0.4))
    assert result.technologies["turbine"]["hours_at_limit"] == HOURS / 4
    assert result.lower_bound_usd == pytest.approx(result.total_cost_usd)
