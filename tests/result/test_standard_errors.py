"""A standard error is as large as the spread of the mean over seeds."""

from itertools import combinations

import numpy as np
from pytest import approx  # noqa: PT013

import smart_invest as si
from by_hand import fast, slow, system, variable

OUTAGES = {"outages": True, "units": 6, "forced_outage_rate": 0.08, "repair_h": 12}


def similar_years(count):
    return system(
        [np.full(720, 95 + year / 100) for year in range(count)], gas=fast(120, 40, **OUTAGES)
    )


def test_means_over_similar_weather_years_agree_within_their_standard_errors():
    runs = [si.simulate(similar_years(16).set({"seed": seed})).reliability for seed in (3, 4, 5)]
    days = [
        (each["lost_load_days_per_year"], each["lost_load_days_per_year_stderr"]) for each in runs
    ]
    for (one, one_error), (other, other_error) in combinations(days, 2):
        assert abs(one - other) < 3 * np.hypot(one_error, other_error)
        assert 0.03 * one < one_error < 0.2 * one


def test_the_first_weather_year_has_the_outages_of_a_single_run():
    first, second = si.simulate(similar_years(2)).members
    assert first["unserved_mwh"] == si.simulate(similar_years(1)).unserved_mwh
    assert second["unserved_mwh"] != approx(first["unserved_mwh"], rel=0.01)


def test_weather_years_that_share_their_forecast_errors_are_counted_by_seed():
    wind = 0.5 + 0.3 * np.sin(np.arange(96) / 7)
    scenario = system(
        [np.full(96, 80 + year / 100) for year in range(3)],
        {"wind": wind},
        wind=variable("wind", capacity=60),
        coal=slow(100, 20, ramp_basis="installed"),
        gas=fast(100, 90),
    ).set({"series.wind.forecast": "sampled", "ensemble.samples": 4})
    result = si.simulate(scenario)
    by_seed = [
        np.mean([each["total_cost_usd"] for each in result.members if each["seed"] == seed])
        for seed in range(4)
    ]
    assert result.total_cost_stderr_usd == approx(np.std(by_seed, ddof=1) / 2)
