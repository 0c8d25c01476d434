"""The paper's Figure 2 and Tables 4 and 5: searches from several starts, on maps of the cost."""

from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from smart_invest import _core, plots
from smart_invest._api.result import Result
from smart_invest._api.simulate import evaluate
from smart_invest._errors import InputError
from smart_invest._scenario import Scenario, load
from smart_invest._scenario.arrays import build
from smart_invest._studies.findings import Finding, Found, size
from smart_invest._studies.setup import Setup
from smart_invest._studies.systems import BUILT, backstop

# Each map varies the battery and one renewable. This gives the other renewable and its fixed MW.
_MAPS = {"solar": ("wind", 600_000), "wind": ("solar", 157_901)}
_GRID = 3000.0 * np.arange(200)
_STARTS = ((0, 0), (570_000, 30_000), (30_000, 570_000), (570_000, 570_000), (300_000, 300_000))
_METHODS = {"stepsize": "the paper's rule", "auto": "our default"}


def run(setup: Setup) -> Found:
    factor = setup.size_factor()
    scenario = _unbounded(backstop(setup), factor)
    price = scenario.to_dict()["tech"]["gas"]["cost_usd_per_mwh"]
    setup.notes.append(
        f"Gas costs {price:,g} $/MWh. The figures show the paths of the paper's rule."
    )
    grid = factor * _grid(setup, scenario)
    rows, figures = [], {}
    for free, (fixed, fixed_mw) in _MAPS.items():
        name = f"{free} × battery"
        held = {f"tech.{fixed}.capacity": factor * fixed_mw, f"tech.{fixed}.optimize": False}
        plane = scenario.set(held)
        paths: dict[str, Result] = {}
        for method, start in setup.steps(product(_METHODS, _STARTS), name):
            mw, mwh = factor * start[0], factor * start[1]
            begun = {f"tech.{free}.capacity": mw, "tech.battery.capacity": mwh}
            best = setup.optimize(plane.set(begun | {"search.method": method}))
            rows.append({"map": name, "method": method, "start_mw": mw, "start_mwh": mwh})
            rows[-1] |= _end(best.capacity, best.total_cost_usd) | _effort(best, method)
            if method == "stepsize":
                paths[f"start {len(paths) + 1}"] = best
        across, up = np.meshgrid(grid, grid)
        # Always on the fastest solver: HiGHS would take days over a map.
        costs = evaluate(
            plane, {free: across.ravel(), "battery": up.ravel()}, threads=setup.threads
        )
        lowest = costs.iloc[int(costs["total_cost_usd"].argmin())]
        end = _end({fixed: factor * fixed_mw, **lowest.to_dict()}, lowest["total_cost_usd"])
        rows.append({"map": name, "method": "grid", **end, "evaluations": len(costs)})
        figure = plots.cost_map(costs, free, "battery", paths)
        figure.axes[0].set_title(f"With {size(factor * fixed_mw)} of {fixed}", loc="left", size=10)
        figures[f"search-{free}"] = figure
    table = pd.DataFrame(rows).astype({"iterations": "Int64"})
    return Found(table, figures, _findings(table))


def _unbounded(scenario: Scenario, factor: float) -> Scenario:
    """With every size of the maps allowed, and steps to suit them."""
    keys = scenario.to_dict()
    for name in BUILT:
        keys["tech"][name] |= {"min_capacity": 0, "max_capacity": None}
        keys["tech"][name].setdefault("capacity", 0)
    if "power" in keys["tech"]["battery"]:
        raise InputError(
            "The maps need a battery of one size, but this one has a `power` table. Remove it, "
            "and count the cost of its power in capital_cost."
        )
    if factor != 1:
        keys["search"] |= {"max_step": 30_000 * factor, "min_step": 250 * factor}
    return load(keys)


def _grid(setup: Setup, scenario: Scenario) -> NDArray[np.floating[Any]]:
    """Off the greedy path, each year needs its 8,760 LPs."""
    problem = build(scenario, warn=False)
    built = problem.system.at(problem.point.changed(dict.fromkeys(BUILT, 1.0)).array)
    if _core.is_greedy(built, problem.data(problem.members[0]).inputs):
        return _GRID
    setup.notes.append(
        "Wind, solar or the battery has a price per MWh or another key that rules out the greedy "
        "path, which makes a year far slower to run. So the maps have only every tenth point each "
        "way."
    )
    return _GRID[::10]


def _end(capacity: dict[Any, float], cost_usd: float) -> dict[str, float]:
    sizes = zip(
        ("wind_mw", "solar_mw", "battery_mwh"), map(capacity.__getitem__, BUILT), strict=True
    )
    return dict(sizes) | {"total_cost_usd": cost_usd}


def _effort(best: Result, method: str) -> dict[str, Any]:
    assert best.history is not None
    iterations = best.history["iteration"].max() if method == "stepsize" else None
    return {"evaluations": best.evaluations, "iterations": iterations}


def _findings(table: pd.DataFrame) -> list[Finding]:
    findings = []
    for name, (method, words) in product(table["map"].unique(), _METHODS.items()):
        rows = table[table["map"] == name]
        grid_usd = rows.loc[rows["method"] == "grid", "total_cost_usd"].item()
        ends = rows[rows["method"] == method]
        cost_usd, iterations = ends["total_cost_usd"], ends["iterations"]
        below = f"{(cost_usd < grid_usd).sum()} of {len(ends)}"
        findings += [
            Finding(f"**{name.capitalize()}, {words}**", "", ""),
            Finding("Starts end within", "0.25%", f"{np.ptp(cost_usd) / abs(cost_usd.min()):.4%}"),
            Finding("Ends below the best grid point", "most", below),
            Finding("Evaluations", "at most 195", f"at most {ends['evaluations'].max():,}"),
        ]
        if method == "stepsize":
            ours = f"{iterations.min()} to {iterations.max()}"
            findings.append(Finding("Iterations", "10 to 15", ours))
    return findings
