"""A year on one thread: the default solver against HiGHS and the reference model."""

import time
from dataclasses import replace
from functools import cache
from pathlib import Path

import reference
import smart_invest as si
from core_model.bridge import core_system, run_core
from smart_invest import _core

from .cases import STACKS, plain_system
from .rows import Row
from .timing import Timing, best_of, extrapolate, run_python, seconds_of

SPEED_UP_TARGETS = {
    "aggregated": 35,
    "complete": 230,
    "rts": 30,
    "modern": 25,
    "rts_zones": 25,
    "rts_reserve": 30,
}


def simulate_timing(scenario, repeats, **options):
    return best_of(repeats, lambda: si.simulate(scenario, **options).seconds)


@cache
def default_year(data, stack, effort):
    return simulate_timing(data.scenario(stack), effort.repeats, threads=1)


@cache
def yardstick(data, stack, effort):
    """Times of the warm-started reference and of HiGHS, and the former's cost if it ran a year."""
    scenario = data.scenario(stack)
    system = plain_system(scenario)
    if stack not in effort.whole_years:
        warm, highs = extrapolate(
            system,
            effort,
            lambda: reference.Stepper(system),
            lambda: _core.Stepper(core_system(system), "highs"),
        )
        return warm, highs, None
    started = time.perf_counter()
    cost_usd = reference.simulate(system).total_cost_usd
    warm = Timing(time.perf_counter() - started, "one run")
    return warm, simulate_timing(scenario, 1, threads=1, solver="highs"), cost_usd


def _cold_reference(system, effort):
    if not effort.extrapolate:
        return Timing(seconds_of(lambda: reference.simulate(system, warm=False)), "one run")
    # A cold solve does not depend on the hours before it, so a few are enough.
    few = replace(effort, stretch_h=min(effort.stretch_h, 6), lead_in_h=min(effort.lead_in_h, 6))
    [timing] = extrapolate(
        system,
        few,
        lambda: reference.Stepper(system),
        before_timing=lambda stepper: setattr(stepper.lp, "warm", False),
    )
    return timing


def _stack_rows(data, stack, effort):
    scenario = data.scenario(stack)
    system = plain_system(scenario)
    default = default_year(data, stack, effort)
    unsplit = simulate_timing(scenario.set({"operation.split": "none"}), effort.repeats, threads=1)
    warm, highs, warm_cost_usd = yardstick(data, stack, effort)
    cold = _cold_reference(system, effort)

    yield Row(stack, "bands", sum(len(each.width_mw) for each in system.stacks.values()))
    for what, timing in {
        "default solver": default,
        'default solver, split = "none"': unsplit,
        "--solver highs": highs,
        "reference, warm": warm,
        "reference, cold": cold,
    }.items():
        yield Row(stack, what, timing.seconds, "s/year", timing.note)

    for what, ratio, target in [
        ("warm reference / default", warm.seconds / default.seconds, SPEED_UP_TARGETS.get(stack)),
        ("cold reference / default", cold.seconds / default.seconds, None),
        ("highs / default", highs.seconds / default.seconds, 15 if stack == "aggregated" else None),
        ("warm reference / highs", warm.seconds / highs.seconds, 1),
    ]:
        yield Row(stack, what, ratio, "×", at_least=target)

    totals, _ = run_core(system)
    yield Row(stack, "pivots", totals["pivots"] / system.hours, "an hour")
    yield Row(
        stack, "handed to HiGHS", 100 * totals["highs_hours"] / system.hours, "%", at_most=0.1
    )
    if warm_cost_usd is not None:
        error = abs(si.simulate(scenario).total_cost_usd / warm_cost_usd - 1)
        yield Row(stack, "cost, relative error to reference", error, at_most=1e-7)


def compare_solvers(data, effort):
    for stack in STACKS:
        yield from _stack_rows(data, stack, effort)


def real_plant(data, effort):
    """Online and must-run plant: the built-in `modern`, or of the real data RTS-GMLC.

    The real data has it again with a spinning reserve.
    """
    for source in filter(None, (data.plant, data.reserve)):
        yield from _plant_rows(source, effort)


def three_zones(data, effort):
    """RTS-GMLC in its three areas."""
    if data.zones:
        return _plant_rows(data.zones, effort)
    return [Row("rts_zones", "default solver", None, note="needs the real data")]


def _plant_rows(source, effort):
    case, scenario = Path(source).stem, si.load(source).set({"operation.start": "empty"})
    system = plain_system(scenario)
    default = simulate_timing(scenario, effort.repeats, threads=1)
    if effort.whole_years and case == "rts":
        warm = Timing(seconds_of(lambda: reference.simulate(system)), "one run")
    else:
        [warm] = extrapolate(system, effort, lambda: reference.Stepper(system))
    yield Row(case, "default solver", default.seconds, "s/year", default.note)
    yield Row(case, "reference, warm", warm.seconds, "s/year", warm.note)
    ratio, target = warm.seconds / default.seconds, SPEED_UP_TARGETS.get(case)
    yield Row(case, "warm reference / default", ratio, "×", at_least=target)
    totals, _ = run_core(system)
    yield Row(case, "pivots", totals["pivots"] / system.hours, "an hour")
    yield Row(case, "handed to HiGHS", 100 * totals["highs_hours"] / system.hours, "%", at_most=0.1)
    process = run_python("-m", "smart_invest", "simulate", source, "--threads", "1")
    yield Row(case, "peak memory of the process", process.peak_mb, "MB", at_most=400)
