"""Nothing of the user's is destroyed: by a save, by a second run, or by a full disk."""

import errno
import os
import resource
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
import tomli_w

import smart_invest as si
from smart_invest._cli import main
from studies.systems import backstop
from systems import in_files, mixed

SEARCH = ("optimize", "scenario.toml", "--set", "tech.wind.optimize=true", "--out", "out")
TAXES = {"economics.co2_usd_per_t": [0, 50]}

pytestmark = pytest.mark.usefixtures("no_drawing")


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_scenario(tmp_path, monkeypatch):
    """scenario.toml reads hourly.csv: both have names that a result would take."""
    monkeypatch.chdir(tmp_path)
    text = tomli_w.dumps(in_files(mixed(100)))
    Path("hours.csv").rename("hourly.csv")
    Path("scenario.toml").write_text(text.replace("hours.csv", "hourly.csv"))


@pytest.fixture
def run(capsys):
    def command(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(arguments)
        return ending.value.code, capsys.readouterr().err

    return command


def contents(folder="."):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def append(path, text="# my note\n"):
    with Path(path).open("a") as file:
        file.write(text)


def searchable():
    return si.load("scenario.toml").set({"tech.wind.optimize": True})


def test_saving_beside_the_users_files_keeps_them_all(run):
    for name in ("report.html", "summary.json", "details.json", "history.csv", "saved-report.html"):
        Path(name).write_text("mine")
    own = contents()
    for theta in (1.0, 1.1):
        code, err = run("simulate", "scenario.toml", "--out", ".", f"--set=operation.theta={theta}")
        assert code == 0
        assert "Ours is saved-hourly.csv" in err
        assert own.items() <= contents().items()
        assert si.load_result(".").theta == theta
    ours = {f"saved-{name}" for name in ("hourly.csv", "scenario.toml", "summary.json")}
    assert contents().keys() - own.keys() == ours | {"saved-details.json", "saved-2-report.html"}


@pytest.mark.parametrize("name", ["scenario.toml", "report.html", "hourly.csv", "history.csv"])
def test_a_file_of_ours_that_was_edited_is_kept(run, name):
    assert run(*SEARCH, "--set=search.max_evaluations=3")[0] == 0
    append(f"out/{name}")
    edited = contents("out")[name]
    assert run("simulate", "scenario.toml", "--out", "out")[0] == 0
    assert contents("out")[name] == edited
    assert si.load_result("out").history is None


def test_a_file_of_ours_that_the_run_reads_is_kept():
    si.simulate("scenario.toml").save("out")
    before = contents("out")["hourly.csv"]
    load = {"file": "out/hourly.csv", "column": "load_mw", "divide_by": 2}
    result = si.simulate(si.load("scenario.toml").set({"series.load": load}))
    with pytest.warns(UserWarning, match="saved-hourly.csv"):
        result.save("out")
    assert contents("out")["hourly.csv"] == before


def test_an_edited_array_is_kept():
    result = si.simulate(mixed(48))
    result.save("out")
    file = next(Path("out").glob("data-*"))
    file.write_text("mine")
    with pytest.warns(UserWarning, match=f"saved-{file.name}"):
        result.save("out")
    assert file.read_text() == "mine"
    assert si.simulate(si.load_result("out").scenario).total_cost_usd == result.total_cost_usd


def test_a_sweep_replaces_only_its_own_unchanged_files():
    def sweep():
        return si.sweep("scenario.toml", TAXES, simulate=True, out=".")

    Path("sweep.png").write_text("mine")
    for _ in range(2):
        with pytest.warns(UserWarning, match="Ours is saved-sweep.png"):
            sweep()
    assert not Path("saved-sweep.csv").exists()
    append("sweep.csv")
    edited = contents()["sweep.csv"]
    with pytest.warns(UserWarning, match="Ours is saved-sweep"):
        sweep()
    assert (contents()["sweep.png"], contents()["sweep.csv"]) == (b"mine", edited)
    assert edited.startswith(contents()["saved-sweep.csv"])


def test_a_study_replaces_only_its_own_unchanged_files():
    found = si.study("fossil-cost", backstop().set({"search.max_evaluations": 2}), out="out")
    append("out/fossil-cost.csv")
    Path("out/fossil-cost.png").write_text("mine")
    before = contents("out")
    with pytest.warns(UserWarning, match="Ours is saved-fossil-cost"):
        found.save("out")
    after = contents("out")
    assert after.keys() - before.keys() == {"saved-fossil-cost.csv", "saved-fossil-cost.png"}
    assert all(after[name] == before[name] for name in ("fossil-cost.csv", "fossil-cost.png"))
    assert b"(saved-fossil-cost.png)" in after["fossil-cost.md"]


def test_a_file_that_only_has_the_checkpoints_name_is_kept():
    Path("search.jsonl").write_text('{"mine": 1}')
    with pytest.raises(si.InputError, match=r"search\.jsonl cannot be read"):
        si.optimize(searchable(), checkpoint=".")
    assert Path("search.jsonl").read_text() == '{"mine": 1}'


@pytest.mark.parametrize(
    "start",
    [
        lambda progress: si.optimize(searchable(), checkpoint="out", progress=progress),
        lambda progress: si.sweep(searchable(), TAXES, out="out", progress=progress),
    ],
    ids=["search", "sweep"],
)
def test_a_second_run_in_the_same_process_is_refused(start):
    def start_another(_):
        with pytest.raises(si.InputError, match="out is in use"):
            start(None)
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        start(start_another)


HOLDING_THE_FOLDER = """
import os, time
import smart_invest as si

def hold(state):
    if not os.fork():  # as a pool of processes does; its workers outlive a kill
        time.sleep(60)
        os._exit(0)
    print("searching", flush=True)
    time.sleep(60)

scenario = si.load("scenario.toml").set({"tech.wind.optimize": True})
si.optimize(scenario, checkpoint="out", progress=hold)
"""


def test_another_process_holds_the_folder_until_it_is_killed(run):
    command = [sys.executable, "-c", HOLDING_THE_FOLDER]
    with subprocess.Popen(command, stdout=subprocess.PIPE, start_new_session=True) as holder:
        try:
            assert holder.stdout.readline() == b"searching\n"
            code, err = run(*SEARCH)
            assert (code, "out is in use" in err) == (2, True)
            holder.kill()
            holder.wait()
            assert run(*SEARCH)[0] == 0
        finally:
            os.killpg(holder.pid, signal.SIGKILL)
    assert si.load_result("out").total_cost_usd == si.optimize(searchable()).total_cost_usd


@contextmanager
def no_room_for_new_files(monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", full)
        yield


@pytest.mark.parametrize("command", [SEARCH, ("sweep", *SEARCH[1:], "--vary=seed=0")])
def test_a_search_stays_in_its_checkpoint_until_its_result_is_saved(run, monkeypatch, command):
    with no_room_for_new_files(monkeypatch):
        code, err = run(*command)
    assert (code, "No space left" in err) == (2, True)
    [checkpoint] = Path("out").rglob("search.jsonl")
    points = {line.partition("]")[0] for line in checkpoint.read_text().splitlines()[1:]}
    assert len(points) == si.optimize(searchable()).evaluations
    assert run(*command)[0] == 0
    assert not checkpoint.exists()


def test_an_mps_file_that_does_not_fit_is_an_error_and_leaves_the_earlier_one():
    stepper = si.Stepper("scenario.toml")
    stepper.step(stepper.forecasts(0))
    Path("hour.mps").write_text("earlier")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        with pytest.raises(si.InputError, match=r"cannot write hour\.mps"):
            stepper.write_mps("hour.mps")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert Path("hour.mps").read_text() == "earlier"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.parametrize(
    "arguments",
    [
        ["simulate", "scenario.toml", "--out", "out"],
        ["sweep", "scenario.toml", "--simulate", "--vary", "seed=0", "--json"],
        ["init", "new.toml"],
        ["--help"],
    ],
    ids=lambda arguments: arguments[0],
)
def test_a_full_standard_output_is_one_error(arguments):
    command = [sys.executable, "-m", "smart_invest", *arguments]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    assert done.stderr.count("No space left") == 1
    assert "--out" not in arguments or si.load_result("out").hours == 100
