"""The memory cap and the default number of threads, under made-up trees of cgroups."""

import os

import pytest

from smart_invest import _machine
from smart_invest._run.evaluator import thread_count
from smart_invest._scenario.arrays.cache import cap_bytes

MEMORY_MB, CORES = 8000, 16
V2 = "0::/slurm/job_7/step_0\n"
V1 = "5:memory:/slurm/job_7/step_0\n4:cpu,cpuacct:/slurm/job_7\n3:cpuset:/other\n0::/\n"
V1_UNLIMITED = 9223372036854771712


def forget_the_limits():
    _machine.usable_memory_bytes.cache_clear()
    _machine._cpu_quotas.cache_clear()


@pytest.fixture
def cgroups(tmp_path, monkeypatch):
    """Makes a machine with this /proc/self/cgroup, and these files under /sys/fs/cgroup."""
    monkeypatch.delenv("SMART_INVEST_MEMORY_MB", raising=False)
    monkeypatch.setattr(os, "sysconf", {"SC_PHYS_PAGES": MEMORY_MB, "SC_PAGE_SIZE": 10**6}.get)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(CORES), raising=False)
    monkeypatch.setattr(_machine, "_OWN_CGROUPS", tmp_path / "own")
    monkeypatch.setattr(_machine, "_CGROUP_MOUNT", tmp_path / "mount")

    def make(own, files):
        if own is not None:
            (tmp_path / "own").write_text(own)
        for name, content in files.items():
            file = tmp_path / "mount" / name
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(f"{content}\n")

    forget_the_limits()
    yield make
    forget_the_limits()


@pytest.mark.parametrize(
    ("own", "files", "usable_mb"),
    [
        (V2, {"slurm/job_7/step_0/memory.max": 10**9}, 1000),
        (V2, {"slurm/job_7/step_0/memory.max": "max", "slurm/job_7/memory.max": 10**9}, 1000),
        (V2, {"slurm/job_7/memory.max": 2 * 10**9, "slurm/memory.high": 10**9}, 1000),
        (V2, {"slurm/job_8/memory.max": 10**9, "slurm/memory.max": 10**12}, MEMORY_MB),
        (V1, {"memory/slurm/job_7/memory.limit_in_bytes": 10**9}, 1000),
        (V1, {"memory/slurm/memory.limit_in_bytes": V1_UNLIMITED}, MEMORY_MB),
        ("5:memory:/docker/abc\n", {"memory/memory.limit_in_bytes": 10**9}, 1000),
        ("0::/\n", {"memory.max": 10**9}, 1000),
        (None, {"memory.max": 10**9}, 1000),
        (None, {}, MEMORY_MB),
        ("nonsense", {"memory.max": ""}, MEMORY_MB),
    ],
)
def test_the_memory_cap_is_a_quarter_of_the_tightest_limit(cgroups, own, files, usable_mb):
    cgroups(own, files)
    assert cap_bytes() == 1e6 * usable_mb / 4


def v1_quota(group, quota_us):
    return {f"cpu/{group}/cpu.cfs_quota_us": quota_us, f"cpu/{group}/cpu.cfs_period_us": 100_000}


@pytest.mark.parametrize(
    ("own", "files", "threads"),
    [
        (V2, {"slurm/job_7/step_0/cpu.max": "400000 100000"}, 4),
        (V2, {"slurm/job_7/cpu.max": "max 100000", "slurm/cpu.max": "125000 50000"}, 3),
        (V2, {"cpu.max": "10000 100000"}, 1),
        (V2, {"slurm/cpu.max": "6400000 100000", "cpu.max": "max 100000"}, CORES),
        (V1, v1_quota("slurm/job_7", -1) | v1_quota("slurm", 200_000), 2),
        (V1, v1_quota("slurm/job_7", -1) | v1_quota("other", 200_000), CORES),
        (V2, {"cpu.max": "100000 0"}, CORES),
        (None, {}, CORES),
    ],
)
def test_the_default_threads_follow_the_tightest_cpu_quota(cgroups, own, files, threads):
    cgroups(own, files)
    assert thread_count(None) == threads


def test_what_the_user_gives_overrides_the_limits(cgroups, monkeypatch):
    cgroups(V2, {"cpu.max": "100000 100000", "memory.max": 10**9})
    monkeypatch.setenv("SMART_INVEST_MEMORY_MB", "3000")
    assert (thread_count(8), cap_bytes()) == (8, 3e9)
