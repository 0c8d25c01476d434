"""A result's figures against cases worked out by hand."""

import json
import pickle
import re
from dataclasses import FrozenInstanceError

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from smart_invest._result import figures as table_of_figures
from smart_invest._result.figures import Figure, Place
from systems import figures, gas_only, hourly, mixed


@pytest.fixture(scope="module")
def result():
    return si.simulate(mixed())


def wind_and_gas():
    """Load 80 MW. Wind could give 100 MW for 24 h, then 20 MW for 24 h."""
    scenario = gas_only(hourly([80] * 48), co2_t_per_mwh=0.5, fixed_cost=365)
    scenario["series"]["wind"] = {"values": hourly([1] * 24 + [0.2] * 24)}
    wind = {"kind": "variable", "series": "wind", "capacity": 100, "fixed_cost": 730}
    scenario["tech"]["wind"] = wind
    return si.load(scenario)


def test_prices_and_earnings():
    result = si.simulate(wind_and_gas())
    wind, gas = result.technologies["wind"], result.technologies["gas"]

    assert result.hourly["price_usd_per_mwh"].tolist() == approx([0] * 24 + [10] * 24)
    assert result.mean_price_usd_per_mwh == approx(5)
    assert wind["revenue_usd"] == approx(20 * 24 * 10)
    assert wind["profit_usd"] == approx(4800 - 100 * 730 * 2 / 365)
    assert wind["capacity_factor"] == approx(0.5)
    assert wind["curtailed_mwh"] == result.curtailed_mwh == approx(20 * 24)
    assert gas["profit_usd"] == approx(-100 * 2)
    assert gas["co2_t"] == result.co2_t == approx(60 * 24 * 0.5)
    assert result.renewable_share == approx(100 / 160)
    assert result.lcoe_usd_per_mwh == approx((14400 + 600) / (80 * 48))


def test_a_plant_may_be_marked_renewable():
    assert si.simulate(wind_and_gas().set({"tech.gas.renewable": True})).renewable_share == 1


def test_a_stores_capacity_factor_is_its_discharge_over_its_power():
    store = {"kind": "storage", "capacity": 90, "discharge_efficiency": 1, "power": {"capacity": 9}}
    result = si.simulate(wind_and_gas().set({"tech.battery": store}))
    assert result.capacity["battery.power"] == 9
    assert result.technologies["battery"]["capacity_factor"] == approx(90 / (9 * 48))
    assert result.technologies["battery"]["revenue_usd"] == approx(90 * 10)


def test_limits_are_reported_as_met_or_missed():
    limits = {"min_renewable_share": 0.625, "max_co2_t": 100_000, "max_unserved_share": 0}
    result = si.simulate(wind_and_gas().set({"limits": limits}))
    assert result.limits == {
        "min_renewable_share": {
            "limit": 0.625,
            "value": approx(0.625),
            "met": True,
            "shadow_price": 0,
        },
        "max_co2_t": {
            "limit": 100_000,
            "value": approx(720 * 365 / 2),
            "met": False,
            "shadow_price": 0,
        },
        "max_unserved_share": {"limit": 0, "value": 0, "met": True},
    }
    assert "max_co2_t is missed" in str(result)
    assert "min_renewable_share is met" in str(result)


def short_of_plant(hours, shortfalls_mw):
    load_mw = np.full(hours, 50.0)
    load_mw[list(shortfalls_mw)] = 100 + np.array(list(shortfalls_mw.values()))
    return hourly(load_mw)


@pytest.mark.filterwarnings("ignore:.*spike")
def test_reliability():
    # An event across midnight, a shorter but higher one, and an hour below the threshold.
    load_mw = short_of_plant(17520, {23: 10, 24: 30, 25: 20, 30: 50, 500: 0.00005})
    result = si.simulate(gas_only(load_mw))
    assert result.reliability == {
        "threshold_share_of_load": 1e-6,
        "lost_load_hours_per_year": 2,
        "lost_load_days_per_year": 1,
        "unserved_mwh_per_year": approx(55.000025, rel=1e-9),
        "worst_event": {
            "first_hour": 23,
            "start_utc": "2021-01-01T23:00:00Z",
            "hours": 3,
            "unserved_mwh": approx(60),
            "peak_mw": approx(30),
        },
    }
    assert "Load was shed: 110 MWh" in str(result)


@pytest.mark.filterwarnings("ignore:.*spike")
def test_an_ensemble_has_mean_reliability_and_the_worst_event_of_all():
    years = [short_of_plant(876, {0: 5, 1: 5}), short_of_plant(876, {875: 40}), hourly([1] * 876)]
    reliability = si.simulate(gas_only(years)).reliability
    assert reliability["lost_load_hours_per_year"] == approx(10)
    assert reliability["unserved_mwh_per_year"] == approx(500 / 3)
    assert reliability["worst_event"]["member"] == "year 2"


