"""`smart-invest export`, and the C++ example that runs its files."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

import smart_invest as si
from manual import CHECKOUT
from smart_invest import _core
from smart_invest._cli import main

NATIVE = Path(_core.__file__).parent / "_native"


@pytest.fixture(scope="module")
def run_exported(tmp_path_factory):
    if not (NATIVE.exists() and shutil.which("c++")):
        pytest.skip("needs a compiler and the package installed: make test")
    program, highs = tmp_path_factory.mktemp("cpp") / "run_exported", NATIVE / "lib/smart_invest"
    paths = [f"-I{NATIVE / 'include'}", f"-L{NATIVE / 'lib'}", f"-L{highs}", f"-Wl,-rpath,{highs}"]
    source = CHECKOUT / "examples/cpp/run_exported.cpp"
    libraries = ["-lsmart_invest_core", "-lhighs"]
    subprocess.run(["c++", "-std=c++20", *paths, source, "-o", program, *libraries], check=True)
    return lambda file: subprocess.run([program, file], capture_output=True, text=True, check=False)


def export(*arguments):
    with pytest.raises(SystemExit) as exited:
        main(["export", *map(str, arguments)])
    return exited.value.code


def total_usd(done):
    assert done.returncode == 0, done.stderr
    return float(done.stdout.split()[-1])


def test_cpp_gives_pythons_total_for_a_member_of_modern(run_exported, tmp_path):
    file = tmp_path / "modern.run"
    assert not export("modern", "--set", "ensemble.samples=3", "--member", 2, "--out", file)
    done = run_exported(file)
    scenario = si.load("modern")
    second = scenario.set({"seed": scenario.to_dict()["seed"] + 1})
    expected_usd = si.evaluate(second, {"theta": [second.to_dict()["operation"]["theta"]]})
    assert total_usd(done) == pytest.approx(expected_usd["total_cost_usd"][0], rel=1e-12)
    assert "synthetic" in done.stdout
    assert "tech.coal.in_service: 8760 hours" in done.stdout

    content = file.read_bytes()
    file.write_bytes(content[: len(content) // 2])
    done = run_exported(file)
    assert done.returncode == 2
    assert f"{file}: the file is damaged" in done.stderr


@pytest.mark.parametrize("case", ["mixed_zones", pytest.param("rts_zones", marks=pytest.mark.slow)])
def test_cpp_gives_pythons_total_in_zones(run_exported, shared, tmp_path, case):
    scenario = shared / "planning" / f"{case}.toml"
    assert not export(scenario, "--out", tmp_path / "zones.run")
    expected_usd = si.simulate(scenario).total_cost_usd
    assert total_usd(run_exported(tmp_path / "zones.run")) == pytest.approx(expected_usd, rel=1e-12)


def test_cpp_still_runs_a_file_of_format_version_1(run_exported):
    files = CHECKOUT / "tests/releases/v0_3_0/files"
    assert (files / "day.run").read_bytes().startswith(b"SMART-Invest run\1" + bytes(7))
    expected_usd = json.loads((files / "answers.json").read_text())["simulate_usd"]
    assert total_usd(run_exported(files / "day.run")) == pytest.approx(expected_usd, abs=1e-6)


def test_only_an_earlier_export_is_replaced(tmp_path, capsys):
    file = tmp_path / "backstop.run"
    assert not export("backstop", "--out", file)
    assert not export("backstop", "--out", file)
    file.write_text("base = 'backstop'")
    assert export("backstop", "--out", file) == 2
    assert "is not an exported scenario" in capsys.readouterr().err
    assert file.read_text() == "base = 'backstop'"


def test_a_member_that_does_not_exist_is_refused(tmp_path, capsys):
    assert export("backstop", "--member", 2, "--out", tmp_path / "backstop.run") == 2
    assert "Give a number from 1 to 1" in capsys.readouterr().err
