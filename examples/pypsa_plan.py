"""What wrong forecasts do to a plan that PyPSA made. The network and its weather are made up."""

import numpy as np
import pandas as pd
import pypsa

import smart_invest as si

hour = np.arange(14 * 24)
network = pypsa.Network()
network.set_snapshots(pd.date_range("2030-01-07", periods=len(hour), freq="h"))
network.add("Bus", ["coast", "city"])
network.add("Carrier", ["wind", "coal", "gas"], co2_emissions=[0, 0.34, 0.2])
network.add("Load", "city", bus="city", p_set=900 + 200 * np.sin(2 * np.pi * (hour - 9) / 24))
gusts = np.clip(0.4 + 0.35 * np.sin(hour / 9) + 0.2 * np.sin(hour / 3.1), 0, 1)
plant = {"p_nom_extendable": True, "efficiency": 0.4}
for name, bus, per_mw, per_mwh, share in [
    ("wind", "coast", 3000, 0, gusts),
    ("coal", "city", 4000, 25, 1),
    ("gas", "city", 2500, 90, 1),
]:
    costs = {"capital_cost": per_mw, "marginal_cost": per_mwh}
    network.add("Generator", name, bus=bus, carrier=name, p_max_pu=share, **costs, **plant)
network.add("Link", "line", bus0="coast", bus1="city", p_nom_extendable=True, capital_cost=300)
network.optimize(log_to_console=False, include_objective_constant=False)

# The three lines.
scenario = si.from_pypsa(network, forecast="persistence", slow=["coal"])
result = si.simulate(scenario)
print(result)

print(f"\nPyPSA promised ${network.objective:,.0f}; it costs ${result.total_cost_usd:,.0f}.")
