"""Plant, stores and demand beyond the paper's, on systems small enough to work out by hand."""

import pickle

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from smart_invest import plots

from .test_planners_answers import fast, slow, store, system, variable

pytestmark = pytest.mark.parametrize("solver", ["auto", "highs"])

# A week of low load, and then three days that gas alone cannot meet.
LATE_PEAK = [50] * 168 + [150] * 72


def test_must_run_plant_displaces_wind(solver):
    scenario = system(
        [100] * 48,
        {"wind": [1] * 48, "share": [1] * 24 + [0.5] * 24},
        wind=variable("wind", capacity=100),
        nuclear=fast(50, 10, min_output=0.8, profile="share"),
    )
    result = si.simulate(scenario, solver=solver)
    assert result.hourly["nuclear_mw"].tolist() == approx([40] * 24 + [20] * 24)
    assert result.total_cost_usd == approx(10 * 24 * 60)


def test_online_plant_pays_for_each_start_and_keeps_its_minimum(solver):
    scenario = system(
        ([100] * 12 + [20] * 12) * 3,
        coal=slow(100, 10, notice_h=2, min_output=0.5, start_usd_per_mw=7),
    )
    result = si.simulate(scenario, solver=solver)
    assert result.hourly["coal_committed_mw"].tolist() == approx(([100] * 12 + [40] * 12) * 3)
    assert result.technologies["coal"]["start_cost_usd"] == approx(3 * 60 * 7)
    assert result.total_cost_usd == approx(10 * result.load_mwh + 3 * 60 * 7)
    assert "starts" in str(result)


def test_a_profile_that_drops_overrides_commitment_and_ramp(solver):
    scenario = system(
        [100] * 72,
        {"share": [1] * 40 + [0.2] * 2 + [1] * 30},
        coal=slow(100, 10, ramp_down=0.05, ramp_basis="installed", profile="share"),
        gas=fast(100, 50),
    ).set({"series.share.forecast": "persistence"})
    result = si.simulate(scenario, solver=solver)
    assert result.hourly["coal_mw"][39:41].tolist() == approx([100, 20])
    assert result.unserved_mwh == 0


def test_imports_and_exports_follow_the_hourly_price(solver):
    scenario = system(
        [10] * 48,
        {"price": [-20, 90] * 24},
        gas=fast(30, 40),
        imports={"kind": "fast", "capacity": 10, "price": "price"},
        exports={"kind": "demand", "capacity": 15, "price": "price", "value_usd_per_mwh": -1},
    )
    result = si.simulate(scenario, solver=solver)
    assert result.hourly["exports_mw"][:2].tolist() == approx([0, -15])
    assert result.load_mwh == 480
    assert result.total_cost_usd == approx(24 * (-20 * 10 + 40 * 25 - 89 * 15))
    assert result.technologies["exports"]["capacity_factor"] == approx(0.5)
    assert si.compare(scenario, solver=solver).lower_bound_usd == approx(result.total_cost_usd)
    assert "exports" in [text.get_text() for text in plots.dispatch(result).legends[0].texts]


@pytest.mark.parametrize(("renewable", "share"), [(True, 0.3), (False, 0)])
def test_a_reservoir_gives_its_inflow(solver, renewable, share):
    dam = store(100, 1, inflow="river", charges=False, renewable=renewable)
    scenario = system([100] * 48, {"river": [30] * 48}, dam=dam, gas=fast(100, 50))
    result = si.compare(scenario, solver=solver)
    assert result.technologies["dam"]["inflow_mwh"] == approx(30 * 48)
    assert result.renewable_share == approx(share)
    assert [result.total_cost_usd, result.lower_bound_usd] == approx([70 * 48 * 50] * 2)


@pytest.mark.parametrize(("rating", "mw"), [("level", 8), ("grid", 10)])
def test_the_rating_says_where_a_stores_power_is_measured(solver, rating, mw):
    battery = store(100, 10, discharge_efficiency=0.8, rating=rating)
    scenario = system(([0] * 21 + [50] * 3) * 2, battery=battery, gas=fast(10, 50))
    result = si.simulate(scenario, solver=solver)
    assert result.hourly["battery_mw"].max() == approx(mw)
    assert result.technologies["battery"]["delivered_mw"] == approx(mw)


def test_a_value_fills_a_long_store_in_time_and_is_no_cost(solver):
    scenario = system(LATE_PEAK, gas=fast(100, 50), tank=store(5000, 100))
    myopic = si.simulate(scenario, solver=solver)
    assert myopic.shed_cause == {"cause": "horizon", "key": "tech.tank.value_usd_per_mwh"}
    valued = scenario.set({"tech.tank.value_usd_per_mwh": 100, "operation.start": "cyclic"})
    result = si.simulate(valued, solver=solver)
    assert result.unserved_mwh == approx(0, abs=1e-6)
    assert result.total_cost_usd == approx(50 * sum(LATE_PEAK))
    assert result.policy == {"theta": 1, "tank.value_usd_per_mwh": 100}

    hoarding = si.simulate(valued.set({"tech.tank.value_usd_per_mwh": 5000}), solver=solver)
    assert hoarding.shed_cause["cause"] == "store_value"


def test_a_long_store_with_no_value_is_pointed_out(solver):
    scenario = system(LATE_PEAK, gas=fast(100, 50), oil=fast(50, 300), tank=store(5000, 100))
    [warning] = si.simulate(scenario, solver=solver).warnings
    assert "tech.tank.value_usd_per_mwh" in warning
    for change in ({"tech.tank.value_usd_per_mwh": 0}, {"tech.tank.duration_h": 30}):
        assert si.simulate(scenario.set(change), solver=solver).warnings is None


def test_evaluate_takes_a_policy_that_the_scenario_does_not_state(solver):
    scenario = system(LATE_PEAK, gas=fast(100, 50), tank=store(5000, 100))
    scenario = scenario.set({"operation.start": "cyclic"})
    table = si.evaluate(scenario, {"tank.value_usd_per_mwh": [0, 100]}, solver=solver)
    assert table["unserved_mwh"].tolist() == approx([si.simulate(scenario).unserved_mwh, 0])
    rising = {"tank.value_usd_per_mwh": [10], "tank.value_when_full_usd_per_mwh": [20]}
    with pytest.raises(si.InputError, match="value_when_full_usd_per_mwh"):
        si.evaluate(scenario, rising, solver=solver)


def test_a_stepper_gives_the_run_and_carries_on_from_a_pickle(solver):
    hour = np.arange(72)
    scenario = system(
        80 + 30 * np.sin(hour / 4),
        {"river": 10 + 5 * np.sin(hour / 9), "price": 40 * np.sin(hour / 3) + 20},
        coal=slow(70, 21, notice_h=5, min_output=0.4, start_usd_per_mw=30),
        imports=fast(60, 3, price="price"),
        dam=store(400, 20, inflow="river", value_usd_per_mwh=35, loss_per_h=0.002),
    )
    stepper, hours = si.Stepper(scenario, solver=solver), []
    stepper.warm_up()
    for t in hour:
        stepper = pickle.loads(pickle.dumps(stepper)) if t == 30 else stepper
        hours.append(stepper.step(stepper.forecasts(t)))
    result = si.simulate(scenario, solver=solver)
    assert sum(each.cost_usd for each in hours) == approx(result.total_cost_usd)
    inflow_mwh = sum(each.inflow_mw["dam"] for each in hours)
    assert inflow_mwh == approx(result.technologies["dam"]["inflow_mwh"])
    assert stepper.plan().online_mw["coal"][:6] == approx(stepper.state.committed_mw["coal"])
