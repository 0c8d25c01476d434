"""Limits that the plan pursues too, by a shadow price."""

import numpy as np
import pytest

import smart_invest as si
from by_hand import fast, system, variable
from result.test_planners_answers import SUN
from smart_invest._search.search import Search
from villages import village, weather

CO2, SHARE = "co2_shadow_usd_per_t", "non_renewable_shadow_usd_per_mwh"


@pytest.fixture
def fleet(tmp_path):
    """The cheaper a unit is the more it emits, so a shadow price turns the stack round."""
    file = tmp_path / "fleet.csv"
    file.write_text("capacity_mw,cost_usd_per_mwh,co2_t_per_mwh\n3,20,1.1\n2,31,0.7\n4,44,0.35\n")
    coal = {"kind": "slow", "stack": {"file": file}, "ramp_up": 0.3, "ramp_basis": "installed"}
    sizes = {"tech.wind.capacity": 9, "tech.wind.cost_usd_per_mwh": 25, "tech.battery.capacity": 7}
    return village(hours=72).set(sizes | {"tech.coal": coal})


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_it_steers_as_a_tax_does_but_costs_nothing(fleet, solver):
    steered = si.simulate(fleet.set({f"operation.{CO2}": 60}), solver=solver)
    taxed = si.simulate(fleet.set({"economics.co2_usd_per_t": 60}))
    assert steered.co2_t == pytest.approx(taxed.co2_t)
    assert steered.co2_t < 0.8 * si.simulate(fleet).co2_t
    assert steered.total_cost_usd == pytest.approx(taxed.total_cost_usd - 60 * taxed.co2_t)


def test_the_other_steers_as_a_charge_on_all_that_is_not_renewable(fleet):
    steered = si.simulate(fleet.set({f"operation.{SHARE}": 13}))
    charged = si.simulate(
        fleet.set({f"tech.{n}.incentive_usd_per_mwh": -13 for n in ("coal", "gas")})
    )
    assert steered.generation_mwh == pytest.approx(charged.generation_mwh)
    assert steered.renewable_share > si.simulate(fleet).renewable_share
    fossil_mwh = charged.generation_mwh["coal"] + charged.generation_mwh["gas"]
    assert steered.total_cost_usd == pytest.approx(charged.total_cost_usd - 13 * fossil_mwh)


@pytest.fixture
def coal_or_gas():
    return system(
        [50] * 24,
        {"sun": SUN},
        coal=fast(50, 25, co2_t_per_mwh=0.9),
        gas=fast(50, 45, co2_t_per_mwh=0.4),
        solar=variable("sun", optimize=True, fixed_cost=900_000),
    )


@pytest.mark.parametrize("method", ["auto", "stepsize", "trust-region"])
def test_a_cap_switches_coal_to_gas(coal_or_gas, method):
    scenario = coal_or_gas.set({"limits.max_co2_t": 50 * 8760 * 0.45, "search.method": method})
    best = si.optimize(scenario)
    limit = best.limits["max_co2_t"]
    assert (limit["met"], best.capacity["solar"]) == (True, 0)
    # A tenth stays coal, and the cap is just met.
    assert best.total_cost_usd == pytest.approx(24 * 50 * (0.1 * 25 + 0.9 * 45), rel=1e-5)
    assert limit["shadow_price"] == pytest.approx((45 - 25) / (0.9 - 0.4), rel=1e-4)
    assert best.policy[CO2] < 40 < 1.05 * best.policy[CO2]
    assert "steers the plan" in str(best)
    assert si.evaluate(coal_or_gas, [best.policy])["co2_t"].item() == pytest.approx(best.co2_t)


def test_a_cap_is_not_met_by_shedding_load(coal_or_gas):
    best = si.optimize(coal_or_gas.set({"limits.max_co2_t": 1000}))
    assert (best.limits["max_co2_t"]["met"], best.unserved_mwh) == (False, 0)
    assert (best.generation_mwh["coal"], best.capacity["solar"]) == pytest.approx((0, 50), rel=1e-3)


def test_imports_that_pay_to_run_do_not_spoil_a_share():
    hour = np.arange(336)
    scenario = system(
        np.full(336, 100),
        {"wind": weather(hours=336)["wind"], "price": np.where(hour % 24 < 3, -15, 70)},
        wind=variable("wind", optimize=True, fixed_cost=120_000),
        battery={"kind": "storage", "optimize": True, "fixed_cost": 25_000},
        grid={"kind": "fast", "capacity": 150, "price": "price"},
    )
    best = si.compare(scenario.set({"limits.min_renewable_share": 0.9}))
    assert best.limits["min_renewable_share"]["met"]
    assert best.total_cost_usd <= 1.03 * best.lower_bound_usd


