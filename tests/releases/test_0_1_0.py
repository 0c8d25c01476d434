"""Both promises, against what release 0.1.0 really wrote: see v0_1_0/make.py."""

import gzip
import io
import json
import os
import pickle
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from manual import CHECKOUT
from releases.surface import command_surface, python_surface
from releases.v0_1_0.make import TAXES
from smart_invest._cli import _app
from smart_invest._run.evaluator import Evaluator

COMMIT = "5b67d0d"
FILES = Path(__file__).parent / "v0_1_0" / "files"
ANSWERS = json.loads((FILES / "answers.json").read_text())
# The method has changed since, so a search goes on from the stored points by another way.
SEARCH_TOLERANCE = 5e-5

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FILES, tmp_path / "files", copy_function=shutil.copy))
    Path("result/report.html").write_bytes(gzip.decompress(Path("report.html.gz").read_bytes()))


@pytest.fixture
def simulated(monkeypatch):
    """The points that searches simulate."""
    rows, totals = [], Evaluator.totals
    monkeypatch.setattr(
        Evaluator, "totals", lambda self, at, *rest: rows.extend(at) or totals(self, at, *rest)
    )
    return rows


def unpickled(name):
    return pickle.loads(Path("pickles", f"{name}.pickle").read_bytes())


def edit(path, old, new):
    text = Path(path).read_text()
    assert old in text
    Path(path).write_text(text.replace(old, new))


def as_on_another_processor(folder):
    """There, generated numbers differ in their last bits, and so does every fingerprint."""
    for path in Path(folder).rglob("*.json*"):
        edit(path, '"fingerprint": "', '"fingerprint": "0')


def visible(folder):
    return {path.name: path.read_bytes() for path in Path(folder).glob("[!.]*") if path.is_file()}


def test_this_is_a_later_release():
    assert si.__version__ != "0.1.0"


def test_the_scenario_gives_the_same_cost():
    assert si.simulate("scenario.toml").total_cost_usd == pytest.approx(
        ANSWERS["simulate_usd"], 1e-12
    )


@pytest.mark.parametrize("opened", [lambda: si.load_result("result"), lambda: unpickled("result")])
def test_the_result_opens_whole_and_can_be_saved_and_run_again(opened):
    result = opened()
    assert result.to_dict() == json.loads(Path("result/summary.json").read_text())
    for name, table in {"hourly": result.hourly, "history": result.history}.items():
        stored = pd.read_csv(f"result/{name}.csv", float_precision="round_trip")
        pd.testing.assert_frame_equal(table.select_dtypes(float), stored.select_dtypes(float))
    result.save("again")
    assert "could not be drawn" not in Path("again/report.html").read_text()
    assert si.load_result("again").to_dict() == result.to_dict()
    rerun = si.evaluate(result.scenario, {name: [size] for name, size in result.capacity.items()})
    assert rerun["total_cost_usd"][0] == pytest.approx(result.total_cost_usd, rel=1e-12)


def test_a_mistyped_scenario_is_taken_from_the_report_or_else_spoils_only_itself():
    whole = si.load_result("result")
    edit("result/scenario.toml", "= 3000.0", "= oops")
    with pytest.warns(si.DataWarning, match="keeps what was run"):
        assert si.load_result("result").scenario == whole.scenario
    Path("result/report.html").unlink()
    with pytest.warns(si.DataWarning, match="may not give"):
        result = si.load_result("result")
    assert str(result) == str(whole)
    assert si.plots.costs(result).axes
    assert si.plots.forecasts(result).axes
    with pytest.raises(si.InputError, match=r"scenario\.toml is not valid TOML"):
        si.simulate(result.scenario)


@pytest.mark.usefixtures("no_drawing")
def test_a_new_result_replaces_the_old_one():
    before = visible("result")
    si.simulate("scenario.toml").save("result")
    assert visible("result").keys() == before.keys() - {"history.csv"}
    assert si.load_result("result").history is None
    assert Path("result/.report-0.1.0.html").read_bytes() == before["report.html"]


