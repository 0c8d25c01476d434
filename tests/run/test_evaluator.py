"""The thread pool, ensembles, and many points at once."""

import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from smart_invest import _core
from smart_invest._scenario.arrays import Problem
from systems import figures, gas_only, hourly, mixed

TOTALS = ["total_cost_usd", "unserved_mwh", "co2_t", "renewable_share", "lcoe_usd_per_mwh"]


@pytest.mark.parametrize("split", ["exact", "months"])
def test_threads_change_nothing(split):
    scenario = mixed(years=3) | {"operation": {"split": split}}
    one, *others = (si.simulate(scenario, threads=threads) for threads in (1, 2, 7))
    for other in others:
        assert figures(other) == figures(one)
        pd.testing.assert_frame_equal(other.hourly, one.hourly, check_exact=True)


def test_exact_equals_one_unbroken_run():
    exact, none, months = (
        si.simulate(mixed(3000) | {"operation": {"split": split, "warmup_h": 2}})
        for split in ("exact", "none", "months")
    )
    assert exact.total_cost_usd == pytest.approx(none.total_cost_usd, rel=1e-9)
    assert exact.generation_mwh == pytest.approx(none.generation_mwh, rel=1e-9)
    assert months.total_cost_usd != pytest.approx(none.total_cost_usd, rel=1e-9)


def test_an_ensembles_mean_is_that_of_its_members_run_singly():
    table = mixed(400, years=2, forecast={"rmse": 0.1}) | {"seed": 5}
    ensemble = si.simulate(table, samples=2)
    singles = [
        si.simulate(si.load(table).set({"seed": seed, "series.wind.values": wind}))
        for wind in table["series"]["wind"]["values"]
        for seed in (5, 6)
    ]
    costs = [single.total_cost_usd for single in singles]

    assert len(set(costs)) == 4
    assert [member["total_cost_usd"] for member in ensemble.members] == costs
    for key in ("total_cost_usd", "co2_t", "unserved_mwh", "mean_price_usd_per_mwh"):
        mean = np.mean([getattr(single, key) for single in singles])
        assert getattr(ensemble, key) == pytest.approx(mean, rel=1e-12)
    profits = [single.technologies["wind"]["profit_usd"] for single in singles]
    assert ensemble.technologies["wind"]["profit_usd"] == pytest.approx(np.mean(profits))
    # Two samples of one year are not two years' worth of evidence.
    between_years = abs(np.mean(costs[:2]) - np.mean(costs[2:])) / 2
    assert ensemble.total_cost_stderr_usd == pytest.approx(between_years)


def test_only_a_few_members_are_in_memory_at_once(monkeypatch):
    alive, counts, data = weakref.WeakSet(), [], Problem.data

    def counting(problem, member):
        alive.add(made := data(problem, member))
        counts.append(len(alive))
        return made

    monkeypatch.setattr("smart_invest._scenario.arrays.cache.FIRST_BYTES", 0)
    monkeypatch.setattr(Problem, "data", counting)
    assert len(si.simulate(mixed(100, years=40), threads=2).members) == 40
    assert max(counts) <= 12


def test_calls_from_several_threads_at_once():
    scenarios = [si.load(mixed(800)).set({"tech.wind.capacity": mw}) for mw in range(0, 300, 50)]
    with ThreadPoolExecutor(6) as users:
        together = list(users.map(si.simulate, scenarios))
    assert [*map(figures, together)] == [figures(si.simulate(each)) for each in scenarios]


def test_a_failed_solve_stops_the_rest_and_is_raised(monkeypatch):
    begun = []

    class FailsInFebruary(_core.Simulation):
        def run(self, part):
            begun.append(part)
            if part == 1:
                raise si.SolveError("hour 800")
            super().run(part)

    monkeypatch.setattr(_core, "Simulation", FailsInFebruary)
    with pytest.raises(si.SolveError, match="hour 800"):
        si.evaluate(mixed(), {"wind": np.arange(1000)}, threads=2)
    assert len(begun) < 30
    assert not [thread for thread in threading.enumerate() if "smart-invest" in thread.name]


@pytest.mark.parametrize("years", [1, 2])
def test_evaluate_equals_simulate_at_each_point(years):
    scenario = si.load(mixed(800, years))
    points = pd.DataFrame({"theta": [1.2, 0.9], "battery": [0, 300]}, index=["a", "b"])
    table = si.evaluate(scenario, points)
    for label, (theta, battery) in points.iterrows():
        one = si.simulate(
            scenario.set({"operation.theta": theta, "tech.battery.capacity": battery})
        )
        assert table.loc[label, TOTALS].tolist() == [getattr(one, key) for key in TOTALS]
        assert table.loc[label, "generation_mwh.gas"] == one.generation_mwh["gas"]
        assert table.loc[label].get("cvar_usd") == pytest.approx(one.cvar_usd)


def test_evaluate_takes_a_whole_map_in_order():
    scenario = gas_only(hourly([50] * 48))
    scenario["series"]["wind"] = {"values": hourly([0.5] * 48)}
    scenario["tech"]["wind"] = {"kind": "variable", "series": "wind", "capacity": 0}
    wind_mw = np.linspace(0, 100, 40_000)
    table = si.evaluate(scenario, {"wind": wind_mw, "gas": 200})
    np.testing.assert_allclose(table["total_cost_usd"], 480 * (50 - wind_mw / 2), atol=1e-6)


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ({"gaz": [1]}, "gas"),
        ({"gas": [1, np.nan]}, "nan in row 1"),
        ({"gas": [-1]}, "0 or more"),
        ({"gas": ["much"]}, "cannot be read"),
        ({"gas": [1, 2], "theta": [1] * 3}, "one length"),
        ({}, "empty"),
        ({"theta": [1000]}, "theta"),
    ],
)
def test_bad_points_are_refused(points, words):
    with pytest.raises(si.InputError, match=words):
        si.evaluate(gas_only(hourly([50] * 48)), points)


@pytest.mark.parametrize(
    "argument",
    [{"threads": 0}, {"threads": 1.5}, {"solver": "cplex"}, {"samples": 0}, {"executor": "dask"}],
)
def test_bad_arguments_are_named(argument):
    with pytest.raises(si.InputError, match=next(iter(argument))):
        si.simulate(gas_only(hourly([50] * 48)), **argument)
