"""A synthetic week of a small system, on which a whole study takes seconds."""

import numpy as np

import smart_invest as si

HOURS = np.arange(168)
LOAD_MW = 900 + 200 * np.sin((HOURS - 9) * np.pi / 12)


def backstop():
    wind = (0.33 + 0.25 * np.sin(HOURS / 7) + 0.1 * np.sin(HOURS / 2.3)).clip(0.01)
    solar = 0.7 * np.sin((HOURS - 6) * np.pi / 12).clip(0)
    series = {"load": LOAD_MW, "wind": wind, "solar": solar}
    return si.load("backstop").set(
        {f"series.{name}.values": values for name, values in series.items()}
        | {f"tech.{name}.capacity": 0 for name in ("wind", "solar", "battery")}
    )


def fleet(gas_mw=300):
    slow = {"kind": "slow", "ramp_up": 0.1, "ramp_down": 0.1, "notice_h": 6}
    coal = {"bands": [[400, 25], [400, 35]], "co2_t_per_mwh": 1.0}
    gas = {"bands": [[2, 40], [1, 60]], "capacity": gas_mw, "co2_t_per_mwh": 0.45}
    return backstop().set(
        {
            "operation.horizon_h": 12,
            "search.method": "trust-region",
            "tech.gas": {"kind": "fast", **gas},
            "tech.coal": slow | coal,
            "tech.nuclear": slow | {"capacity": 200, "cost_usd_per_mwh": 9},
        }
    )


def ours(found, subject):
    """What each finding with this subject says."""
    return [finding.ours for finding in found.findings if finding.subject == subject]
