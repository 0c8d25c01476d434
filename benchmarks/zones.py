"""Growth with the zones: a mesh of synthetic regions, each with wind, a battery, coal and gas."""

import numpy as np

import smart_invest as si
from smart_invest import _core
from smart_invest._data import synthetic
from smart_invest._scenario.arrays import build

from .rows import Row
from .timing import seconds_of

ROWS_PER_ZONE = 5 * 36


def mesh_of(count, hours):
    """Each zone is linked to the next, and to the third after it. Its coal is online plant."""
    series, zones, tech = {}, {}, {}
    for index in range(count):
        year, zone = synthetic.weather(index), f"z{index}"
        series[f"load{index}"] = {"values": year["load"][:hours] / 100}
        series[f"wind{index}"] = {"values": year["wind"][:hours], "forecast": "sampled"}
        zones[zone] = {"load": f"load{index}"}
        prices = np.add([20, 27, 38], 0.37 * index)
        coal = {"kind": "slow", "bands": [[200, usd] for usd in prices], "ramp_basis": "installed"}
        wind_mw = 300 + 450 * (index % 3)
        own = {
            "wind": {"kind": "variable", "series": f"wind{index}", "capacity": wind_mw},
            "battery": {"kind": "storage", "capacity": 500},
            "coal": coal | {"min_output": 0.4, "start_usd_per_mw": 60 + index},
            "gas": {"kind": "fast", "bands": [[400, 3 * usd] for usd in prices]},
        }
        tech |= {f"{name}{index}": keys | {"zone": zone} for name, keys in own.items()}
        for step in (1, 3) if count > 6 else (1,):
            ends = [zone, f"z{(index + step) % count}"]
            line = {"kind": "link", "zones": ends, "capacity": 200}
            tech[f"line{index}_{step}"] = line | {"efficiency": 0.99 - 0.007 * step}
    return si.load({"series": series, "zone": zones, "tech": tech})


def _year_s(problem, solver, hours):
    inputs = problem.data(problem.members[0]).inputs
    options = _core.Options(solver=solver, split="none", hourly=True)
    run = _core.Simulation(problem.system, inputs, options)
    stepped_h = hours + problem.settings.operation.warmup_h
    return seconds_of(lambda: run.run(0)) * 8760 / stepped_h


def growth(_data, effort):
    hours = effort.stretches * effort.stretch_h
    for count in (3, effort.growth, 3 * effort.growth):
        problem = build(ring_of(count, hours), warn=False)
        note = f"{count * ROWS_PER_ZONE:,} rows; synthetic; extrapolated from {hours} hours"
        ring_s, highs_s = (_year_s(problem, solver, hours) for solver in ("ring", "highs"))
        yield Row(f"{count} zones", "ring simplex", ring_s, "s/year", note)
        yield Row(f"{count} zones", "HiGHS / ring simplex", highs_s / ring_s, "×")
