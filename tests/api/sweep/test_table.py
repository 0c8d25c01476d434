"""What a sweep gives, and what it refuses."""

import gc
import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from api.sweep.helpers import GAS, TAX, assert_same
from smart_invest._api.sweep import points
from smart_invest._data import forecasts, reading
from smart_invest._scenario.arrays import Problem
from systems import gas_only, hourly, mixed


def test_a_grid_worked_out_by_hand():
    vary = {"tech.gas.cost_usd_per_mwh": np.array([10, 20]), "tech.gas.capacity": [100, 40]}
    table = si.sweep(gas_only(hourly([50] * 48)), vary, simulate=True)
    assert list(table.columns[:3]) == [*vary, "total_cost_usd"]
    assert table[list(vary)].to_numpy().tolist() == [[10, 100], [10, 40], [20, 100], [20, 40]]
    hourly_usd = [500, 400 + 30_000, 1000, 800 + 30_000]
    assert list(table["total_cost_usd"] / 48) == pytest.approx(hourly_usd)
    assert list(table["generation_mwh.gas"] / 48) == pytest.approx([50, 40, 50, 40])
    assert list(table["capacity.gas"]) == [100, 40, 100, 40]
    assert list(table["reliability.worst_event.hours"].fillna(0)) == [0, 48, 0, 48]
    assert table["error"].isna().all()


def test_a_row_is_the_search_of_that_point():
    changes = {"tech.wind.optimize": True, "tech.wind.fixed_cost": 2e5, "ensemble.held_out": [3]}
    scenario = si.load(mixed(100, years=3)).set(changes)
    key = "limits.min_renewable_share"
    row = si.sweep(scenario, {key: [0.1, 0.8]}).iloc[1]
    best = si.optimize(scenario.set({key: 0.8}))
    assert row["capacity.wind"] == best.capacity["wind"]
    assert row["total_cost_stderr_usd"] == best.total_cost_stderr_usd
    assert row[f"{key}.cost_usd"] == best.limits["min_renewable_share"]["cost_usd"] > 0
    assert row["technologies.coal.profit_usd"] == best.technologies["coal"]["profit_usd"]
    assert row["mean_price_usd_per_mwh"] == best.mean_price_usd_per_mwh
    assert row["unseen.total_cost_usd"] == best.unseen["total_cost_usd"]
    assert all(map(pd.api.types.is_scalar, row))


def test_neither_threads_nor_order_matter():
    stores = [None, {"capacity": 50}, {"capacity": 500}]
    first, *others = (
        si.sweep("small.toml", {"tech.battery": stores, GAS: [2, 9]}, simulate=True, threads=count)
        for count in (1, 2, 7)
    )
    for other in others:
        assert_same(other, first)
    assert list(first["capacity.battery"].fillna(-1)[::2]) == [-1, 50, 500]
    assert first["tech.battery"][2] == '{"capacity": 50}'
    backwards = si.sweep("small.toml", {"tech.battery": stores[::-1], GAS: [9, 2]}, simulate=True)
    assert list(backwards["total_cost_usd"]) == list(first["total_cost_usd"])[::-1]


def test_points_share_readings_and_sampled_forecasts(monkeypatch):
    calls = []

    def count(module, name):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, **k: calls.append(name) or real(*a, **k))

    count(reading, "read_series")
    count(reading, "read_fleet")
    count(forecasts, "sample")
    scenario = si.load("small.toml").set({"series.wind.forecast": "sampled"})
    table = si.sweep(scenario, {TAX: range(5)}, simulate=True, samples=2, out="out")
    assert sorted(calls) == ["read_fleet", *["read_series"] * 2, *["sample"] * 2]
    assert (table["total_cost_stderr_usd"] > 0).all()


def test_finished_points_leave_only_their_row(monkeypatch):
    monkeypatch.setattr(points, "_SPARE_READINGS", 2)

    kinds = {Problem, si.Result, reading.Fleet}

    def alive():
        gc.collect()
        return sum(type(each) in kinds for each in gc.get_objects())

    before, counts = alive(), []

    def progress(state):
        if state["done"] == 55:
            counts.append(alive())

    si.sweep("small.toml", {GAS: range(60)}, simulate=True, threads=1, progress=progress)
    assert counts[0] - before < 25


