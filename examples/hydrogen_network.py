"""Write hydrogen.nc: a solved PyPSA network with hydrogen. Its weather and costs are made up."""

import numpy as np
import pandas as pd
import pypsa

DAYS = 7
hour = np.arange(24 * DAYS)
gusts = np.convolve(np.random.default_rng(0).normal(size=len(hour) + 23), np.hanning(24), "valid")


def to_build(usd_a_year: float) -> dict[str, float]:
    """PyPSA's capital cost is that of the snapshots' span."""
    return {"p_nom_extendable": True, "capital_cost": usd_a_year * DAYS / 365}


network = pypsa.Network()
network.set_snapshots(pd.date_range("2030-01-07", periods=len(hour), freq="h"))
network.add("Carrier", ["AC", "H2", "wind", "coal", "gas"])
network.add("Bus", ["grid", "hydrogen"], carrier=["AC", "H2"])
network.add("Load", "city", bus="grid", p_set=900 + 200 * np.sin(2 * np.pi * (hour - 9) / 24))
network.add("Load", "steelworks", bus="hydrogen", p_set=150)

wind = np.clip(0.38 + 0.08 * gusts, 0, 1)
network.add("Generator", "wind", bus="grid", carrier="wind", p_max_pu=wind, **to_build(130_000))
ramps = {"ramp_limit_up": 0.05, "ramp_limit_down": 0.05}
network.add("Generator", "coal", bus="grid", carrier="coal", marginal_cost=70, p_nom=900, **ramps)
network.add("Generator", "gas", bus="grid", carrier="gas", marginal_cost=140, **to_build(70_000))
ends = {"bus0": "grid", "bus1": "hydrogen", "carrier": "H2"}
network.add("Link", "electrolyser", efficiency=0.7, **ends, **to_build(90_000))
tank = {"e_nom_extendable": True, "e_cyclic": True, "capital_cost": 1000 * DAYS / 365}
network.add("Store", "tank", bus="hydrogen", carrier="H2", **tank)

network.optimize(log_to_console=False, include_objective_constant=False)
network.export_to_netcdf("hydrogen.nc")
print(f"PyPSA's optimum is ${network.objective:,.0f}")
