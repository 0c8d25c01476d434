"""The lower bound allows for the free energy, or free room, that a run's storage starts with."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from by_hand import SUN, demand, fast, store, system, variable


@pytest.fixture(params=["auto", "highs"])
def solver(request):
    return request.param


@pytest.fixture(params=[False, True], ids=["one bus", "a named zone"])
def compared(request, solver):
    def compare(scenario):
        if request.param:
            places = {f"tech.{name}.zone": "all" for name in scenario.to_dict()["tech"]}
            scenario = scenario.set({"zone.all.load": "load"} | places)
        result = si.compare(scenario, solver=solver)
        for cost in ("total_cost_usd", "foresight_mix_cost_usd", "perfect_forecast_cost_usd"):
            assert result.lower_bound_usd <= getattr(result, cost), cost
        return result

    return compare


def test_storage_that_starts_empty_has_free_room_for_subsidised_wind(compared):
    wind = variable("wind", capacity=90, incentive_usd_per_mwh=31)
    scenario = system([25] * 48, {"wind": [0.8] * 48}, wind=wind, tank=store(1500, 10))
    result = compared(scenario.set({"operation.warmup_h": 0}))
    assert result.total_cost_usd == approx(-31 * (25 * 48 + 1500))
    assert result.lower_bound_usd == approx(result.total_cost_usd, rel=1e-5)


@pytest.mark.parametrize(("hours", "split", "months"), [(48, "exact", 1), (840, "months", 2)])
def test_a_warm_up_gives_free_energy(compared, hours, split, months):
    """The grid's energy is cheap on the last day of a month, and the tank fills in its warm-up.

    The run does not count that cost, and has no reason to pay it again before the month ends.
    """
    ends = [744, hours][-months:]
    price = np.full(hours, 90.0)
    for end in ends:
        price[end - 24 : end - 12] = 5
    scenario = system(
        [25] * hours, {"price": price}, grid=fast(125, 0, price="price"), tank=store(900, 9)
    )
    operation = {"split": split, "horizon_h": 48}
    result = compared(scenario.set({"operation": operation}))
    assert result.lower_bound_usd == approx(result.total_cost_usd, rel=1e-5)


def test_each_month_has_its_own_free_room(compared):
    hours = 744 + 96
    wind = variable("wind", capacity=90, incentive_usd_per_mwh=31)
    scenario = system([25] * hours, {"wind": [0.8] * hours}, wind=wind, tank=store(1500, 10))
    operation = {"split": "months", "warmup_h": 0, "horizon_h": 4}
    result = compared(scenario.set({"operation": operation}))
    assert result.total_cost_usd == approx(-31 * (25 * hours + 2 * 1500))
    assert result.lower_bound_usd == approx(result.total_cost_usd, rel=1e-5)


def test_without_load_a_limit_on_the_share_is_of_what_demand_buys(compared):
    """Solar costs more than gas, so it is built only to make up a quarter of the sales."""
    scenario = system(
        [0] * 24,
        {"sun": SUN},
        solar=variable("sun", optimize=True, fixed_cost=219_000),
        gas=fast(50, 40),
        market=demand(50, value_usd_per_mwh=80),
    )
    result = compared(scenario.set({"limits.min_renewable_share": 0.25}))
    assert result.limits["min_renewable_share"]["met"]
    assert result.foresight_capacity["solar"] == approx(30, rel=1e-3)
    assert result.lower_bound_usd == approx(30 * 600 + 900 * 40 - 1200 * 80, rel=1e-5)
