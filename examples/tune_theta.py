"""Tune the reserve factor θ for a windy system, on the built-in synthetic year and fleet.

Slow plant is committed a day ahead, to θ times the forecast load. Too little sheds load when the
wind fails; too much burns fuel that was not needed.
"""

import smart_invest as si

CLASSES = ("other_slow", "slow_fossil", "other_fast", "fast_fossil")

scenario = si.load("pjm").set(
    {
        "economics.co2_usd_per_t": 0,
        "tech.wind.capacity": 120_000,
        "series.wind.forecast": {"rmse": 0.1},
        # With little fast plant to fall back on, the reserve matters.
        "tech.fast_fossil.capacity": 58_000,
    }
    # Five bands a class run several times as fast as a band a unit.
    | {f"tech.{name}.stack.bands": 5 for name in CLASSES}
)

curve = si.evaluate(scenario, {"theta": [0.9, 1.0, 1.1, 1.2, 1.3]})
print(curve[["theta", "lcoe_usd_per_mwh", "unserved_mwh"]].round(2).to_string(index=False))

# Leave `optimize = true` on the capacities to tune θ together with them.
fixed = {f"tech.{name}.optimize": False for name in ("wind", "solar", "battery")}
# One local search is enough for one variable.
search = {"search.tune_theta": True, "search.method": "trust-region"}
best = si.optimize(scenario.set(fixed | search))
print(f"\nBest θ on this synthetic year: {best.theta:.3f}, at {best.lcoe_usd_per_mwh:.2f} $/MWh")
