from dataclasses import replace

import numpy as np
import pytest

from reference import Size

from .bridge import run_core
from .checks import assert_close, check_against_reference, size_mw
from .systems import make_system, mixed_system, plant, store, variable, weather

JANUARY_H = 744


def seasonal_system(*gas_usd_per_mwh):
    """Wind fills a store that is never empty again, so no month's own start is ever met."""
    load, wind = weather(2400)
    return make_system(
        load,
        variable("wind", 500, wind),
        store("cavern", 1e6, duration_h=2000),
        plant("gas", "fast", 200, *gas_usd_per_mwh),
        horizon_h=12,
    )


def assert_exact_equals_none(system, solver):
    serial, serial_hours = run_core(system, solver)
    exact, exact_hours = run_core(replace(system, split="exact"), solver)
    assert exact["total_cost_usd"] == pytest.approx(serial["total_cost_usd"], rel=1e-9, abs=1e-6)
    for name in ("output_mw", "level_mwh", "committed_mw", "curtailed_mw", "unserved_mw"):
        assert_close(exact_hours[name], serial_hours[name], system.load.actual.max(), name)
    assert_close(exact["generation_mwh"], serial["generation_mwh"], size_mw(system))
    return exact_hours


@pytest.mark.parametrize(
    ("solver", "gas_usd_per_mwh"),
    [("ring", (40, 90)), ("highs", (40, 90)), pytest.param("auto", (40,), id="greedy")],
)
def test_exact_equals_none_when_the_states_never_meet(solver, gas_usd_per_mwh):
    system = seasonal_system(*gas_usd_per_mwh)
    exact = assert_exact_equals_none(system, solver)
    _, months = run_core(replace(system, split="months"), solver)
    assert (exact["level_mwh"] - months["level_mwh"])[1, JANUARY_H:].min() > 1000


def test_exact_equals_none_when_the_states_meet():
    assert_exact_equals_none(mixed_system(8784), "auto")


def test_each_month_has_its_own_warm_up():
    system = mixed_system(1500, split="months", warmup_h=2)
    _, months = check_against_reference(system)
    _, serial = run_core(replace(system, split="none"))
    assert np.abs(months["output_mw"] - serial["output_mw"]).max() > 1


def test_a_leap_day_joins_december():
    system = make_system(
        np.full(8784, 100.0),
        variable("wind", 110, np.ones(8784)),
        store("cavern", 1e6),
        plant("gas", "fast", 200, 40),
        split="months",
    )
    level_mwh = run_core(system)[1]["level_mwh"][1]
    restart_days = (np.flatnonzero(np.diff(level_mwh) < 0) + 1) / 24
    assert list(restart_days) == [31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334]


@pytest.mark.parametrize(
    ("hours", "years"), [(168, 168 / 8760), (8760, 1), (8784, 1), (8785, 8785 / 8760), (17544, 2)]
)
def test_pypsa_eur_317_one_rule_for_yearly_costs(hours, years):
    size = Size(150, existing=50, capital_cost=1000, fixed_cost=7, life_years=10)
    system = make_system(np.ones(hours), plant("gas", "fast", 1, 40), interest_rate=0)
    totals, _ = run_core(system.change("gas", size=size))
    assert totals["investment_cost_usd"] == pytest.approx(years * 100 * 107, rel=1e-12)
