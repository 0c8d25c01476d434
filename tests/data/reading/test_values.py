"""Gaps, odd values and shares of capacity."""

import numpy as np
import pandas as pd
import pytest

from data.reading.helpers import hours_from, load_mw, read_values, refusal

TIMES = hours_from("2021-06-01", 240)
LOAD = pd.Series(load_mw(240), TIMES)
SOLAR = pd.Series(np.maximum(0, -0.8 * np.cos(TIMES.hour * np.pi / 12)).round(4), TIMES)


def without(series, first, end):
    return series.mask((np.arange(len(series)) >= first) & (np.arange(len(series)) < end))


@pytest.mark.parametrize(("series", "role"), [(LOAD, "load"), (SOLAR, "share")])
@pytest.mark.parametrize(("first", "end"), [(107, 110), (101, 104), (100, 130), (0, 2), (238, 240)])
def test_filling_keeps_the_daily_shape(series, role, first, end):
    reading = read_values(without(series, first, end), role, fill_gaps_h=max(3, end - first))
    np.testing.assert_allclose(reading.values, series, atol=1e-6)
    assert reading.filled_h == end - first
    assert f"{end - first} missing hours" in reading.warnings[0]


def test_a_filled_night_stays_dark_between_bright_days():
    solar = SOLAR * np.where((TIMES.day == 4) | (TIMES.day == 5), 1.2, 1)
    reading = read_values(without(solar, 86, 106), "share", fill_gaps_h=20)
    assert not reading.values[SOLAR == 0].any()


def test_a_long_gap_is_named_whether_rows_are_empty_or_absent():
    for series in (without(LOAD, 30, 34), without(LOAD, 30, 34).dropna()):
        message = refusal(read_values, series)
        assert "4 missing hours, 2021-06-02 06:00 UTC to 2021-06-02 09:00 UTC" in message
        assert "fill_gaps_h = 4" in message
    assert "1 missing hour" in refusal(read_values, without(LOAD, 30, 31), fill_gaps_h=0)


@pytest.mark.parametrize("first", [0, 50, 236])
def test_a_forecast_column_follows_the_gap_rule(first):
    frame = pd.DataFrame({"mw": LOAD, "ahead": without(LOAD + 9, first, first + 4)})
    assert 'column "ahead"' in refusal(read_values, frame, forecast_column="ahead")
    reading = read_values(frame, forecast_column="ahead", fill_gaps_h=4)
    np.testing.assert_allclose(reading.forecast, LOAD + 9)
    assert reading.filled_h == 0


def test_megawatts_need_divide_by():
    frame = pd.DataFrame({"mw": [50, 150], "ahead": [100, 100], "installed": [200, 300]})
    assert "divide_by" in refusal(read_values, frame, "share", column="mw")
    assert "1.5 once divided" in refusal(read_values, frame, "share", column="mw", divide_by=100)
    assert read_values(frame, "share", column="mw", divide_by=200).values.tolist() == [0.25, 0.75]
    reading = read_values(frame, "share", divide_by="installed", forecast_column="ahead")
    assert (reading.values.tolist(), reading.forecast.tolist()) == ([0.25, 0.5], [0.5, 1 / 3])


@pytest.mark.parametrize("divisor", [0, -1, np.nan, np.inf, "none"])
def test_a_divisor_must_be_positive(divisor):
    frame = pd.DataFrame({"mw": [1, 2], "none": [5, 0]})
    assert "above 0" in refusal(read_values, frame, "share", column="mw", divide_by=divisor)


def test_shares_just_out_of_range_are_clipped():
    reading = read_values([-0.004, "50%", 1.01], "share")
    assert reading.values.tolist() == [0, 0.5, 1]
    assert "above capacity" in reading.warnings[0]
    assert "negative" in refusal(read_values, [-0.5, 0.5], "share")


@pytest.mark.parametrize(
    ("series", "role", "spike"), [(LOAD, "load", 2e6), (LOAD, "load", 0), (SOLAR, "share", 0.9)]
)
def test_a_spike_is_flagged_and_kept(series, role, spike):
    assert read_values(series, role).warnings == ()
    reading = read_values(series.mask(TIMES[48] == TIMES, spike), role)
    assert reading.values[48] == spike
    assert "1 spike" in reading.warnings[0]
    assert "2021-06-03 00:00" in reading.warnings[0]


def test_load_in_another_unit_draws_a_warning():
    assert "divide_by = 0.001" in read_values(LOAD.rename("load_gw") / 1000).warnings[0]
