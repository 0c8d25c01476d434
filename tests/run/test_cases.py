"""The reference cases on real data."""

import json

import pytest

import smart_invest as si

QUICK_WITH_HIGHS = ["backstop", "subsidy"]


@pytest.mark.parametrize(
    ("case", "solver"),
    [(case, "auto") for case in [*QUICK_WITH_HIGHS, "aggregated", "months", "complete"]]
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


@pytest.mark.parametrize(
    ("case", "solver"),
    [
        ("mixed", "auto"),
        ("mixed", "highs"),
        ("rts", "auto"),
        ("seasonal", "auto"),
        ("mixed_zones", "auto"),
        ("mixed_zones", "highs"),
        ("rts_zones", "auto"),
    ],
)
def test_matches_the_planning_cases(shared, case, solver):
    expected = json.loads((shared / "planning" / f"{case}.json").read_text())
    found = si.simulate(shared / "planning" / f"{case}.toml", solver=solver)

    assert found.total_cost_usd == pytest.approx(expected["total_cost_usd"], rel=1e-6)
    assert found.co2_t == pytest.approx(expected["co2_t"], rel=1e-6)
    for name, mwh in expected["generation_mwh"].items():
        assert found.generation_mwh[name] == pytest.approx(mwh, abs=1e-6 * found.load_mwh), name
    assert solver == "highs" or found.highs_hours < 0.001 * found.hours


@pytest.mark.parametrize(
    ("case", "solver"), [("reserves", "auto"), ("reserves", "highs"), ("rts_reserve", "auto")]
)
def test_matches_the_cases_with_reserves(shared, case, solver):
    folder = shared / "release_0.3" / "cases"
    expected = json.loads((folder / f"{case}.json").read_text())
    found = si.simulate(folder / f"{case}.toml", solver=solver)

    for key in ("total_cost_usd", "co2_t", "reserve_shortfall_mwh"):
        assert getattr(found, key) == pytest.approx(expected[key], rel=1e-6), key
    # The answers do not share curtailment among variable plant of one price, so those are summed.
    free = {"wind", "solar", "hydro"} if case == "rts_reserve" else set()
    ours, theirs = (
        {name: mwh[name] for name in mwh.keys() - free} | {"free": sum(map(mwh.get, free))}
        for mwh in (found.generation_mwh, expected["generation_mwh"])
    )
    assert ours == pytest.approx(theirs, rel=1e-6)
    assert solver == "highs" or found.highs_hours < 0.001 * found.hours


def test_online_plant_on_perfect_forecasts_is_near_its_bound(shared):
    perfect = {"series.wind.forecast": "perfect", "tech.wind.trust": None}
    result = si.compare(si.load(shared / "planning/rts.toml").set(perfect))
    assert result.reliability["worst_event"] is None
    assert 1 <= result.total_cost_usd / result.lower_bound_usd <= 1.003
