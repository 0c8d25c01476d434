"""The operating policy of an import: what a tonne of CO2 and stored energy are worth.

PyPSA's dispatch knows the whole span. These prices are how a plan of 36 hours can follow it.
"""

from collections.abc import Mapping
from typing import Any

from smart_invest._api.from_pypsa.findings import Findings
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.metrics import limited_values, mean_totals
from smart_invest._scenario import STORAGE_PARTS, Scenario, StorageSpec, dotted, settings_of
from smart_invest._scenario.arrays import Problem, build
from smart_invest._search.search import Search

_VALUES = ("value_usd_per_mwh", "value_when_full_usd_per_mwh")
# Tuning may take this many rows of the hourly LP times hours, which is some tens of seconds. It is
# not begun with room for fewer than the least number of runs.
_WORK, _LEAST_RUNS, _MOST_RUNS = 6e7, 12, 80
# A price this much lower is clear of the tie that it makes.
_BELOW_TIE = 1 - 1e-4
_BLEND_STEPS = 3


def policy_keys(
    scenario: Scenario,
    water_usd_per_mwh: Mapping[str, float],
    co2_usd_per_t: float,
    *,
    is_sized: bool,
    findings: Findings,
) -> dict[str, float]:
    """By dotted key. Unless the network `is_sized`, the search is left to find them."""
    settings = settings_of(scenario)
    keys: dict[str, float] = {}
    long = [
        name
        for name, spec in settings.tech.items()
        if isinstance(spec, StorageSpec) and settings.needs_a_value(spec)
    ]
    for name in filter(water_usd_per_mwh.__contains__, long):
        keys |= _keys_of(name, 2 * max(water_usd_per_mwh[name], 0), 0)
    if co2_usd_per_t:
        keys["operation.co2_shadow_usd_per_t"] = co2_usd_per_t
    if not (is_sized and (long or co2_usd_per_t)):
        return keys
    problem = build(scenario.set(keys | _as_in_pypsa(scenario)), warn=False)
    work = problem.system.lp_rows * problem.hours(problem.members[0])
    if (runs := min(int(_WORK / work), _MOST_RUNS)) < _LEAST_RUNS:
        findings.approximate(
            "The values of stored energy and of CO2 are not tuned, as the network is large. "
            "`optimize` tunes them."
        )
        return keys
    if long:
        keys |= _tuned_values(problem, long, runs)
    if co2_usd_per_t:
        keys |= _price_that_meets_cap(problem.with_keys(keys), co2_usd_per_t)
    return keys


def _keys_of(name: str, empty_usd: float, full_usd: float) -> dict[str, float]:
    usd = (float(f"{each:.4g}") for each in (empty_usd, full_usd))
    return {dotted("tech", name, key): each for key, each in zip(_VALUES, usd, strict=True)}


def _as_in_pypsa(scenario: Scenario) -> dict[str, Any]:
    """Perfect forecasts, and the capacities as they are."""
    settings = settings_of(scenario)
    keys: dict[str, Any] = {
        dotted("series", name, "forecast"): "perfect" for name in settings.series
    }
    for name, spec in settings.tech.items():
        sizes = {(): spec} | {(p,): getattr(spec, p, None) for p in STORAGE_PARTS}
        for part, size in sizes.items():
            if size and size.optimize:
                for bound in ("min_capacity", "max_capacity"):
                    keys[dotted("tech", name, *part, bound)] = size.capacity
    return keys | {"search.min_theta": 1, "search.max_theta": 1}


def _tuned_values(problem: Problem, names: list[str], runs: int) -> dict[str, float]:
    """Any price of CO2 is a tax here, or the cheapest values would be those that emit most."""
    usd = problem.settings.operation.co2_shadow_usd_per_t or 0
    taxed = {"operation.co2_shadow_usd_per_t": None, "economics.co2_usd_per_t": usd}
    free = {"limits.max_co2_t": None, "search.max_evaluations": runs}
    with Evaluator(problem.with_keys(taxed | free)) as evaluator:
        search = Search(evaluator)
        search.run()
    keys: dict[str, float] = {}
    for name in names:
        keys |= _keys_of(name, *(search.best[f"{name}.{key}"] for key in _VALUES))
    return keys


def _price_that_meets_cap(problem: Problem, usd: float) -> dict[str, float]:
    """At PyPSA's price two plants tie, and the cap is met by some of each: see `blend`."""
    cap_t = problem.settings.limits.max_co2_t or 0

    def excess_t(usd: float, blend: float) -> float:
        point = problem.point.changed({"co2_shadow_usd_per_t": usd, "co2_shadow_blend": blend})
        totals = mean_totals(evaluator.each_totals(point.array))
        return limited_values(problem, point, totals, problem.members)["max_co2_t"] - cap_t

    with Evaluator(problem) as evaluator:
        if (over_t := excess_t(usd, 0)) < 0 < (below_tie_t := excess_t(_BELOW_TIE * usd, 0)):
            usd, over_t = _BELOW_TIE * usd, below_tie_t
        low, high = 0.0, float(over_t > 0)
        under_t = excess_t(usd, high) if high else 0
        for _ in range(_BLEND_STEPS if under_t < 0 else 0):
            # Rounded towards the side that meets the cap.
            blend = min(round(low + (high - low) * over_t / (over_t - under_t) + 1e-6, 6), high)
            if (found_t := excess_t(usd, blend)) > 0:
                low, over_t = blend, found_t
            else:
                high, under_t = blend, found_t
    return {"operation.co2_shadow_usd_per_t": usd, "operation.co2_shadow_blend": high}
