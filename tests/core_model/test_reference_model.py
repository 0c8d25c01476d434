"""The judge itself, against a case worked by hand and against the published results."""

import json

import numpy as np
import pytest

import reference

from .checks import assert_close
from .systems import make_system, mixed_system, plant, store, variable


def test_a_case_worked_by_hand():
    system = make_system(
        [10, 30, 60],
        variable("wind", 40, [1, 0, 0]),
        store("battery", 16, duration_h=1, charge_efficiency=0.8, discharge_efficiency=0.5),
        plant("gas", "fast", 50, 10, 30),
        horizon_h=2,
        warmup_h=0,
    )
    hourly = reference.simulate(system).hourly
    assert_close(hourly.output_mw, [[30, 0, 0], [-20, 0, 8], [0, 30, 50]], 1)
    assert_close(hourly.cost_usd, [0, 25 * 10 + 5 * 30, 25 * 40 + 2 * 3000], 1)


def test_cold_starts_and_short_runs_give_the_same_hours():
    system = mixed_system(60)
    cold = reference.simulate(system, hours=30, warm=False).hourly
    assert_close(cold.output_mw, reference.simulate(system).hourly.output_mw[:, :30], 100)


@pytest.mark.slow
def test_the_aggregated_case(shared):
    system = reference.read_scenario(shared / "cases/aggregated.toml")
    expected = json.loads((shared / "cases/aggregated.json").read_text())
    run = reference.simulate(system)
    assert run.total_cost_usd == pytest.approx(expected["total_cost_usd"], rel=1e-9)
    generation_mwh = [expected["generation_mwh"][tech.name] for tech in system.technologies]
    np.testing.assert_allclose(run.hourly.output_mw.sum(axis=1), generation_mwh, rtol=1e-7)
