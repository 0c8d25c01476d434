"""`simulate(..., gradient=True)`, against differences from `evaluate`."""

import json

import numpy as np
import pytest

import smart_invest as si
from smart_invest._cli import main
from villages import village

FIGURES = ["total_cost_usd", "unserved_mwh", "co2_t", "renewable_share"]
MIX = {"tech.wind.capacity": 14.3, "tech.solar.capacity": 6.1, "tech.battery.capacity": 17.9}
TIGHT = {
    "tech.gas.capacity": 4.3,
    "tech.coal": {"kind": "slow", "capacity": 3.7, "cost_usd_per_mwh": 40, "ramp_up": 0.3},
    "tech.wind.trust": 0.9,
    "series.wind.forecast": "sampled",
    "operation.theta": 1.03,
}


def difference(scenario, name, low, high):
    table = si.evaluate(scenario, {name: [low, high]})
    return (table.iloc[1] - table.iloc[0]) / (high - low)


@pytest.mark.parametrize(
    "changes",
    [{}, TIGHT, TIGHT | {"ensemble.samples": 4, "ensemble.cvar_level": 0.6}],
    ids=["greedy", "ring", "ensemble"],
)
def test_every_figure_by_every_name(changes):
    scenario = village().set(MIX | changes)
    result = si.simulate(scenario, gradient=True)
    assert list(result.gradient) == FIGURES + ["cvar_usd"] * bool(result.members)
    names = ["wind", "solar", "battery", *result.policy]
    for name in names:
        at = (result.capacity | result.policy)[name]
        expected = difference(scenario, name, at - 1e-6, at + 1e-6)
        for figure, slopes in result.gradient.items():
            assert list(slopes) == names
            assert slopes[name] == pytest.approx(expected[figure], rel=1e-4, abs=1e-6), figure
    assert result.total_cost_usd == pytest.approx(si.simulate(scenario).total_cost_usd, rel=1e-12)


def test_at_a_bound_it_is_into_the_feasible_side():
    at_most = {"tech.wind.max_capacity": 14.3, "tech.wind.existing": 14.3}
    scenario = village().set(MIX | TIGHT | at_most | {"tech.battery.capacity": 0})
    slopes = si.simulate(scenario, gradient=True).gradient["total_cost_usd"]
    for name, low, high in [("wind", 14.3 - 1e-5, 14.3), ("battery", 0, 1e-5)]:
        expected = difference(scenario, name, low, high)["total_cost_usd"]
        assert slopes[name] == pytest.approx(expected, rel=1e-4)


def test_a_power_that_is_only_priced_goes_with_its_energy():
    scenario = village().set(MIX | {"tech.battery.power": {"fixed_cost": 60_000}})
    battery = si.simulate(scenario, gradient=True).sizes["battery"]
    assert battery["marginal_cost_usd_per_year"] == pytest.approx(25_000 + 60_000 / 6)


def test_threads_change_nothing():
    scenario = village(hours=2300).set(MIX | TIGHT | {"operation.start": "cyclic"})
    one, five = (si.simulate(scenario, gradient=True, threads=n).gradient for n in (1, 5))
    assert one == five


def test_the_command_gives_it_only_if_asked(capsys):
    for flags in (["--gradient"], []):
        with pytest.raises(SystemExit):
            main(["simulate", "backstop", "--json", *flags])
        assert ("gradient" in json.loads(capsys.readouterr().out)) == bool(flags)


@pytest.mark.parametrize("case", ["cases/aggregated", "planning/eight_sizes"])
def test_real_cases(shared, case):
    scenario = si.load(shared / f"{case}.toml").set({"operation.split": "none"})
    result = si.simulate(scenario, gradient=True)
    sizes = {n: s for n, s in result.sizes.items() if "marginal_cost_usd_per_year" in s}
    at = np.array([result.capacity[name] for name in sizes])
    steps = 0.005 * np.eye(len(at))
    points = dict(zip(sizes, np.r_[at + steps, at - steps].T, strict=True))
    above, below = si.evaluate(scenario, points)["total_cost_usd"].to_numpy().reshape(2, -1)
    for (name, size), expected in zip(sizes.items(), (above - below) / 0.01, strict=True):
        tolerance = 1e-3 * size["marginal_cost_usd_per_year"]
        assert result.gradient["total_cost_usd"][name] == pytest.approx(expected, abs=tolerance)
