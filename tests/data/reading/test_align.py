"""Putting series on the same hours."""

import numpy as np
import pandas as pd
import pytest

from data.reading.helpers import csv_text, hours_from, read_text, refusal
from smart_invest._data.reading import Reading, align


def counting(start, hours):
    start = pd.Timestamp(start, tz="UTC").to_pydatetime() if start else None
    return Reading(np.arange(hours, dtype=float), np.arange(hours) + 0.5, start)


def test_local_load_and_utc_wind_line_up_across_both_clock_changes(tmp_path):
    """The fault of PyPSA's issue 974. Each value encodes its own instant."""
    times, code = hours_from("2021-01-01", 8770), np.arange(8770)
    local = times.tz_convert("America/New_York").strftime("%m/%d/%Y %H:%M")
    load = csv_text("time,mw", local[5:8765], code[5:8765])
    wind = csv_text("time_utc,cf", times.strftime("%Y-%m-%d %H:%M"), code / 2**14)
    aligned = align(
        {
            "load": read_text(tmp_path, load, timezone="America/New_York"),
            "wind": read_text(tmp_path, wind, "share"),
        }
    )
    assert (aligned.start, aligned.hours) == (times[5], 8760)
    np.testing.assert_array_equal(aligned.values["load"], aligned.values["wind"] * 2**14)


def test_the_overlap_is_used_and_reported():
    aligned = align({"wind": counting("2021-01-02", 72), "load": counting("2021-01-01", 48)})
    assert (aligned.start, aligned.hours) == (pd.Timestamp("2021-01-02", tz="UTC"), 24)
    assert aligned.rows["load"].tolist() == list(range(24, 48))
    assert (aligned.values["wind"][0], aligned.forecasts["load"][0]) == (0, 24.5)
    assert "overlap is used: 24 hours" in aligned.warnings[0]


def test_no_overlap_offers_calendar_pairing():
    readings = {"load": counting("2023-01-01 05:00", 8760), "wind": counting("2019-01-01", 8760)}
    assert 'series.wind.align = "calendar"' in refusal(align, readings)
    aligned = align(readings, {"wind"})
    assert aligned.rows["wind"].tolist() == [*range(5, 8760), *range(5)]
    assert (aligned.start, aligned.warnings) == (readings["load"].start, ())


@pytest.mark.parametrize("timed", [True, False])
def test_calendar_pairing_and_the_leap_day(timed):
    def rows(load_year, load_hours, wind_year, wind_hours):
        wind = counting(timed and f"{wind_year}-01-01", wind_hours)
        readings = {"load": counting(f"{load_year}-01-01", load_hours), "wind": wind}
        return align(readings, {"wind"}).rows["wind"].tolist()

    march = 59 * 24
    assert rows(2020, 8784, 2019, 8760) == [*range(march), *range(march - 24, 8760)]
    assert rows(2023, 8760, 2020, 8784) == [*range(march), *range(march + 24, 8784)]


def test_a_series_without_times_pairs_row_by_row():
    aligned = align({"load": counting(None, 48), "wind": counting("2021-01-01", 48)})
    assert (aligned.start.year, aligned.rows["load"].tolist()) == (2021, list(range(48)))
    message = refusal(align, {"load": counting("2021-01-01", 48), "wind": counting(None, 47)})
    assert "series.wind has 47 values" in message
    assert "48 hours" in message


def test_hours_that_begin_at_different_minutes_are_refused():
    readings = {"load": counting("2021-01-01", 48), "wind": counting("2021-01-01 00:30", 48)}
    assert "minute 30" in refusal(align, readings)
