"""The paper's Tables 2 and 3: a year and a search, run serially and by months."""

import time
from itertools import product
from typing import Any

import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from smart_invest._api.simulate import simulate
from smart_invest._api.stepper import Stepper
from smart_invest._scenario import Scenario
from smart_invest._studies import charts
from smart_invest._studies.findings import Finding, Found
from smart_invest._studies.setup import Setup, mix
from smart_invest._studies.systems import by_stack, fleet

_SPLITS = {"none": "serial", "months": "by months", "exact": "by months, exact"}
_PAPER_SECONDS = {
    ("complete", "none"): 8738,
    ("complete", "months"): 1786,
    ("aggregated", "none"): 135,
    ("aggregated", "months"): 30,
}
_PAPER_SIZES = {"none": "93,718; 8,620; 6,366", "months": "93,700; 8,610; 6,443"}
_REPEATS = 3
_HIGHS_HOURS = 336


def run(setup: Setup) -> Found:
    stacks = by_stack(fleet(setup).scenario)
    fastest = list(stacks)[-1]
    setup.notes += [
        f"Serial runs have one thread, the others {setup.threads}. A year's time is the best of "
        f"{_REPEATS}. HiGHS's is extrapolated from the first {_HIGHS_HOURS} hours.",
        f"The searches run on the {fastest} stack. Sizes are wind MW; solar MW; battery MWh.",
        "The paper's times are from other hardware: 16 CPUs, with Cplex.",
    ]
    rows = []
    for stack, split in setup.steps(product(stacks, _SPLITS), "timing a year"):
        scenario, threads = _split(stacks[stack], split, setup.threads)
        runs = [simulate(scenario, threads=threads, solver=setup.solver) for _ in range(_REPEATS)]
        timed = {"seconds": min(run.seconds for run in runs), "extrapolated": False}
        row = _row("simulate", stack, split, setup.solver, threads) | timed
        rows.append(row | {"total_cost_usd": runs[0].total_cost_usd})
    for stack in setup.steps(stacks, "timing HiGHS"):
        seconds = _highs_seconds(stacks[stack]) * setup.checked["members"]
        timed = {"seconds": seconds, "extrapolated": True}
        rows.append(_row("simulate", stack, "none", "highs", 1) | timed)
    for split in setup.steps(_SPLITS, "optimising"):
        scenario, threads = _split(stacks[fastest], split, setup.threads)
        best = setup.optimize(scenario, threads)
        timed = {"seconds": best.seconds, "extrapolated": False}
        rows.append(_row("optimize", fastest, split, setup.solver, threads) | timed | mix(best))
    table = pd.DataFrame(rows).astype({"evaluations": "Int64"})
    years = table[table["task"] == "simulate"].sort_values("stack", ascending=False, kind="stable")
    findings = _findings(years, table[table["task"] == "optimize"])
    return Found(table, {"parallel": _figure(years, setup.synthetic)}, findings)


def _split(scenario: Scenario, split: str, threads: int) -> tuple[Scenario, int]:
    return scenario.set({"operation.split": split}), 1 if split == "none" else threads


def _row(task: str, stack: str, split: str, solver: str, threads: int) -> dict[str, Any]:
    return {"task": task, "stack": stack, "split": split, "solver": solver, "threads": threads}


def _highs_seconds(scenario: Scenario) -> float:
    """Of the whole span, at the pace of its first hours."""
    stepper = Stepper(scenario, solver="highs")
    stepper.warm_up()
    forecasts = [stepper.forecasts(hour) for hour in range(min(_HIGHS_HOURS, stepper.hours))]
    began = time.perf_counter()
    for each in forecasts:
        stepper.step(each)
    return (time.perf_counter() - began) * stepper.hours / len(forecasts)


def _label(row: "pd.Series[Any]") -> str:
    return f"{row['stack']}, {'HiGHS, serial' if row['extrapolated'] else _SPLITS[row['split']]}"


def _paper_seconds(row: "pd.Series[Any]") -> int | None:
    return None if row["extrapolated"] else _PAPER_SECONDS.get((row["stack"], row["split"]))


def _findings(years: pd.DataFrame, searches: pd.DataFrame) -> list[Finding]:
    findings = [Finding("**A year**", "on other hardware", "")]
    for _, row in years.iterrows():
        paper = _paper_seconds(row)
        ours = f"{row['seconds']:.3g} s" + (", extrapolated" if row["extrapolated"] else "")
        findings.append(Finding(_label(row), f"{paper:,} s" if paper else "", ours))
    findings.append(Finding("**The optimum**", "", ""))
    serial_usd = searches["total_cost_usd"].iloc[0]
    for _, row in searches.iterrows():
        sizes = "; ".join(f"{row[each]:,.0f}" for each in ("wind_mw", "solar_mw", "battery_mwh"))
        cost = f"cost {row['total_cost_usd'] / serial_usd - 1:+z.2%}, " * (row["split"] != "none")
        ours = f"{sizes} ({cost}{row['seconds']:.3g} s)"
        findings.append(Finding(_SPLITS[row["split"]], _PAPER_SIZES.get(row["split"], ""), ours))
    return findings


def _figure(years: pd.DataFrame, synthetic: list[str]) -> Figure:
    figure, [axes] = charts.canvas([3.2])
    rows = [row for _, row in years.iterrows()]
    places = charts.name_rows(axes, [_label(row) for row in rows])
    legend: list[tuple[Artist, str]] = []
    for extrapolated, label, fill in ((False, "ours", "#0072B2"), (True, "extrapolated", "white")):
        chosen = (years["extrapolated"] == extrapolated).to_numpy()
        [marks] = axes.plot(years["seconds"][chosen], places[chosen], "o", c="#0072B2", mfc=fill)
        legend.append((marks, label))
    paper = pd.Series([_paper_seconds(row) for row in rows], dtype=float)
    legend.append((charts.paper_points(axes, paper, places)[0], "paper, on other hardware"))
    axes.set(xscale="log", xlabel="Seconds for the span simulated")
    axes.xaxis.set(major_formatter=charts.PLAIN, minor_locator=NullLocator())
    return charts.finish(figure, "Time to simulate a year", legend, synthetic=synthetic)
