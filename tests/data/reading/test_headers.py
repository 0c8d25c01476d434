"""What the words of a header do, and do not, say of its times."""

import pandas as pd
import pytest

from data.reading.helpers import assert_reads, csv_text, load_mw, read_text

WALL = pd.date_range("2021-01-13 12:00", periods=48, freq="h")
LOAD = load_mw(48)


@pytest.mark.parametrize(
    ("header", "first_hour_utc"),
    [
        ("Date et heure", 12),
        ("Date ET", 17),
        ("Time (Eastern European Time)", 10),
        ("Time (Australian Eastern Standard Time)", 2),
        ("Time (Central Africa Time)", 12),
        ("Peak hours in West zone\ntime", 12),
        ("All hours in Central region\ntime", 12),
        ("Time (Eastern zone)", 17),
        ("INTERVALENDTIME_GMT", 11),
        ("endtime", 11),
        ("sendtime", 12),
        ("Date de fin", 11),
        ("Time FIN", 12),
    ],
)
def test_zone_and_label_in_words(tmp_path, header, first_hour_utc):
    reading = read_text(tmp_path, csv_text(f"{header},mw", WALL, LOAD))
    assert_reads(reading, f"2021-01-13 {first_hour_utc:02}:00", LOAD)


@pytest.mark.parametrize("header", ["Time (GMT)", "DATETIMEUTC", "utctime"])
def test_timezone_does_not_move_utc(tmp_path, header):
    reading = read_text(tmp_path, csv_text(f"{header},mw", WALL, LOAD), timezone="America/New_York")
    assert_reads(reading, WALL[0], LOAD)
    assert "is not used" in reading.warnings[0]


def test_gmt_may_be_the_british_clock(tmp_path):
    text = csv_text("Time (GMT),mw", WALL + pd.DateOffset(months=6), LOAD)
    assert_reads(read_text(tmp_path, text, timezone="Europe/London"), "2021-07-13 11:00", LOAD)


def test_timezone_against_the_header_is_warned_of(tmp_path):
    text = csv_text("Time (CET),mw", WALL, LOAD)
    assert "CET" in read_text(tmp_path, text, timezone="America/New_York").warnings[0]
    assert not read_text(tmp_path, text, timezone="Europe/Paris").warnings


def test_timezone_goes_with_the_local_column(tmp_path):
    text = csv_text("Time EPT,Local time,mw", WALL, WALL - pd.Timedelta(hours=1), LOAD)
    assert_reads(read_text(tmp_path, text, timezone="America/Chicago"), "2021-01-13 17:00", LOAD)


@pytest.mark.parametrize("order", [slice(None), slice(None, None, -1)])
def test_a_date_that_ends_with_midnight(tmp_path, order):
    starts = pd.date_range("2021-01-13", periods=48, freq="h")[order]
    ends = [f"{(hour + 1) % 24:02}:00" for hour in starts.hour]
    reading = read_text(tmp_path, csv_text("Date,Hour Ending,mw", starts.date, ends, LOAD[order]))
    assert_reads(reading, "2021-01-13", LOAD)
    assert "24:00" in reading.warnings[0]
