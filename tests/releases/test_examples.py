"""Each release's own examples, taken from the history, run unchanged."""

import io
import runpy
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

import smart_invest as si
from manual import CHECKOUT
from releases.stored import RELEASES
from smart_invest._data import synthetic

SCRIPTS = [
    "own_data",
    *(
        pytest.param(name, marks=pytest.mark.slow)
        for name in (
            "first_optimization",
            "held_out_year",
            "one_day_in_ten_years",
            "pypsa_plan",
            "sensitivity",
            "todays_costs",
            "tune_theta",
        )
    ),
]


def examples_of(release):
    """The content of each file, by its path in the folder examples."""
    command = ["git", "-C", CHECKOUT, "archive", f"{release.commit}:examples"]
    archive = (
        subprocess.run(command, capture_output=True, check=False) if shutil.which("git") else None
    )
    if not archive or archive.returncode:
        pytest.skip(f"needs a clone that has commit {release.commit}")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        return {each.name: files.extractfile(each).read() for each in files if each.isfile()}


@pytest.fixture
def examples(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in examples_of(release).items():
        path = tmp_path / "examples" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    return tmp_path / "examples"


def test_every_script_is_listed(examples):
    listed = {each if isinstance(each, str) else each.values[0] for each in SCRIPTS}
    assert {script.stem for script in examples.glob("*.py")} <= listed


def cut_to_four_days(monkeypatch):
    weather = synthetic.weather(0) | {"inflow": synthetic.inflow()}
    cut = {f"series.{name}.values": values[4700:4796] for name, values in weather.items()}
    cut |= {f"series.{name}.forecast": "perfect" for name in ("wind", "solar")}
    load = si.load
    monkeypatch.setattr(si, "load", lambda name: load(name).set(cut))


@pytest.mark.parametrize("name", SCRIPTS)
def test_its_script_runs(release, examples, name, request, monkeypatch, capsys):
    script = examples / f"{name}.py"
    if not script.exists():
        pytest.skip("it came with a later release")
    versions = list(RELEASES)
    for later in versions[versions.index(release.version) + 1 :]:
        if examples_of(RELEASES[later]).get(script.name) == script.read_bytes():
            pytest.skip(f"it is the same in {later}, and is run as that release's")
    arguments = []
    if name == "held_out_year":
        arguments = [str(request.getfixturevalue("shared") / "data")]
    elif name == "one_day_in_ten_years":  # the whole takes hours
        cut_to_four_days(monkeypatch)
        arguments = ["2"]
    monkeypatch.setattr("sys.argv", [script.name, *arguments])
    runpy.run_path(str(script), run_name="__main__")
    assert capsys.readouterr().out


def output_of(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("cmake"), reason="needs cmake")
def test_its_cpp_example_builds_and_agrees_with_its_python_twin(examples):
    package = output_of(sys.executable, "-m", "smart_invest", "--cmake-dir").strip()
    if not Path(package).exists():
        pytest.skip("needs the package installed: make test")
    output_of("cmake", "-S", examples / "cpp", "-B", "built", f"-Dsmart_invest_DIR={package}")
    output_of("cmake", "--build", "built")
    from_cpp = output_of("built/island").splitlines()[0]
    assert from_cpp == output_of(sys.executable, examples / "cpp/island.py").strip()
