"""What must hold of the prices and the renewable share of any system."""

import numpy as np
import pytest

import smart_invest as si

LOST_USD, SPILL_USD = 1e6, 2.5e6
# Far above any price that plant of up to 150 $/MWh can set, and far below either penalty.
ORDINARY_USD = 2e4


def random_scenario(rng):
    """In round numbers, so that load often sits exactly on a limit."""

    def series(*choices):
        values = np.repeat(rng.choice(choices, 16), 3)
        return {"values": values, "forecast": str(rng.choice(["perfect", "persistence"]))}

    def plant(kind):
        up, down = rng.choice([0, 0.1, 0.5, 1, 1], 2)
        bands = [[10 * rng.integers(1, 9), rng.integers(1, 150)] for _ in range(rng.integers(1, 4))]
        keys = {"kind": kind, "bands": bands, "ramp_up": up, "ramp_down": down}
        keys["renewable"] = bool(rng.random() < 0.2)
        basis = {
            "notice_h": rng.integers(1, 8),
            "ramp_basis": str(rng.choice(["committed", "installed"])),
        }
        return keys | basis if kind == "slow" else keys

    efficiency = rng.choice([1, 0.9, 0.7])
    offered = {
        "wind": {"kind": "variable", "series": "wind", "capacity": 10 * rng.integers(1, 20)},
        "battery": {"kind": "storage", "capacity": 50 * rng.integers(1, 9), "duration_h": 4}
        | {"charge_efficiency": efficiency, "discharge_efficiency": efficiency},
        "coal": plant("slow"),
        "gas": plant("fast"),
        "oil": plant("fast"),
    }
    return {
        "series": {"load": series(0, 30, 60, 90, 120), "wind": series(0, 0.2, 0.5, 1)},
        "operation": {"horizon_h": 12, "warmup_h": rng.choice([0, 24])}
        | {"unserved_usd_per_mwh": LOST_USD, "spill_usd_per_mwh": rng.choice([None, 1, SPILL_USD])},
        "tech": {name: keys for name, keys in offered.items() if rng.random() < 0.65},
    }


@pytest.mark.filterwarnings("ignore::smart_invest.DataWarning")
@pytest.mark.parametrize(("solver", "seeds"), [("auto", 120), ("highs", 60)])
def test_prices_and_shares(solver, seeds):
    seen = {"spill": 0, "lost load": 0, "nothing renewable": 0, "fossil": 0}
    for seed in range(seeds):
        scenario = random_scenario(np.random.default_rng(seed))
        stepper = si.Stepper(scenario, solver=solver)
        stepper.warm_up()
        for hour in range(stepper.hours):
            price, plan = stepper.step(stepper.forecasts(hour)).price_usd_per_mwh, stepper.plan()
            # Where the plan sheds, a price may hold whole or partial MWh of lost load.
            assert abs(price) < ORDINARY_USD or plan.unserved_mw.any(), (seed, hour)
            seen["lost load"] += price == pytest.approx(LOST_USD)
            seen["spill"] += plan.spilled_mw[0] > 0 and not plan.unserved_mw.any()

        result = si.simulate(scenario, solver=solver)
        generators = {n: t for n, t in result.technologies.items() if t["kind"] != "storage"}
        if not any(tech["renewable"] for tech in generators.values()):
            seen["nothing renewable"] += 1
            assert result.renewable_share == 0, seed
        hourly = result.hourly
        fossil_mw = hourly[[f"{n}_mw" for n, t in generators.items() if not t["renewable"]]].sum(
            axis=1
        )
        if ((fossil_mw > 1e-6) & (hourly["load_mw"] > hourly["unserved_mw"] + 1e-6)).any():
            seen["fossil"] += 1
            assert result.renewable_share < 1, seed
    assert min(seen.values()) > 10, seen
