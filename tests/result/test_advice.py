"""Advice is tried before it is given: following its `changes` gives its `after`."""

from typing import get_args

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from by_hand import SUN, dam, fast, link, slow, store, system, variable, words, zoned
from smart_invest._result.records import Cause, Concern

WINDY = [0.9] * 24 + [0.1] * 24
LULL = [0] * 80 + [1] * 80
LONG_PEAK = [30] * 120 + [90] * 60
STEEP = {"ramp_up": 0.08, "ramp_down": 0.08}

# By cause: a system that sheds load for it, and the key that fixes it.
SHEDDING = {
    "capacity": (system([50] * 24, gas=fast(40, 33)), "tech.gas.capacity"),
    "lost_load_price": (system([50] * 24, oil=fast(60, 4000)), "operation.unserved_usd_per_mwh"),
    "policy": (
        system(
            [50] * 48,
            {"wind": WINDY},
            wind=variable("wind", capacity=10),
            coal=slow(200, 20, ramp_up=0.5, ramp_down=0.5, ramp_basis="installed"),
        ).set({"series.wind.forecast": "persistence"}),
        "operation.theta",
    ),
    "store_policy": (
        system([40] * 22 + [54] * 2, gas=fast(50, 40), cell=store(20, 2, loss_per_h=0.05)).set(
            {"series.load.forecast": np.tile(49.0, (24, 36))}
        ),
        "operation.theta",
    ),
    "ramp_rule": (
        system([60] * 12 + [110] * 12, coal=slow(800, 25, **STEEP)),
        "tech.coal.ramp_basis",
    ),
    "ramps": (
        system([10] * 12 + [90] * 12, gas=fast(100, 25, ramp_up=0.2)).set(
            {"operation.horizon_h": 1}
        ),
        "tech.gas.ramp_up",
    ),
    "spill": (
        system([70] * 6 + [30] * 18, base=fast(70, 8, ramp_up=0, ramp_down=0)),
        "operation.spill_usd_per_mwh",
    ),
    "empty_start": (
        system([40] * 160, {"wind": LULL}, wind=variable("wind", capacity=80), tank=store(3300, 8)),
        "operation.start",
    ),
    "horizon": (
        system(LONG_PEAK, gas=fast(60, 40), tank=store(4000, 80)),
        "tech.tank.value_usd_per_mwh",
    ),
    "store_value": (
        system(
            [30] * 18 + [70] * 6, gas=fast(60, 40), tank=store(200, 4, value_usd_per_mwh=5000)
        ).set({"operation.horizon_h": 2}),
        "tech.tank.value_usd_per_mwh",
    ),
    "transmission": (
        zoned(
            {"mine": None, "city": [50] * 24},
            coal=fast(90, 20, zone="mine"),
            line=link("mine", "city", 35),
        ),
        "tech.line.capacity",
    ),
    "shadow_price": (
        system([50] * 24, coal=fast(60, 20, co2_t_per_mwh=1)).set(
            {"operation.co2_shadow_usd_per_t": 5000}
        ),
        "operation.co2_shadow_usd_per_t",
    ),
}
# By reason: a system that costs more than it need, and how it is run.
COSTLY = {
    "unvalued_store": (
        system(
            [30] * 120 + [80] * 60, gas=fast(60, 40), oil=fast(30, 400), tank=store(1500, 70)
        ).set({"operation.start": "cyclic"}),
        si.simulate,
    ),
    "must_run": (
        system(
            [50] * 24,
            {"sun": SUN},
            solar=variable("sun", capacity=80),
            gas=fast(60, 70, min_output=0.6),
        ),
        si.simulate,
    ),
    "limited_store": (
        system(
            [40] * 160,
            {"wind": LULL},
            wind=variable("wind", capacity=80),
            gas=fast(40, 120),
            tank=store(0, 8, optimize=True, fixed_cost=1095),
        ).set({"operation.horizon_h": 12}),
        si.optimize,
    ),
}


