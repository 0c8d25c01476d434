import copy
import json
import math
import pickle

import highspy
import numpy as np
import pytest

import smart_invest as si


def run(stepper, hours):
    return [stepper.step(stepper.forecasts(hour)) for hour in hours]


@pytest.fixture
def stepper(small):
    stepper = si.Stepper(small.set({"series.wind.forecast": "persistence"}))
    stepper.warm_up()
    return stepper


def test_a_stepped_year_with_a_save_and_restore_equals_simulate(tmp_path):
    scenario = si.load("pjm").set({"operation.split": "none"})
    first, second = si.Stepper(scenario), si.Stepper(scenario)
    first.warm_up()
    hours = run(first, range(4000))
    first.state.save(tmp_path / "state.json")
    second.state = si.State.load(tmp_path / "state.json")
    hours += run(second, range(4000, second.hours))

    result = si.simulate(scenario, threads=1)
    assert sum(h.cost_usd for h in hours) == pytest.approx(result.operating_cost_usd, rel=1e-9)
    assert sum(h.co2_t for h in hours) == pytest.approx(result.co2_t, rel=1e-9)
    stepped = {f"{name}_mw": [h.output_mw[name] for h in hours] for name in result.capacity} | {
        "battery_level_mwh": [h.level_mwh["battery"] for h in hours],
        "slow_fossil_committed_mw": [h.committed_mw["slow_fossil"] for h in hours],
    }
    for column, values in stepped.items():
        np.testing.assert_allclose(values, result.hourly[column], rtol=0, atol=1e-4)


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_highspy_finds_the_objective_of_an_exported_hour(tmp_path, solver):
    stepper = si.Stepper("pjm", solver=solver)
    run(stepper, range(3))
    stepper.write_mps(tmp_path / "hour.mps")
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(tmp_path / "hour.mps")) == highspy.HighsStatus.kOk
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(stepper.plan().objective, rel=1e-9)


def test_the_plan_meets_theta_times_the_forecast_and_sets_the_commitment(stepper):
    stepper.theta = 1.2
    dispatch = stepper.step({"load": np.full(36, 100), "wind": np.full(36, 0.1)})
    plan = stepper.plan()
    supply = sum(plan.output_mw.values()) - plan.charge_mw["battery"]
    assert supply + plan.unserved_mw - plan.spilled_mw == pytest.approx([100] + [120] * 35)
    assert dispatch.output_mw["wind"] == pytest.approx(10)
    assert dispatch.commitment_mw == {"coal": pytest.approx(plan.output_mw["coal"][24])}
    assert run(stepper, range(24))[-1].committed_mw == dispatch.commitment_mw


def test_a_system_with_no_variable_technology_needs_only_the_load(small):
    stepper = si.Stepper(small.set({"tech.wind": None, "tech.battery": None}))
    assert stepper.step({"load": [60] * 36}).cost_usd == pytest.approx(30 * 20 + 20 * 30 + 10 * 80)


def test_copies_carry_on_alone(stepper):
    stepper.theta = 1.1
    state = stepper.state
    others = [copy.copy(stepper), pickle.loads(pickle.dumps(stepper)), stepper]
    costs = [[hour.cost_usd for hour in run(each, range(30))] for each in others]
    assert stepper.state != state
    stepper.state = pickle.loads(pickle.dumps(state))
    for each in costs:
        assert [hour.cost_usd for hour in run(stepper, range(30))] == pytest.approx(each)
        stepper.state = state


def test_warm_up_starts_again(stepper):
    warm = stepper.state
    run(stepper, range(5))
    stepper.warm_up()
    assert stepper.state.hours_settled == warm.hours_settled == 24
    assert stepper.state.level_mwh == pytest.approx(warm.level_mwh)
    np.testing.assert_array_equal(stepper.forecasts(-1)["wind"], stepper.forecasts(71)["wind"])


@pytest.mark.parametrize(
    ("wind", "words"),
    [
        ({}, "is missing"),
        ({"wnd": np.zeros(36)}, "Did you mean wind"),
        ({"wind": np.zeros(35)}, r"shape \(35,\)"),
        ({"wind": "calm"}, "not an array of numbers"),
        ({"wind": np.full(36, np.nan)}, "has nan"),
        ({"wind": np.full(36, 50)}, "shares of capacity"),
    ],
)
def test_bad_forecasts_are_refused_and_change_nothing(stepper, wind, words):
    before = stepper.state
    with pytest.raises(si.InputError, match=words):
        stepper.step({"load": np.ones(36)} | wind)
    assert stepper.state == before


@pytest.mark.parametrize("theta", [math.nan, -1, "high"])
def test_a_bad_theta_is_refused(stepper, theta):
    with pytest.raises(si.InputError, match="theta"):
        stepper.theta = theta


def test_a_state_of_another_system_is_refused(small, stepper):
    for changes, words in [
        ({"tech.gas": None}, "another system"),
        ({"tech.coal.kind": "fast"}, "another system"),
        ({"tech.coal.notice_h": 12}, "committed_mw of coal"),
    ]:
        with pytest.raises(si.InputError, match=words):
            si.Stepper(small.set(changes)).state = stepper.state


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        ({"format_version": 2}, "Upgrade"),
        ({"extra": 1}, "not a saved state"),
        ({"level_mwh": {}}, "level_mwh"),
        ({"level_mwh": {"battery": math.nan}}, "level_mwh"),
        ({"level_mwh": {"battery": 61}}, "level_mwh"),
        ({"level_mwh": {"battery": "full"}}, "level_mwh"),
        ({"committed_mw": {"coal": None}}, "committed_mw"),
        ({"hours_settled": -1}, "hour"),
    ],
)
def test_an_edited_state_file_is_checked(stepper, tmp_path, edit, words):
    path = tmp_path / "state.json"
    stepper.state.save(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | edit))
    with pytest.raises(si.InputError, match=words):
        stepper.state = si.State.load(path)


def test_files_that_cannot_be_used_are_named(stepper, tmp_path):
    (tmp_path / "pickled").write_bytes(pickle.dumps(stepper.state))
    for name in ("pickled", "gone"):
        with pytest.raises(si.InputError, match=name):
            si.State.load(tmp_path / name)
    with pytest.raises(si.InputError, match="gone"):
        stepper.write_mps(tmp_path / "gone/hour.mps")


def test_there_is_no_plan_before_the_first_step(small):
    with pytest.raises(si.InputError, match="step"):
        si.Stepper(small).plan()
