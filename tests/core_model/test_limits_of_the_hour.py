"""Written cases for the rules that random systems seldom reach, against the reference."""

from dataclasses import replace

import numpy as np
import pytest

import reference
from reference import Size, Technology

from .bridge import SOLVERS
from .checks import PRECISE, check_against_reference, check_prices
from .systems import make_system, mixed_system, plant, series, store, variable, weather
from .test_derivatives import check_derivatives
from .test_random_zones import check_zones

LOAD, WIND = weather(30)
SHORT = {"horizon_h": 6, "warmup_h": 2}


def link(zone, to, mw, **fields):
    return Technology(f"link{zone}{to}", "link", Size(mw), zone=zone, to=to, **fields)


def in_zones(count, *technologies):
    others = tuple(series(weather(30, zone)[0].actual / (1 + zone)) for zone in range(1, count))
    return make_system(LOAD, *technologies, other_loads=others, **SHORT)


def solves(system):
    """How many LPs the reference solves, for each hour that it runs."""
    stepper, count = reference.Stepper(system, **PRECISE), []
    solution = stepper.lp._solution
    stepper.lp._solution = lambda hour: count.append(hour) or solution(hour)
    for hour in range(system.hours):
        stepper.step(*system.windows(hour))
    return len(count) / system.hours


PAID_WIND = variable("wind", 1500, WIND, incentive_usd_per_mwh=19)
ONE_BUS = {
    "demand outbids the load": make_system(
        LOAD,
        plant("gas", "fast", 140, 50),
        Technology("exports", "demand", Size(400), price=series(np.tile([20, 20, 8000], 10))),
        **SHORT,
    ),
    "storage would burn paid energy": make_system(
        LOAD, plant("grid", "fast", 400, -15), store("battery", 170, duration_h=3), **SHORT
    ),
}
ZONAL = {
    "a link would burn it": in_zones(2, PAID_WIND, link(0, 1, 2000, efficiency=0.9)),
    "two links would": in_zones(
        2, PAID_WIND, link(0, 1, 700, efficiency=0.9), link(1, 0, 430, efficiency=0.8)
    ),
    "a loop would": in_zones(
        3,
        PAID_WIND,
        *(link(z, (z + 1) % 3, 500 + z, efficiency=0.9 + z / 50, one_way=True) for z in range(3)),
    ),
}


@pytest.mark.parametrize("case", ONE_BUS)
def test_on_one_bus(case):
    assert solves(ONE_BUS[case]) > 1
    check_against_reference(ONE_BUS[case], SOLVERS)
    assert len(check_prices(ONE_BUS[case], "ring")) > 20


@pytest.mark.parametrize("case", ZONAL)
def test_in_zones(case):
    assert solves(ZONAL[case]) > 1
    check_zones(ZONAL[case])


def test_the_slices_decide_which_zone_sheds():
    """The second link costs two and a half slices more, so no two slices tie."""
    lines = link(0, 1, 99), link(0, 2, 99, cost_usd_per_mwh=2.5 * reference.lp.SLICE_TIE_USD)
    system = replace(in_zones(3, plant("gas", "fast", 60, 50), *lines), load=series([0] * 30))
    assert solves(system) == 2
    check_zones(system)


def test_a_river_passes_through_storage_of_no_energy():
    weir = store("weir", 0, power=Size(40), inflow=series(60 * WIND.actual), charges=False)
    system = make_system(LOAD, weir, plant("gas", "fast", 140, 50), **SHORT)
    totals, _ = check_against_reference(system, SOLVERS)
    assert totals["inflow_mwh"][0] == pytest.approx(np.minimum(60 * WIND.actual, 40).sum())


def test_a_charging_power_has_its_own_derivative():
    system = mixed_system(90, theta=1.04).change("battery", charge_power=Size(7.3, fixed_cost=5e3))
    _, hourly = check_against_reference(system, SOLVERS)
    assert hourly["output_mw"][1].min() == pytest.approx(-7.3)
    assert check_derivatives(system) == 6


def test_the_reference_solves_an_ordinary_hour_once():
    """The benchmark times it as the usual way to do this, so it must do no needless work."""
    shedding = make_system(LOAD, plant("gas", "fast", 100, 50), store("battery", 20), **SHORT)
    ample = in_zones(2, plant("gas", "fast", 300, 50), link(0, 1, 99, efficiency=0.9))
    assert solves(shedding) == solves(ample) == 1