def advice_of(result, reason):
    [advice] = [each for each in result.advice if each["reason"] == reason]
    return advice


def test_every_reason_has_a_test():
    in_test_policy = {"untuned_policy", "short_horizon"}
    reasons = {*SHEDDING, *COSTLY, "limit", "unclosed_store", *in_test_policy}
    assert reasons == {*get_args(Cause), *get_args(Concern)}


@pytest.mark.parametrize("cause", SHEDDING)
def test_the_warning_names_why_load_was_shed_and_the_change_that_fixes_it(cause, solver):
    scenario, key = SHEDDING[cause]
    result = si.simulate(scenario, solver=solver)
    assert result.shed_cause == {"cause": cause, "key": key}
    assert str(result).count("Load was shed") == 1
    assert f"Set {key} = " in words(result)
    advice = advice_of(result, cause)
    fixed = si.simulate(scenario.set(advice["changes"]), solver=solver)
    assert advice["before"] == approx(result.unserved_mwh)
    assert advice["after"] == approx(fixed.unserved_mwh, abs=1e-6)
    assert (fixed.unserved_mwh, fixed.shed_cause) == (approx(0, abs=1e-6), None)


@pytest.mark.parametrize("reason", COSTLY)
def test_advice_on_cost_saves_what_it_says(reason, solver):
    scenario, run = COSTLY[reason]
    result = run(scenario, solver=solver)
    advice = advice_of(result, reason)
    answer = scenario.set({f"tech.{name}.capacity": mw for name, mw in result.capacity.items()})
    followed = si.simulate(answer.set(advice["changes"]), solver=solver)
    assert advice["figure"] == "total_cost_usd"
    assert advice["before"] == approx(result.total_cost_usd)
    assert advice["after"] == approx(followed.total_cost_usd)
    assert advice["after"] < 0.99 * advice["before"]
    assert f"saved ${advice['before'] - advice['after']:,.0f}" in words(result)


def test_advice_closes_storage_that_ends_far_from_its_start(solver):
    tech = {"wind": variable("wind", capacity=80), "tank": store(3000, 8), "gas": fast(40, 120)}
    scenario = system([40] * 160, {"wind": LULL}, **tech)
    result = si.simulate(scenario, solver=solver)
    advice = advice_of(result, "unclosed_store")
    assert advice["changes"] == {"operation.start": "cyclic"}
    followed = si.simulate(scenario.set(advice["changes"]), solver=solver)
    for run, rise_mwh in ((result, advice["before"]), (followed, advice["after"])):
        assert -run.generation_mwh["tank"] == approx(rise_mwh, abs=1e-6)
    assert (advice["before"], advice["after"]) == approx((3000 - 24 * 40, 0), abs=1e-6)
    assert followed.advice is None


def test_a_cap_that_is_met_by_shedding_is_named(solver):
    coal = fast(60, 28, co2_t_per_mwh=0.5, existing=60, optimize=True, retire=True, fixed_cost=3e4)
    scenario = system([60] * 24, coal=coal).set({"limits.max_co2_t": 0.8 * 30 * 8760})
    result = si.optimize(scenario, solver=solver)
    assert result.unserved_mwh == approx(0.2 * 60 * 24, rel=1e-2)
    assert result.shed_cause == {"cause": "limit", "key": "limits.max_co2_t"}
    advice = advice_of(result, "limit")
    followed = si.optimize(scenario.set(advice["changes"]), solver=solver)
    assert followed.unserved_mwh == approx(advice["after"], abs=1e-4 * result.load_mwh)
    assert advice["after"] == approx(0, abs=1e-4 * result.load_mwh)


