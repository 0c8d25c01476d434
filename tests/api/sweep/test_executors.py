"""Points on a user's executor, and on a real Dask cluster of two worker processes."""

import json
import multiprocessing
import os
import signal
import sys
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import pytest

import smart_invest as si
from api.sweep.helpers import GAS, TAX, assert_same
from smart_invest._api.sweep import tasks
from smart_invest._run import scheduler
from smart_invest._scenario.arrays import Cache
from systems import figures, mixed


@pytest.fixture(scope="module")
def client():
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            # Without a dashboard, the scheduler still opens a port for its health checks.
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            worker_dashboard_address=None,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def delete_the_files_once_read(monkeypatch):
    send = tasks.Shared

    def deleting(*arguments):
        for name in ("small.toml", "hours.csv", "fleet.csv"):
            Path(name).unlink()
        return send(*arguments)

    monkeypatch.setattr(tasks, "Shared", deleting)


def test_a_process_pool_needs_no_files(monkeypatch):
    vary = {GAS: [2, 9], TAX: [0, 50]}
    here = si.sweep("small.toml", vary, simulate=True)
    delete_the_files_once_read(monkeypatch)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        assert_same(si.sweep("small.toml", vary, simulate=True, executor=executor), here)


@pytest.fixture
def sendings(monkeypatch):
    """Grows each time that a sweep's data is packed to be sent."""
    sent, state_of = [], Cache.__getstate__
    monkeypatch.setattr(Cache, "__getstate__", lambda self: sent.append(1) or state_of(self))
    return sent


@pytest.mark.parametrize(("key", "times"), [(TAX, 1), (GAS, 3)])
def test_data_is_sent_again_only_for_points_that_read_more(
    client, sendings, monkeypatch, key, times
):
    monkeypatch.setattr(tasks, "_LOOK_AHEAD", 2)
    there = si.sweep("small.toml", {key: range(5)}, simulate=True, executor=client.get_executor())
    assert_same(there, si.sweep("small.toml", {key: range(5)}, simulate=True))
    assert len(sendings) == times


def test_arrays_travel_with_the_data_and_not_with_each_point(client):
    scenario = si.load(mixed(1500, years=2))
    assert len(tasks.pack(scenario, Cache())) < 8 * 1500
    there = si.sweep(scenario, {TAX: [0, 50]}, simulate=True, executor=client)
    assert_same(there, si.sweep(scenario, {TAX: [0, 50]}, simulate=True))


def test_an_executor_that_breaks_loses_nothing_done(monkeypatch):
    monkeypatch.setattr(scheduler, "_LEAST_REMOTE_WINDOW", 1)
    with ThreadPoolExecutor(1) as executor, pytest.warns(UserWarning, match="2 of 3"):
        table = si.sweep(
            "small.toml",
            {TAX: range(3)},
            simulate=True,
            executor=executor,
            progress=lambda state: state["done"] and executor.shutdown(),
        )
    assert table["total_cost_usd"][0] > 0
    assert "the executor did not finish" in table["error"][2]


def test_a_client_that_closes_with_a_future_unresolved(client, monkeypatch):
    def never_answering(executor, *_):
        executor._client.close()
        return Future()

    own = type(client)(client.scheduler.address, set_as_default=False)
    monkeypatch.setattr(type(own.get_executor()), "submit", never_answering)
    with pytest.warns(UserWarning, match="2 of 2"):
        table = si.sweep("small.toml", {TAX: [0, 50]}, simulate=True, executor=own)
    assert table["error"].str.contains("the executor did not finish").all()


def test_an_ensemble_on_the_cluster(client):
    scenario = mixed(300, years=4)
    there = si.simulate(scenario, executor=client.get_executor())
    assert figures(there) == figures(si.simulate(scenario))


def test_the_scheduler_option(client, run):
    def points(*options):
        code, out, _ = run("--vary", f"{TAX}=0:30:10", "--simulate", "--json", *options)
        assert code == 0
        return [point | {"seconds": None} for point in json.loads(out)]

    def tasks_run():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before = tasks_run()
    assert points("--scheduler", client.scheduler.address) == points()
    assert tasks_run() - before >= 4


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGKILL")
def test_a_killed_worker_and_deleted_files_change_nothing(client, sendings, monkeypatch):
    vary = {GAS: [2, 9], TAX: [0, 20, 40, 60], "search.max_evaluations": [15]}
    here = si.sweep("small.toml", vary)
    delete_the_files_once_read(monkeypatch)
    process_ids, killed = client.run(os.getpid), []

    def kill_a_busy_worker(state):
        if state["done"] and not killed:
            killed.append(next(worker for worker, tasks in client.processing().items() if tasks))
            os.kill(process_ids[killed[0]], signal.SIGKILL)

    assert_same(si.sweep("small.toml", vary, executor=client, progress=kill_a_busy_worker), here)
    assert killed[0] not in client.nthreads()
    assert len(sendings) == 1
