"""Small made-up networks, and what the tests ask of their imports."""

import warnings

import numpy as np
import pandas as pd
import pytest

import smart_invest as si

HOURS = 24


def wave(low, high, period_h=11, hours=HOURS):
    return low + (high - low) * (1 + np.sin(2 * np.pi * np.arange(hours) / period_h)) / 2


def city(pypsa, hours=HOURS, step_h=1):
    """A load of 60 to 100 MW, which oil can always serve."""
    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2030-03-01", periods=hours, freq=f"{step_h}h"))
    network.snapshot_weightings = network.snapshot_weightings * 0.0 + step_h
    network.add("Bus", "city")
    network.add("Load", "city", bus="city", p_set=wave(60, 100, hours=hours))
    network.add("Generator", "oil", bus="city", carrier="oil", p_nom=150, marginal_cost=120)
    return network


def imported(network, **keys):
    """The scenario, and all that was warned of."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        scenario = si.from_pypsa(network, **keys)
    return scenario, "\n".join(str(w.message) for w in caught if w.category is si.DataWarning)


def solved(network, **keys):
    status, _ = network.optimize(log_to_console=False, progress=False, **keys)
    assert status == "ok"
    return network


def bound_usd(scenario):
    """The bound does not depend on how far our own search goes, unless a limit is missed."""
    most = None if "max_co2_t" in scenario.to_dict()["limits"] else 1
    brief = {"search.max_evaluations": most, "operation.horizon_h": 6, "search.tune_policy": False}
    return si.compare(scenario.set(brief), threads=1).lower_bound_usd


def assert_same_optimum(network):
    scenario, _ = imported(network)
    assert bound_usd(scenario) == pytest.approx(solved(network).objective, rel=1e-5)
    return scenario
