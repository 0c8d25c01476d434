"""Ways to time a year, or a process."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass, replace
from pathlib import Path


@dataclass(frozen=True)
class Effort:
    repeats: int = 5
    whole_years: tuple[str, ...] = ("aggregated",)  # the stacks that slow solvers run in full
    extrapolate: bool = True
    stretches: int = 6
    stretch_h: int = 48
    lead_in_h: int = 24
    pypsa_windows: int = 24
    pypsa_stacks: tuple[str, ...] | None = None  # all of them
    map_side: int = 200
    growth: int = 10
    max_evaluations: int | None = None
    samples: int = 2000


DEFAULT = Effort()
FULL = replace(DEFAULT, whole_years=("single-price", "aggregated", "complete"), extrapolate=False)
SMOKE = Effort(
    repeats=1,
    whole_years=(),
    stretches=1,
    stretch_h=2,
    lead_in_h=1,
    pypsa_windows=1,
    pypsa_stacks=("single-price",),
    map_side=3,
    growth=2,
    max_evaluations=4,
    samples=20,
)


@dataclass(frozen=True)
class Timing:
    seconds: float
    note: str


def seconds_of(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def best_of(repeats, measure):
    """The least time is the one that other work on the machine disturbed least."""
    seconds = min(measure() for _ in range(repeats))
    return Timing(seconds, f"best of {repeats}" if repeats > 1 else "one run")


def extrapolate(system, effort, *new_steppers, before_timing=lambda stepper: None):
    """For each kind of stepper, time stretches spread evenly over the series, and scale them up.

    The kinds take turns, so that a busy spell on the machine falls on all. Each stretch has an
    untimed lead-in, so neither setting up nor a first, cold solve is counted.
    """
    seconds = [0.0] * len(new_steppers)
    for stretch in range(effort.stretches):
        start = round((stretch + 0.5) * system.hours / effort.stretches)
        windows = [system.windows(start + hour) for hour in range(effort.stretch_h)]
        for kind, new_stepper in enumerate(new_steppers):
            stepper = new_stepper()
            for hour in range(start - effort.lead_in_h, start):
                stepper.step(*system.windows(hour))
            before_timing(stepper)
            started = time.perf_counter()
            for window in windows:
                stepper.step(*window)
            seconds[kind] += time.perf_counter() - started
    timed_h = effort.stretches * effort.stretch_h
    note = f"extrapolated from {effort.stretches} × {effort.stretch_h} hours"
    return [Timing(each * system.hours / timed_h, note) for each in seconds]


# A child's peak memory starts from its parent's, so a small process stands between the two.
_LAUNCHER = """
import json, resource, subprocess, sys, time
started = time.perf_counter()
output = subprocess.run(sys.argv[1:], check=True, stdout=subprocess.PIPE, text=True).stdout
seconds = time.perf_counter() - started
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(json.dumps([seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6, output]))
"""


@dataclass(frozen=True)
class Process:
    seconds: float
    peak_mb: float
    stdout: str
    stderr: str


def run_python(*arguments):
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, *map(str, arguments)]
    root = Path(__file__).parents[1]
    done = subprocess.run(command, capture_output=True, text=True, cwd=root, check=False)
    if done.returncode:
        raise RuntimeError(f"python {' '.join(command[4:])} failed:\n{done.stderr}")
    return Process(*json.loads(done.stdout), done.stderr)
