"""Scripts read tables by position, so a release's columns stay first and in their order.

columns_0_2_0.json holds what `columns_by_table` gave for each scenario under release 0.2.0.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import smart_invest as si
from smart_invest._result import hourly
from smart_invest._result.result_data import ResultData
from smart_invest._run import metrics
from smart_invest._search.search import Search
from systems import mixed
from villages import village, weather

HOURS = 48


def one_bus():
    return village(hours=HOURS)


def plant_that_sheds_load():
    changes = {
        "tech.coal.ramp_basis": "installed",
        "tech.gas.optimize": True,
        "tech.gas.fixed_cost": 1e8,
        "tech.battery.power": {"optimize": True, "fixed_cost": 1e4},
        "tech.wind.capacity": 10,
        "search.tune_theta": True,
    }
    return si.load(mixed(HOURS)).set(changes)


def zones_ensemble_limits_and_policy():
    years = [weather(seed, HOURS) for seed in range(3)]
    searched = {"optimize": True, "capacity": 5, "fixed_cost": 2e5}
    scenario = {
        "series": {
            "load": {"values": [10 * year["load"] for year in years]},
            "mill": {"values": np.full(HOURS, 2.0)},
            "rain": {"values": np.full(HOURS, 0.5)},
            "wind": {"values": [year["wind"] for year in years], "forecast": "persistence"},
        },
        "zone": {"town": {"load": "load"}, "hill": {"load": "mill"}},
        "tech": {
            "wind": {"kind": "variable", "series": "wind", "zone": "hill", **searched},
            "dam": {"kind": "storage", "capacity": 40, "inflow": "rain", "zone": "hill"},
            "coal": {
                "kind": "slow",
                "bands": [[3, 20]],
                "co2_t_per_mwh": 1,
                "zone": "hill",
                "start_usd_per_mw": 5,
            },
            "gas": {
                "kind": "fast",
                "capacity": 6,
                "cost_usd_per_mwh": 90,
                "forced_outage_rate": 0.1,
                "repair_h": 5,
                "units": 3,
                "outages": True,
                "zone": "town",
            },
            "line": {"kind": "link", "zones": ["hill", "town"], "capacity": 4},
        },
        "ensemble": {"held_out": [3], "samples": 2, "cvar_weight": 0.2},
        "limits": {
            "max_co2_t": 1e6,
            "min_renewable_share": 0.01,
            "max_unserved_share": 0.9,
            "max_lost_load_days": 400,
        },
        "search": {"tune_policy": True, "max_evaluations": 3},
    }
    return si.load(scenario)


def a_limit_that_binds():
    return one_bus().set({"limits.max_co2_t": 1000})


SCENARIOS = [one_bus, plant_that_sheds_load, zones_ensemble_limits_and_policy, a_limit_that_binds]


def columns_by_table(scenario):
    best, vary = si.optimize(scenario), {"tech.gas.capacity": [1, 300]}
    tables = {
        "evaluate": si.evaluate(scenario, {"wind": [1, 2], "theta": 0.1}),
        "history": best.history,
        "hourly": best.hourly,
        "sweep of simulations": si.sweep(scenario, vary, simulate=True),
        "sweep of searches": si.sweep(scenario, {"economics.co2_usd_per_t": [1]}),
    }
    return {name: list(table.columns) for name, table in tables.items()}


def with_new_figures_first(monkeypatch):
    """Add figures to every table as an author might: in front of those that exist."""
    to_dict, row, of_hours = ResultData.to_dict, Search._row, hourly._columns

    def figures(result):
        found = {"water_t": 1.0} | to_dict(result)
        found["technologies"] = {
            name: {"overflow_mwh": 1.0} | tech for name, tech in found["technologies"].items()
        }
        return found | {"capacity": {"wind.charge_power": 1.0} | found["capacity"]}

    monkeypatch.setattr(ResultData, "to_dict", figures)
    monkeypatch.setattr(Search, "_row", lambda *args: {"water_t": 1.0} | row(*args))
    monkeypatch.setattr(hourly, "_columns", lambda *args: {"wind_lost_mw": 1.0} | of_hours(*args))


def released(scenario):
    path = Path(__file__).with_name("columns_0_2_0.json")
    return json.loads(path.read_text())[scenario.__name__]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_the_columns_of_0_2_0_come_first(scenario):
    today = columns_by_table(scenario())
    for table, columns in released(scenario).items():
        assert today[table][: len(columns)] == columns, table


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_new_figures_follow_them(scenario, monkeypatch):
    with_new_figures_first(monkeypatch)
    today, added = columns_by_table(scenario()), {}
    for table, columns in released(scenario).items():
        assert today[table][: len(columns)] == columns, table
        added[table] = set(today[table][len(columns) :])
    assert "water_t" in added["history"]
    assert "wind_lost_mw" in added["hourly"]
    nested = {"technologies.wind.overflow_mwh", "capacity.wind.charge_power"}
    assert {"water_t", *nested} <= added["sweep of simulations"] & added["sweep of searches"]


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_a_new_figure_of_evaluate_follows_them(scenario, monkeypatch):
    defined = metrics.system_figures
    monkeypatch.setattr(metrics, "system_figures", lambda *args: {"water_t": 1.0} | defined(*args))
    today = list(si.evaluate(scenario(), {"wind": [1, 2], "theta": 0.1}).columns)
    columns = released(scenario)["evaluate"]
    assert today[: len(columns)] == columns
    assert "water_t" in today[len(columns) :]
