"""Users' scenarios, the command, and bad input."""

import json

import pandas as pd
import pytest

import smart_invest as si
from smart_invest._cli import main
from smart_invest._studies.findings import onset
from studies.systems import backstop, fleet

BRIEF = {"search.max_evaluations": 5}


def renamed(scenario, names):
    keys = scenario.to_dict()
    keys["tech"] = {names.get(name, name): tech for name, tech in keys["tech"].items()}
    return si.load(keys)


def command(capsys, *arguments):
    with pytest.raises(SystemExit) as exit:
        main(["study", *map(str, arguments)])
    return exit.value.code, *capsys.readouterr()


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    si.simulate(backstop().set(BRIEF)).save("mine")
    return "mine/scenario.toml"


def test_a_fleet_under_other_names_gives_the_backstop_study():
    names = {"wind": "No. 1 farm", "solar": "Roof PV", "battery": "lake"}
    changes = {"economics.co2_usd_per_t": 80, "limits.min_renewable_share": 0.9}
    mine = renamed(fleet().set(BRIEF | changes | {"search.method": "auto"}), names)
    found = si.study("fossil-cost", mine, threads=1)
    plain = si.study("fossil-cost", backstop().set(BRIEF), threads=1)
    pd.testing.assert_frame_equal(found.table, plain.table)
    notes = " ".join(found.notes)
    assert "It replaces `gas`, `coal`, `nuclear`." in notes
    assert "`No. 1 farm` is taken for the paper's wind" in notes
    assert "[limits] are unlimited" in notes
    assert "synthetic" not in str(found)


def test_a_fleet_with_enough_fast_plant_is_not_widened():
    found = si.study("carbon-tax", fleet(gas_mw=2000).set(BRIEF), threads=1)
    assert set(found.table["fleet"]) == {"as it is", "with installed ramps"}


@pytest.mark.parametrize(
    ("name", "scenario", "message"),
    [
        ("fossil_cost", backstop(), "Did you mean fossil-cost"),
        ("fossil-cost", backstop().set({"tech.solar": None}), r"needs solar.*Add a \[tech.solar\]"),
        ("search", backstop().set({"tech.battery": None}), "needs battery"),
        ("search", backstop().set({"tech.battery.power.capacity": 5}), "has a `power` table"),
        ("reserve", backstop(), "needs a fleet with slow fossil"),
        ("parallel", fleet().set({"tech.coal": None}), "needs a fleet with slow fossil"),
        ("carbon-tax", fleet().set({"tech.gas": None}), "needs a fleet with fast fossil"),
        (
            "carbon-tax",
            fleet().set({"tech.gas.co2_t_per_mwh": 0, "tech.coal.co2_t_per_mwh": 0}),
            "no plant emits CO2",
        ),
    ],
)
def test_what_is_missing_is_named(name, scenario, message):
    with pytest.raises(si.InputError, match=message):
        si.study(name, scenario)


def test_an_unwritable_folder_fails_before_the_work(tmp_path):
    (tmp_path / "file").touch()
    steps = []
    with pytest.raises(si.InputError, match="cannot write"):
        si.study("fossil-cost", backstop(), out=tmp_path / "file", progress=steps.append)
    assert not steps


def test_an_interrupted_search_ends_the_study_and_saves_nothing(tmp_path, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    optimize = si.optimize
    monkeypatch.setattr(
        "smart_invest._studies.setup.optimize",
        lambda *a, **k: optimize(*a, **k, progress=interrupt),
    )
    with pytest.raises(KeyboardInterrupt):
        si.study("fossil-cost", backstop(), out=tmp_path)
    assert not list(tmp_path.iterdir())


def test_the_command_prints_what_it_saves_in_a_folder_named_for_the_study(
    capsys, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    code, out, err = command(capsys, "fossil-cost", "--set", "search.max_evaluations=5")
    assert code == 0
    assert out.startswith("# The mix by the cost of fossil energy (synthetic data)")
    assert (tmp_path / "fossil-cost" / "fossil-cost.md").read_text("utf-8").startswith(out)
    assert "optimising: 1 of 14" in err


def test_json_is_one_object_that_holds_the_table(capsys, file):
    code, out, _ = command(capsys, "fossil-cost", file, "--json", "--out", "there", "--threads", 1)
    assert code == 0
    saved = pd.read_csv("there/fossil-cost.csv")
    printed = pd.DataFrame(json.loads(out)["table"], dtype=float)
    pd.testing.assert_frame_equal(printed, saved, check_dtype=False)


@pytest.mark.parametrize("options", [["--threads", 0], ["--set", "tech.wind.capital=1"]])
def test_bad_options_exit_2_and_leave_no_folder(capsys, file, tmp_path, options):
    code, out, err = command(capsys, "fossil-cost", file, *options)
    assert (code, out) == (2, "")
    assert err.startswith("error: ")
    assert not (tmp_path / "fossil-cost").exists()


@pytest.mark.parametrize(
    ("shares", "words"),
    [
        ([0, 0, 0.1], "between 60 and 1,000 $"),
        ([0.1, 0, 0.1], "already at 50 $"),
        ([0, 1e-9, 0], "not by 1,000 $"),
    ],
)
def test_onset(shares, words):
    assert onset(pd.Series(shares, index=[50, 60, 1000]), "$") == words
