"""The figures of flexible demand, of rivers, and of capacity that exists."""

import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from by_hand import SUN, dam, demand, fast, system, variable, words


def test_the_levelised_cost_counts_what_demand_buys_as_served(solver):
    gas = fast(150, 42, fixed_cost=8760 * 2)
    scenario = system([60] * 24, gas=gas, smelter=demand(40, value_usd_per_mwh=900))
    result = si.simulate(scenario, solver=solver)
    assert result.total_cost_usd < 0
    assert result.lcoe_usd_per_mwh == approx(42 + 2 * 150 / 100)
    assert si.evaluate(scenario, {"gas": [150]})["lcoe_usd_per_mwh"][0] == approx(45)


def merchant(**tech):
    """No load: solar sells up to 50 MW at 80 $/MWh."""
    solar = variable("sun", optimize=True, fixed_cost=73_000)
    market = demand(50, price="price")
    return system([0] * 24, {"sun": SUN, "price": [80] * 24}, solar=solar, market=market, **tech)


def test_a_project_without_load_has_a_share_and_earnings(solver):
    result = si.optimize(merchant(), solver=solver)
    assert result.capacity["solar"] == approx(50, rel=1e-5)
    assert result.renewable_share == 1
    assert result.lcoe_usd_per_mwh == approx(20, rel=1e-4)
    assert "Net earnings $30,000" in words(result)
    assert "Net earnings" in result._repr_html_()


def test_without_load_the_share_is_of_what_demand_buys(solver):
    scenario = merchant(gas=fast(50, 60)).set({"tech.solar.capacity": 30})
    assert si.simulate(scenario, solver=solver).renewable_share == approx(10 * 30 / (24 * 50))


@pytest.mark.parametrize(("least_mw", "start_mw"), [(0, 36), (10, 36), (44, 44)])
def test_an_optimised_capacity_starts_at_what_exists(solver, least_mw, start_mw):
    wind = variable("wind", optimize=True, existing=36, min_capacity=least_mw, fixed_cost=1e5)
    scenario = system([80] * 24, {"wind": [0.5] * 24}, wind=wind, gas=fast(90, 50))
    result = si.simulate(scenario, solver=solver)
    assert result.generation_mwh["wind"] == approx(12 * start_mw)
    assert (result.sizes["wind"]["retired"], result.sizes["wind"]["built"]) == (0, start_mw - 36)


@pytest.mark.parametrize(("turbines_mw", "passed_mw"), [(45, 35), (20, 20)])
def test_a_river_runs_through_turbines_without_a_pond(solver, turbines_mw, passed_mw):
    weir = dam(0, 1, power={"capacity": turbines_mw})
    result = si.simulate(
        system([80] * 24, {"river": [35] * 24}, weir=weir, gas=fast(90, 50)), solver=solver
    )
    assert result.generation_mwh["weir"] == approx(24 * passed_mw)
    assert result.technologies["weir"]["overflow_mwh"] == approx(24 * (35 - passed_mw))
    assert result.total_cost_usd == approx(24 * 50 * (80 - passed_mw))
    assert result.renewable_share == approx(passed_mw / 80)


def test_the_water_that_overflows_is_shown(solver):
    scenario = system([80] * 24, {"river": [75] * 24}, lake=dam(150, 6), gas=fast(90, 50))
    result = si.simulate(scenario.set({"operation.start": "cyclic"}), solver=solver)
    lake = result.technologies["lake"]
    assert (lake["inflow_mwh"], lake["overflow_mwh"]) == approx((24 * 25, 24 * 50))
    assert "overflow_mwh" not in result.technologies["gas"]
    for text in (str(result), result._repr_html_()):
        assert "Overflow" in text
        assert "1,200" in text
