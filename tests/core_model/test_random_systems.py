import pytest
from hypothesis import given

import reference
from effort import examples

from .bridge import SOLVERS, run_core
from .checks import (
    PRECISE,
    check_against_reference,
    check_every_plan,
    check_physics,
    check_prices,
    check_run,
)
from .systems import mixed_system, systems


@examples(100)
@given(systems(ties=False))
def test_every_solver_gives_the_reference_run(system):
    check_against_reference(system, SOLVERS)


@pytest.mark.parametrize("solver", ["auto", "highs"])
@examples(25)
@given(system=systems(ties=True))
def test_every_plan_is_optimal_even_with_ties(system, solver):
    check_every_plan(system, solver)
    check_physics(system, run_core(system, solver)[1])


@pytest.mark.parametrize("solver", SOLVERS)
@examples(25)
@given(system=systems(ties=False))
def test_price_is_the_untied_saving_of_less_load(system, solver):
    check_prices(system, solver)


@pytest.mark.parametrize("solver", SOLVERS)
def test_prices_set_by_stores_and_ramps_are_untied_too(solver):
    prices = check_prices(mixed_system(150), solver)
    band_prices = {0, 21, 29, 37, 43, 67, 131, 3000}
    assert len(prices) > 75
    assert len(set(prices.round(3)) - band_prices) >= 3


@pytest.mark.parametrize("pivot_limit", [0, 1])
def test_highs_takes_the_hours_that_the_ring_gives_up(pivot_limit):
    system = mixed_system(200)
    expected = reference.simulate(system, **PRECISE)
    alone, _ = check_run(system, expected, "auto")
    helped, _ = check_run(system, expected, "auto", pivot_limit=pivot_limit)
    assert alone["highs_hours"] == 0
    assert 100 < helped["highs_hours"] <= 200


def test_the_ring_takes_over_again_after_highs():
    system = mixed_system(200)
    expected = reference.simulate(system, **PRECISE)
    runs = [check_run(system, expected, "auto", pivot_limit=limit) for limit in range(20, 100, 5)]
    assert any(0 < totals["highs_hours"] < 200 for totals, _ in runs)
