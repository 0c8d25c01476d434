"""What only the files of 0.1.0 need: they have no checksums, and fingerprints that prove little."""

import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

import smart_invest as si
from releases.stored import RELEASES, edit, visible

RELEASE = RELEASES["0.1.0"]

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.usefixtures("in_a_copy"),
]


@pytest.fixture
def release():
    return RELEASE


def as_on_another_processor(folder):
    """There, generated numbers differ in their last bits, and so does every fingerprint."""
    for path in Path(folder).rglob("*.json*"):
        edit(path, '"fingerprint": "', '"fingerprint": "0')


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


def test_the_checkpoint_on_synthetic_data_resumes_on_another_processor(simulated):
    as_on_another_processor("checkpoint-synthetic")
    best = si.optimize("backstop", checkpoint="checkpoint-synthetic")
    assert best.total_cost_usd == pytest.approx(RELEASE.answers["backstop_usd"], rel=1e-4)
    assert not list(Path("checkpoint-synthetic").iterdir())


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


def test_only_one_evaluation_of_the_checkpoint_is_simulated_again(simulated):
    stored = len(Path("checkpoint/search.jsonl").read_text().splitlines()) - 1
    best = si.optimize("scenario.toml", checkpoint="checkpoint")
    assert len(simulated) == best.evaluations - stored + 1
