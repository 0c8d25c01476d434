"""The reference cases on PJM's real data."""

import json

import pytest

import smart_invest as si

QUICK_WITH_HIGHS = ["backstop", "aggregated", "months", "subsidy"]


@pytest.mark.parametrize(
    ("case", "solver"),
    [(case, "auto") for case in [*QUICK_WITH_HIGHS, "complete"]]
    + [(case, "highs") for case in QUICK_WITH_HIGHS],
)
def test_matches_the_reference(shared, case, solver):
    expected = json.loads((shared / "cases" / f"{case}.json").read_text())
    found = si.simulate(shared / "cases" / f"{case}.toml", solver=solver).to_dict()

    for key in ("total_cost_usd", "investment_cost_usd", "operating_cost_usd"):
        assert found[key] == pytest.approx(expected[key], rel=1e-7), key
    for key in ("load_mwh", "unserved_mwh", "spilled_mwh", "generation_mwh"):
        assert found[key] == pytest.approx(expected[key], abs=1e-7 * expected["load_mwh"]), key
    assert found["co2_t"] == pytest.approx(expected["co2_t"], rel=1e-6)
    if solver == "highs":
        assert found["highs_hours"] == found["hours"]
    else:
        assert found["highs_hours"] < 0.001 * found["hours"]
