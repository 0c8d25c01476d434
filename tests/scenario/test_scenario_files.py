import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from smart_invest._scenario import array_files, template, to_toml
from smart_invest._scenario.arrays import build, fingerprint

TEXT = """# Région test
[series.load]
file = "data/year.csv"

[tech.gas]
kind = "fast"
capacity = 200
cost_usd_per_mwh = 80.5
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


@pytest.mark.parametrize(
    "content",
    [
        *(
            TEXT.encode(code)
            for code in ("cp1252", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        TEXT.replace('"data/year.csv"', r"'data\year.csv'").encode(),
    ],
    ids=lambda content: content[:4].hex(),
)
def test_other_ways_of_saving_give_the_same_scenario(tmp_path, content):
    (tmp_path / "SAVED.TOML").write_bytes(content)
    assert si.load(tmp_path / "SAVED.TOML") == si.load(write(tmp_path / "clean.toml", TEXT))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TEXT.replace("data/year", r"data\test").encode(), "escape.*write / for"),
        (TEXT.upper().encode(), "Did you mean series. Letter case matters"),
        (TEXT.replace("80.5", "80,5").encode(), "line 8.*decimal point"),
        (TEXT.replace('"fast"', "“fast”").encode(), "straight quotes"),
        (TEXT.replace('"fast"', "fast").encode(), "in quotes"),
        (TEXT.replace("/", "\\").encode(), "write / for"),
        ((TEXT + "optimize = True").encode(), "lower case"),
        ((TEXT + "capacity = 1\n").encode(), "given once"),
        (b"x = " + b"[" * 5000, "nested"),
        (b"", "series.load is missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_file_is_named_with_the_cause(tmp_path, content, cause):
    (tmp_path / "saved.toml").write_bytes(content)
    with pytest.raises(si.InputError, match=f"saved.toml.*{cause}"):
        si.load(tmp_path / "saved.toml")


def test_what_is_not_a_scenario_is_refused(tmp_path):
    for source, words in [("PJM", "Did you mean pjm"), (tmp_path, "a folder"), (3, "built-in")]:
        with pytest.raises(si.InputError, match=words):
            si.load(source)


def test_each_path_is_relative_to_the_file_that_states_it(tmp_path):
    write(tmp_path / "a/base.toml", TEXT)
    derived = 'base = "../a/base.toml"\n[tech.gas]\nstack = { file = "fleet.csv" }'
    table = si.load(write(tmp_path / "b/derived.toml", derived)).to_dict()
    assert table["series"]["load"]["file"] == str(tmp_path / "a/data/year.csv")
    assert table["tech"]["gas"]["stack"]["file"] == str(tmp_path / "b/fleet.csv")
    assert table["tech"]["gas"]["capacity"] == 200


def test_a_changed_path_is_sought_here_and_then_beside_the_scenario(tmp_path, monkeypatch):
    scenario = si.load(write(tmp_path / "a/base.toml", TEXT))
    monkeypatch.chdir(tmp_path)
    for file in (tmp_path / "a/other.csv", tmp_path / "other.csv"):
        write(file, "")
        changed = scenario.set({"series.load.file": "other.csv"})
        assert changed.to_dict()["series"]["load"]["file"] == str(file)


def test_a_file_can_change_and_remove_parts_of_a_built_in(tmp_path):
    text = 'base = "backstop"\ntech.solar = false\ntech.gas.cost_usd_per_mwh = 60'
    expected = si.load("backstop").set({"tech.solar": None, "tech.gas.cost_usd_per_mwh": 60})
    assert si.load(write(tmp_path / "mine.toml", text)) == expected


def test_a_fault_is_blamed_on_the_file_that_has_it(tmp_path):
    write(tmp_path / "base.toml", TEXT + "availability = 2")
    with pytest.raises(si.InputError, match=r"base\.toml: tech\.gas\.availability is 2"):
        si.load(write(tmp_path / "top.toml", 'base = "base.toml"\ntech.gas.capacity = 1'))
    with pytest.raises(si.InputError, match=r"top\.toml: base: .*gone\.toml: no such file"):
        si.load(write(tmp_path / "top.toml", 'base = "gone.toml"'))


@pytest.mark.parametrize("back_to", ["a.toml", "b.toml", "sub/../a.toml"])
def test_a_loop_of_bases_is_refused(tmp_path, back_to):
    write(tmp_path / "b.toml", f'base = "{back_to}"')
    with pytest.raises(si.InputError, match="loop"):
        si.load(write(tmp_path / "a.toml", 'base = "b.toml"'))


@pytest.mark.parametrize("name", ["pjm", "backstop", "mine.toml"])
def test_written_toml_loads_from_another_folder(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "mine.toml", TEXT)
    scenario = si.load(name)
    assert si.load(write(tmp_path / "far/away.toml", to_toml(scenario))) == scenario


@pytest.mark.parametrize(
    "keys",
    [
        lambda frame: {"values": frame.load.to_numpy()},
        lambda frame: {"values": np.where(np.arange(72) == 30, np.nan, frame.load)},
        lambda frame: {"values": frame.load.reset_index(drop=True)},
        lambda frame: {"values": frame.load.rename(None).rename_axis(None)},
        lambda frame: {"values": frame.load.tz_convert("America/New_York")},
        lambda frame: {"values": frame.load.tz_localize(None), "timezone": "Asia/Tokyo"},
        lambda frame: {"values": frame.load.tz_localize(None).to_period()},
        lambda frame: {"values": frame.load.astype("float32")},
        lambda frame: {"values": pd.Series([1.5, "2.5"] * 36, frame.index)},
        lambda frame: {"values": frame, "column": "load", "forecast": {"column": "ahead"}},
        lambda frame: {"values": frame.reset_index(), "column": "load"},
        lambda frame: {"values": [frame.load, frame.ahead]},
        lambda frame: {"values": frame.load, "forecast": np.outer(frame.load, np.ones(36))},
    ],
)
def test_arrays_are_stored_as_files_that_give_the_same_data(small, frame, tmp_path, keys):
    scenario = small.set({"series.load": keys(frame)})
    for name, content in (
        array_files(scenario) | {"scenario.toml": to_toml(scenario).encode()}
    ).items():
        (tmp_path / name).write_bytes(content)
    stored = build(tmp_path / "scenario.toml", warn=False)
    assert fingerprint(stored) == fingerprint(build(scenario, warn=False))


def test_the_template_runs_as_written_and_with_its_own_file_lines(tmp_path, frame):
    assert si.simulate(write(tmp_path / "new.toml", template())).hours == 8760

    frame.rename(columns={"load": "load_mw"}).to_csv(tmp_path / "load.csv")
    frame.assign(wind_mw=frame.wind * 11000).to_csv(tmp_path / "wind.csv")
    frame.rename(columns={"wind": "solar_cf"}).to_csv(tmp_path / "solar.csv")
    frame.rename(columns={"wind": "inflow_mw"}).to_csv(tmp_path / "inflow.csv")
    text = template().replace("\nsynthetic =", "\n# synthetic =")
    for key in ("file", "column", "divide_by"):
        text = text.replace(f"\n# {key} =", f"\n{key} =")
    result = si.simulate(write(tmp_path / "own.toml", text))
    assert result.hourly["load_mw"].to_numpy() == pytest.approx(frame.load.to_numpy())


def test_the_built_in_fossil_fleet_is_all_existing():
    sizes = {size.name: size for size in build("pjm").sizes}
    for name in ("slow_fossil", "fast_fossil"):
        assert sizes[name].start == sizes[name].existing > 0


def test_the_built_in_tax_makes_wind_worth_building():
    costs = si.evaluate("pjm", {"wind": [0, 90_000], "solar": [0, 0], "battery": [0, 0]})
    without, with_wind = costs["total_cost_usd"]
    assert with_wind < without


@pytest.mark.parametrize(("name", "case"), [("backstop", "backstop"), ("pjm", "complete")])
def test_built_ins_are_named_and_costed_as_the_real_cases(shared, name, case):
    ours = si.load(name).to_dict()["tech"]
    real = si.load(shared / f"cases/{case}.toml").to_dict()["tech"]
    assert list(ours) == list(real)
    for technology in ("wind", "solar", "battery"):
        assert ours[technology] == real[technology]
