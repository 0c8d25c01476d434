"""`defaults = "planning"` changes what unstated keys mean, wherever a scenario is used."""

import copy
import pickle

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from by_hand import dam, fast, slow, store, system, variable, words
from smart_invest._api.export import write_export
from smart_invest._scenario.arrays import build

HOUR = np.arange(96)
PLANNING = {"defaults": "planning"}
PAPER = system(
    70 + 30 * np.sin(HOUR / 4),
    {"wind": 0.5 + 0.5 * np.sin(HOUR / 15), "river": [3] * 96},
    wind=variable("wind", capacity=110, incentive_usd_per_mwh=26),
    coal=slow(50, 22, ramp_up=0.1, ramp_down=0.1),
    gas=fast(60, 65),
    oil=fast(30, 240),
    cell=store(40, 2, charge_efficiency=0.8),
    tank=store(900, 60, discharge_efficiency=0.6),
    lake=dam(50, 10),
)
# What they come to here. The net load needs gas, so a value is twice its price.
TAKEN = {
    "tech.coal.ramp_basis": "installed",
    "operation.start": "cyclic",
    "operation.spill_usd_per_mwh": 126,
    **{f"tech.{name}.rating": "grid" for name in ("cell", "tank", "lake")},
    **{f"tech.{name}.value_usd_per_mwh": 130 for name in ("tank", "lake")},
    **{f"tech.{name}.value_when_full_usd_per_mwh": 0 for name in ("tank", "lake")},
    "search.tune_policy": True,
}
PLANNED = PAPER.set(PLANNING)


def plain_keys(scenario):
    keys = scenario.to_dict()
    return (
        keys["tech"]["coal"]["ramp_basis"],
        keys["operation"]["start"],
        keys["tech"]["cell"]["rating"],
        keys["search"]["tune_policy"],
    )


def spill_usd(scenario):
    return build(scenario).priced_defaults.get("operation.spill_usd_per_mwh")


@pytest.fixture(scope="module")
def planned():
    return si.simulate(PLANNED)


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_the_defaults_give_the_run_of_the_same_keys_stated(solver):
    found, stated = (si.simulate(each, solver=solver) for each in (PLANNED, PAPER.set(TAKEN)))
    assert found.hourly.equals(stated.hourly)
    assert found.policy == stated.policy
    assert found.policy["tank.value_usd_per_mwh"] == 130
    assert "cell.value_usd_per_mwh" not in found.policy


def test_the_papers_defaults_are_those_of_a_scenario_that_names_none(planned):
    named = PAPER.set({"defaults": "paper"})
    assert plain_keys(named) == plain_keys(PAPER) == ("committed", "empty", "level", False)
    assert si.simulate(named).hourly.equals(si.simulate(PAPER).hourly)
    assert si.simulate(named).total_cost_usd != approx(planned.total_cost_usd, rel=1e-3)
    assert not build(named).priced_defaults


def test_they_can_be_set_and_unset_after_loading(tmp_path):
    assert plain_keys(PLANNED) == ("installed", "cyclic", "grid", True)
    (tmp_path / "plan.toml").write_text('base = "pjm"\ndefaults = "planning"\n')
    loaded = si.load(tmp_path / "plan.toml")
    assert loaded == si.load("pjm").set(PLANNING)
    assert loaded.to_dict()["operation"]["start"] == "cyclic"
    assert loaded.set({"defaults": None}) == si.load("pjm")
    for scenario in (PLANNED.set({"seed": 0}), pickle.loads(pickle.dumps(PLANNED))):
        assert plain_keys(scenario.set({"defaults": "paper"})) == plain_keys(PAPER)
    assert plain_keys(pickle.loads(pickle.dumps(PAPER)).set(PLANNING)) == plain_keys(PLANNED)


@pytest.mark.parametrize("order", [1, -1], ids=["keys first", "defaults first"])
def test_stated_keys_win(order):
    keys = {
        "tech.coal.ramp_basis": "committed",
        "operation.start": "empty",
        "operation.spill_usd_per_mwh": 3000,
        **{f"tech.{name}.rating": "level" for name in ("cell", "tank", "lake")},
        **{f"tech.{name}.value_usd_per_mwh": 0 for name in ("tank", "lake")},
        "search.tune_policy": False,
    }
    first, second = (keys, PLANNING)[::order]
    scenario = PAPER.set(first).set(second)
    assert plain_keys(scenario) == plain_keys(PAPER)
    assert si.simulate(scenario).total_cost_usd == approx(si.simulate(PAPER).total_cost_usd)


