"""search.tune_policy."""

import numpy as np
import pytest

import smart_invest as si
from by_hand import fast, slow, store, system, words
from result.test_real_plant import LATE_PEAK
from villages import village

TUNED = {"search.tune_policy": True}


@pytest.fixture
def long_store():
    scenario = system(LATE_PEAK, gas=fast(100, 50), tank=store(5000, 100), battery=store(4, 4))
    return scenario.set({"operation.start": "cyclic", **TUNED})


@pytest.mark.parametrize("method", ["auto", "stepsize", "trust-region"])
def test_it_finds_values_from_none(long_store, method):
    result = si.optimize(long_store.set({"search.method": method}))
    assert si.simulate(long_store).unserved_mwh > 1000
    assert result.total_cost_usd == pytest.approx(50 * sum(LATE_PEAK))
    values = ["tank.value_usd_per_mwh", "tank.value_when_full_usd_per_mwh"]
    assert list(result.policy) == ["theta", *values]
    assert (result.history[values[0]] >= result.history[values[1]]).all()
    again = si.evaluate(long_store, [result.policy])
    assert again["total_cost_usd"].item() == pytest.approx(result.total_cost_usd, rel=1e-11)


def test_it_tunes_trust_only_where_a_forecast_can_be_wrong():
    result = si.optimize(village().set(TUNED | {"series.wind.forecast": "persistence"}))
    assert list(result.policy) == ["theta", "wind.trust"]
    assert result.history["wind.trust"].nunique() > 1


def test_a_sweep_shows_the_policy_and_resumes(long_store, tmp_path):
    vary = {"series.load.scale": [0.95, 1.0]}
    first = si.sweep(long_store, vary, out=tmp_path)
    assert (first["policy.tank.value_usd_per_mwh"] > 50).all()
    assert si.sweep(long_store, vary, out=tmp_path)["seconds"].equals(first["seconds"])


def test_it_brings_the_seasonal_case_near_its_bound(shared):
    scenario = si.load(shared / "planning/seasonal.toml")
    values = ("value_usd_per_mwh", "value_when_full_usd_per_mwh")
    changes = {f"tech.hydrogen.{key}": 0 for key in values}
    changes |= {f"tech.{name}.optimize": False for name in ("wind", "solar", "battery")}
    result = si.optimize(
        scenario.set(TUNED | changes | {"search.max_evaluations": 22, "operation.split": "none"})
    )
    assert result.operating_cost_usd <= 9.7e9


def advice_of(result, reason):
    return [each for each in result.advice or () if each["reason"] == reason]


@pytest.fixture
def short_of_coal():
    """Slow plant is committed on a forecast that is always a tenth too low."""
    series = {"load": {"values": [100.0] * 48, "forecast": np.full((48, 36), 90.0)}}
    tech = {"coal": slow(150, 20), "gas": fast(0, 200, optimize=True, fixed_cost=50_000)}
    return si.load({"series": series, "tech": tech})


def test_a_policy_that_is_not_tuned_gets_a_warning_with_the_saving(short_of_coal):
    best = si.optimize(short_of_coal)
    [advice] = advice_of(best, "untuned_policy")
    followed = short_of_coal.set({"tech.gas.capacity": best.capacity["gas"]} | advice["changes"])
    assert list(advice["changes"]) == ["operation.theta"]
    assert si.simulate(followed).total_cost_usd == pytest.approx(advice["after"])
    assert advice["after"] < 0.6 * advice["before"]
    assert "search.tune_policy = true" in words(best)

    tuned = si.optimize(short_of_coal.set(TUNED))
    assert not advice_of(tuned, "untuned_policy")
    assert tuned.total_cost_usd == pytest.approx(48 * 100 * 20, rel=2e-3)


def test_plant_that_a_short_horizon_closes_is_tried_with_a_longer_one():
    coal = slow(100, 27, min_output=0.4, start_usd_per_mw=80, profile="works", fixed_cost=10_000)
    coal |= {"optimize": True, "retire": True, "existing": 100, "max_capacity": 100}
    works = [1] * 24 + [0] * 12 + [1] * 204
    scenario = system([100] * 240, {"works": works}, coal=coal, gas=fast(100, 30))
    best = si.optimize(scenario)
    [advice] = advice_of(best, "short_horizon")
    assert best.capacity["coal"] == 0
    assert advice["changes"] == {"operation.horizon_h": 72, "tech.coal.capacity": 100}
    longer = si.optimize(scenario.set({"operation.horizon_h": 72}))
    assert longer.total_cost_usd == pytest.approx(advice["after"])
    assert not advice_of(longer, "short_horizon")


@pytest.mark.slow
def test_many_stores_are_tuned_together(long_store):
    tank = long_store.to_dict()["tech"]["tank"]
    part = tank | {"capacity": tank["capacity"] / 8}
    eight = long_store.set({"tech.tank": part} | {f"tech.tank_{n}": part for n in range(7)})
    best = si.optimize(eight)
    # Storage may end a little lower than it began, and that energy is not paid for.
    drained_mwh = sum(mwh for name, mwh in best.generation_mwh.items() if name != "gas")
    assert drained_mwh > -1e-6
    assert best.total_cost_usd == pytest.approx(50 * (sum(LATE_PEAK) - drained_mwh))
    # It gets there sooner than a grid for each would. It then goes on to look for other minima.
    assert best.history.total_cost_usd[: 8 * 21].min() <= 50 * sum(LATE_PEAK) * (1 + 1e-6)