@pytest.mark.usefixtures("no_drawing")
@pytest.mark.parametrize(
    ("old", "new", "later_s"), [("</html>", "</html> mine", 0), ("<h1>", "<h1>My ", 3600)]
)
def test_an_edited_report_stays(old, new, later_s):
    report = Path("result/report.html")
    edit(report, old, new)
    os.utime(report, (report.stat().st_mtime + later_s,) * 2)
    with pytest.warns(UserWarning, match="Ours is saved-report.html"):
        si.simulate("scenario.toml").save("result")
    assert new in report.read_text()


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
def test_stepping_carries_on(opened):
    stepper = opened()
    costs_usd = [stepper.step(stepper.forecasts(hour)).cost_usd for hour in range(1, 9)]
    assert costs_usd == pytest.approx(ANSWERS["next_hours_usd"], rel=1e-12)


def test_the_other_pickles_open():
    stepper, scenario = si.Stepper("scenario.toml"), unpickled("scenario")
    stepper.warm_up()
    stepper.theta = 1.1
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


def test_the_checkpoint_resumes(simulated):
    stored = len(Path("checkpoint/search.jsonl").read_text().splitlines()) - 1
    best = si.optimize("scenario.toml", checkpoint="checkpoint")
    assert best.total_cost_usd <= ANSWERS["optimize_usd"] * (1 + SEARCH_TOLERANCE)
    assert len(simulated) == best.evaluations - stored + 1


def test_the_checkpoint_on_synthetic_data_resumes_on_another_processor(simulated):
    as_on_another_processor("checkpoint-synthetic")
    best = si.optimize("backstop", checkpoint="checkpoint-synthetic")
    assert best.total_cost_usd == pytest.approx(ANSWERS["backstop_usd"], rel=1e-4)
    assert not list(Path("checkpoint-synthetic").iterdir())


def test_the_checkpoint_of_a_changed_scenario_is_set_aside():
    changed = si.load("scenario.toml").set({"tech.battery.charge_efficiency": 0.89})
    with pytest.warns(UserWarning, match="search-set-aside"):
        best = si.optimize(changed, checkpoint="checkpoint")
    assert best.total_cost_usd == si.optimize(changed).total_cost_usd


def test_the_sweep_resumes(simulated):
    states = []
    table = si.sweep("scenario.toml", TAXES, out="sweep", progress=states.append)
    *reused_usd, resumed_usd = table["total_cost_usd"]
    assert reused_usd == pytest.approx(ANSWERS["sweep_usd"][:2], rel=1e-12)
    assert resumed_usd <= ANSWERS["sweep_usd"][2] * (1 + SEARCH_TOLERANCE)
    assert states[-1]["reused"] == 2
    assert len(simulated) < table["evaluations"][2]
    assert visible("sweep").keys() == {"sweep.csv", "sweep.png", "report.html"}
    assert pd.read_csv("sweep/sweep.csv")["error"].isna().all()


def test_the_sweeps_points_take_the_corrected_figures():
    taxes = {"economics.co2_usd_per_t": [0, 50]}
    stored_usd = pd.read_csv("sweep/sweep.csv")["lcoe_usd_per_mwh"][1]
    reused, fresh = (si.sweep("scenario.toml", taxes, out=out) for out in ("sweep", None))
    assert reused["lcoe_usd_per_mwh"][1] < stored_usd - 0.1
    pd.testing.assert_frame_equal(
        *(table.loc[[1], reused.columns.drop("seconds")] for table in (reused, fresh))
    )


def test_a_search_stopped_while_it_replays_the_checkpoint_has_every_figure():
    def stop(state):
        raise KeyboardInterrupt

    stopped = si.optimize("scenario.toml", checkpoint="checkpoint", progress=stop)
    assert stopped.renewable_share == si.simulate("scenario.toml").renewable_share > 0


