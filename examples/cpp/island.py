"""The synthetic island of island.cpp, in Python. Both print the same total cost."""

import numpy as np

import smart_invest as si


def wave(mean: float, amplitude: float, period_h: float) -> np.ndarray:
    return mean + amplitude * np.sin(2 * np.pi * np.arange(8760) / period_h)


island = {
    "series": {
        "load": {"values": wave(100, 25, 24)},
        "wind": {"values": wave(0.4, 0.35, 87.6), "forecast": "persistence"},
    },
    "operation": {"theta": 1.05},
    "economics": {"co2_usd_per_t": 50},
    "tech": {
        "wind": {
            "kind": "variable",
            "series": "wind",
            "capacity": 120,
            "capital_cost": 1.5e6,
            "life_years": 25,
        },
        "battery": {"kind": "storage", "duration_h": 4, "capacity": 80, "fixed_cost": 3e4},
        "steam": {"kind": "slow", "bands": [[40, 25], [30, 35]], "ramp_up": 0.1, "ramp_down": 0.1},
        "diesel": {"kind": "fast", "capacity": 150, "cost_usd_per_mwh": 180, "co2_t_per_mwh": 0.7},
    },
}
print(f"total cost, $: {si.simulate(island).total_cost_usd:.2f}")
