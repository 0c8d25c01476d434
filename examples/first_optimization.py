"""Size wind, solar and a battery beside gas at 400 $/MWh, on the built-in synthetic year.

Writes the result, with its report.html, to the folder first-optimization.
"""

import smart_invest as si

scenario = si.load("backstop").set({"tech.gas.cost_usd_per_mwh": 400})
best = si.optimize(scenario)
print(best)

# Every figure of the summary is an attribute, and the hours are a DataFrame.
gas_hours = (best.hourly["gas_mw"] > 0).sum()
print(f"\nGas runs in {gas_hours:,} of {best.hours:,} hours.")

best.save("first-optimization")
