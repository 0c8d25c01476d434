"""Every section of the benchmark runs, at its smallest size."""

import json
import subprocess
import sys

import pytest

from manual import CHECKOUT

QUICK = ["solvers", "more-zones"]
ON_SYNTHETIC_DATA = [
    *("plant", "pypsa", "threads", "cyclic", "search", "gradients", "hard-searches"),
    *("pathway", "ensemble", "map", "process", "growth"),
]
ON_REAL_DATA = ["zones", "network", "network-search", "outages"]


def python(*arguments):
    done = subprocess.run(
        [sys.executable, *arguments], cwd=CHECKOUT, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def run_sections(sections, data, folder):
    file = folder / "rows.json"
    options = ["--smoke", "--data", data, "--json", file, "--only", *sections]
    printed = python("-m", "benchmarks", *options)
    report = json.loads(file.read_text())
    assert {row["section"] for row in report["rows"]} == set(sections)
    assert all(row["value"] >= 0 for row in report["rows"])
    assert report["machine"]["processor"] in printed
    assert f"on {data} data" in printed
    return printed


def test_the_benchmark_runs(tmp_path):
    assert "extrapolated" in run_sections(QUICK, "synthetic", tmp_path)


@pytest.mark.slow
def test_every_section_has_a_test():
    sections = python("-c", "from benchmarks.__main__ import SECTIONS; print(*SECTIONS)").split()
    assert set(sections) == {*QUICK, *ON_SYNTHETIC_DATA, *ON_REAL_DATA}


@pytest.mark.slow
@pytest.mark.parametrize("section", ON_SYNTHETIC_DATA)
def test_a_section_on_synthetic_data(tmp_path, section):
    if section == "pypsa":
        pytest.importorskip("pypsa")
    run_sections([section], "synthetic", tmp_path)


@pytest.mark.slow
@pytest.mark.usefixtures("shared")
@pytest.mark.parametrize("section", ON_REAL_DATA)
def test_a_section_on_real_data(tmp_path, section):
    run_sections([section], "real", tmp_path)
