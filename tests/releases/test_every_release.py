"""Both promises, against what each release really wrote: see its make.py."""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from releases.stored import unpickled, visible
from releases.surface import command_surface, python_surface
from smart_invest._cli import _app

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.usefixtures("in_a_copy"),
]


def test_this_is_a_later_release(release):
    assert si.__version__ != release.version


def test_the_scenario_gives_the_same_cost(release):
    assert si.simulate("scenario.toml").total_cost_usd == pytest.approx(
        release.answers["simulate_usd"], 1e-12
    )


@pytest.mark.parametrize("opened", [lambda: si.load_result("result"), lambda: unpickled("result")])
def test_the_result_opens_whole_and_can_be_saved_and_run_again(opened):
    result = opened()
    assert result.to_dict() == json.loads(Path("result/summary.json").read_text())
    assert "Total cost" in str(result)
    for name, table in {"hourly": result.hourly, "history": result.history}.items():
        stored = pd.read_csv(f"result/{name}.csv", float_precision="round_trip")
        pd.testing.assert_frame_equal(table.select_dtypes(float), stored.select_dtypes(float))
    result.save("again")
    assert "could not be drawn" not in Path("again/report.html").read_text()
    assert si.load_result("again").to_dict() == result.to_dict()
    point = {**result.capacity, **(result.policy or {})}
    rerun = si.evaluate(result.scenario, {name: [value] for name, value in point.items()})
    assert rerun["total_cost_usd"][0] == pytest.approx(result.total_cost_usd, rel=1e-12)


def restored(state):
    stepper = si.Stepper("scenario.toml")
    stepper.theta, stepper.state = 1.1, state
    return stepper


@pytest.mark.parametrize(
    "opened",
    [
        lambda: restored(si.State.load("state.json")),
        lambda: restored(unpickled("state")),
        lambda: unpickled("stepper"),
        lambda: pickle.loads(pickle.dumps(unpickled("stepper"))),
    ],
)
def test_stepping_carries_on(release, opened):
    stepper = opened()
    costs_usd = [stepper.step(stepper.forecasts(hour)).cost_usd for hour in range(1, 9)]
    assert costs_usd == pytest.approx(release.answers["next_hours_usd"], rel=1e-12)


def test_the_other_pickles_open():
    stepper, scenario = si.Stepper("scenario.toml"), unpickled("scenario")
    stepper.warm_up()
    stepper.theta = 1.1
    assert unpickled("dispatch").reserves == {}
    assert unpickled("dispatch").output_mw == pytest.approx(
        stepper.step(stepper.forecasts(0)).output_mw
    )
    np.testing.assert_allclose(
        unpickled("plan").output_mw["coal"], stepper.plan().output_mw["coal"]
    )
    assert scenario == unpickled("result").scenario
    assert (
        unpickled("check").to_dict()["peak_load_mw"] == si.check(scenario).to_dict()["peak_load_mw"]
    )
    assert "firm capacity" in str(unpickled("check")).lower()


def test_a_pickle_opens_before_anything_is_imported():
    program = "import pickle; print(pickle.load(open('pickles/stepper.pickle', 'rb')).theta)"
    assert subprocess.check_output([sys.executable, "-c", program]) == b"1.1\n"


def test_the_checkpoint_resumes(release, simulated):
    best = si.optimize("scenario.toml", checkpoint="checkpoint")
    assert best.total_cost_usd <= release.answers["optimize_usd"] * (1 + release.search_tolerance)
    assert len(simulated) < best.evaluations


def test_the_checkpoint_of_a_changed_scenario_is_set_aside():
    changed = si.load("scenario.toml").set({"tech.battery.charge_efficiency": 0.89})
    with pytest.warns(UserWarning, match="search-set-aside"):
        best = si.optimize(changed, checkpoint="checkpoint")
    assert best.total_cost_usd == si.optimize(changed).total_cost_usd


def test_the_sweep_resumes(release, simulated):
    states = []
    [file] = Path("sweep").rglob("search.jsonl")
    stored = {tuple(json.loads(line)["point"]) for line in file.read_text().splitlines()[1:]}
    table = si.sweep("scenario.toml", release.taxes, out="sweep", progress=states.append)
    *reused_usd, resumed_usd = table["total_cost_usd"]
    assert reused_usd == pytest.approx(release.answers["sweep_usd"][:2], rel=1e-12)
    assert resumed_usd <= release.answers["sweep_usd"][2] * (1 + release.search_tolerance)
    assert states[-1]["reused"] == 2
    # One is run again as a check, and the best may be, for its derivatives.
    again = stored & {tuple(row[: len(min(stored))]) for row in simulated}
    assert len(again) <= 2 < len(stored)
    assert visible("sweep").keys() == {"sweep.csv", "sweep.png", "report.html"}
    assert pd.read_csv("sweep/sweep.csv")["error"].isna().all()


def test_every_name_and_argument_is_still_there():
    then, now = json.loads(Path("surface.json").read_text())["python"], python_surface([])
    for name, parameters in then.items():
        kept = [each for each in now[name] if each in parameters]
        assert kept == parameters, name
        added = [each for each in now[name] if each not in parameters]
        assert all(each[1:2] == ["KEYWORD_ONLY"] and each[2] for each in added), name


def test_every_command_and_flag_is_still_there():
    then, now = json.loads(Path("surface.json").read_text())["commands"], command_surface(_app)
    for command, parameters in then.items():
        assert [each for each in now[command] if each in parameters] == parameters, command
