"""Workers of another release, the manual's cluster, and searches side by side."""

import contextlib
import multiprocessing
import shlex
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import smart_invest as si
from manual import PAGES, blocks
from systems import mixed
from villages import village

POSING = "from smart_invest import _core; _core.__version__ = '0.0.1'"


def test_a_process_of_another_release_is_refused():
    context = multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(1, context, exec, (POSING,)) as pool,
        pytest.raises(si.SmartInvestError, match=r"a worker has 0\.0\.1"),
    ):
        si.simulate(mixed(48), executor=pool)


def test_a_dask_worker_of_another_release_is_refused_before_any_work():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        client.run(exec, POSING, {})
        with pytest.raises(si.SmartInvestError, match=r"worker at tcp.* has 0\.0\.1"):
            si.simulate(mixed(48), executor=client)
        with pytest.raises(si.SmartInvestError, match=r"worker at tcp.* has 0\.0\.1"):
            si.sweep(mixed(48), {"seed": [0, 1]}, simulate=True, executor=client)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return str(probe.getsockname()[1])


def test_the_manuals_local_cluster_listens_on_loopback_alone(tmp_path):
    distributed, psutil = pytest.importorskip("distributed"), pytest.importorskip("psutil")
    lines = [line for page in PAGES for block in blocks(page, "sh") for line in block.splitlines()]
    lines = [line for line in lines if line.startswith("dask ") and "$(hostname)" not in line]
    # Checked first, so that a faulty command is never started.
    assert len(lines) == 2
    assert all(
        "--host 127.0.0.1" in line and "--dashboard-address 127.0.0.1:" in line for line in lines
    )

    port, started = free_port(), []
    try:
        for line in lines:
            words = shlex.split(line.removesuffix("&").replace("8786", port).replace("8787", "0"))
            command = [sys.executable, "-m", *words]
            started.append(psutil.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))
        with distributed.Client(f"tcp://127.0.0.1:{port}", timeout=60) as client:
            client.wait_for_workers(2, timeout=60)
        started += [child for each in started for child in each.children(recursive=True)]
        sockets = [each for process in started for each in process.net_connections()]
        assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    finally:
        for process in [*started, *(c for each in started for c in each.children(recursive=True))]:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def test_searches_on_threads_never_share_cobyqa(monkeypatch):
    """As under SciPy 1.14, which has no lock of its own."""
    from scipy.optimize import _cobyqa_py, _minimize

    monkeypatch.setattr(_cobyqa_py, "COBYQA_LOCK", contextlib.nullcontext(), raising=False)
    cobyqa, inside, most = _minimize._minimize_cobyqa, set(), []

    def watched(*arguments, **options):
        inside.add(threading.get_ident())
        time.sleep(0.05)
        most.append(len(inside))
        try:
            return cobyqa(*arguments, **options)
        finally:
            inside.remove(threading.get_ident())

    monkeypatch.setattr(_minimize, "_minimize_cobyqa", watched)
    scenario = village().set({"search.method": "trust-region", "search.max_evaluations": 20})
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(si.optimize, [scenario] * 3))
    assert max(most) == 1
