"""Wrote the files beside it, under release 0.2.0. They must never be made again by a later one.

All the data is made up. Usage: python make.py EMPTY_FOLDER, with tests/ on PYTHONPATH.
"""

import gzip
import json
import os
import pickle
import pickletools
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import smart_invest as si
from releases.surface import command_surface, python_surface
from releases.v0_1_0.make import stop_when, write_json
from smart_invest._cli import _app

SCENARIO = """\
format_version = 1

[series.coast]
file = "hours.csv"
column = "coast_mw"

[series.city]
file = "hours.csv"
column = "city_mw"
forecast = { column = "ahead_mw" }

[series.wind]
file = "hours.csv"
column = "wind"
forecast = "persistence"

[zone.coast]
load = "coast"

[zone.city]
load = "city"

[operation]
horizon_h = 8
warmup_h = 8
theta = 1.05

[search]
tune_policy = true
min_theta = 1
max_theta = 1.3

[ensemble]
samples = 2

[limits]
max_co2_t = 480000

[tech.wind]
kind = "variable"
zone = "coast"
series = "wind"
optimize = true
capacity = 60
max_capacity = 150
fixed_cost = 220000

[tech.battery]
kind = "storage"
zone = "city"
capacity = 40
value_usd_per_mwh = 10

[tech.coal]
kind = "slow"
zone = "city"
bands = [[50, 20], [30, 30]]
co2_t_per_mwh = 1.0
notice_h = 4
ramp_up = 0.2
ramp_down = 0.2
ramp_basis = "installed"

[tech.gas]
kind = "fast"
zone = "city"
stack = { file = "fleet.csv" }
outages = true
forced_outage_rate = 0.2
repair_h = 6

[tech.line]
kind = "link"
zones = ["coast", "city"]
capacity = 45
efficiency = 0.97
"""
TAXES = {"economics.co2_usd_per_t": [0, 10, 20]}
# Simulated, not searched.
WIND = {"tech.wind.capacity": [0, 50, 100]}


def write_inputs():
    hour = np.arange(48)
    city = (100 + 20 * np.sin(hour / 4)).round(1)
    columns = {"coast_mw": (20 + 5 * np.cos(hour / 4)).round(1), "city_mw": city}
    columns |= {"ahead_mw": city + 3, "wind": (0.5 + 0.4 * np.sin(hour / 7)).round(3)}
    times = pd.date_range("2023-06-01", periods=len(hour), freq="h", tz="UTC", name="time_utc")
    hours = pd.DataFrame(columns, times)
    hours.to_csv("hours.csv")
    Path("fleet.csv").write_text(
        "capacity_mw,cost_usd_per_mwh,co2_t_per_mwh\n40,60,0.4\n30,70,0.4\n30,90,0.6\n"
    )
    Path("scenario.toml").write_text(SCENARIO)
    return hours


def on_arrays(hours):
    """The scenario with no path in it."""
    gas = {"bands": [[40, 60], [60, 80]], "co2_t_per_mwh": 0.4, "units": 4}
    return si.load("scenario.toml").set(
        {
            **{f"series.{zone}": {"values": hours[f"{zone}_mw"]} for zone in ("coast", "city")},
            "series.wind": {"values": hours["wind"].to_numpy(), "forecast": "persistence"},
            **{f"tech.gas.{key}": value for key, value in gas.items()},
        }
    )


def is_pricing_co2(folder):
    """Whether a checkpoint in the folder has evaluations under a shadow price."""
    return any(
        path.read_text().count("shadow_prices") > 1 for path in Path(folder).rglob("*.jsonl")
    )


def write_pickles(pickled):
    Path("pickles").mkdir()
    for name, value in pickled.items():
        Path("pickles", f"{name}.pickle").write_bytes(pickle.dumps(value))


def classes_named_by(value):
    """Each "module name" of the package that a pickle of the value refers to."""
    texts = (argument for _, argument, _ in pickletools.genops(pickle.dumps(value, protocol=2)))
    return sorted({text for text in texts if str(text).startswith("smart_invest")})


def main():
    assert si.__version__ == "0.2.0"
    os.chdir(sys.argv[1])
    warnings.simplefilter("ignore")
    scenario = on_arrays(write_inputs())
    result = si.optimize(scenario)
    assert result.limits["max_co2_t"]["shadow_price"] > 0
    result.save("result")

    stepper = si.Stepper("scenario.toml")
    stepper.warm_up()
    stepper.theta = 1.1
    dispatch = stepper.step(stepper.forecasts(0))
    stepper.state.save("state.json")
    brief = si.load("backstop").set({"search.max_evaluations": 2})
    study = si.study("fossil-cost", brief, out="study")
    check, plan = si.check(scenario), stepper.plan()
    errors = (si.SmartInvestError, si.InputError, si.SolveError, si.DataWarning)
    pickled = {"scenario": scenario, "result": result, "state": stepper.state, "stepper": stepper}
    pickled |= {"dispatch": dispatch, "plan": plan, "check": check}
    # Matplotlib does not promise to read the pickles of its earlier versions.
    pickled |= {"study": replace(study, figures={}), "errors": [each("why") for each in errors]}
    write_pickles(pickled)

    priced = stop_when(lambda _: is_pricing_co2("checkpoint"))
    si.optimize("scenario.toml", checkpoint="checkpoint", progress=priced)
    last = stop_when(lambda at: at["done"] == 2 and (at["search"] or {}).get("evaluations", 0) > 5)
    si.sweep("scenario.toml", TAXES, out="sweep", progress=last)
    si.sweep("scenario.toml", WIND, simulate=True, out="sweep-simulated")
    for large in [*Path().rglob("report.html"), *Path().rglob("search.jsonl")]:
        Path(f"{large}.gz").write_bytes(gzip.compress(large.read_bytes(), mtime=0))
        large.unlink()

    write_json(
        "answers.json",
        {
            "simulate_usd": si.simulate("scenario.toml").total_cost_usd,
            "optimize_usd": si.optimize("scenario.toml").total_cost_usd,
            "sweep_usd": si.sweep("scenario.toml", TAXES)["total_cost_usd"].tolist(),
            "named_by_a_whole_study": classes_named_by(study),
            "next_hours_usd": [stepper.step(stepper.forecasts(h)).cost_usd for h in range(1, 9)],
        },
    )
    surface = {"python": python_surface([]), "commands": command_surface(_app)}
    Path("surface.json").write_text(json.dumps(surface) + "\n")


if __name__ == "__main__":
    main()
