"""The tutorial and every how-to run as they are written, and print what the manual shows."""

import re
import runpy
import shlex
from pathlib import Path

import pytest

import smart_invest as si
from manual import CHECKOUT, blocks, snippets
from smart_invest._cli import main

TUTORIAL, HOW_TO = (CHECKOUT / "docs" / name for name in ("tutorial.md", "how-to.md"))
SECTIONS = dict(re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", HOW_TO.read_text("utf-8"), re.S | re.M))
# The others take over ten seconds each, and are left to `make test-slow`.
QUICK = ("Shift load", "Match a load with clean energy, hour by hour", "Add zones and a line")


@pytest.fixture
def follow(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    [town] = blocks(TUTORIAL, "toml")
    Path("town.toml").write_text(town)

    def follow(page):
        found = list(snippets(page, "sh"))
        assert found
        for commands, output in found:
            for line in commands.splitlines():
                run(*shlex.split(line, comments=True))
            assert output.lines, "The page should show what this prints."
            output.check(capsys.readouterr().out)

    return follow


def run(program, *arguments):
    if program == "python":
        pytest.importorskip("pypsa")
        runpy.run_path(str(CHECKOUT / arguments[0]))
        return
    with pytest.raises(SystemExit) as exited:
        main(list(arguments))
    assert not exited.value.code, arguments


def test_the_tutorial(follow):
    follow(TUTORIAL)
    plan = si.load_result("plan")
    assert plan.foresight_mix_cost_usd - plan.total_cost_usd == pytest.approx(1.8e6, abs=0.1e6)
    # The LP leaves some of the gas idle, but it is free to keep.
    assert plan.foresight_capacity["gas"] == 50
    assert Path("plan/report.html").exists()


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "heading",
    [pytest.param(each, marks=[] if each in QUICK else [pytest.mark.slow]) for each in SECTIONS],
)
def test_how_to(heading, follow):
    section = Path("section.md")
    section.write_text(SECTIONS[heading], encoding="utf-8")
    for scenario in blocks(section, "toml"):
        Path(scenario.split()[1]).write_text(scenario)
    follow(section)
