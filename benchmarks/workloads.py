"""What users wait for: a year on two threads, a search, and a cost map."""

import json

import numpy as np

import smart_invest as si
from smart_invest._scenario.arrays.cache import cap_bytes

from .rows import Row
from .solvers import yardstick
from .timing import Timing, best_of, run_python, seconds_of


def two_threads(data, effort):
    for stack in ("aggregated", "complete"):
        scenario = data.scenario(stack).set({"operation.split": "exact"})
        # In turns, so that a busy spell on the machine falls on both.
        rounds = [
            [si.simulate(scenario, threads=count).seconds for count in (1, 2)]
            for _ in range(3 * effort.repeats)
        ]
        one, two = (Timing(min(each), f"best of {len(each)}") for each in zip(*rounds, strict=True))
        yield Row(stack, "1 thread", one.seconds, "s/year", one.note)
        yield Row(stack, "2 threads", two.seconds, "s/year", two.note)
        yield Row(stack, "1 thread / 2 threads", one.seconds / two.seconds, "×", at_least=1.7)


def cyclic_start(data, effort):
    starts = [data.scenario("aggregated").set({"operation.start": s}) for s in ("empty", "cyclic")]
    rounds = [
        [si.simulate(scenario, threads=1).seconds for scenario in starts]
        for _ in range(3 * effort.repeats)
    ]
    empty_s, cyclic_s = map(min, zip(*rounds, strict=True))
    yield Row("aggregated", "cyclic start", cyclic_s, "s/year", f"best of {len(rounds)}")
    yield Row("aggregated", "cyclic start / empty start", cyclic_s / empty_s, "×", at_most=1.3)


def whole_search(data, effort):
    for case, source in {"backstop": data.backstop, "complete": data.fleet}.items():
        scenario = si.load(source)
        if effort.max_evaluations:
            scenario = scenario.set({"search.max_evaluations": effort.max_evaluations})
        best = si.optimize(scenario, threads=2)
        note = f"{best.evaluations} evaluations; {best.search_status}"
        yield Row(case, "optimize, 2 threads", best.seconds, "s", note)


def outages(data, effort):
    """The IEEE Reliability Test System of 1979, against its published figures."""
    if not data.outages:
        yield Row("ieee_rts79", "2,000 samples", None, note="needs the real data")
        return
    result = si.simulate(data.outages, samples=effort.samples, threads=2)
    what = f"{effort.samples:,} samples, 2 threads"
    yield Row("ieee_rts79", what, result.seconds, "s", at_most=60)
    for key, published in [("lost_load_hours_per_year", 9.394), ("unserved_mwh_per_year", 1176)]:
        value, error = (result.years * result.reliability[key + end] for end in ("", "_stderr"))
        note = f"{value:.4g} ± {error:.3g} against {published}"
        off = abs(value - published) / error
        yield Row("ieee_rts79", key.removesuffix("_per_year"), off, "errors", note, at_most=3)


def large_ensemble(data, effort):
    """Searches of `backstop` on sampled forecasts, in processes of their own."""
    sampled = [f"--set=series.{name}.forecast=sampled" for name in ("wind", "solar")]
    command = ["-m", "smart_invest", "optimize", data.backstop, *sampled, "--json", "--threads=2"]
    few, many = (run_python(*command, f"--samples={n * effort.growth}") for n in (1, effort.growth))
    few_s, many_s = (json.loads(each.stdout)["seconds"] for each in (few, many))
    what = f"{effort.growth**2} members / {effort.growth}"
    yield Row("backstop, sampled", what, many_s / few_s, "×", f"{many_s:.3g} s", at_most=11)
    more_mb = many.peak_mb - few.peak_mb
    yield Row("backstop, sampled", "more memory", max(more_mb, 0), "MB", at_most=cap_bytes() / 1e6)


def cost_map(data, effort):
    steps = np.linspace(0, 597_000, effort.map_side)
    wind, battery = np.meshgrid(steps, steps)
    points = {"wind": wind.ravel(), "battery": battery.ravel()}
    scenario = si.load(data.backstop)
    timing = best_of(
        min(effort.repeats, 2), lambda: seconds_of(lambda: si.evaluate(scenario, points, threads=1))
    )
    what = f"{effort.map_side} × {effort.map_side} map, 1 thread"
    yield Row("backstop", what, timing.seconds, "s", f"wind × battery; {timing.note}")
    warm, *_ = yardstick(data, "aggregated", effort)
    yield Row("aggregated", "reference, warm", warm.seconds, "s/year", warm.note)
    yield Row("backstop", "map / that year", timing.seconds / warm.seconds, "×", at_most=1)
