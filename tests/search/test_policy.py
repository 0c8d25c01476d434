"""search.tune_policy."""

import pytest

import smart_invest as si
from result.test_planners_answers import fast, store, system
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
