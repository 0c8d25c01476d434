"""Wrote the files beside it, under release 0.1.0. They must never be made again by a later one.

All the data is synthetic. Usage: python make.py EMPTY_FOLDER, with tests/ on PYTHONPATH.
"""

import gzip
import json
import os
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import smart_invest as si
from releases.surface import command_surface, python_surface
from smart_invest._cli import _app

SCENARIO = """\
format_version = 1

[series.load]
file = "hours.csv"
column = "load_mw"
forecast = { column = "ahead_mw" }

[series.wind]
file = "hours.csv"
column = "wind"
forecast = "persistence"

[operation]
horizon_h = 12
theta = 1.05

[search]
method = "stepsize"
max_step = 40
min_step = 5

[tech.wind]
kind = "variable"
series = "wind"
optimize = true
capacity = 60
fixed_cost = 120000

[tech.battery]
kind = "storage"
optimize = true
capacity = 40
fixed_cost = 9000
power = { capacity = 10, fixed_cost = 5000 }

[tech.coal]
kind = "slow"
bands = [[30, 20], [20, 30]]
co2_t_per_mwh = 1.0
notice_h = 6
ramp_up = 0.2
ramp_down = 0.2

[tech.gas]
kind = "fast"
stack = { file = "fleet.csv" }
"""
TAXES = {"economics.co2_usd_per_t": [0, 50, 100]}


def write_inputs():
    hour = np.arange(72)
    load = (100 + 20 * np.sin(hour / 4)).round(1)
    wind = (0.5 + 0.4 * np.sin(hour / 7)).round(3)
    times = pd.date_range("2023-06-01", periods=len(hour), freq="h", tz="UTC", name="time_utc")
    hours = pd.DataFrame({"load_mw": load, "ahead_mw": load + 3, "wind": wind}, times)
    hours.to_csv("hours.csv")
    Path("fleet.csv").write_text(
        "capacity_mw,cost_usd_per_mwh,co2_t_per_mwh\n40,60,0.4\n30,90,0.6\n"
    )
    Path("scenario.toml").write_text(SCENARIO)
    return hours


def on_arrays(hours):
    """The scenario with no path in it, two weather years, a table of forecasts and a limit."""
    wind = hours["wind"].to_numpy()
    table = np.array([np.roll(wind, -hour)[:12] * 0.9 for hour in range(len(wind))])
    return si.load("scenario.toml").set(
        {
            "series.load": {"values": [hours["load_mw"], hours["ahead_mw"]]},
            "series.wind": {"values": wind, "forecast": table},
            "tech.gas": {"kind": "fast", "bands": [[40, 60], [30, 90]], "co2_t_per_mwh": 0.5},
            "limits.max_co2_t": 1e6,
            "search.max_evaluations": 12,
        }
    )


def stop_when(condition):
    def progress(state):
        if condition(state):
            raise KeyboardInterrupt

    return progress


def write_json(name, value):
    Path(name).write_text(json.dumps(value, indent=1) + "\n")


def main():
    assert si.__version__ == "0.1.0"
    os.chdir(sys.argv[1])
    warnings.simplefilter("ignore")
    scenario = on_arrays(write_inputs())
    result = si.compare(scenario)
    result.save("result")
    report = Path("result/report.html")
    Path("report.html.gz").write_bytes(gzip.compress(report.read_bytes(), mtime=0))
    report.unlink()

    stepper = si.Stepper("scenario.toml")
    stepper.warm_up()
    stepper.theta = 1.1
    dispatch = stepper.step(stepper.forecasts(0))
    stepper.state.save("state.json")
    study = si.study("incentives", "backstop", out="study")
    check, plan = si.check(scenario), stepper.plan()
    pickled = {"scenario": scenario, "result": result, "state": stepper.state, "stepper": stepper}
    pickled |= {"dispatch": dispatch, "plan": plan, "check": check}
    Path("pickles").mkdir()
    for name, value in pickled.items():
        Path("pickles", f"{name}.pickle").write_bytes(pickle.dumps(value))

    tenth = stop_when(lambda state: state["evaluations"] >= 10)
    si.optimize("scenario.toml", checkpoint="checkpoint", progress=tenth)
    si.optimize("backstop", checkpoint="checkpoint-synthetic", progress=tenth)
    last = stop_when(lambda at: at["done"] == 2 and (at["search"] or {}).get("evaluations", 0) > 5)
    si.sweep("scenario.toml", TAXES, out="sweep", progress=last)
    si.sweep("backstop", {"tech.wind.capacity": [0, 1e5]}, simulate=True, out="sweep-synthetic")

    write_json(
        "answers.json",
        {
            "simulate_usd": si.simulate("scenario.toml").total_cost_usd,
            "optimize_usd": si.optimize("scenario.toml").total_cost_usd,
            "backstop_usd": si.optimize("backstop").total_cost_usd,
            "sweep_usd": si.sweep("scenario.toml", TAXES)["total_cost_usd"].tolist(),
            "next_hours_usd": [stepper.step(stepper.forecasts(h)).cost_usd for h in range(1, 9)],
        },
    )
    python = python_surface([dispatch, plan, check, study])
    Path("surface.json").write_text(
        json.dumps({"python": python, "commands": command_surface(_app)}) + "\n"
    )


if __name__ == "__main__":
    main()
