"""The tutorial as it is written, and each how-to on three weeks of synthetic data in a file."""

import re
import runpy
import shlex
from pathlib import Path

import pandas as pd
import pytest

import smart_invest as si
from manual import CHECKOUT, blocks, snippets
from smart_invest._cli import main
from smart_invest._data import synthetic

TUTORIAL, HOW_TO = (CHECKOUT / "docs" / name for name in ("tutorial.md", "how-to.md"))
SECTIONS = dict(re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", HOW_TO.read_text("utf-8"), re.S | re.M))
[TOWN] = blocks(TUTORIAL, "toml")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run_commands(text):
    lines = re.findall(r"^smart-invest (.*)", text, re.MULTILINE)
    assert lines
    for line in lines:
        with pytest.raises(SystemExit) as exited:
            main(shlex.split(line, comments=True))
        assert not exited.value.code, line


def follow(heading, first_hour=4500):
    """With each synthetic series replaced by a file, as the tutorial says, and few samples."""
    pd.DataFrame(synthetic.weather(0))[first_hour:][:504].to_csv("weeks.csv", index=False)
    for text in (
        f"# town.toml\n{TOWN}",
        *re.findall(r"```toml\n(.*?)```", SECTIONS[heading], re.S),
    ):
        own = re.sub(r'(?m)^synthetic = (".*?")', r'file = "weeks.csv"\ncolumn = \1', text)
        own = re.sub(r'synthetic = (".*?")', r'file = "weeks.csv", column = \1', own)
        Path(text.split()[1]).write_text(own.replace("samples = 100", "samples = 4"))
    run_commands(SECTIONS[heading])


def test_the_tutorial(capsys):
    Path("town.toml").write_text(TOWN)
    for commands, output in snippets(TUTORIAL, "sh"):
        run_commands(commands)
        output.check(capsys.readouterr().out)
    assert si.load_result("plan").sizes["wind"]["built"] > 50
    assert Path("plan/report.html").exists()


def test_every_how_to_has_a_test():
    source = Path(__file__).read_text("utf-8")
    assert all(f'follow("{heading}"' in source for heading in SECTIONS)


def test_retiring():
    follow("Retire plant")
    assert si.load_result("retire").sizes["coal"]["retired"] > 0


def test_growth():
    follow("Grow the load")
    assert pd.read_csv("growth/sweep.csv")["total_cost_usd"].diff().min() > 0


def test_a_standard():
    follow("Meet a reliability standard")
    result = si.load_result("standard")
    assert result.limits["max_lost_load_days"]["met"]
    assert result.sizes["gas"]["built"] > 0


def test_long_storage():
    follow("Add long storage")
    assert "store.value_usd_per_mwh" in si.load_result("long").policy


def test_an_island():
    follow("Size an island")
    assert min(si.load_result("island").capacity.values()) > 1


def test_hourly_matching():
    follow("Match a load with clean energy, hour by hour")
    hourly = si.load_result("match").hourly
    assert 0.09 < hourly["grid_mw"].mean() / 100 <= 0.1


def test_zones():
    follow("Add zones and a line", first_hour=0)
    capacity = si.load_result("zones").capacity
    assert 0 < capacity["line"] < capacity["wind"]


@pytest.mark.filterwarnings("ignore")
def test_pypsa():
    pytest.importorskip("pypsa")
    example = runpy.run_path(str(CHECKOUT / "examples" / "pypsa_plan.py"))
    example["network"].export_to_netcdf("plan.nc")
    follow("Come from PyPSA")
    assert si.load_result("run").total_cost_usd == pytest.approx(example["result"].total_cost_usd)
