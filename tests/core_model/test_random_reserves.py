"""Random systems with operating reserves, against the reference."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import reference
from effort import examples

from .bridge import SOLVERS, run_core
from .checks import (
    assert_close,
    check_against_reference,
    check_every_plan,
    check_prices,
    in_step,
    size_mw,
)
from .systems import mixed_system, systems
from .test_derivatives import check_derivatives
from .test_random_zones import check_zones

FORCED = ["ring", "sparse", "highs"]


def expected_reserve_price(system, judge, hour, index):
    """By the reference, from a little less requirement at lead 0. None if a step passes a
    breakpoint, or the hour closes a flow. The reference is left with the hour's own plan.
    """
    load_mw, others = system.windows(hour)
    lp, reserve = judge.lp, system.reserves[index]
    step_mw = 1e-5 * size_mw(system)
    if reserve.required_mw(system, load_mw, system.named(others))[0] < 3 * step_mw:
        return None
    usd, unserved = [], []
    for steps in (2, 1, 0):
        less_mw = np.r_[steps * step_mw, np.zeros(system.horizon_h - 1)]
        eased = [*system.reserves]
        eased[index] = replace(reserve, mw=reserve.mw - less_mw)
        lp.system = replace(system, reserves=tuple(eased))
        unserved.append(lp.solve(judge.state, load_mw, others).unserved_mw.sum() / step_mw)
        usd.append(lp.untied_usd() / step_mw)
        lp.system = system
        if lp.closed:
            return None
    if abs(np.diff(usd, 2)[0]) > 1e-5 or abs(np.diff(unserved, 2)[0]) > 1e-6:
        return None
    sheds_more = unserved[1] - unserved[2] > 1e-6
    return 0 if sheds_more else np.clip(usd[2] - usd[1], 0, reserve.shortfall_usd_per_mwh)


def check_reserve_prices(system, solver):
    """Compares prices and revenues wherever the reference can judge, and returns those prices."""
    checked, indices = [], range(len(system.reserves))
    for hour, dispatch, _, judge in in_step(system, solver):
        if hour < 0 or hour % 3:
            continue
        prices = [expected_reserve_price(system, judge, hour, index) for index in indices]
        for price, settled in zip(prices, dispatch["reserves"], strict=True):
            if price is not None:
                assert settled["price_usd_per_mwh"] == pytest.approx(price, abs=1e-4), hour
                checked.append(price)
        if None not in prices:
            usd = np.zeros(len(system.technologies))
            for technology, index, held in judge.lp.held:
                usd[technology] += prices[index] * judge.lp.x[held[0]]
            found = dispatch["reserve_revenue_usd"]
            np.testing.assert_allclose(found, usd, rtol=1e-6, atol=1e-3 * size_mw(system))
    return np.array(checked)


@examples(40)
@given(systems(ties=False, reserves=True))
def test_every_solver_gives_the_reference_run_and_its_derivatives(system):
    _, hourly = check_against_reference(system, SOLVERS)
    seen = system.actuals(np.arange(system.hours))
    for reserve, found_mw in zip(system.reserves, hourly["reserve_required_mw"], strict=True):
        required_mw = reserve.required_mw(system, system.load.actual, seen)
        assert_close(found_mw, required_mw, size_mw(system), "requirement")
    check_derivatives(system)
    check_derivatives(system, solver="sparse")


@examples(20)
@given(systems(ties=False, zones=True, reserves=True))
def test_in_zones(system):
    check_zones(system)
    check_derivatives(system)


@pytest.mark.parametrize("solver", FORCED)
@examples(12)
@given(system=systems(ties=True, reserves=True))
def test_every_plan_is_optimal_even_with_ties(system, solver):
    check_every_plan(system, solver)


@pytest.mark.parametrize("solver", FORCED)
@examples(12)
@given(system=systems(ties=False, reserves=True))
def test_prices_are_the_untied_savings_of_less_requirement_and_less_load(system, solver):
    check_reserve_prices(system, solver)
    # The price of energy is for a given requirement, but the reference's would follow the load.
    fixed = tuple(replace(each, load_share=0) for each in system.reserves)
    check_prices(replace(system, reserves=fixed), solver)


def two_reserves():
    """They share providers, and are equally expensive to miss."""
    reserves = (
        reference.Reserve("spinning", ("coal", "battery"), mw=9, load_share=0.1),
        reference.Reserve("standing", ("battery", "gas", "coal"), mw=14, variable_share=0.2),
    )
    system = mixed_system(90, horizon_h=12, reserves=reserves)
    return system.change("coal", min_output=0.3, start_usd_per_mw=20, notice_h=4)


@pytest.mark.parametrize("solver", FORCED)
def test_who_holds_a_reserve_changes_no_price_or_revenue(solver):
    system = two_reserves()
    prices = check_reserve_prices(system, solver)
    assert (prices == 0).sum() > 5
    assert len(set(prices.round(3))) >= 5
    ours, theirs = run_core(system, solver)[1], run_core(system, "auto", pivot_limit=3)[1]
    for key in ("reserve_price_usd_per_mwh", "reserve_revenue_usd", "reserve_shortfall_mw"):
        np.testing.assert_allclose(ours[key], theirs[key], atol=1e-6, err_msg=key)


def test_the_ring_needs_no_help_from_highs():
    system = two_reserves()
    totals, _ = check_against_reference(system, ["ring"])
    assert totals["highs_hours"] == 0
    assert totals["reserve_shortfall_mwh"].sum() > 0
