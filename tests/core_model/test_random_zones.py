"""Random systems of several zones, against the reference."""

import numpy as np
import pytest
from hypothesis import given

import reference
from effort import examples

from .bridge import SOLVERS
from .checks import (
    PRECISE,
    assert_close,
    check_feasible,
    check_run,
    expected_price,
    in_step,
    size_mw,
)
from .systems import systems
from .test_derivatives import check_derivatives


def check_zones(system):
    expected = reference.simulate(system, **PRECISE)
    for solver in SOLVERS:
        _, hourly = check_run(system, expected, solver)
        assert_close(hourly["flow_mw"], expected.hourly.flow_mw, size_mw(system), "flows")
        for zone, load in enumerate(system.loads):
            assert_close(hourly["zone_load_mw"][zone], load.actual, size_mw(system), "loads")


def check_zonal_plans(system, solver, *, prices):
    for hour, dispatch, plan, judge in in_step(system, solver):
        check_feasible(system, judge.state, *system.windows(hour), plan)
        best = judge.lp.solve(judge.state, *system.windows(hour))
        np.testing.assert_allclose(
            plan.objective, best.objective, rtol=1e-11, atol=1e-6 * size_mw(system)
        )
        for zone, settled in enumerate(dispatch["zones"] if prices and hour % 5 == 0 else ()):
            if (price := expected_price(system, judge, hour, zone)) is not None:
                assert settled["price_usd_per_mwh"] == pytest.approx(price, abs=1e-4), (hour, zone)


@examples(40)
@given(systems(ties=False, zones=True))
def test_every_solver_gives_the_reference_run_and_its_derivatives(system):
    check_zones(system)
    check_derivatives(system)
    check_derivatives(system, solver="sparse")


@pytest.mark.parametrize("solver", ["ring", "sparse", "highs"])
@examples(15)
@given(system=systems(ties=False, zones=True))
def test_each_zone_has_its_own_price(system, solver):
    check_zonal_plans(system, solver, prices=True)


@examples(25)
@given(systems(ties=True, zones=True))
def test_every_plan_is_optimal_even_with_ties(system):
    for solver in ("ring", "sparse"):
        check_zonal_plans(system, solver, prices=False)
