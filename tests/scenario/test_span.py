"""`span` picks dates."""

import tomllib

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from systems import gas_only, hourly

HOURS = np.arange(24 * 120.0)


def spanned(span, values=None, **load):
    scenario = gas_only(hourly(HOURS) if values is None else values, capacity=1e4)
    scenario["series"]["load"] |= load
    return scenario | {"span": span}


def test_both_dates_are_included():
    result = si.simulate(spanned(["2021-01-03", "2021-01-04"]))
    assert list(result.hourly["load_mw"]) == list(range(48, 96))
    assert result.hourly["time_utc"][0] == pd.Timestamp("2021-01-03", tz="UTC")


def test_days_are_those_of_the_loads_clock():
    hours = si.simulate(spanned(["2021-03-14"] * 2, timezone="America/New_York")).hourly
    assert (len(hours), hours["time_utc"][0].hour) == (23, 5)


def test_toml_dates_need_no_quotes_and_survive_saving(tmp_path):
    result = si.simulate(spanned(tomllib.loads("span = [2021-02-01, 2021-02-02]")["span"]))
    result.save(tmp_path)
    assert si.simulate(tmp_path / "scenario.toml").load_mwh == result.load_mwh
    assert result.hours == 48


def test_each_weather_year_gives_its_own_days():
    years = [hourly(HOURS, "2021-01-01"), hourly(HOURS, "2020-01-01")]
    result = si.simulate(spanned(["2021-03-01"] * 2, years))
    first_hours = [24 * 59, 24 * 60]
    expected_usd = [10 * HOURS[first:][:24].sum() for first in first_hours]
    assert [each["total_cost_usd"] for each in result.members] == pytest.approx(expected_usd)


def test_a_forecast_table_is_cut_with_its_series():
    table = np.add.outer(HOURS, np.arange(36.0))
    stepper = si.Stepper(spanned(["2021-01-03", "2021-01-04"], forecast={"file": table}))
    assert list(stepper.forecasts(0)["load"]) == list(table[48])


def test_a_built_in_scenario_with_outages_and_sampled_forecasts():
    with pytest.warns(si.DataWarning, match="scaled down"):
        result = si.simulate(si.load("modern").set({"span": ["2021-07-01", "2021-07-03"]}))
    assert result.hours == 72


@pytest.mark.parametrize(
    ("span", "values", "message"),
    [
        (["2021-04-01", "2021-05-15"], None, "series run from 2021-01-01 to 2021-04-30"),
        (["2021-02-02", "2021-02-01"], None, "span"),
        (["2021-02-30", "2021-03-01"], None, "span"),
        (["2021-02-01"], None, "span"),
        (["2021-01-01", "2021-01-01"], [1.0] * 48, "no series has times"),
    ],
)
def test_bad_spans(span, values, message):
    with pytest.raises(si.InputError, match=message):
        si.check(spanned(span, values))
