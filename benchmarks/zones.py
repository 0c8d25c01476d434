"""Growth with the zones: a mesh of synthetic regions, each with wind, a battery, coal and gas."""

import resource
import sys
from dataclasses import replace
from functools import partial

import numpy as np

import smart_invest as si
from core_model.bridge import core_system
from smart_invest import _core
from smart_invest._data import synthetic

from .cases import plain_system
from .rows import Row
from .timing import extrapolate, run_python

ROWS_PER_ZONE = 5 * 36
_ROWS_HELD = 40_000


def mesh_of(count, hours=8760):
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


def growth(_data, effort):
    effort = replace(effort, stretches=min(effort.stretches, 3), lead_in_h=min(effort.lead_in_h, 6))
    for count in (3, effort.growth, 3 * effort.growth):
        case, system = f"{count} zones", plain_system(mesh_of(count))
        built = core_system(system)
        few = replace(effort, stretch_h=max(2, 4 * effort.stretch_h // count))
        steppers = (partial(_core.Stepper, built, solver) for solver in ("auto", "highs"))
        ours, highs = extrapolate(system, few, *steppers)
        note = f"{count * ROWS_PER_ZONE:,} rows; synthetic; {ours.note}"
        yield Row(case, "default solver", ours.seconds, "s/year", note)
        target = 5 if count >= 10 else None
        yield Row(case, "highs / default", highs.seconds / ours.seconds, "×", at_least=target)
        process = run_python("-m", "benchmarks.zones", count)
        yield Row(case, "the solver's memory", float(process.stdout), "kB a row")


def _kb_a_row(count):
    """By how much each of several steppers raises the peak memory of the process."""
    system = plain_system(mesh_of(count, hours=48))
    built, steppers, peaks_kb = core_system(system), [], []
    # The first ones reuse memory that reading the scenario freed.
    for _ in range(2):
        for _ in range(_ROWS_HELD // (count * ROWS_PER_ZONE)):
            steppers.append(_core.Stepper(built, "auto"))
            for hour in range(3):
                steppers[-1].step(*system.windows(hour))
        peaks_kb.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    per_kb = 1000 if sys.platform == "darwin" else 1
    return (peaks_kb[1] - peaks_kb[0]) / per_kb / (len(steppers) / 2 * count * ROWS_PER_ZONE)


if __name__ == "__main__":
    print(_kb_a_row(int(sys.argv[1])))
