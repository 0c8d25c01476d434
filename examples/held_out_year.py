"""Size a system on four real years, and test it on the fifth.

    python held_out_year.py FOLDER

FOLDER, by default $SMART_INVEST_SHARED/data, holds a file for each year, named as pjm_2021.csv,
with the hourly columns time_utc, load_mw, wind_cf and solar_cf. The latest year is held out.
"""

import os
import sys
from pathlib import Path

import pandas as pd

import smart_invest as si

COLUMNS = {"load": "load_mw", "wind": "wind_cf", "solar": "solar_cf"}


def on(files):
    """Wind, solar and a battery beside gas at 400 $/MWh, with a weather year for each file."""
    changes = {"tech.gas.cost_usd_per_mwh": 400}
    for name, column in COLUMNS.items():
        changes |= {f"series.{name}.file": files, f"series.{name}.column": column}
    return si.load("backstop").set(changes)


default = Path(os.environ.get("SMART_INVEST_SHARED", "."), "data")
folder = Path(sys.argv[1]) if len(sys.argv) > 1 else default
files = sorted(folder.glob("pjm_[0-9][0-9][0-9][0-9].csv"))
if len(files) < 2:
    sys.exit(f"{folder} has fewer than two yearly files.\n\n{__doc__}")
*seen, unseen = files

best = si.optimize(on(files).set({"ensemble.held_out": [len(files)]}))
print(best)

# How much more does each mix cost, in the held-out year, than the best one in hindsight?
mixes = {f"{len(seen)} years together": best.capacity}
mixes |= {f"{file.stem} alone": si.optimize(on([file])).capacity for file in seen}
mixes["hindsight"] = si.optimize(on([unseen])).capacity
points = pd.DataFrame.from_dict(mixes, orient="index")[["wind", "solar", "battery"]]
cost_usd = si.evaluate(on([unseen]), points)["total_cost_usd"]

table = (points / 1000).round(1).set_axis(["wind, GW", "solar, GW", "battery, GWh"], axis=1)
table["extra cost, %"] = (100 * (cost_usd / cost_usd["hindsight"] - 1)).round(2)
print(f"\nTested on {unseen.stem}, the mix sized on:\n{table.to_string()}")