@pytest.mark.parametrize("idle", [store(900, 3), dam(2500, 50)], ids=["battery", "dam"])
def test_storage_that_has_nothing_to_store_is_not_blamed(solver, idle):
    scenario = system([75] * 24, {"river": [9] * 24}, idle=idle, gas=fast(55, 48))
    result = si.simulate(scenario.set({"operation.start": "cyclic"}), solver=solver)
    assert result.shed_cause == {"cause": "capacity", "key": "tech.gas.capacity"}
    assert advice_of(result, "capacity")["after"] == approx(0, abs=1e-6)


def test_storage_that_ran_out_from_full_is_too_small():
    scenario = system([10] * 18 + [70] * 6, gas=fast(50, 40), battery=store(60, 1))
    assert si.simulate(scenario).shed_cause == {"cause": "capacity", "key": "tech.battery.capacity"}


@pytest.mark.filterwarnings("ignore::smart_invest.DataWarning")
def test_on_a_long_span_only_the_worst_events_are_rerun():
    load_mw = np.full(1200, 50.0)
    load_mw[[300, 301, 900]] = 70, 75, 66
    scenario = system(load_mw, gas=fast(60, 33))
    advice = advice_of(si.simulate(scenario), "capacity")
    assert advice["tried_on"] == "the worst events"
    assert advice["changes"] == {"tech.gas.capacity": 75}
    assert (advice["before"], advice["after"]) == approx((10 + 15 + 6, 0), abs=1e-6)


def test_a_capacity_credit_that_measures_commitment_says_so(solver):
    scenario, _ = SHEDDING["policy"]
    result = si.simulate(scenario, solver=solver, capacity_credit=True)
    for text in (words(result), result._repr_html_()):
        assert "measure commitment, not adequacy" in text
    assert 'forecast = "perfect"' in " ".join(result.warnings)
    short = scenario.set({"series.wind.forecast": "perfect", "tech.coal.capacity": 45})
    adequacy = si.simulate(short, solver=solver, capacity_credit=True)
    assert adequacy.capacity_credit == approx({"wind": 0.1, "coal": 1})
    assert "commitment" not in words(adequacy)


def test_on_a_kink_the_worth_of_a_capacity_is_that_of_a_finite_step(solver):
    """The last 2 kW of lost load are worth $3,000 a MWh, and the next MW saves nothing more."""
    wind = variable("wind", optimize=True, capacity=199.992, fixed_cost=1e5)
    scenario = system([50] * 24, {"wind": [0.25] * 24}, wind=wind)
    result = si.optimize(scenario.set({"search.max_evaluations": 1}), solver=solver)
    assert result.capacity["wind"] == 199.992
    assert result.sizes["wind"]["marginal_worth_usd_per_year"] == approx(0.002 * 3000 * 8760)


def test_storage_that_has_a_value_is_not_told_to_get_one(solver):
    scenario = SHEDDING["horizon"][0].set({"tech.tank.value_usd_per_mwh": 1})
    result = si.simulate(scenario, solver=solver)
    assert result.unserved_mwh > 0
    assert "Set tech.tank.value_usd_per_mwh" not in words(result)
    assert "unvalued_store" not in [each["reason"] for each in result.advice]


def test_a_change_of_kind_that_makes_plant_must_run_is_warned_of():
    scenario = system([20] * 24, coal=slow(160, 25, min_output=0.5))
    with pytest.warns(si.DataWarning, match="tech.coal becomes fast plant.* must-run"):
        changed = scenario.set({"tech.coal.kind": "fast"})
    result = si.simulate(changed)
    assert result.total_cost_usd == approx(4 * si.simulate(scenario).total_cost_usd)
    assert advice_of(result, "must_run")["after"] == approx(20 * 24 * 25)


def test_the_real_fleet_sheds_load_on_perfect_forecasts_for_the_ramp_rule(shared):
    perfect = {f"series.{name}.forecast": "perfect" for name in ("wind", "solar")}
    result = si.simulate(
        si.load(shared / "cases/aggregated.toml").set(perfect | {"operation.theta": 1})
    )
    assert result.reliability["lost_load_hours_per_year"] == 228
    assert result.shed_cause["cause"] == "ramp_rule"
