from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from effort import examples
from reference import Series, Size
from smart_invest import _core

from .bridge import core_inputs, core_system, run_core
from .checks import assert_close, check_against_reference, check_prices
from .systems import make_system, plant, store, variable, weather

LOAD, WIND = weather(130)
GREEDY = make_system(
    LOAD,
    variable("wind", 260, WIND),
    store("battery", 300),
    plant("gas", "fast", 200, 80, co2_t_per_mwh=0.5),
)


def is_greedy(system):
    return _core.is_greedy(core_system(system), core_inputs(system))


def adding(technology):
    return replace(GREEDY, technologies=(*GREEDY.technologies, technology))


def gas_at(*usd_per_mwh):
    return GREEDY.change("gas", units=plant("gas", "fast", 1, *usd_per_mwh).units)


@st.composite
def backstop_systems(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    hours, seed = pick(90, 20, 1), draw(st.integers(0, 1000))
    load, wind = weather(hours, seed)
    mw = pick(1, 0.01, 1e4)
    technologies = [
        variable("wind", mw * pick(260, 0, 900), wind, availability=pick(1, 0.8)),
        variable("solar", mw * pick(0, 150), weather(hours, seed + 1)[1].actual[::-1]),
        store(
            "battery",
            mw * pick(300, 0, 20, 5000),
            availability=pick(1, 0.5),
            duration_h=pick(6, 0.5, 40),
            charge_efficiency=pick(0.9, 0.5, 0.99),
            discharge_efficiency=pick(0.9, 0.6),
            power=pick(None, Size(mw * 25)),
        ),
        plant("gas", "fast", mw * 1000, pick(80, 2000, 20), co2_t_per_mwh=0.5),
    ]
    return make_system(
        Series(mw * load.actual, pick("perfect", "persistence")),
        *draw(st.permutations(technologies)),
        horizon_h=pick(36, 2, 9),
        theta=pick(1, 1.3, 0.7),
        warmup_h=pick(24, 0),
        tax_usd_per_t=(pick(0, 50), 0, 0),
    )


@examples(50)
@given(backstop_systems())
def test_greedy_path_gives_the_lp_answer(system):
    assert is_greedy(system)
    totals, _ = check_against_reference(system)
    assert totals["pivots"] == totals["highs_hours"] == 0


@examples(15)
@given(backstop_systems())
def test_greedy_prices_are_those_of_the_lp(system):
    check_prices(system, "auto")


def test_greedy_prices_include_the_value_of_stored_energy():
    prices = check_prices(GREEDY, "auto")
    assert {0, 80, round(80 * 0.9 * 0.9, 3)} <= set(prices.round(3))


BROKEN_CONDITIONS = {
    "a slow technology": adding(plant("coal", "slow", 60, 20)),
    "the only plant is slow": GREEDY.change("gas", kind="slow"),
    "a limit on ramping up": GREEDY.change("gas", ramp_up=0.05),
    "a limit on ramping down": GREEDY.change("gas", ramp_down=0.05),
    "two stores": adding(store("pumped", 200, charge_efficiency=0.7, duration_h=11)),
    "a cost of charging": GREEDY.change("battery", charge_usd_per_mwh=70),
    "a cost of discharging": GREEDY.change("battery", discharge_usd_per_mwh=75),
    "wind has a price": GREEDY.change("wind", cost_usd_per_mwh=70),
    "wind has an incentive": GREEDY.change("wind", incentive_usd_per_mwh=30),
    "two fast technologies": adding(plant("oil", "fast", 30, 25)),
    "two bands": gas_at(20, 90, 95, 99),
    "gas is short of the load": GREEDY.change("gas", size=Size(60)),
    "gas is derated below the load": GREEDY.change("gas", availability=0.3),
    "gas is short of θ × load": replace(GREEDY, theta=2.5),
    "gas is short of the forecast": replace(
        GREEDY, load=Series(LOAD.actual, "day_ahead", 2.5 * LOAD.actual)
    ),
    "gas is short of one forecast in a table": replace(
        GREEDY, load=Series(LOAD.actual, "table", np.diag(np.full(130, 900.0))[:, :36] + 100)
    ),
    "gas has a negative price": gas_at(-10),
    "gas is so cheap that the level reward decides": gas_at(0),
    "gas costs more than shedding": gas_at(3500),
}


@pytest.mark.parametrize("condition", BROKEN_CONDITIONS)
def test_greedy_path_is_refused(condition):
    system = BROKEN_CONDITIONS[condition]
    assert is_greedy(GREEDY)
    assert not is_greedy(system)
    totals, _ = check_against_reference(system)
    assert totals["pivots"] > 0


def test_a_batch_chooses_the_path_for_each_point():
    system = core_system(GREEDY)
    points = np.array([[260, 300, 200, 1], [260, 300, 60, 1], [260, 300, 200, 2.5], [0, 0, 200, 1]])
    batch = _core.evaluate(system, core_inputs(GREEDY), points, _core.Options())
    assert list(batch["pivots"] > 0) == [False, True, True, False]
    for cost_usd, (*sizes, theta) in zip(batch["total_cost_usd"], points, strict=True):
        single = replace(GREEDY, theta=theta)
        for tech, size in zip(GREEDY.technologies, sizes, strict=True):
            single = single.change(tech.name, size=Size(size))
        assert_close(cost_usd, run_core(single, "highs")[0]["total_cost_usd"], cost_usd)
