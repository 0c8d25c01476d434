"""Sampled forecasts behave like real ones, on synthetic series and on real ones."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from smart_invest._data.forecasts import DEFAULT_RMSE, default_rmse, guess_kind, sample
from smart_invest._data.synthetic import weather
from smart_invest._errors import InputError

CASES = [
    *DEFAULT_RMSE.items(),
    ("wind", 0.02),
    ("wind", 0.10),
    ("wind", 0.15),
    ("solar", 0.10),
    ("load", 0.05),
]


@pytest.fixture(scope="module")
def synthetic():
    return weather(0)


@pytest.fixture(scope="module")
def real(shared):
    table = pd.read_csv(shared / "data" / "pjm_2021.csv")
    columns = {"load": "load_mw", "wind": "wind_cf", "solar": "solar_cf"}
    return {kind: table[column].to_numpy(float) for kind, column in columns.items()}


@pytest.fixture(scope="module", params=["synthetic", "real"])
def year(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(scope="module", params=CASES, ids=lambda case: "{}-{}".format(*case))
def case(request, year):
    kind, rmse = request.param
    return Sampled(year[kind], kind, rmse)


class Sampled:
    """A table, and its forecasts lined up with the hours that they are for."""

    def __init__(self, actual, kind="wind", rmse=0.1, horizon_h=36, seed=0, name="series"):
        self.actual, self.kind, self.asked = actual, kind, rmse
        self.table = sample(actual, kind=kind, rmse=rmse, horizon_h=horizon_h, seed=seed, name=name)
        self.counted = actual > 0 if kind == "solar" else np.full(len(actual), True)

    def at(self, lead):
        return np.roll(self.table[:, lead], lead)

    def error(self, lead):
        return pd.Series(self.at(lead) - self.actual).where(self.counted)

    def rmse(self, lead):
        unit = self.actual.mean() if self.kind == "load" else 1
        return np.sqrt((self.error(lead) ** 2).mean()) / unit

    def slope(self, usual=0):
        forecast, actual = self.at(24) - usual, self.actual - usual
        return np.polyfit(forecast[self.counted], actual[self.counted], 1)[0]

    def predictability(self, lead, later):
        revision = self.at(later) - self.at(lead)
        return np.corrcoef(self.at(lead)[self.counted], revision[self.counted])[0, 1]


def test_lead_zero_is_the_actual(case):
    assert case.table.shape == (8760, 36)
    assert np.array_equal(case.table[:, 0], case.actual)


def test_the_day_ahead_rmse_is_the_one_asked_for(case):
    assert case.rmse(24) == pytest.approx(case.asked, rel=0.005)


def test_the_error_grows_with_the_lead(case):
    errors = [case.rmse(lead) for lead in (0, 1, 12, 18, 24, 35)]
    assert np.all(np.diff(errors) > 0)
    assert errors[1] < 0.7 * errors[4]


def test_the_next_hour_is_forecast_no_worse_than_by_holding_the_last_value(case):
    held = (case.actual - np.roll(case.actual, 1))[case.counted]
    assert case.error(1).std() < held.std()


def test_neighbouring_errors_are_correlated(case):
    assert 0.82 < case.error(24).autocorr() < 0.99
    assert case.error(1).autocorr() > 0.5


@pytest.mark.parametrize(("kind", "real_one"), [("wind", 0.84), ("solar", 0.84), ("load", 0.95)])
def test_default_errors_are_about_as_correlated_as_real_ones(year, kind, real_one):
    error = Sampled(year[kind], kind, DEFAULT_RMSE[kind]).error(24)
    assert error.autocorr() == pytest.approx(real_one, abs=0.07)


def test_a_revision_cannot_be_predicted_from_the_forecast(case):
    for lead, later in [(35, 24), (24, 12), (24, 1), (12, 6), (2, 1)]:
        assert abs(case.predictability(lead, later)) < 0.1


def test_the_actual_regressed_on_the_forecast_has_slope_one(case):
    assert case.slope() == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    ("kind", "rmse"), [("solar", 0.048), ("solar", 0.1), ("load", 0.03), ("load", 0.05)]
)
def test_the_slope_is_one_without_the_daily_and_seasonal_shape(year, kind, rmse):
    hour = np.arange(8760)
    usual = pd.Series(year[kind]).groupby([hour // 730, hour % 24]).transform("mean").to_numpy()
    assert Sampled(year[kind], kind, rmse).slope(usual) == pytest.approx(1, abs=0.07)


def test_values_stay_in_range_and_solar_is_zero_at_night(case):
    assert case.table.min() >= 0
    assert case.kind == "load" or case.table.max() <= 1
    assert not any(case.at(lead)[~case.counted].any() for lead in range(36))


def test_a_nearly_blind_wind_forecast_is_still_an_expectation(year):
    # Little but the seasons is left of such a forecast, so one year is a small sample of it.
    samples = [Sampled(year["wind"], rmse=0.2, horizon_h=25, seed=seed) for seed in range(12)]
    assert np.mean([one.slope() for one in samples]) == pytest.approx(1, abs=0.1)
    assert abs(np.mean([one.predictability(24, 12) for one in samples])) < 0.15


def test_a_single_farm_that_is_often_still_or_full_is_forecast_without_bias(synthetic):
    farm = Sampled(np.clip(3 * synthetic["wind"] - 0.5, 0, 1), rmse=0.15)
    assert farm.slope() == pytest.approx(1, abs=0.02)
    assert abs(farm.error(24).mean()) < 0.005
    assert abs(farm.predictability(24, 1)) < 0.1


def test_belgian_wind_gets_the_errors_of_its_real_forecasts(shared):
    table = pd.read_csv(shared / "data" / "elia_wind_2019.csv")
    ours = Sampled((table.actual_mw / table.capacity_mw).to_numpy(), rmse=0.067, horizon_h=169)
    for lead, column in [(18, "day_ahead_18h_mw"), (168, "week_ahead_mw")]:
        error = (table[column] - table.actual_mw) / table.capacity_mw
        assert ours.rmse(lead) == pytest.approx(np.sqrt((error**2).mean()), rel=0.1)
        assert ours.error(lead).autocorr() == pytest.approx(error.autocorr(), abs=0.05)


def test_the_seed_and_the_name_fix_the_forecasts(synthetic):
    first = Sampled(synthetic["wind"])
    assert np.array_equal(first.table, Sampled(synthetic["wind"]).table)
    for other in (Sampled(synthetic["wind"], seed=1), Sampled(synthetic["wind"], name="other")):
        revisions = [one.at(23) - one.at(24) for one in (first, other)]
        assert abs(np.corrcoef(*revisions)[0, 1]) < 0.15


def test_threads_get_the_same_forecasts(synthetic):
    def table(seed):
        return Sampled(synthetic["solar"][:1000], "solar", 0.05, seed=seed).table

    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal(list(pool.map(table, range(8))), [table(seed) for seed in range(8)])


@pytest.mark.parametrize("horizon_h", [2, 12, 24, 400])
def test_a_leads_forecasts_do_not_depend_on_the_horizon(synthetic, horizon_h):
    wind, both = synthetic["wind"][:300], min(horizon_h, 36)
    table = Sampled(wind, horizon_h=horizon_h).table
    assert table.shape == (300, horizon_h)
    assert np.array_equal(table[:, :both], Sampled(wind).table[:, :both])


@pytest.mark.parametrize("kind", ["wind", "solar", "load"])
@pytest.mark.parametrize("hours", [13, 24, 49, 169, 87_600])
def test_series_of_any_length_meet_the_rmse(synthetic, kind, hours):
    sampled = Sampled(np.resize(synthetic[kind], hours), kind, 0.01, horizon_h=25)
    assert sampled.rmse(24) == pytest.approx(0.01, rel=0.02)


@pytest.mark.parametrize("kind", ["solar", "load"])
def test_a_series_whose_days_are_all_alike_can_still_be_given_an_error(kind):
    wave = np.sin(np.arange(2400) * np.pi / 12).round(6)
    sampled = Sampled(np.maximum(wave, 0) if kind == "solar" else 100 + 20 * wave, kind, 0.05)
    assert sampled.rmse(24) == pytest.approx(0.05, rel=0.02)
    assert sampled.slope() == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("actual", [[0.1, 0.5, 0.2], [0.3, 0.3, 0.3], [0, 0, 0]])
def test_an_rmse_of_zero_is_a_perfect_forecast_that_wraps_around(actual):
    table = Sampled(np.array(actual), rmse=0, horizon_h=5).table
    assert table.tolist() == [[actual[(t + lead) % 3] for lead in range(5)] for t in range(3)]


@pytest.mark.parametrize("kind", ["wind", "solar", "load"])
def test_an_rmse_out_of_reach_is_refused_with_the_largest_that_works(synthetic, kind):
    with pytest.raises(InputError, match=r"series\.mine\.forecast.*largest possible") as refusal:
        Sampled(synthetic[kind], kind, 5, name="mine")
    largest = float(re.search(r"series is ([\d.]+),", str(refusal.value))[1])
    assert Sampled(synthetic[kind], kind, largest).rmse(24) == pytest.approx(largest, rel=0.005)
    with pytest.raises(InputError):
        Sampled(synthetic[kind], kind, 1.02 * largest)


@pytest.mark.parametrize("kind", ["wind", "solar", "load"])
@pytest.mark.parametrize("actual", [np.zeros(48), np.full(48, 0.3), np.array([0.5])])
def test_a_constant_series_can_only_be_forecast_perfectly(kind, actual):
    with pytest.raises(InputError, match=r'largest possible is 0.*"perfect"'):
        Sampled(actual, kind, 0.01)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -0.1])
def test_bad_numbers_are_refused(bad):
    with pytest.raises(InputError, match="finite values"):
        Sampled(np.array([0.1, bad]))
    with pytest.raises(InputError, match="Give a share"):
        Sampled(np.array([0.1, 0.9]), rmse=bad)


def test_solar_is_told_from_wind(year):
    assert guess_kind(year["wind"]) == "wind"
    assert guess_kind(np.maximum(year["wind"] - 0.3, 0)) == "wind"
    assert guess_kind(year["solar"]) == "solar"
    assert guess_kind(year["solar"][7:60] + 0.001) == "solar"


def calm(forecast):
    wind = 0.3 + 0.02 * np.sin(np.arange(240) / 5)
    series = {"load": {"values": np.ones(240)}, "wind": {"values": wind, "forecast": forecast}}
    tech = {"wind": {"kind": "variable", "series": "wind", "capacity": 1}}
    return {"series": series, "tech": tech}


def test_a_default_error_that_is_out_of_reach_is_scaled_down_and_a_stated_one_refused():
    with pytest.warns(si.DataWarning, match=r"scaled down: series.wind to 0.007 from 0.067"):
        assert "RMSE 0.7%" in si.simulate(calm("sampled")).forecasts["wind"]
    with pytest.raises(si.InputError, match="cannot be reached"):
        si.simulate(calm({"rmse": 0.067}))


@pytest.mark.parametrize("kind", ["wind", "solar", "load"])
def test_the_default_error_can_be_reached_on_any_series(kind):
    rng = np.random.default_rng(0)
    for _ in range(40):
        hour = np.arange(rng.choice([1, 5, 24, 48, 72, 400]))
        wave = np.sin(2 * np.pi * hour / rng.choice([2, 24, 48, 170]))
        swing, noise = rng.choice([0, 0.03, 0.07, 0.12, 0.5], 2)
        actual = rng.choice([0, 0.05, 0.5]) + swing * wave + noise * rng.random(len(hour))
        rmse = default_rmse(actual := actual.clip(0, 1), kind)
        table = sample(actual, kind=kind, rmse=rmse, horizon_h=25, seed=0, name="x")
        assert np.isfinite(table).all()
