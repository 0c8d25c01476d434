"""Size a system on your own file: first from a scenario file, then straight from pandas.

So that it runs anywhere, it begins by writing four synthetic weeks of a small island to the
folder own-data. Put your file in their place, and edit scenario.toml to match.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import smart_invest as si

SCENARIO = """\
[series.load]
file = "synthetic-island.csv"
column = "Demand (MW)"
timezone = "Europe/Lisbon"  # the file's times name no zone

[series.solar]
file = "synthetic-island.csv"
column = "Solar (MW)"
timezone = "Europe/Lisbon"
divide_by = 5  # the MW of the plant that was metered
forecast = "persistence"

[tech.solar]
kind = "variable"
series = "solar"
optimize = true
capital_cost = 1300000  # $/MW
life_years = 30

[tech.battery]
kind = "storage"
optimize = true
capital_cost = 400000  # $/MWh
life_years = 15
duration_h = 4

[tech.diesel]
kind = "fast"
capacity = 30  # MW
cost_usd_per_mwh = 280
"""


def synthetic_island(days=28):
    times = pd.date_range("2023-04-03", periods=24 * days, freq="h", name="Local time")
    hour = times.hour.to_numpy()
    clearness = np.random.default_rng(0).uniform(0.3, 0.9, days).repeat(24)
    columns = {
        "Demand (MW)": 18 + 5 * np.cos((hour - 18) * np.pi / 12),
        "Solar (MW)": 5 * clearness * np.cos((hour - 13) * np.pi / 12).clip(min=0),
    }
    return pd.DataFrame(columns, index=times).round(3)


folder = Path("own-data")
if not folder.exists():
    folder.mkdir()
    synthetic_island().to_csv(folder / "synthetic-island.csv")
    (folder / "scenario.toml").write_text(SCENARIO)

# Look at how the file was read before trusting an answer: an hour's shift of solar changes it.
scenario = si.load(folder / "scenario.toml")
print(si.check(scenario), end="\n\n")
print(si.optimize(scenario), end="\n\n")

# A pandas Series or an array can stand in for a file.
grown_mw = 1.2 * synthetic_island()["Demand (MW)"].tz_localize("Europe/Lisbon")
grown = si.optimize(scenario.set({"series.load.values": grown_mw}))
print(
    f"With 20% more demand: {grown.capacity['solar']:.1f} MW of solar, "
    f"{grown.capacity['battery']:.1f} MWh of battery."
)
