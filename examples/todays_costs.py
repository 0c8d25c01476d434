"""The cheapest mix at the paper's costs and at today's, on the built-in synthetic year.

Today's are rounded from NREL's Annual Technology Baseline 2024: moderate case, built in 2025,
overnight, in 2022 dollars (Alliance for Sustainable Energy, LLC). Neither set is adjusted for
inflation, and neither has a tax credit.
"""

import pandas as pd

import smart_invest as si

TODAY = {
    "tech.wind.capital_cost": 1_380_000,  # $/MW
    "tech.wind.fixed_cost": 31_000,  # $/MW a year
    "tech.solar.capital_cost": 1_320_000,
    "tech.solar.fixed_cost": 21_000,
    # The baseline prices a four-hour battery by its power. Here it is sized in MWh.
    "tech.battery.duration_h": 4,
    "tech.battery.capital_cost": 1_550_000 / 4,
    "tech.battery.fixed_cost": 39_000 / 4,
    "tech.battery.charge_efficiency": 0.85**0.5,
    "tech.battery.discharge_efficiency": 0.85**0.5,
}

rows = []
for gas_usd_per_mwh in (50, 100, 400):
    for costs, changes in {"paper": {}, "today": TODAY}.items():
        scenario = si.load("backstop").set({"tech.gas.cost_usd_per_mwh": gas_usd_per_mwh})
        best = si.optimize(scenario.set(changes))
        rows.append(
            {
                "gas, $/MWh": gas_usd_per_mwh,
                "costs": costs,
                "wind, GW": best.capacity["wind"] / 1000,
                "solar, GW": best.capacity["solar"] / 1000,
                "battery, GWh": best.capacity["battery"] / 1000,
                "renewable, %": 100 * best.renewable_share,
                "levelised, $/MWh": best.lcoe_usd_per_mwh,
            }
        )

print("On a synthetic PJM-like year:")
print(pd.DataFrame(rows).round(1).to_string(index=False))
