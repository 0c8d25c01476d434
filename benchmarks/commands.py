"""The whole `smart-invest simulate` process: what it costs beyond the simulation."""

import json

from .rows import Row
from .timing import best_of, run_python

HEAVY_PACKAGES = ("pandas", "numba")


def whole_process(data, effort):
    command = ("-m", "smart_invest", "simulate", data.fleet, "--json", "--threads", "1")
    repeats = min(effort.repeats, 3)
    run_python(*command)  # Fills the caches of Numba and of the file system.
    process = min((run_python(*command) for _ in range(repeats)), key=lambda run: run.seconds)
    simulation_s = json.loads(process.stdout)["seconds"]
    statement = f"import {', '.join(HEAVY_PACKAGES)}"
    imports = best_of(repeats, lambda: run_python("-c", statement).seconds)

    yield Row("complete", "smart-invest simulate, 1 thread", process.seconds, "s", imports.note)
    yield Row("complete", "of which simulating", simulation_s, "s")
    yield Row("", f'python -c "{statement}"', imports.seconds, "s", imports.note)
    overhead = (process.seconds - simulation_s) / imports.seconds
    yield Row("complete", "the rest / those imports", overhead, "×", at_most=2)
    yield Row("complete", "peak memory", process.peak_mb, "MB", at_most=400)

    log = run_python("-X", "importtime", "-m", "smart_invest", "--help").stderr
    imported = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    heavy = len(imported.intersection(HEAVY_PACKAGES))
    yield Row("", "of those two, --help imports", heavy, at_most=0)
