"""The memory and the cores that this process may use.

On Linux, containers, SLURM and systemd limit both through control groups (cgroups). A limit on a
group also holds for every group inside it, so the tightest one on the way to the root applies.
The limits are read once, since every point of a sweep asks for them.
"""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePosixPath

_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUP_MOUNT = Path("/sys/fs/cgroup")
# The first two are cgroup v2's, the last v1's. Above memory.high a process is heavily throttled.
_MEMORY_LIMITS = ("memory.max", "memory.high", "memory.limit_in_bytes")


@cache
def usable_memory_bytes() -> int:
    """The physical memory, or a cgroup's limit if that is less."""
    limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
    for group in _cgroups("memory"):
        for name in _MEMORY_LIMITS:
            limits += _numbers_in(group / name)
    return min(limits)


def usable_cores() -> int:
    """The cores that this process may run on, or a cgroup's CPU quota if that is less."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    return min([cores, *_cpu_quotas()])


@cache
def _cpu_quotas() -> list[int]:
    """Each in cores, rounded up: 250,000 µs in every 100,000 gives 3."""
    quotas = []
    for group in _cgroups("cpu"):
        in_v2 = _numbers_in(group / "cpu.max")
        in_v1 = _numbers_in(group / "cpu.cfs_quota_us") + _numbers_in(group / "cpu.cfs_period_us")
        match in_v2 or in_v1:
            case [quota_us, period_us]:
                quotas.append(math.ceil(quota_us / period_us))
    return quotas


def _cgroups(controller: str) -> Iterator[Path]:
    """The folders of this process's cgroup and of its ancestors.

    Some may not exist: a container has its own group at the root, whatever path the host gives it.
    """
    # A line is "4:cpu,cpuacct:/slurm/job_7" in v1, and "0::/system.slice/job_7" in v2.
    paths = {_CGROUP_MOUNT: "/", _CGROUP_MOUNT / controller: "/"}
    with suppress(OSError, ValueError):
        for line in _OWN_CGROUPS.read_text().splitlines():
            _, controllers, path = line.split(":", 2)
            if not controllers:
                paths[_CGROUP_MOUNT] = path
            elif controller in controllers.split(","):
                paths[_CGROUP_MOUNT / controller] = path
    for mount, path in paths.items():
        own = PurePosixPath(path.lstrip("/"))
        yield from (mount / group for group in (own, *own.parents))


def _numbers_in(file: Path) -> list[int]:
    """The file's positive whole numbers. No limit is written as "max" in v2, and as -1 in v1."""
    try:
        return [int(word) for word in file.read_bytes().split() if word.isdigit() and int(word)]
    except OSError:
        return []
