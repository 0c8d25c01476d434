"""What every writer shares: the folder's lock, drafts, and syncing."""

import os
import signal
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest

import smart_invest as si
from smart_invest._cli import main
from smart_invest._storage.files import write_together
from smart_invest._storage.lock import locked
from studies.systems import backstop

TAXES = {"economics.co2_usd_per_t": [0]}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("out").mkdir()


@pytest.fixture
def searchable(small):
    return small.set({"tech.wind.optimize": True, "search.max_evaluations": 3})


def brief_study(**options):
    return si.study("fossil-cost", backstop().set({"search.max_evaluations": 1}), **options)


def on_another_thread(action):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(action).result()


@contextmanager
def process_stopped_in(program):
    """Runs a program until it prints a line, and kills it afterwards."""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline()
            yield process
        finally:
            process.kill()


HOLDING_THE_LOCK = """
import time
from pathlib import Path
from smart_invest._storage.lock import locked

with locked(Path("out")):
    print(flush=True)
    time.sleep(60)
"""


def test_nothing_is_saved_in_a_folder_that_another_process_holds(small, capsys):
    result, study = (
        si.simulate(small),
        si.Study("x", "X", si.evaluate(small, {"wind": [1]}), {}, [], [], []),
    )
    with process_stopped_in(HOLDING_THE_LOCK):
        for each in (result, study):
            with pytest.raises(si.InputError, match="out is in use"):
                each.save("out")
        with pytest.raises(SystemExit, match="2"):
            main(["study", "fossil-cost", "--set=search.max_evaluations=1", "--out", "out"])
        assert "out is in use" in capsys.readouterr().err
    assert not list(Path("out").glob("[!.]*"))


def test_a_study_holds_its_folder_while_it_runs(small):
    result = si.simulate(small)

    def save_there(_):
        with pytest.raises(si.InputError, match="out is in use"):
            on_another_thread(lambda: result.save("out"))
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        brief_study(out="out", progress=save_there)


def test_a_run_may_save_in_its_own_folder_and_still_holds_it(small, searchable):
    result = si.simulate(small)

    def save_there(_):
        result.save("out")
        assert Path("out/.smart-invest.lock").exists()
        with pytest.raises(si.InputError, match="out is in use"):
            si.optimize(searchable, checkpoint="out")

    best = si.optimize(searchable, checkpoint="out", progress=save_there)
    assert si.load_result("out").search_status is None
    best.save("out")
    assert si.load_result("out").to_dict() == best.to_dict()
    assert not list(Path("out").glob(".*"))


def test_a_forked_worker_can_take_a_lock_that_its_parent_has_let_go():
    released, release = os.pipe()
    with locked(Path("out")):
        if not (worker := os.fork()):
            code = 1
            try:
                os.read(released, 1)
                with locked(Path("out")):
                    code = 0
            finally:
                os._exit(code)
    os.write(release, b"x")
    assert os.waitpid(worker, 0)[1] == 0
    os.close(released)
    os.close(release)


WRITING_SLOWLY = """
import time
from pathlib import Path
from smart_invest._storage.files import write_together

Path.replace = lambda *_: print(flush=True) or time.sleep(60)
write_together({{Path("{folder}", name): b"draft" for name in "ab"}})
"""


def drafts(folder):
    return set(Path(folder).glob(".*.tmp"))


def stepped(scenario):
    stepper = si.Stepper(scenario)
    stepper.step(stepper.forecasts(0))
    return stepper


def init(_):
    with pytest.raises(SystemExit, match="0"):
        main(["init", "out/new.toml"])


WRITERS = {
    "result": ("out", lambda scenario: si.simulate(scenario).save("out")),
    "search": ("out", lambda scenario: si.optimize(scenario, checkpoint="out")),
    "sweep": ("out/points", lambda scenario: si.sweep(scenario, TAXES, out="out")),
    "state": ("out", lambda scenario: stepped(scenario).state.save("out/state.json")),
    "mps": ("out", lambda scenario: stepped(scenario).write_mps("out/hour.mps")),
    "init": ("out", init),
}


@pytest.mark.parametrize(("folder", "write"), WRITERS.values(), ids=WRITERS)
def test_only_the_drafts_of_a_killed_writer_are_removed(searchable, folder, write):
    Path(folder).mkdir(exist_ok=True)
    for name in (".mine.tmp", f".{'0' * 32}.tmp", ".smart-invest-notes.tmp"):
        Path(folder, name).write_text("mine")
    program = WRITING_SLOWLY.format(folder=folder)
    with process_stopped_in(program):
        alive_or_users = drafts(folder)
        with process_stopped_in(program) as killed:
            pass
        assert killed.returncode == -signal.SIGKILL
        assert drafts(folder) > alive_or_users
        write(searchable)
        assert drafts(folder) == alive_or_users


def test_the_drafts_of_another_thread_stay(monkeypatch):
    replace = Path.replace

    def take_the_lock():
        with locked(Path("out")):
            pass

    def after_another_run(draft, path):
        on_another_thread(take_the_lock)
        return replace(draft, path)

    monkeypatch.setattr(Path, "replace", after_another_run)
    write_together({Path("out/a"): b"whole"})
    assert {path.name: path.read_bytes() for path in Path("out").iterdir()} == {"a": b"whole"}


@pytest.fixture
def durable(monkeypatch):
    """Whether a file would outlast a power cut: each folder on its path was synced with it."""
    synced, fsync = set(), os.fsync

    def recording(descriptor):
        if stat.S_ISDIR((status := os.fstat(descriptor)).st_mode):
            with os.scandir(descriptor) as entries:
                synced.update((status.st_ino, entry.name) for entry in entries)
        fsync(descriptor)

    def is_durable(path):
        steps = [Path(path), *Path(path).parents[:-1]]
        return all((each.parent.stat().st_ino, each.name) in synced for each in steps)

    monkeypatch.setattr(os, "fsync", recording)
    return is_durable


def test_folders_are_synced_with_a_result(small, durable):
    si.simulate(small).save("new/folder")
    assert durable("new/folder/summary.json")
    assert durable("new/folder/report.html")


def test_folders_are_synced_with_a_checkpoint_and_what_is_set_aside(searchable, durable):
    def stop(_):
        raise KeyboardInterrupt

    changed = searchable.set({"operation.theta": 1.1})
    si.optimize(searchable, checkpoint="search", progress=stop)
    assert durable("search/search.jsonl")
    with pytest.warns(UserWarning, match="set-aside"):
        si.optimize(changed, checkpoint="search")
    assert durable("search/search-set-aside.jsonl")

    si.sweep(searchable, TAXES, simulate=True, out="sweep")
    with pytest.warns(UserWarning, match="set-aside"):
        si.sweep(changed, TAXES, simulate=True, out="sweep")
    [point] = Path("sweep/set-aside/points").iterdir()
    assert durable(point)
    assert durable("sweep/set-aside/sweep.csv")