def test_the_sweep_on_synthetic_data_grows_on_another_processor():
    as_on_another_processor("sweep-synthetic")
    states, vary = [], {"tech.wind.capacity": [0, 1e5, 2e5]}
    si.sweep("backstop", vary, simulate=True, out="sweep-synthetic", progress=states.append)
    assert states[-1]["reused"] == 2
    assert visible("sweep-synthetic").keys() == {"sweep.csv", "sweep.png", "report.html"}


@pytest.mark.parametrize(
    "change",
    [{"tech.wind.fixed_cost": 1e5}, {"tech.wind.max_capacity": 70}, {"limits.max_co2_t": 1e9}],
    ids=str,
)
def test_the_points_of_a_changed_scenario_are_set_aside(change):
    changed, vary = si.load("scenario.toml").set(change), {"economics.co2_usd_per_t": [0, 50]}
    with pytest.warns(UserWarning, match="2 of the points"):
        table = si.sweep(changed, vary, out="sweep")
    assert list(table["total_cost_usd"]) == list(si.sweep(changed, vary)["total_cost_usd"])
    assert len(list(Path("sweep/set-aside/points").iterdir())) == 2


def test_an_edited_table_of_the_sweep_stays():
    edit("sweep/sweep.csv", "\n50,", "\n55,")
    with pytest.warns(UserWarning, match="Ours is saved-sweep.csv"):
        si.sweep("scenario.toml", {"economics.co2_usd_per_t": [0]}, out="sweep")
    assert "\n55," in Path("sweep/sweep.csv").read_text()


def test_a_new_study_replaces_what_is_unchanged():
    found = si.study("incentives", si.load("backstop").set({"search.max_evaluations": 1}))
    before = visible(shutil.copytree("study", "edited"))
    found.save("study")
    assert visible("study").keys() == before.keys()
    assert not visible("study").items() & before.items()
    edit("edited/incentives.md", "## Set-up", "Mine.\n\n## Set-up")
    with pytest.warns(UserWarning, match="Ours is saved-incentives"):
        found.save("edited")
    assert "Mine." in Path("edited/incentives.md").read_text()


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


@pytest.fixture
def examples():
    """That release's own, from the history."""
    command = ["git", "-C", CHECKOUT, "archive", COMMIT, "examples"]
    archive = (
        subprocess.run(command, capture_output=True, check=False) if shutil.which("git") else None
    )
    if not archive or archive.returncode:
        pytest.skip(f"needs a clone that has commit {COMMIT}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(filter="data")
    return Path("examples").resolve()


def output_of(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize(
    "name",
    [
        "first_optimization",
        "held_out_year",
        "own_data",
        "sensitivity",
        "todays_costs",
        "tune_theta",
    ],
)
def test_its_examples_run(examples, name, request):
    old, present = examples / f"{name}.py", CHECKOUT / "examples" / f"{name}.py"
    if present.exists() and present.read_bytes() == old.read_bytes():
        pytest.skip("it is still the present example, which tests/test_examples.py runs")
    data = [request.getfixturevalue("shared") / "data"] if name == "held_out_year" else []
    assert output_of(sys.executable, old, *data)


@pytest.mark.skipif(not shutil.which("cmake"), reason="needs cmake")
def test_its_cpp_example_builds_and_agrees_with_its_python_twin(examples):
    package = output_of(sys.executable, "-m", "smart_invest", "--cmake-dir").strip()
    if not Path(package).exists():
        pytest.skip("needs the package installed: make test")
    output_of("cmake", "-S", examples / "cpp", "-B", "built", f"-Dsmart_invest_DIR={package}")
    output_of("cmake", "--build", "built")
    from_cpp = output_of("built/island").splitlines()[0]
    assert from_cpp == output_of(sys.executable, examples / "cpp/island.py").strip()
