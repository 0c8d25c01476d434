"""Real downloads, and real values in the layouts of the usual sources."""

import csv

import numpy as np
import pandas as pd
import pytest

from data.reading.helpers import read, refusal
from smart_invest._data.reading import ParsedFiles, read_fleet

NEW_YORK, BRUSSELS = {"timezone": "America/New_York"}, {"timezone": "Europe/Brussels"}
RTO = ("by_zone_with_total.csv", {"column": "mw", "where": {"zone": "RTO"}})
LOCAL = ("spreadsheet_local_time.csv", {"column": "mw", **NEW_YORK})
ENDING = ("hour_ending_days_reversed.csv", {"column": "PJM_MW", "time_label": "end", **NEW_YORK})
RUGGLES = ("eia930_pjm_api_v1_ruggles.csv", {"column": "demand (MW)", "time_label": "end"})
ELIA = ("elia_WindForecast_20231001-20231031.xls", {"column": "Measured & upscaled [MW]"})


@pytest.mark.parametrize(
    ("name", "keys", "hours", "start", "total"),
    [
        (*RTO, 121, "2021-11-05 04:00", 10_010_711),
        (*LOCAL, 121, "2021-11-05 04:00", 10_010_711),
        (*ENDING, 121, "2021-11-05 04:00", 10_010_711),
        ("by_fuel_newest_first.csv", {"column": "mw", "where": {"fuel_type": "Wind"}},
         119, "2021-03-12 05:00", 407_736),
        ("intervals_day_first.csv", {"column": "Actual Total Load [MW]", **BRUSSELS},
         119, "2021-03-25 23:00", 9_091_918),
        ("intervals_day_first.csv", {"column": "Actual Total Load [MW]"},
         119, "2021-03-25 23:00", 9_091_918),
        ("comment_lines.csv", {"column": "electricity"}, 121, "2021-11-05 04:00", 20.4),
        ("eia930_dashboard_export_by_fuel.csv", {"column": "Wind Generation (MWh)"},
         697, "2021-01-19 05:00", 6_627_971),
        ("eia930_balance_six_month_file.csv", {"column": "Demand Forecast (MW)"},
         9, "2020-07-01 05:00", 8_981),
    ],
)  # fmt: skip
def test_download_reads_as_it_is(shared, name, keys, hours, start, total):
    reading = read(shared / "user_files" / name, **keys)
    assert (len(reading.values), reading.start) == (hours, pd.Timestamp(start, tz="UTC"))
    assert round(reading.values.sum(), 1) == total
    assert reading.filled_h == 0


def test_three_layouts_agree_hour_for_hour(shared):
    first, *others = (read(shared / "user_files" / n, **keys) for n, keys in (RTO, LOCAL, ENDING))
    for other in others:
        np.testing.assert_array_equal(other.values, first.values)


def test_long_table_without_where_names_the_zones(shared):
    message = refusal(read, shared / "user_files" / RTO[0], column="mw")
    assert all(word in message for word in ("where", "zone", "EAST", "WEST", "RTO"))


def test_long_gap_is_named_and_can_be_filled(shared):
    file = shared / "user_files" / RUGGLES[0]
    message = refusal(read, file, **RUGGLES[1])
    assert "22 missing hours, 2020-03-08 06:00 UTC to 2020-03-09 03:00 UTC" in message
    reading = read(file, fill_gaps_h=24, **RUGGLES[1])
    assert (len(reading.values), reading.filled_h) == (504, 22)
    assert reading.start == pd.Timestamp("2020-02-29 23:00Z")
    assert "22 missing hours" in reading.warnings[0]


def test_quarter_hours_of_a_real_xls(shared):
    file = shared / "user_files" / ELIA[0]
    reading = read(file, "share", divide_by="Monitored Capacity [MW]", **ELIA[1], **BRUSSELS)
    assert (len(reading.values), reading.start) == (745, pd.Timestamp("2023-09-30 22:00Z"))
    assert "3 rows" in " ".join(reading.warnings)
    hourly = pd.read_csv(shared / "data/elia_wind_2023.csv", index_col=0, parse_dates=True)
    expected = hourly.actual_mw[reading.start :].iloc[:745]
    assert expected.count() > 740
    assert (expected - read(file, **ELIA[1], **BRUSSELS).values).abs().max() <= 1


@pytest.mark.parametrize("column", ["load_mw", "wind_cf", "solar_cf"])
def test_clean_year_is_exact_and_draws_no_warning(shared, column):
    file = shared / "data/pjm_2021.csv"
    reading = read(file, "load" if column == "load_mw" else "share", column=column)
    rows = csv.DictReader(file.read_text().splitlines())
    assert reading.values.tolist() == [float(row[column]) for row in rows]
    assert (reading.zone, reading.warnings) == ("UTC", ())


def test_clean_fleet_is_exact(shared):
    file = shared / "data/pjm_fleet_2013.csv"
    fleet = read_fleet(file, {"class": "slow_fossil"}, {}, ParsedFiles())
    units = pd.read_csv(file).query("`class` == 'slow_fossil'")
    cost = units.heat_rate_mmbtu_per_mwh * units.fuel_usd_per_mmbtu + units.vom_usd_per_mwh
    rates = [units.co2_t_per_mwh, units.so2_kg_per_mwh / 1000, units.nox_kg_per_mwh / 1000]
    np.testing.assert_array_equal(fleet.units, np.column_stack([units.capacity_mw, cost, *rates]))
    assert fleet.warnings == ()
