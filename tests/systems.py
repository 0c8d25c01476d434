"""Small scenarios whose results can be worked out by hand, and one whose cannot."""

import numpy as np
import pandas as pd


def hourly(values, start="2021-01-01"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq="h", tz="UTC"), float)


def in_files(scenario):
    """`mixed`, with its series moved to hours.csv in the current folder."""
    load, wind = scenario["series"].values()
    hours = pd.DataFrame({"load": load.pop("values"), "wind": wind.pop("values")[0]})
    hours.to_csv("hours.csv", index_label="time_utc")
    for name, series in scenario["series"].items():
        series |= {"file": "hours.csv", "column": name}
    return scenario


def gas_only(load_mw, **gas):
    """100 MW at 10 $/MWh. `load_mw` is a series, or a list of them: a weather year each."""
    plant = {"kind": "fast", "capacity": 100, "cost_usd_per_mwh": 10} | gas
    return {"series": {"load": {"values": load_mw}}, "tech": {"gas": plant}}


def mixed(hours=1500, years=1, forecast="persistence"):
    """Every kind of technology, over a few months."""
    rng = np.random.default_rng(1)
    day = np.sin(np.arange(hours) * np.pi / 12)

    def wind():
        calm = np.convolve(rng.normal(size=hours + 29), np.ones(30) / 30, "valid")
        return hourly(np.clip(0.4 + 1.5 * calm, 0, 1))

    return {
        "series": {
            "load": {"values": hourly(100 + 25 * day + rng.uniform(0, 10, hours))},
            "wind": {"values": [wind() for _ in range(years)], "forecast": forecast},
        },
        "tech": {
            "wind": {"kind": "variable", "series": "wind", "capacity": 150, "fixed_cost": 9e4},
            "battery": {"kind": "storage", "capacity": 120, "fixed_cost": 1e4},
            "coal": {
                "kind": "slow",
                "bands": [[40, 20], [30, 28]],
                "co2_t_per_mwh": 1,
                "ramp_up": 0.1,
                "ramp_down": 0.1,
            },
            "gas": {"kind": "fast", "bands": [[30, 60], [30, 90]], "co2_t_per_mwh": 0.5},
        },
    }


def figures(result):
    """All that a result reports but the time it took."""
    return result.to_dict() | {"seconds": None}
