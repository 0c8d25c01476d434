"""How time and memory grow with the years, bands, horizon and ramped technologies."""

import json
import pickle
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from reference import Series, Size, System

from .cases import plain_system
from .rows import Row
from .timing import run_python

BOTH = ("auto", "highs")


@dataclass(frozen=True)
class Comparison:
    """`whole` runs every hour; otherwise stretches are timed, unless the effort forbids it."""

    name: str
    base: System
    grown: System
    solvers: tuple[str, ...]
    whole: bool
    at_most: float | None = None


def with_hours(system, hours):
    """The series repeated or cut. Persistence replaces tables, which fit only one horizon."""

    def resized(series):
        kind = "perfect" if series.kind == "perfect" else "persistence"
        return Series(np.resize(series.actual, hours), kind)

    for _, tech in system.of("variable"):
        system = system.change(tech.name, series=resized(tech.series))
    return replace(system, load=resized(system.load), split="none")


def with_more_bands(system, factor):
    """Finer slices of an aggregated stack, or each unit as several within 1 $/MWh."""
    for _, tech in system.of("slow", "fast"):
        if tech.bands:
            system = system.change(tech.name, bands=tech.bands * factor)
        else:
            units = np.repeat(tech.units, factor, axis=0)
            units[:, 1] += np.tile(np.arange(factor) / factor, len(tech.units))
            system = system.change(tech.name, units=units)
    return system


def with_more_ramped(system, factor):
    """Each slow technology as several smaller ones, 2% apart in price."""
    technologies = [tech for tech in system.technologies if tech.kind != "slow"]
    for _, tech in system.of("slow"):
        for k in range(factor):
            units = tech.units * [1, 1 + 0.02 * k, 1, 1, 1]
            size = Size(tech.size.capacity / factor)
            technologies.append(replace(tech, name=f"{tech.name}_{k}", size=size, units=units))
    return replace(system, technologies=tuple(technologies))


def _comparisons(data, effort):
    factor = effort.growth
    base, complete = (
        with_hours(plain_system(data.scenario(stack)), 8760) for stack in ("aggregated", "complete")
    )
    yield Comparison("years", base, with_hours(base, 8760 * factor), ("auto",), True, 11)
    # Ten years of HiGHS take over a minute, so by default it grows from a shorter span.
    hours = 10 * effort.stretch_h if effort.extrapolate else 8760
    short, long = with_hours(base, hours), with_hours(base, hours * factor)
    yield Comparison(f"{hours} hours", short, long, ("highs",), True)

    finer = with_more_bands(base, factor)
    yield Comparison("bands", base, finer, ("auto",), True, 3)
    yield Comparison("bands", base, finer, ("highs",), False)
    yield Comparison("units", complete, with_more_bands(complete, factor), ("auto",), True, 3)
    yield Comparison("horizon", base, replace(base, horizon_h=base.horizon_h * factor), BOTH, False)
    yield Comparison("ramped", base, with_more_ramped(base, factor), BOTH, False)
    for horizon_h in (120, 240):
        longer = replace(base, horizon_h=horizon_h)
        yield Comparison(
            f"{horizon_h} h ramped", longer, with_more_ramped(longer, factor), BOTH, False
        )


def _measure(system, solver, whole, effort):
    """Seconds, their note, and the peak MB of a process that does nothing else."""
    with tempfile.TemporaryDirectory() as folder:
        job = Path(folder, "job.pickle")
        job.write_bytes(pickle.dumps((system, solver, whole, effort)))
        process = run_python("-m", "benchmarks.growth_worker", job)
    return *json.loads(process.stdout), process.peak_mb


def measure_growth(data, effort):
    effort = replace(effort, stretches=min(effort.stretches, 4), repeats=min(effort.repeats, 3))
    for each in _comparisons(data, effort):
        case, whole = f"{each.name} × {effort.growth}", each.whole or not effort.extrapolate
        seconds = {}
        for solver in each.solvers:
            # At the usual size, stepping the ring simplex from Python would mostly time Python.
            base_s, _, base_mb = _measure(each.base, solver, whole or solver == "auto", effort)
            seconds[solver], note, grown_mb = _measure(each.grown, solver, whole, effort)
            yield Row(case, f"{solver}, time", seconds[solver], "s", f"from {base_s:.3g}; {note}")
            ratio = seconds[solver] / base_s
            yield Row(case, f"{solver}, growth of time", ratio, "×", at_most=each.at_most)
            yield Row(case, f"{solver}, peak memory", grown_mb, "MB", f"from {base_mb:.0f}")
        if each.solvers == BOTH:
            yield Row(case, "highs / auto", seconds["highs"] / seconds["auto"], "×")
