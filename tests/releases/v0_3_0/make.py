"""Writes the exported file beside it, in format version 1, and the total that Python gives for it.

Run it only under release 0.3.0: later releases must read this file as it is. Its 24 hours are
synthetic. Usage: python make.py FOLDER
"""

import json
import sys
from pathlib import Path

import numpy as np

import smart_invest as si
from smart_invest._api.export import write_export

HOUR = np.arange(24)
WIND = (0.5 + 0.4 * np.sin(HOUR / 3)).round(3)
LOAD_MW = (60 + 20 * np.sin(HOUR / 4)).round(1)
FUEL = {"co2_t_per_mwh": 0.5, "zone": "city"}

# Every kind of technology, and forecasts of several kinds.
SCENARIO = {
    "series": {
        "load": {"values": LOAD_MW, "forecast": np.add.outer(LOAD_MW, HOUR[:6])},
        "wind": {"values": WIND, "forecast": "persistence"},
        "river": {"values": 4.0 + HOUR % 3},
        "price": {"values": 5.0 * HOUR - 20},
    },
    "zone": {"coast": {}, "city": {"load": "load"}},
    "operation": {"horizon_h": 6, "theta": 1.05, "start": "cyclic", "spill_usd_per_mwh": 150},
    "economics": {"interest_rate": 0.05, "co2_usd_per_t": 30},
    "tech": {
        "wind": {"kind": "variable", "series": "wind", "capacity": 90, "zone": "coast"}
        | {"trust": 0.9, "incentive_usd_per_mwh": 12, "capital_cost": 1e6, "life_years": 25},
        "tank": {"kind": "storage", "capacity": 80, "zone": "city", "rating": "grid"}
        | {"power": {"capacity": 12}, "charge_power": {"capacity": 7, "fixed_cost": 2e4}}
        | {"inflow": "river", "loss_per_h": 0.01, "value_usd_per_mwh": 40},
        "coal": {"kind": "slow", "bands": [[20, 18], [15, 27]], "notice_h": 3, **FUEL}
        | {"min_output": 0.3, "start_usd_per_mw": 25, "ramp_up": 0.4},
        "gas": {"kind": "fast", "capacity": 50, "cost_usd_per_mwh": 70, **FUEL}
        | {"outages": True, "units": 5, "forced_outage_rate": 0.2, "repair_h": 4},
        "exports": {"kind": "demand", "capacity": 10, "price": "price", "zone": "coast"},
        "line": {"kind": "link", "zones": ["coast", "city"], "capacity": 55, "efficiency": 0.96},
    },
    "reserve": {
        "spinning": {"mw": 4, "load_share": 0.1, "variable_share": 0.05, "zones": ["city"]}
        | {"providers": ["coal", "tank"], "shortfall_usd_per_mwh": 400},
    },
}


def main(folder):
    write_export(SCENARIO, folder / "day.run", 1)
    answers = {"simulate_usd": si.simulate(SCENARIO).total_cost_usd}
    (folder / "answers.json").write_text(json.dumps(answers) + "\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
