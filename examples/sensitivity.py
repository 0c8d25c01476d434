"""How the cheapest mix depends on the prices of gas and batteries, on the built-in synthetic year.

Writes the table and a picture to the folder sensitivity. Run again, it does only what is missing.
"""

import smart_invest as si

GAS = "tech.gas.cost_usd_per_mwh"
BATTERY = "tech.battery.capital_cost"

table = si.sweep(
    "backstop", {GAS: [100, 200, 400, 800], BATTERY: [150_000, 500_000]}, out="sensitivity"
)

print("On a synthetic PJM-like year.")
for title, column in {
    "Renewable share": "renewable_share",
    "Battery, MWh": "capacity.battery",
    "Levelised cost, $/MWh": "lcoe_usd_per_mwh",
}.items():
    print(f"\n{title}\n{table.pivot(index=GAS, columns=BATTERY, values=column).round(2)}")
