"""Members on a user's executor."""

import multiprocessing
import socket
import sys
from collections import Counter
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor
from types import SimpleNamespace

import pandas as pd
import pytest

import smart_invest as si
from smart_invest._run import executors
from smart_invest._scenario.arrays import Problem
from systems import figures, mixed


def assert_gives_local_results(executor):
    scenario, points = mixed(300, years=3), {"wind": [0, 100, 200]}
    there, here = si.simulate(scenario, executor=executor), si.simulate(scenario)
    assert figures(there) == figures(here)
    assert there.hourly.equals(here.hourly)
    pd.testing.assert_frame_equal(
        si.evaluate(scenario, points, executor=executor),
        si.evaluate(scenario, points),
        check_exact=True,
    )


def test_threads():
    with ThreadPoolExecutor(2) as executor:
        assert_gives_local_results(executor)


def test_processes():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert_gives_local_results(executor)


def test_the_trial_of_a_cyclic_start_keeps_the_executor_and_the_solver():
    sent = set()

    class Recording(ThreadPoolExecutor):
        def submit(self, *task):
            problem, solver = task[3:5]
            sent.add((problem.settings.operation.start, solver))
            return super().submit(*task)

    keys = {"tech.battery.optimize": True, "search.max_evaluations": 3}
    with Recording(1) as executor:
        si.optimize(si.load(mixed(48)).set(keys), solver="highs", executor=executor)
    assert {solver for start, solver in sent if start == "cyclic"} == {"highs"}


@pytest.fixture
def scheduler():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    ) as cluster:
        yield cluster.scheduler_address


def test_dask_gets_each_problem_once(scheduler, monkeypatch):
    arrivals, arrive = [], Problem.__setstate__

    def noting(problem, state):
        arrive(problem, state)
        arrivals.append(repr((problem.settings.operation, problem.settings.tech)))

    monkeypatch.setattr(Problem, "__setstate__", noting)
    with executors.connect(scheduler) as executor:
        assert_gives_local_results(executor)
    # The scenario goes once for each of the two calls, and each trial of advice once.
    given, *tried = Counter(arrivals).values()
    assert (given, set(tried)) == (2, {1})


def test_a_lost_scheduler_is_an_error_and_not_a_hang(monkeypatch):
    class NeverAnswers(Executor):
        def submit(self, *_):
            return Future()

    monkeypatch.setattr(
        executors,
        "dask_client",
        lambda _: SimpleNamespace(
            status="closed", nthreads=dict, run=lambda *_, **__: {}, submit=lambda *_, **__: None
        ),
    )
    with pytest.raises(si.SmartInvestError, match="scheduler is gone"):
        si.simulate(mixed(300, years=3), executor=NeverAnswers())


def test_a_scheduler_that_does_not_answer(monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(executors, "CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(si.InputError, match="no Dask scheduler"), executors.connect(address):
            pass


def test_without_dask_the_fix_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(si.InputError, match=r"dask\[distributed\]"), executors.connect("unused"):
        pass
