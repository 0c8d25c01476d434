"""Rules that several parts of the package use, and on which they must agree."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from systems import gas_only


def test_the_plot_shows_the_units_that_the_run_keeps(tmp_path):
    fleet = tmp_path / "fleet.csv"
    fleet.write_text("capacity_mw,cost_usd_per_mwh,co2_t_per_mwh\n50,20,1\n50,30,0\n")
    plant = {"kind": "fast", "stack": {"file": fleet}, "retire": True, "existing": 100}
    scenario = si.load(
        {
            "series": {"load": {"values": [40.0] * 24}},
            "tech": {"plant": plant | {"optimize": True, "capacity": 50, "max_capacity": 50}},
            "limits": {"max_co2_t": 0},
        }
    )
    result = si.optimize(scenario)
    assert result.co2_t == approx(0, abs=1e-6)
    stack = result._plot_data["stacks"]["plant"]
    assert stack["usd_per_mwh"] == [20, 30]
    assert stack["width_mw"] == [0, result.capacity["plant"]]


def test_the_renewable_share_is_one_figure_with_lost_load():
    load = np.full(48, 100.0)
    scenario = si.load(gas_only([load, load], capacity=10)).set(
        {
            "series.wind.values": [1.0] * 48,
            "tech.wind": {"kind": "variable", "series": "wind", "max_capacity": 50},
            "tech.wind.optimize": True,
            "ensemble.held_out": [2],
            "limits.min_renewable_share": 0.4,
        }
    )
    result = si.optimize(scenario)
    assert result.unserved_mwh == approx(40 * 48)
    assert result.renewable_share == approx(0.5)
    assert result.unseen["renewable_share"] == result.renewable_share
    assert result.limits["min_renewable_share"]["value"] == result.renewable_share
    assert result.history["renewable_share"].max() == result.renewable_share


@pytest.mark.parametrize("verb", [si.check, si.simulate, si.Stepper])
def test_a_profiles_forecast_above_1_is_refused_by_all_alike(verb):
    forecast = np.ones((48, 36))
    scenario = si.load(gas_only([50.0] * 48)).set(
        {"series.works": {"values": [1.0] * 48}, "tech.gas.profile": "works"}
    )
    verb(scenario.set({"series.works.forecast": forecast}))
    forecast[3, 5] = 1.02
    with pytest.raises(si.InputError, match=r"series.works.forecast has 1.02 at index \[3, 5\]"):
        verb(scenario.set({"series.works.forecast": forecast}))


def test_a_sampled_profile_stays_within_its_range():
    works = {"values": 0.9 + 0.1 * np.sin(np.arange(240) / 5)}
    works["forecast"] = {"kind": "load", "rmse": 0.05}
    scenario = si.load(gas_only([50.0] * 240)).set(
        {"series.works": works, "tech.gas.profile": "works"}
    )
    assert si.simulate(scenario).total_cost_usd == approx(10 * 50 * 240)


def test_a_technology_cannot_take_the_name_of_a_key_of_the_policy(small):
    other = {"kind": "fast", "capacity": 1, "cost_usd_per_mwh": 1}
    with pytest.raises(si.InputError, match="is also the name of a key of the policy"):
        si.simulate(small.set({"tech.wind.trust": 0.9, 'tech."wind.trust"': other}))


def test_a_link_without_zones_is_told_to_name_them(small):
    with pytest.raises(si.InputError, match=r"tech.line.zones is missing. Give the two zones"):
        small.set({"tech.line": {"kind": "link", "capacity": 5}})
