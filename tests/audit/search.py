"""`python -m audit.search`: how far `optimize` ends above the best plan that can be found.

Each problem has planning defaults and one weather year. Those of even seeds have limits.
"""

import argparse
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

import smart_invest as si
from audit.problems import problem
from smart_invest._run.foresight import foresight
from smart_invest._scenario.arrays import build
from smart_invest._search.variables import Variables

IMPERFECT = ("persistence", "sampled", "column")
# Of each figure, as shares of the cost: what 95% of problems keep within, and what all do.
TARGETS = {"above_best_known": (0.005, 0.02), "above_bound": (0.01, np.inf), "moved": (0.002,) * 2}
# No plan foresees an outage. And the bound's LP may burn subsidised energy, which a run may not.
_LOOSEN_THE_BOUND = ("outages", "incentives")
# The problems behind the figures in docs/search.md have none of these.
_NOT_MEASURED = ("operating_reserves", "line_ratings", "fuel_zone")
_BISECTIONS = 4
_SLACK = {"max_co2_t": 1e15, "min_renewable_share": 0.0, "max_unserved_share": 1.0}


class Gaps(NamedTuple):
    """As shares of the cost. A figure that was not measured is None."""

    above_best_known: float | None = None
    above_bound: float | None = None
    moved: float | None = None  # by a change of one part in 10^12 in the load


def scenario_of(seed, forecasts, hours, without=()):
    """Its limits bind: they allow 50% to 85% of what a short search without them ends with."""
    without = (*without, *_NOT_MEASURED)
    choices = {"defaults": "planning", "limits": seed % 2 == 0, "members": 1, "without": without}
    drawn = problem(seed, hours=hours, forecasts=forecasts, **choices)
    scenario = si.load(drawn)
    if "limits" not in drawn:
        return scenario
    slack = {f"limits.{key}": _SLACK[key] for key in drawn["limits"]}
    free = optimized(scenario.set(slack | {"search.max_evaluations": 50}))
    kept, limits = np.random.default_rng(seed).uniform(0.5, 0.85), {}
    for key, figures in free.limits.items():
        is_share = key == "min_renewable_share"
        allowed = float(f"{kept * (1 - figures['value'] if is_share else figures['value']):.2g}")
        limits[f"limits.{key}"] = 1 - allowed if is_share else allowed
    return scenario.set(limits)


def on_imperfect_forecasts(seed, hours):
    scenario = scenario_of(seed, IMPERFECT[seed % len(IMPERFECT)], hours)
    ours = optimized(scenario)
    load = next(name for name in scenario.to_dict()["series"] if name.startswith("load"))
    nudged = optimized(scenario.set({f"series.{load}.scale": 1 + 1e-12}))
    known = [
        each.total_cost_usd for each in (ours, nudged, *rivals(scenario, ours)) if is_met(each)
    ]
    moved = abs(share_above(nudged.total_cost_usd, ours.total_cost_usd))
    if not known:
        return Gaps(moved=moved)
    above = share_above(ours.total_cost_usd, min(known)) if is_met(ours) else np.inf
    return Gaps(above_best_known=above, moved=moved)


def on_perfect_forecasts(seed, hours):
    scenario = scenario_of(seed, "perfect", hours, _LOOSEN_THE_BOUND)
    ours = optimized(scenario)
    if not is_met(ours):
        return Gaps()
    bound_usd = foresight_lp(scenario, ours).lower_bound_usd
    return Gaps(above_bound=share_above(ours.total_cost_usd, bound_usd))


def foresight_lp(scenario, ours):
    """As in `compare`, which would search again. A limit that we missed is held where we ended."""
    built = build(scenario, warn=False)
    variables = Variables(built)
    limits = {
        key: each["limit" if each["met"] else "value"] for key, each in (ours.limits or {}).items()
    }
    return foresight(
        built,
        start=built.point.changed(ours.capacity),
        bounds=(variables.point(variables.space.lower), variables.point(variables.space.upper)),
        limits=limits,
        jumps=[],
        reference_usd=max(abs(ours.total_cost_usd), abs(ours.operating_cost_usd)),
        threads=1,
        on_round=lambda: None,
    )