@pytest.mark.parametrize(
    ("level", "expected"), [(0, 25), (0.5, 35), (0.6, (40 + 0.6 * 30) / 1.6), (0.75, 40), (0.9, 40)]
)
def test_cvar(level, expected):
    years = [hourly([load_mw] * 100) for load_mw in (30, 10, 40, 20)]
    result = si.simulate(gas_only(years) | {"ensemble": {"cvar_level": level}})
    assert result.cvar_usd == approx(1000 * expected)


def test_an_ensembles_mean_error_and_cvar():
    years = [hourly([load_mw] * 100) for load_mw in (30, 10, 40, 20)]
    result = si.simulate(gas_only(years) | {"ensemble": {"cvar_level": 0.5}})
    assert [member["total_cost_usd"] for member in result.members] == approx([3e4, 1e4, 4e4, 2e4])
    assert result.total_cost_usd == approx(25_000)
    assert result.total_cost_stderr_usd == approx(1000 * (500 / 3) ** 0.5 / 2)
    assert result.cvar_usd == approx(35_000)
    assert result.hourly["load_mw"].eq(30).all()
    assert "first weather year" in str(result)


@pytest.mark.parametrize(("hours", "years"), [(168, 168 / 8760), (8760, 1), (8784, 1), (17544, 2)])
def test_yearly_costs_follow_one_rule_for_any_span(hours, years):
    scenario = gas_only(np.full(hours, 50.0), capital_cost=1000, fixed_cost=7, life_years=10)
    result = si.simulate(scenario)
    yearly_usd = 100 * (0.02 * 1000 / (1 - 1.02**-10) + 7)
    assert (result.hours, result.years) == (hours, approx(years))
    assert result.investment_cost_usd == approx(yearly_usd * years, rel=1e-12)
    assert result.total_cost_usd == approx(yearly_usd * years + 500 * hours, rel=1e-12)


def test_the_hours_have_the_documented_columns_and_add_up(result):
    hours = result.hourly
    assert list(hours) == [
        *("time_utc", "load_mw", "wind_mw", "battery_mw", "coal_mw", "gas_mw"),
        *("battery_level_mwh", "coal_committed_mw", "curtailed_mw", "unserved_mw", "spilled_mw"),
        "price_usd_per_mwh",
    ]
    output_mw = {name: hours[f"{name}_mw"] for name in result.generation_mwh}
    assert {name: mw.sum() for name, mw in output_mw.items()} == approx(result.generation_mwh)
    supply_mw = sum(output_mw.values()) + hours["unserved_mw"] - hours["spilled_mw"]
    np.testing.assert_allclose(supply_mw, hours["load_mw"], rtol=1e-9)


def test_a_result_is_frozen_pickles_and_has_its_json_as_attributes(result):
    for key, value in json.loads(json.dumps(result.to_dict())).items():
        assert key == "format_version" or getattr(result, key) == value
    assert figures(pickle.loads(pickle.dumps(result))) == figures(result)
    with pytest.raises(FrozenInstanceError):
        result.theta = 2


def test_ratios_of_nothing_are_null():
    result = si.simulate(gas_only(hourly([50] * 48), capacity=0))
    assert result.lcoe_usd_per_mwh is None
    assert result.technologies["gas"]["capacity_factor"] is None
    assert "NaN" not in json.dumps(result.to_dict())
    assert "100% of the load" in str(result)


def test_the_summary_names_forecasts_and_synthetic_data():
    text = str(si.simulate(si.load("backstop").set({"series.wind.forecast": "persistence"})))
    assert "wind: persistence" in text
    assert "synthetic" in text
    assert "shed" not in text
    assert "synthetic" not in str(si.simulate(wind_and_gas()))


def test_samples_of_forecasts_line_up_with_their_actuals(result):
    wind = result._plot_data["forecasts"]["wind"]
    assert wind["by_lead_h"]["6"][24:] == wind["actual"][:-24]
    assert result._plot_data["stacks"]["gas"] == {"width_mw": [30, 30], "usd_per_mwh": [60, 90]}


def test_one_row_shows_a_figure_in_the_summary_the_report_and_a_sweep(monkeypatch, tmp_path):
    row = Figure("years", "Span", "years", "number", Place.TOTALS | Place.SWEEP)
    monkeypatch.setattr(table_of_figures, "_FIGURES", (*table_of_figures._FIGURES, row))
    scenario = gas_only(hourly([50] * 876))
    result = si.simulate(scenario)
    assert "Span 0.1 years" in " ".join(str(result).split())
    assert re.search(r">Span</dt>\s*<dd>0.1 years<", result._repr_html_())
    si.sweep(scenario, {"tech.gas.capacity": [60]}, simulate=True, out=tmp_path)
    assert "Span years" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_the_summary_names_the_measures_of_reliability():
    """In the first of two samples 10 MW are shed for one hour, in a tenth of a year."""
    loads = [hourly([110] + [100] * 875), hourly([100] * 876)]
    text = " ".join(str(si.simulate(gas_only(loads))).split())
    assert "LOLE 5 days a year (loss-of-load expectation), standard error 5" in text
    assert "EUE 50 MWh a year (expected unserved energy), standard error 50" in text
