"""What `check` expects of time and memory. No test here depends on a real clock."""

from itertools import count

import numpy as np
import pytest

import smart_invest as si
from smart_invest._api import estimates, estimates_text
from smart_invest._run import pace
from smart_invest._scenario.arrays import build

HOURS = 3000


def system(**changes):
    """Its 31 stores make an LP that is worth a trial."""
    hours = np.arange(HOURS)
    series = {
        "load": {"values": 100 + 20 * np.sin(hours / 4)},
        "wind": {"values": 0.5 + 0.4 * np.sin(hours / 9), "forecast": "sampled"},
    }
    wind = {"capacity": 50, "optimize": True, "capital_cost": 1e6, "life_years": 20}
    tech = {f"battery{index}": {"kind": "storage", "capacity": 5} for index in range(31)} | {
        "wind": {"kind": "variable", "series": "wind", **wind},
        "gas": {"kind": "fast", "bands": [[80, 30], [80, 60]]},
    }
    return si.load({"series": series, "tech": tech}).set(changes)


@pytest.fixture
def checked(monkeypatch):
    def check(scenario, s_per_hour=1.0, threads=1):
        monkeypatch.setattr(pace, "timed_s_per_hour", lambda *_: s_per_hour)
        monkeypatch.setattr(estimates, "usable_cores", lambda: threads)
        return si.check(scenario)

    return check


def test_a_small_system_is_not_timed_so_its_check_never_varies(monkeypatch, small):
    monkeypatch.delattr(pace, "timed_s_per_hour")
    for scenario in (small, "pjm", "modern", "backstop"):
        found = si.check(scenario).to_dict()
        assert list(found)[-1] == "estimates"
        assert not found["estimates"]["run"]["timed"]
        assert not found["warnings"]
    assert si.check("pjm").to_dict()["estimates"]["lp_rows"] == 144


@pytest.mark.parametrize(
    ("changes", "threads", "hours"),
    [
        ({}, 1, HOURS + 5 * 24),
        ({}, 64, (HOURS + 5 * 24) / 5),  # five months
        ({"operation.split": "none"}, 64, HOURS + 24),
        ({"operation.split": "none", "ensemble.samples": 10}, 2, 5 * (HOURS + 24)),
        ({"operation.split": "none", "operation.warmup_h": 1000}, 1, HOURS + 1000),
    ],
)
def test_a_run_takes_its_hours_shared_among_threads(checked, changes, threads, hours):
    run = checked(system(**changes), threads=threads).to_dict()["estimates"]["run"]
    assert (run["seconds"], run["timed"]) == (float(f"{hours:.2g}"), True)


@pytest.mark.parametrize(
    ("changes", "runs"),
    [
        ({}, 21),
        ({"limits.max_co2_t": 1}, 21 * 52 / 27),
        ({"search.max_evaluations": 4}, 10),
        ({"tech.battery0.duration_h": 500}, 95),
        ({"ensemble.samples": 12}, 21 * 11 / 27),
    ],
)
def test_a_search_takes_many_runs(checked, changes, runs):
    found = checked(system(**changes)).to_dict()["estimates"]
    # Each is rounded to two figures.
    assert found["search"]["seconds"] / found["run"]["seconds"] == pytest.approx(runs, rel=0.05)
    assert found["search"]["memory_mb"] >= found["run"]["memory_mb"]


def test_there_is_no_search_without_a_variable(checked):
    found = checked(system(**{"tech.wind.optimize": False}))
    assert found.to_dict()["estimates"]["search"] is None
    assert "A search" not in str(found)


def test_hours_of_work_get_a_warning_that_names_the_keys(checked):
    scenario = system(**{"ensemble.samples": 10})
    assert not checked(scenario, 1e-3).to_dict()["warnings"]
    [of_search] = checked(scenario, 0.1).to_dict()["warnings"]
    assert of_search.startswith("A search may take about 18 hours.")
    for key in ("search.max_evaluations", "ensemble.samples (now 10)", "operation.horizon_h"):
        assert key in of_search
    found = checked(scenario, 1.0)
    assert "Rough estimates on 1 thread." in str(found)
    assert "Warning: A run may take about 9 hours. Try fewer ensemble.samples" in str(found)


def test_too_little_memory_gets_a_warning(monkeypatch, small):
    monkeypatch.setattr(estimates_text, "usable_memory_bytes", lambda: 100e6)
    assert "A run may need about 200 MB of memory, but this machine allows 100 MB" in str(
        si.check(small)
    )


def test_the_trial_leaves_out_cold_hours_and_keeps_to_its_time(monkeypatch):
    problem, stepped, now = build(system()), [], [0.0]

    class Stepper:
        def __init__(self, _):
            stepped.clear()

        def step_at(self, _, hour):
            now[0] += warm_s if stepped[-1:] == [hour - 1] else 10 * warm_s
            stepped.append(hour)

    monkeypatch.setattr(pace._core, "Stepper", Stepper)
    for warm_s, steps in [(1e-3, 100), (5.0, 2)]:
        assert pace.timed_s_per_hour(problem, problem.point, lambda: now[0]) == pytest.approx(
            warm_s
        )
        assert len(stepped) == steps


def test_the_trial_steps_the_core_on_a_span_of_any_length(small):
    problem, ticks = build(small), count()
    found = pace.timed_s_per_hour(problem, problem.point, lambda: next(ticks) * 1e-3)
    assert found == pytest.approx(1e-3)
