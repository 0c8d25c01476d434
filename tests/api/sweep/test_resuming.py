"""A sweep's folder: stopping, carrying on, and what must not be mixed."""

import json
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import pytest

import smart_invest as si
from api.sweep.helpers import TAX, assert_same, wait_for
from smart_invest._run.evaluator import Evaluator
from systems import mixed

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="sends signals")


def stored():
    return {path: path.stat().st_mtime_ns for path in Path("out/points").glob("*.json")}


def simulate(taxes, scenario="small.toml", **options):
    return si.sweep(scenario, {TAX: taxes}, **{"simulate": True, "out": "out"} | options)


def stopped_midway(stop, *arguments):
    command = [sys.executable, "-m", "smart_invest", "sweep", "small.toml", "--out", "out"]
    with subprocess.Popen([*command, *arguments], stdout=subprocess.PIPE) as process:
        try:
            wait_for(lambda: len(stored()) >= 2)
            process.send_signal(stop)
            return process.communicate()[0], process.returncode
        finally:
            process.kill()


@posix_only
def test_killed_and_run_again_equals_never_killed(run):
    vary = ("--vary", f"{TAX}=0:70:10", "--set", "search.max_evaluations=10")
    assert stopped_midway(signal.SIGKILL, *vary)[1] == -signal.SIGKILL
    survivors = stored()
    assert len(survivors) < 8
    assert run(*vary, "--out", "out")[0] == run(*vary, "--out", "whole")[0] == 0
    assert survivors.items() < stored().items()
    assert_same(pd.read_csv("out/sweep.csv"), pd.read_csv("whole/sweep.csv"))
    assert not list(Path("out/points").glob("*.search"))
    assert Path("out/sweep.png").read_bytes().startswith(b"\x89PNG")


@posix_only
def test_ctrl_c_keeps_the_finished_points():
    out, code = stopped_midway(signal.SIGINT, "--vary", f"{TAX}=1:1000:1", "--simulate", "--json")
    assert code == 130
    errors = [point.get("error") for point in json.loads(out)]
    assert set(errors) == {None, "interrupted"}
    assert pd.read_csv("out/sweep.csv")["error"].isna().sum() >= 2


def test_ctrl_c_stops_the_points_under_way():
    def interrupt(state):
        if state["done"]:
            raise KeyboardInterrupt

    vary = {"series.load.values": [[100.0] * 30, [100.0] * 80_000]}
    scenario = si.load(mixed(30)).set({"tech.wind": None, "series.wind": None})
    with pytest.warns(UserWarning, match="1 of 2"):
        table = si.sweep(
            scenario, vary, simulate=True, solver="highs", threads=2, progress=interrupt
        )
    assert list(table["error"]) == [None, "interrupted"]
    assert not any(each.name.startswith("smart-invest-worker") for each in threading.enumerate())


def test_a_search_resumes_from_its_own_checkpoint(monkeypatch):
    simulated, totals = [], Evaluator.totals
    monkeypatch.setattr(
        Evaluator, "totals", lambda self, at, *rest: simulated.extend(at) or totals(self, at, *rest)
    )
    whole = si.sweep("small.toml", {TAX: [50]})
    needed = len(simulated)
    simulated.clear()

    def interrupt(state):
        if state["search"] and state["search"]["evaluations"] > 5:
            raise KeyboardInterrupt

    with pytest.warns(UserWarning, match="1 of 1"):
        si.sweep("small.toml", {TAX: [50]}, out="out", progress=interrupt)
    assert 5 < len(simulated) < needed
    assert not stored()
    assert_same(si.sweep("small.toml", {TAX: [50]}, out="out"), whole)
    assert len(simulated) == needed + 1  # one shows that the stored ones hold


def test_a_grown_grid_reuses_its_old_points_wherever_the_files_lie():
    simulate([10, 30])
    old, states = stored(), []
    shutil.copytree(".", "moved")
    grown = simulate([0.0, 10.0, 20.0, 30.0], "moved/small.toml", progress=states.append)
    assert states[-1]["reused"] == 2
    assert old.items() < stored().items()
    assert_same(grown, simulate([0.0, 10.0, 20.0, 30.0], out=None))


def test_a_failed_point_is_tried_again_and_a_changed_file_is_noticed():
    def sweep():
        vary = {"tech.gas.stack.file": ["fleet.csv", "other.csv"]}
        return si.sweep("small.toml", vary, simulate=True, out="out")

    with pytest.warns(UserWarning, match="1 of 2"):
        assert "other.csv" in sweep()["error"][1]
    shutil.copy("fleet.csv", "other.csv")
    assert sweep()["error"].isna().all()
    Path("other.csv").write_text(Path("fleet.csv").read_text().replace("40", "41"))
    with pytest.warns(UserWarning, match="1 of the points .* kept in out/set-aside"):
        before, after = sweep()["total_cost_usd"]
    assert before != after


