"""The command line."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import tomli_w

import smart_invest as si
from smart_invest._cli import main
from systems import in_files, mixed

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
SEARCH = ("--set", "tech.wind.optimize=true")

pytestmark = pytest.mark.usefixtures("no_drawing")


@pytest.fixture(autouse=True)
def _in_a_folder_with_a_scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("small.toml").write_text(tomli_w.dumps(in_files(mixed(200))))


@pytest.fixture
def run(capsys):
    def command(*arguments):
        with pytest.raises(SystemExit) as ending:
            main(arguments)
        return ending.value.code, *capsys.readouterr()

    return command


def test_json_is_alone_on_standard_output(run):
    code, out, err = run(
        *("simulate", "small.toml", "--json", "--out", "out", "--samples", "2"),
        *("--set", "tech.gas.capacity=1"),
    )
    assert code == 0
    assert json.loads(out) == si.load_result("out").to_dict()
    assert "warning: Load was shed" in err
    assert "warning: ensemble.samples has no effect" in err


def test_set_takes_toml_values_and_bare_words(run):
    changes = [
        "operation.theta=3",
        "operation.theta = 1.25",
        "series.wind.forecast=perfect",
        'tech."a=b"={kind="fast", bands=[[5, 1], [2, 3]]}',
    ]
    _, out, _ = run("simulate", "small.toml", "--json", *(f"--set={each}" for each in changes))
    found = json.loads(out)
    assert (found["theta"], found["forecasts"]["wind"]) == (1.25, "perfect")
    assert found["capacity"]["a=b"] == 7


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent.toml"], "absent.toml"),
        (["small.toml", "--set", "operation.thetta=1"], "theta"),
        (["small.toml", "--set", "operation.theta"], "KEY=VALUE"),
        (["small.toml", "--set", "operation.theta=nan"], "operation.theta"),
        (["small.toml", "--set", "tech.gas.bands=[[1, 2]"], "not a TOML value"),
        (["small.toml", "--set", "[/bold]=1"], "[/bold]"),
        (["small.toml", "--threads", "0"], "threads"),
    ],
)
def test_bad_input_gets_one_message(run, arguments, words):
    code, out, err = run("simulate", *arguments, "--json")
    assert (code, out) == (2, "")
    assert words in err
    assert err.count("\n") == 1


def test_a_bad_option_exits_2(run):
    code, out, err = run("simulate", "--solver", "[/red]")
    assert (code, out) == (2, "")
    assert "[/red]" in err


def test_a_failed_solve_exits_1(run, monkeypatch):
    def failing(*_, **__):
        raise si.SolveError("hour 7")

    monkeypatch.setattr("smart_invest._core.Simulation", failing)
    assert run("simulate", "small.toml", "--json") == (1, "", "error: hour 7\n")


@pytest.mark.parametrize("command", ["simulate", "optimize", "compare"])
@pytest.mark.parametrize("out", ["small.toml", "small.toml/below"])
def test_an_unwritable_folder_fails_before_the_work(run, monkeypatch, command, out):
    monkeypatch.setattr("smart_invest._core.Simulation", lambda *_: pytest.fail("work began"))
    code, _, err = run(command, "small.toml", *SEARCH, "--out", out)
    assert code == 2
    assert "cannot write in the folder" in err


def test_names_are_not_markup(run):
    _, out, _ = run("simulate", "small.toml", '--set=tech."[/b]:x:"={kind="fast", bands=[[5,1]]}')
    assert "[/b]:x:" in out


def test_init_writes_a_scenario_that_check_reads_and_never_overwrites(run):
    assert run("init")[0] == 0
    code, out, _ = run("check", "scenario.toml", "--json")
    assert (code, json.loads(out)) == (0, si.check("scenario.toml").to_dict())
    assert si.load("scenario.toml") == si.load("modern").set({"defaults": "planning"})

    before = Path("small.toml").read_bytes()
    assert run("init", "small.toml")[0] == 2
    assert Path("small.toml").read_bytes() == before


def test_optimize_shows_progress_and_saves_its_history(run):
    code, out, err = run("optimize", "small.toml", *SEARCH, "--json", "--out", "out")
    saved = si.load_result("out")
    assert (code, json.loads(out)) == (0, saved.to_dict())
    assert len(saved.history) == saved.evaluations
    assert "evaluation 1, best $" in err


def test_compare_prints_the_bound(run):
    code, out, _ = run("compare", "small.toml", *SEARCH)
    assert code == 0
    assert "a lower bound" in out


def test_version(run):
    assert run("--version")[:2] == (0, f"smart-invest {si.__version__}\n")


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "smart_invest", "optimize", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "--scheduler" in done.stdout
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "numba", "scipy", "matplotlib", "distributed"}


def test_every_public_name_exists():
    assert all(hasattr(si, name) for name in si.__all__)
    assert not hasattr(si, "simulat")


def interrupted(*command):
    """Sends Ctrl-C at the first line on standard error."""
    with subprocess.Popen(
        [sys.executable, *command],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A test run in the background inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            process.stderr.readline()
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=30)
        finally:
            process.kill()
    assert "Traceback" not in err
    return process.returncode, out


ANNOUNCING_THE_RUN = """
import sys
from smart_invest import _cli, _core

class Announced(_core.Simulation):
    def run(self, part):
        print("running", file=sys.stderr, flush=True)
        super().run(part)

_core.Simulation = Announced
_cli.main()
"""


@posix_only
def test_ctrl_c_stops_one_long_run_on_one_thread():
    # Left alone, this single call of the core would take many minutes.
    changes = ["operation.split=none", "operation.warmup_h=100000", "operation.horizon_h=168"]
    arguments = ["simulate", "small.toml", "--solver=highs", "--threads=1"]
    ending = interrupted("-c", ANNOUNCING_THE_RUN, *arguments, *(f"--set={c}" for c in changes))
    assert ending == (130, "")


@posix_only
def test_ctrl_c_prints_and_saves_the_best_point_so_far():
    arguments = ["optimize", "small.toml", *SEARCH, "--solver=highs", "--json", "--out=out"]
    code, out = interrupted("-m", "smart_invest", *arguments)
    saved = si.load_result("out")
    assert (code, json.loads(out)) == (130, saved.to_dict())
    assert saved.total_cost_usd == saved.history["total_cost_usd"].min()
    assert "interrupted" in str(saved)


def test_printing_a_run_imports_neither_pandas_nor_matplotlib():
    command = [sys.executable, "-X", "importtime", "-m", "smart_invest", "simulate", "backstop"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numpy" in imported
    assert not imported & {"pandas", "matplotlib"}
