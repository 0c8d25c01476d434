"""What the files of 0.2.0 were the first to hold: checksums, zones, outages and shadow prices."""

import json
import pkgutil
from pathlib import Path

import pytest

import smart_invest as si
from releases.stored import RELEASES, edit, unpickled, visible
from releases.v0_2_0.make import WIND

RELEASE = RELEASES["0.2.0"]

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.usefixtures("in_a_copy"),
]


@pytest.fixture
def release():
    return RELEASE


def test_the_result_has_all_that_the_release_added():
    result = si.load_result("result")
    assert result.zones.keys() == {"coast", "city"}
    assert "line" in result.capacity
    assert "gas.in_service" in result.forecasts
    assert len(result.members) == 2
    assert result.limits["max_co2_t"]["shadow_price"] > 0
    assert result.policy["wind.trust"] != 1


def test_the_study_and_the_errors_open():
    assert unpickled("study").to_dict() == json.loads(Path("study/fossil-cost.json").read_text())
    kinds = [si.SmartInvestError, si.InputError, si.SolveError, si.DataWarning]
    assert [(type(each), str(each)) for each in unpickled("errors")] == [(k, "why") for k in kinds]


@pytest.mark.parametrize("name", RELEASE.answers["named_by_a_whole_study"])
def test_what_the_pickle_of_a_study_with_its_figures_names_is_still_there(name):
    assert callable(pkgutil.resolve_name(name.replace(" ", ":")))


def test_a_new_result_replaces_the_old_one():
    before = visible("result")
    si.simulate("scenario.toml").save("result")
    assert visible("result").keys() == before.keys() - {"history.csv"}
    assert visible("result")["report.html"] != before["report.html"]


def test_a_new_study_replaces_only_what_is_unchanged():
    edit("study/fossil-cost.md", "## Set-up", "Mine.")
    with pytest.warns(UserWarning, match="Ours is saved-fossil-cost.md"):
        unpickled("study").save("study")
    assert [path.name for path in Path("study").glob("saved-*")] == ["saved-fossil-cost.md"]
    assert "Mine." in Path("study/fossil-cost.md").read_text()


def test_the_finished_sweep_grows_and_replaces_its_files():
    states, before = [], visible("sweep-simulated")
    vary = {key: [*values, 150] for key, values in WIND.items()}
    si.sweep("scenario.toml", vary, simulate=True, out="sweep-simulated", progress=states.append)
    assert states[-1]["reused"] == 3
    assert visible("sweep-simulated").keys() == before.keys()
    assert not visible("sweep-simulated").items() & before.items()


def test_a_checkpoint_that_lacks_a_newer_total_resumes_and_gives_every_figure():
    def stop(state):
        raise KeyboardInterrupt

    edit("checkpoint/search.jsonl", '"running_cost_usd"', '"not_kept"')
    stopped = si.optimize("scenario.toml", checkpoint="checkpoint", progress=stop)
    assert stopped.technologies["coal"]["operating_cost_usd"] > 0
