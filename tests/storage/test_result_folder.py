"""Saving a result, and loading it again."""

import csv
import errno
import json
import os
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from systems import figures, gas_only, mixed

pytestmark = pytest.mark.usefixtures("no_drawing")


@pytest.fixture(scope="module")
def result():
    history = pd.DataFrame(
        {
            "wind": [0.1, 1 / 3],
            "method": ["NA", "=1+1"],
            "iteration": [0, 1],
            "on_path": [True, False],
        }
    )
    return replace(si.simulate(mixed(200, years=2)), history=history, evaluations=2)


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def test_a_result_loads_back_whole_and_runs_again(result, tmp_path):
    result.save(tmp_path / "new" / "folder")
    (tmp_path / "new" / "folder").rename(tmp_path / "moved")
    loaded = si.load_result(tmp_path / "moved")

    assert loaded.to_dict() == result.to_dict()
    assert json.loads((tmp_path / "moved" / "summary.json").read_text()) == result.to_dict()
    assert loaded._plot_data == result._plot_data
    pd.testing.assert_frame_equal(loaded.hourly, result.hourly, check_exact=True)
    pd.testing.assert_frame_equal(loaded.history, result.history, check_exact=True)
    assert figures(si.simulate(loaded.scenario)) | {"evaluations": 2} == figures(result)


def test_loading_needs_no_input_file(tmp_path):
    load_file = tmp_path / "load.csv"
    mixed(48)["series"]["load"]["values"].rename("mw").to_csv(load_file, index_label="time_utc")
    series = {"load": {"file": load_file, "column": "mw"}}
    result = si.simulate(gas_only(None) | {"series": series})
    result.save(tmp_path / "out")
    load_file.unlink()
    loaded = si.load_result(tmp_path / "out")
    assert (str(loaded), loaded.scenario) == (str(result), result.scenario)


def test_names_stay_text(tmp_path):
    names = ["=SUM(A1)", "+a", "-b", "@c", " =d", "'e", 'f, "g"', "éolien 风"]
    scenario = gas_only(np.full(48, 50.0))
    scenario["tech"] = dict.fromkeys(names, scenario["tech"]["gas"])
    result = si.simulate(scenario)
    result.save(tmp_path)

    with (tmp_path / "hourly.csv").open(encoding="utf-8") as file:
        header = next(csv.reader(file))
    assert header[2:10] == [f"'{name}_mw" for name in names[:6]] + [f"{n}_mw" for n in names[6:]]
    pd.testing.assert_frame_equal(si.load_result(tmp_path).hourly, result.hourly)


def test_a_failed_save_leaves_the_earlier_result(result, tmp_path, monkeypatch):
    result.save(tmp_path)
    before, room = contents(tmp_path), [1, 2, 3]

    def filling_up(_):
        if not room:
            raise OSError(errno.ENOSPC, "No space left on device")
        room.pop()

    monkeypatch.setattr(os, "fsync", filling_up)
    with pytest.raises(si.InputError, match="No space left"):
        replace(result, theta=2.0).save(tmp_path)
    assert contents(tmp_path) == before


def test_a_later_save_removes_the_earlier_ones_tables(result, tmp_path):
    result.save(tmp_path)
    replace(result, history=None).save(tmp_path)
    assert not (tmp_path / "history.csv").exists()
    assert si.load_result(tmp_path).history is None


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("summary.json", '{"format_version": 2}', "Upgrade"),
        ("summary.json", '{"format_version": 1}', "was changed"),
        ("summary.json", '{"total', "not a JSON object"),
        ("details.json", '{"format_version": 1}', "damaged"),
        ("hourly.csv", "time_utc\n", "hourly.csv was changed"),
    ],
)
def test_a_damaged_folder_is_refused(result, tmp_path, name, text, words):
    result.save(tmp_path)
    (tmp_path / name).write_text(text)
    with pytest.raises(si.InputError, match=words):
        si.load_result(tmp_path)


@pytest.mark.parametrize("edit", ["= 9000.0", "= oops"])
def test_an_edited_scenario_changes_nothing_in_the_result(tmp_path, edit):
    result = si.simulate(gas_only(np.full(48, 150.0)))
    result.save(tmp_path)
    file = tmp_path / "scenario.toml"
    file.write_text(file.read_text().replace("= 3000.0", edit))
    with pytest.warns(si.DataWarning, match="scenario.toml was changed"):
        loaded = si.load_result(tmp_path)
    widths = [
        [bar.get_width() for bar in si.plots.costs(r).axes[0].patches] for r in (loaded, result)
    ]
    assert widths[0] == widths[1]
    assert figures(si.simulate(loaded.scenario)) == figures(result)


def test_a_changed_array_is_refused_and_a_missing_one_pointed_out(result, tmp_path):
    result.save(tmp_path)
    first, second, _ = tmp_path.glob("data-*")
    first.write_bytes(second.read_bytes())
    with pytest.raises(si.InputError, match=f"{first.name} was changed"):
        si.load_result(tmp_path)
    first.unlink()
    with pytest.warns(si.DataWarning, match=f"{first.name} is missing"):
        assert si.load_result(tmp_path).to_dict() == result.to_dict()


def test_a_folder_without_a_result_is_refused(tmp_path):
    with pytest.raises(si.InputError, match=r"summary\.json"):
        si.load_result(tmp_path)