def test_another_mode_or_solver_is_refused():
    simulate([10])
    before = stored(), Path("out/sweep.csv").read_bytes()
    for message, options in {
        "mode 'simulate'": {"simulate": False},
        "solver": {"solver": "highs"},
    }.items():
        with pytest.raises(si.InputError, match=f"{message}.* choose another folder"):
            simulate([20], **options)
    assert (stored(), Path("out/sweep.csv").read_bytes()) == before


def change_the_data():
    hours = pd.read_csv("hours.csv")
    hours.loc[100, "load"] += 1
    hours.to_csv("hours.csv", index=False)


def change_a_key():
    Path("small.toml").write_text(Path("small.toml").read_text() + "[operation]\ntheta = 1.1\n")


def change_the_answers():
    """As a release that corrects the model would."""
    for path in stored():
        point = json.loads(path.read_text())
        point["result"]["total_cost_usd"] *= 1.000001
        path.write_text(json.dumps(point))


@pytest.mark.parametrize("change", [change_the_data, change_a_key, change_the_answers])
def test_points_that_no_longer_hold_are_set_aside_and_run_again(change):
    simulate([10, 20])
    change()
    before = {
        path.relative_to("out"): path.read_bytes() for path in [*stored(), Path("out/sweep.csv")]
    }
    with pytest.warns(UserWarning, match="2 of the points"):
        assert_same(simulate([10, 20]), simulate([10, 20], out=None))
    assert all(Path("out/set-aside", name).read_bytes() == old for name, old in before.items())


def test_a_repeated_value_is_set_aside_once():
    simulate([10, 20, 10.0])
    change_a_key()
    with pytest.warns(UserWarning, match="2 of the points"):
        assert_same(simulate([10, 20, 10.0]), simulate([10, 20, 10.0], out=None))
    assert len(list(Path("out/set-aside/points").iterdir())) == 2


def test_points_of_another_release_are_reused(monkeypatch):
    first, states = simulate([10, 20]), []
    monkeypatch.setattr("smart_invest._core.__version__", "9.0.0")
    assert_same(simulate([10, 20], progress=states.append), first)
    assert states[-1]["reused"] == 2


def as_stored_by(release, change=lambda result: None):
    """Give the stored points to another release, which had other prices."""
    for path in stored():
        point = json.loads(path.read_text())
        point["result"]["mean_price_usd_per_mwh"] += 1
        change(point["result"])
        path.write_text(json.dumps(point | {"release": release}))


@pytest.mark.parametrize("only_simulated", [True, False])
def test_points_of_an_earlier_release_take_todays_figures_once(only_simulated):
    def with_other_credit_and_warnings(result):
        result["warnings"] = ["No longer true."]
        if "capacity_credit" in result:
            result["capacity_credit"]["wind"] = 7.0

    def whole_results():
        return [json.loads(path.read_text())["result"] for path in sorted(stored())]

    scenario = si.load("small.toml").set({"limits.max_co2_t": 1e12})
    first, states = simulate([10, 20], scenario, simulate=only_simulated), []
    results = whole_results()
    as_stored_by("0.2.0", with_other_credit_and_warnings)
    again = simulate([10, 20], scenario, simulate=only_simulated, progress=states.append)
    assert states[-1]["reused"] == 2
    assert_same(again, first)
    assert whole_results() == results
    renewed = stored()
    assert_same(simulate([10, 20], scenario, simulate=only_simulated), first)
    assert stored() == renewed


def test_points_of_a_later_release_keep_their_figures():
    first = simulate([10, 20])["mean_price_usd_per_mwh"]
    as_stored_by("99.0.0")
    before = stored()
    assert list(simulate([10, 20])["mean_price_usd_per_mwh"]) == list(first + 1)
    assert stored() == before


def test_a_search_is_run_again_if_the_figure_that_limited_it_was_corrected():
    def with_other_emissions(result):
        result["limits"]["max_co2_t"]["value"] += 1000

    scenario = si.load("small.toml").set({"limits.max_co2_t": 1e12})
    first = simulate([10], scenario, simulate=False)
    as_stored_by("0.2.0", with_other_emissions)
    with pytest.warns(UserWarning, match="1 of the points"):
        assert_same(simulate([10], scenario, simulate=False), first)


@pytest.mark.parametrize(
    ("content", "message"),
    [("{", "damaged"), ('{"format_version": 1}', "damaged"), ('{"format_version": 99}', "Upgrade")],
)
def test_a_point_that_cannot_be_read(content, message):
    simulate([10])
    [path] = stored()
    path.write_text(content)
    with pytest.raises(si.InputError, match=f"{path.name}.*{message}"):
        simulate([10])