def test_a_limit_that_barely_binds_adds_little():
    free = si.optimize(village(hours=1500))
    share = {"limits.min_renewable_share": free.renewable_share + 1e-3}
    bound = si.optimize(village(hours=1500).set(share))
    assert bound.limits["min_renewable_share"]["met"]
    assert bound.evaluations < 1.6 * free.evaluations


def test_a_steered_search_resumes_and_outlives_its_limit(coal_or_gas, tmp_path):
    def stop(state):
        if state[CO2] > 0:
            raise KeyboardInterrupt

    capped = coal_or_gas.set({"limits.max_co2_t": 50 * 8760 * 0.45})
    for scenario in (capped, coal_or_gas):
        assert si.optimize(capped, progress=stop, checkpoint=tmp_path).hourly is None
        resumed = si.optimize(scenario, checkpoint=tmp_path)
        assert resumed.history.equals(si.optimize(scenario).history)
        assert not list(tmp_path.iterdir())


def test_the_real_case(shared):
    best = si.optimize(shared / "wrong_answers/co2_cap_ignores_fuel_switch.toml")
    assert (best.limits["max_co2_t"]["met"], best.capacity["solar"]) == (True, 0)
    assert best.total_cost_usd <= 96_000 * (1 + 1e-12)


@pytest.mark.parametrize("solver", ["auto", "highs"])
@pytest.mark.parametrize("blend", [0, 0.3, 1])
def test_a_blend_moves_that_share_of_a_band_past_another(coal_or_gas, solver, blend):
    """Gas passes coal at 40 $/t, which lies between this price and its markup."""
    policy = {f"operation.{CO2}": 39, "operation.co2_shadow_blend": blend}
    result = si.simulate(coal_or_gas.set(policy), solver=solver)
    assert result.generation_mwh["gas"] == pytest.approx(24 * 50 * blend, abs=1e-6)


def test_the_shadow_price_is_the_slope_of_the_optimal_cost():
    scenario = village(hours=336).set({"tech.gas.co2_t_per_mwh": 0.5})
    free = si.optimize(scenario)
    caps_t = np.array([0.5, 0.55, 0.6]) * free.co2_t / free.years
    tight, middle, loose = (si.optimize(scenario.set({"limits.max_co2_t": t})) for t in caps_t)
    slope = (tight.total_cost_usd - loose.total_cost_usd) / (loose.co2_t - tight.co2_t)
    # The cost has many small kinks, and the manual promises a tenth.
    assert middle.limits["max_co2_t"]["shadow_price"] == pytest.approx(slope, rel=0.1)


def test_a_limit_with_room_has_no_price(coal_or_gas):
    best = si.optimize(coal_or_gas.set({"limits.max_co2_t": 50 * 8760}))
    assert best.limits["max_co2_t"]["shadow_price"] == best.policy[CO2] == 0


def test_compare_reports_a_limit_that_given_capacities_miss(coal_or_gas):
    solar = {"tech.solar.optimize": False, "tech.solar.capacity": 0}
    given = coal_or_gas.set(solar | {"limits.max_co2_t": 50 * 8760 * 0.45})
    result = si.compare(given)
    assert not result.limits["max_co2_t"]["met"]
    assert result.lower_bound_usd == pytest.approx(24 * 50 * 25)


def test_a_plan_found_under_one_limit_is_taken_if_it_meets_both_for_less(coal_or_gas, monkeypatch):
    cap_t = 50 * 8760 * 0.45
    scenario = coal_or_gas.set({"limits.max_co2_t": cap_t, "limits.max_unserved_share": 0.01})
    least_usd, meet = si.optimize(scenario).total_cost_usd, Search._meet

    def overshoots_under_both(search, thresholds):
        return meet(search, thresholds - 0.05 * np.isfinite(thresholds).all())

    monkeypatch.setattr(Search, "_meet", overshoots_under_both)
    best = si.optimize(scenario)
    assert best.total_cost_usd == pytest.approx(least_usd, rel=1e-4)
    assert best.limits["max_co2_t"]["value"] == pytest.approx(cap_t, rel=1e-4)