@pytest.mark.parametrize(
    ("changes", "usd"),
    [
        ({}, 126),
        ({"tech.wind.incentive_usd_per_mwh": 0}, 100),
        ({"series.price.values": 40 * np.cos(HOUR * np.pi) - 90, "tech.gas.price": "price"}, 165),
        ({"operation.unserved_usd_per_mwh": 110}, 110),
    ],
    ids=["incentive", "nothing earns", "negative price", "value of lost load"],
)
def test_the_spill_penalty_is_100_above_what_any_mwh_earns(changes, usd):
    assert spill_usd(PLANNED.set(changes)) == approx(usd)


@pytest.mark.parametrize(
    ("changes", "usd"),
    [
        ({"tech.gas.capacity": 1, "tech.coal.capacity": 5, "tech.tank.capacity": 60}, 2 * 240),
        ({"tech.gas.co2_t_per_mwh": 0.5, "economics.co2_usd_per_t": 40}, 2 * 85),
        ({"operation.unserved_usd_per_mwh": 200}, 0.9 * 200 * 0.6),
        (dict.fromkeys(["tech.coal", "tech.gas", "tech.oil"]), 2 * 0.05 * 3000),
    ],
    ids=["oil at the peak", "tax", "below lost load", "no plant"],
)
def test_the_value_of_long_storage_follows_the_price_at_the_peak(changes, usd):
    assert build(PLANNED.set(changes)).point["tank.value_usd_per_mwh"] == approx(usd)


def test_check_says_what_was_taken():
    text = words(si.check(PLANNED))
    assert "operation.spill_usd_per_mwh = 126" in text
    assert "tech.tank.value_usd_per_mwh = 130" in text


def test_a_search_tunes_the_policy():
    history = si.optimize(PLANNED.set({"search.max_evaluations": 40})).history
    assert history["tank.value_usd_per_mwh"].iloc[0] == 130
    assert len(history[["theta", "tank.value_usd_per_mwh"]].drop_duplicates()) > 1


def test_copies_and_a_saved_scenario_give_the_same_run(planned, tmp_path):
    planned.save(tmp_path)
    for scenario in (
        pickle.loads(pickle.dumps(PLANNED)),
        copy.deepcopy(PLANNED),
        PLANNED.to_dict(),
        si.load_result(tmp_path).scenario,
        tmp_path / "scenario.toml",
    ):
        again = si.simulate(scenario)
        assert (again.total_cost_usd, again.policy) == (planned.total_cost_usd, planned.policy)


def test_a_stepper_gives_the_same_run(planned):
    stepper = pickle.loads(pickle.dumps(si.Stepper(PLANNED)))
    stepper.warm_up()
    cost_usd = sum(stepper.step(stepper.forecasts(hour)).cost_usd for hour in range(96))
    assert cost_usd == approx(planned.operating_cost_usd, rel=1e-9)


def test_an_export_is_that_of_the_same_keys_stated(tmp_path):
    for name, scenario in {"planned": PLANNED, "stated": PAPER.set(TAKEN)}.items():
        write_export(scenario, tmp_path / name, 1)
    assert (tmp_path / "planned").read_bytes() == (tmp_path / "stated").read_bytes()


def test_evaluate_gives_the_same_run(planned):
    table = si.evaluate(PLANNED, {"wind": [110, 110], "tank.value_usd_per_mwh": [130, 0]})
    assert table["total_cost_usd"][0] == approx(planned.total_cost_usd, rel=1e-9)
    assert table["total_cost_usd"][1] != approx(planned.total_cost_usd, rel=1e-3)


def test_each_point_of_a_sweep_takes_its_own_defaults():
    varied = {"defaults": ["paper", "planning"], "tech.gas.cost_usd_per_mwh": [65, 90]}
    table = si.sweep(PAPER, varied, simulate=True)
    assert table["policy.tank.value_usd_per_mwh"][2:].tolist() == [130, 180]
    for row in table.to_dict("records"):
        alone = si.simulate(PAPER.set({key: row[key] for key in varied}))
        assert row["total_cost_usd"] == approx(alone.total_cost_usd, rel=1e-9)


def test_a_seasonal_store_is_run_well_without_a_stated_value(shared):
    unstated = dict.fromkeys(
        f"tech.hydrogen.{key}" for key in ("value_usd_per_mwh", "value_when_full_usd_per_mwh")
    )
    scenario = si.load(shared / "planning/seasonal.toml").set(unstated | PLANNING)
    assert si.simulate(scenario).operating_cost_usd <= 10.5e9
