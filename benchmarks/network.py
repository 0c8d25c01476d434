"""A real network: Morocco in 14 zones, with 55 capacities to choose."""

from dataclasses import replace

import reference
import smart_invest as si

from .cases import first_hours, plain_system
from .rows import Row
from .timing import extrapolate, run_python

_CASE = "morocco"
_MISSING = Row(_CASE, "default solver", None, note="needs the real data")
_FOUR_WEEKS_H = 672


def year(data, effort):
    if not data.network:
        yield _MISSING
        return
    scenario = si.load(data.network)
    yield from _year_rows(scenario if effort.whole_years else first_hours(scenario, 48), effort)
    if effort.whole_years:
        process = run_python("-m", "smart_invest", "simulate", data.network, "--threads", "1")
        yield Row(_CASE, "peak memory of the process", process.peak_mb, "MB", at_most=500)


def _year_rows(scenario, effort):
    few = replace(effort, stretch_h=min(effort.stretch_h, 12), lead_in_h=min(effort.lead_in_h, 6))
    system = plain_system(scenario)
    plain = si.simulate(scenario, threads=1)
    seconds = plain.seconds * 8760 / system.hours
    [warm] = extrapolate(system, few, lambda: reference.Stepper(system))
    yield Row(_CASE, "default solver", seconds, "s/year", "one run")
    yield Row(_CASE, "reference, warm", warm.seconds * 8760 / system.hours, "s/year", warm.note)
    yield Row(_CASE, "warm reference / default", warm.seconds / plain.seconds, "×", at_least=8)
    yield Row(_CASE, "handed to HiGHS", 100 * plain.highs_hours / system.hours, "%", at_most=0.1)
    derived = si.simulate(scenario, threads=1, gradient=True)
    what = f"a year with {len(derived.gradient['total_cost_usd'])} derivatives"
    yield Row(_CASE, what, derived.seconds / plain.seconds, "years", at_most=3)


def search(data, effort):
    """Four weeks on perfect forecasts, against the lower bound."""
    if not data.network:
        yield _MISSING
        return
    hours = _FOUR_WEEKS_H if effort.whole_years else 24
    scenario = first_hours(si.load(data.network), hours, forecast="perfect")
    best = si.optimize(scenario.set({"search.max_evaluations": effort.max_evaluations}), threads=1)
    note = f"{hours} hours; {best.evaluations} evaluations"
    yield Row(_CASE, "optimize, 1 thread", best.seconds, "s", note)
    at_best = {f"tech.{name}.capacity": amount for name, amount in best.capacity.items()}
    bound_usd = si.compare(scenario.set(at_best | {"search.max_evaluations": 1})).lower_bound_usd
    above = 100 * (best.total_cost_usd / bound_usd - 1)
    yield Row(_CASE, "above the lower bound", above, "%", at_most=0.5)