@pytest.mark.parametrize("simulate", [True, False])
def test_failed_points_lose_no_others(simulate, monkeypatch):
    data = Problem.data

    def failing(problem, member):
        if problem.settings.economics.co2_usd_per_t == 7:
            raise si.SolveError("hour 3 is unsolved")
        return data(problem, member)

    monkeypatch.setattr(Problem, "data", failing)
    states = []
    with pytest.warns(UserWarning, match="3 of 4 points"):
        table = si.sweep(
            "small.toml", {TAX: [np.nan, 7, 10, "x"]}, simulate=simulate, progress=states.append
        )
    assert f"{TAX} is nan" in table["error"][0]
    assert list(table["error"][1:3]) == ["hour 3 is unsolved", None]
    assert list(table["total_cost_usd"].notna()) == [False, False, True, False]
    assert [states[-1][key] for key in ("done", "total", "failed")] == [4, 4, 3]


def test_one_sound_value_is_found_among_bad_ones():
    with pytest.warns(UserWarning, match="4 of 5"):
        table = si.sweep("small.toml", {"tech.wind.capacity": [-1, 5, -2, -3, -4]}, simulate=True)
    assert table["capacity.wind"][1] == 5


def test_arrays_can_be_values():
    loads = [hourly([mw] * 48) for mw in (10, 20)]
    table = si.sweep(gas_only(loads[0]), {"series.load.values": loads}, simulate=True, out="out")
    assert list(table["load_mwh"]) == [480, 960]
    assert table["series.load.values"].nunique() == 2


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({"economics.co2_usd": [1, 2]}, {}, "Did you mean co2_usd_per_t"),
        ({TAX: [1, 2], "tech.wnd.capacity": [1, 2]}, {}, "Did you mean wind"),
        ({"economics.fuel_usd_per_mmbtu.gaz": [1, 2]}, {}, "gaz"),
        ({"tech.wind.optimize": [False]}, {}, "--simulate"),
        ({}, {}, "nothing to vary"),
        ({TAX: []}, {}, "no values"),
        ({TAX: 5}, {}, "Give a list"),
        ({"search.method": "auto"}, {}, "Give a list"),
        ({TAX: itertools.count()}, {}, "50,000 points"),
        ({TAX: range(300), GAS: range(300)}, {}, "50,000 points"),
        ({TAX: [1]}, {"threads": 0}, "threads is 0"),
        ({TAX: [1]}, {"solver": "fast"}, "solver is"),
        ({TAX: [1]}, {"executor": "tcp", "out": None}, "executor is a str"),
        ({TAX: [1]}, {"out": "small.toml"}, "it is a file"),
    ],
)
def test_bad_input_is_refused_before_any_work(vary, options, message):
    with pytest.raises(si.InputError, match=message):
        si.sweep("small.toml", vary, **{"out": "out"} | options)
    assert not Path("out").exists()


def test_the_difference_from_the_first_row_has_a_paired_standard_error():
    """The years differ a lot, but a higher price adds nearly the same to each."""
    load_mw = np.array([1000.0, 1010, 1030])
    years = [[mw, 5000.0 * year] for year, mw in enumerate(load_mw)]
    scenario = gas_only(years, capacity=1e6, price="price")
    scenario["series"]["price"] = {"values": [1.0, 0.0]}
    table = si.sweep(scenario, {"series.price.scale": [0, 2]}, simulate=True)
    assert list(table["total_cost_difference_usd"]) == pytest.approx([0, 2 * load_mw.mean()])
    paired_usd = 2 * load_mw.std(ddof=1) / np.sqrt(3)
    assert list(table["total_cost_difference_stderr_usd"]) == pytest.approx([0, paired_usd])
    assert table["total_cost_stderr_usd"].min() > 1000 * paired_usd