def rivals(scenario, ours):
    """Plans from a random start, from the foresight LP's mix, and from a tax on CO2."""
    rng = np.random.default_rng(0)
    searched = [name for name in ours.capacity if ours.history[name].nunique() > 1]
    start = {name: ours.capacity[name] * rng.uniform(0.3, 2) for name in searched}
    start |= {name: rng.uniform(0.2, 1.6) for name in ours.policy if name.endswith(".trust")}
    yield optimized(starting_from(scenario, start | {"theta": rng.uniform(0.9, 1.4)}))
    yield optimized(starting_from(scenario, foresight_lp(scenario, ours).capacity))
    if "max_co2_t" in (ours.limits or {}):
        near = starting_from(scenario, ours.capacity | ours.policy)
        yield from by_tax(near, ours.limits["max_co2_t"])


def by_tax(scenario, cap):
    """Bisects on a tax in place of the cap. Each plan is then run with the tax as shadow price."""
    own_usd = scenario.to_dict()["economics"].get("co2_usd_per_t", 0)
    uncapped = scenario.set(
        {"limits.max_co2_t": _SLACK["max_co2_t"], "search.max_evaluations": 120}
    )
    middle = max(cap.get("shadow_price") or 0, 1)
    low, high = middle / 2, middle * 2
    for _ in range(_BISECTIONS):
        usd = (low * high) ** 0.5
        taxed = optimized(uncapped.set({"economics.co2_usd_per_t": own_usd + usd}))
        policy = taxed.policy | {"co2_shadow_usd_per_t": usd, "co2_shadow_blend": 0}
        yield quietly(si.simulate, starting_from(scenario, taxed.capacity | policy))
        is_over = taxed.limits["max_co2_t"]["value"] > cap["limit"]
        low, high = (usd, high) if is_over else (low, usd)


def starting_from(scenario, point):
    keys = {}
    for name, value in point.items():
        owner, _, part = name.partition(".")
        if owner not in scenario.to_dict()["tech"]:
            keys[f"operation.{name}"] = value
        else:
            is_size = part in ("", "power", "charge_power")
            keys[f"tech.{name}.capacity" if is_size else f"tech.{name}"] = value
    return scenario.set(keys)


def quietly(verb, scenario):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", si.DataWarning)
        return verb(scenario, threads=1)


optimized = partial(quietly, si.optimize)


def is_met(result):
    return all(each["met"] for each in (result.limits or {}).values())


def share_above(usd, least_usd):
    return (usd - least_usd) / abs(least_usd)


def report(name, by_seed):
    """Prints a figure's distribution, and says whether it meets its target."""
    shares, (usual, most) = np.array(list(by_seed.values())), TARGETS[name]
    quantiles = np.quantile(shares, [0.5, 0.9, 0.95, 1], method="inverted_cdf")
    print(
        f"{name}: of {len(shares)} problems, {(shares <= usual).sum()} are within {usual:.1%}. "
        "Median {:.3%}, 90% within {:.3%}, 95% within {:.3%}, worst {:.3%}".format(*quantiles)
    )
    for seed, share in by_seed.items():
        if share > usual:
            print(f"  seed {seed}: {share:.2%}")
    return quantiles[2] <= usual and quantiles[3] <= most


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m audit.search", description=__doc__)
    parser.add_argument("--problems", type=int, default=60)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--hours", type=int, default=96)
    parser.add_argument("--processes", type=int, default=1)
    options = parser.parse_args(arguments)

    seeds = range(options.first_seed, options.first_seed + options.problems)
    passed = []
    with ProcessPoolExecutor(options.processes) as pool:
        for measure in (on_imperfect_forecasts, on_perfect_forecasts):
            found = []
            for seed, gaps in zip(
                seeds, pool.map(partial(measure, hours=options.hours), seeds), strict=True
            ):
                print(f"seed {seed}: {gaps}", file=sys.stderr)
                found.append(gaps)
            for name, shares in zip(Gaps._fields, zip(*found, strict=True), strict=True):
                pairs = zip(seeds, shares, strict=True)
                if by_seed := {seed: share for seed, share in pairs if share is not None}:
                    passed.append(report(name, by_seed))
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
