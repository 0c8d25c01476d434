"""Spellings of time, zones, clock changes and labels."""

import numpy as np
import pandas as pd
import pytest

from data.reading.helpers import assert_reads, csv_text, hours_from, load_mw, read_text, refusal

HOUR = pd.Timedelta(hours=1)
NEW_YORK = "America/New_York"
# Three local days around each clock change.
CHANGES = pytest.mark.parametrize(
    ("start", "count"), [("2021-03-13 05:00", 71), ("2021-11-06 04:00", 73)]
)
EUROPEAN_CHANGES = pytest.mark.parametrize(
    ("start", "count"), [("2021-03-26 23:00", 71), ("2021-10-29 22:00", 73)]
)
ISO = "%Y-%m-%d %H:%M"


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.000+00:00", "%Y/%m/%d %H:%M", "%Y-%m-%dT%H",
        "%Y%m%d%H", "%Y%m%dT%H%MZ", "%Y%m%d:%H%M", "%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M",
        "%d-%m-%y %H:%M",
        "%m/%d/%Y %I:%M:%S %p", "%m/%d/%y %H:%M", "%y-%m-%d %H:%M", "%d-%b-%Y %H:%M",
        "%d%b%Y:%H:%M:%S", '"%B %d, %Y %I %p"', '"%a, %d %b %Y %H:%M:%S GMT"', "%Y年%m月%d日 %H:%M",
    ],
)  # fmt: skip
@pytest.mark.parametrize("start", ["2020-02-28", "2021-04-02"])
def test_spellings(tmp_path, spelling, start):
    text = csv_text("time,mw", hours_from(start, 72).strftime(spelling), load_mw(72))
    assert_reads(read_text(tmp_path, text), start, load_mw(72))


def test_whole_utc_hours_written_with_a_half_hour_offset(tmp_path):
    text = csv_text("time,mw", hours_from("2021-01-01", 24, "Asia/Kolkata"), load_mw(24))
    assert_reads(read_text(tmp_path, text), "2021-01-01", load_mw(24))


@pytest.mark.parametrize("header", ["timestamp", "when"])
def test_serial_numbers(tmp_path, header):
    hours = np.arange(48)
    for serials in (np.round(44197 + hours / 24, 5), 1609459200 + 3600 * hours):
        text = csv_text(f"{header},mw", serials, load_mw(48))
        assert_reads(read_text(tmp_path, text), "2021-01-01", load_mw(48))


def test_one_ambiguous_day_is_asked_about(tmp_path):
    text = csv_text("time,mw", [f"03/04/2021 {h}:00" for h in range(24)], load_mw(24))
    message = refusal(read_text, tmp_path, text)
    assert all(part in message for part in ("line 2", "03/04/2021", "day_first"))
    assert_reads(read_text(tmp_path, text, day_first=True), "2021-04-03", load_mw(24))
    assert_reads(read_text(tmp_path, text, day_first=False), "2021-03-04", load_mw(24))


@pytest.mark.parametrize(
    ("times", "cause"),
    [
        (["13/01/2021 0:00", "01/13/2021 1:00", "01/13/2021 2:00"], "in one way"),
        (["2021-02-28 23:00", "2021-02-29 00:00", "2021-02-29 01:00"], "does not exist"),
        (["2021-01-01 00:00", "soon", "2021-01-01 02:00"], 'line 3 has the time "soon"'),
        (["2021-01-01 00:00", "", "2021-01-01 02:00"], "line 3"),
        (["2021-01-01", "2021-01-02", "2021-01-03"], "24 hours apart"),
        (["2021-01-01 00:00 IST", "2021-01-01 01:00 IST", "2021-01-01 02:00 IST"], "timezone"),
        (["2021-01-01 00:00Z", "2021-01-01 01:00", "2021-01-01 02:00Z"], "no zone"),
        (["2021-W01-1 00:00", "2021-W01-1 01:00", "2021-W01-1 02:00"], "cannot be read"),
    ],
)
def test_times_that_cannot_be_trusted(tmp_path, times, cause):
    assert cause in refusal(read_text, tmp_path, csv_text("time,mw", times, [5, 6, 7]))


@CHANGES
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("header", "spelling", "keys"),
    [
        ("time", ISO, {"timezone": NEW_YORK}),
        ("datetime_beginning_ept", "%m/%d/%Y %I:%M:%S %p", {}),
        ("Time zone: America/New_York\ntime", ISO, {}),
        ("Time (EST)", ISO, {}),
        ("time", "%Y-%m-%dT%H:%M%z", {}),
        ("time", f"{ISO} %Z", {}),
        ("time,Time Zone", f"{ISO},%Z", {}),
        ("date,hour", "%Y-%m-%d,%H", {"timezone": NEW_YORK}),
        ("Year,Month,Day,Hour", "%Y,%m,%d,%H", {"timezone": NEW_YORK}),
    ],
)
def test_local_time(tmp_path, start, count, order, header, spelling, keys):
    stamps = hours_from(start, count, NEW_YORK).strftime(spelling)
    text = csv_text(f"{header},mw", stamps[::order], load_mw(count)[::order])
    assert_reads(read_text(tmp_path, text, **keys), start, load_mw(count))


@CHANGES
def test_local_time_without_a_zone_asks_for_it(tmp_path, start, count):
    # Equal values, as solar has at night, must not pass for a harmless duplicate.
    text = csv_text("time,mw", hours_from(start, count, NEW_YORK).strftime(ISO), [0] * count)
    assert "`timezone`" in refusal(read_text, tmp_path, text)


def test_times_without_a_zone_are_utc_and_say_so(tmp_path):
    text = csv_text("time,mw", hours_from("2021-03-13", 72).strftime(ISO), load_mw(72))
    assert "assumed" in read_text(tmp_path, text).zone
    assert "does not exist in America" in read_text(tmp_path, text, timezone=NEW_YORK).warnings[0]
    assert "IANA" in refusal(read_text, tmp_path, text, timezone="New York")
    assert_reads(read_text(tmp_path, text, timezone="UTC-05:00"), "2021-03-13 05:00", load_mw(72))
    standard = text.replace("time", "time_est")
    assert_reads(read_text(tmp_path, standard), "2021-03-13 05:00", load_mw(72))


def test_a_winter_abbreviation_over_summer_rows_is_asked_about(tmp_path):
    text = csv_text("Time (CET),mw", hours_from("2021-07-01", 24).strftime(ISO), load_mw(24))
    assert 'timezone = "Europe/Brussels"' in refusal(read_text, tmp_path, text)
    reading = read_text(tmp_path, text, timezone="Europe/Brussels")
    assert_reads(reading, "2021-06-30 22:00", load_mw(24))


def test_the_given_zone_settles_an_abbreviation(tmp_path):
    text = csv_text("time,mw", ["2021-01-01 08:00 CST", "2021-01-01 09:00 CST"], [1, 2])
    assert_reads(read_text(tmp_path, text), "2021-01-01 14:00", [1, 2])
    assert_reads(read_text(tmp_path, text, timezone="Asia/Shanghai"), "2021-01-01", [1, 2])
    india = text.replace("CST", "IST")
    assert_reads(read_text(tmp_path, india, timezone="Asia/Kolkata"), "2021-01-01 02:30", [1, 2])


@CHANGES
@pytest.mark.parametrize("layout", ["old clock", "new clock", "24:00", "clock hour", "count"])
def test_hour_ending(tmp_path, start, count, layout):
    starts = hours_from(start, count, NEW_YORK)
    days = starts.strftime("%m/%d/%Y")
    numbers = pd.Series(days).groupby(days).cumcount() + 1
    header, *columns = {
        "old clock": ("HourEnding", (starts.tz_localize(None) + HOUR).strftime(ISO)),
        "new clock": ("Local Time at End of Hour", (starts + HOUR).strftime(ISO)),
        "24:00": ("time", [f"{t:%Y-%m-%d} {t.hour + 1:02}:00" for t in starts]),
        "clock hour": ("Date,HE", days, [f"HE{t.hour + 1:02}" for t in starts]),
        "count": ("Date,Hour", days, numbers),
    }[layout]
    text = csv_text(f"{header},mw", *columns, load_mw(count))
    reading = read_text(tmp_path, text, timezone=NEW_YORK)
    assert_reads(reading, start, load_mw(count))
    assert (reading.time_label, reading.warnings) == ("end", ())


def test_hour_25_listed_where_it_happens(tmp_path):
    hours = [1, 2, 25, *range(3, 25)]
    text = csv_text("OPR_DT,OPR_HR,MW", ["2021-11-07"] * 25, hours, load_mw(25))
    assert_reads(read_text(tmp_path, text, timezone=NEW_YORK), "2021-11-07 04:00", load_mw(25))


def test_unlabelled_times_from_one_to_midnight_draw_a_warning(tmp_path):
    text = csv_text("time,mw", hours_from("2021-01-01 01:00", 48).strftime(ISO), load_mw(48))
    assert "time_label" in read_text(tmp_path, text).warnings[0]
    assert_reads(read_text(tmp_path, text, time_label="end"), "2021-01-01", load_mw(48))


@CHANGES
def test_eia_balance_file(tmp_path, start, count):
    ends, spelling = hours_from(start, count) + HOUR, "%m/%d/%Y %I:%M:%S %p"
    load = load_mw(count).round()
    columns = [ends.tz_convert(NEW_YORK).strftime(spelling), ends.strftime(spelling)]
    header = "Balancing Authority,Local Time at End of Hour,UTC Time at End of Hour,Demand (MW)"
    text = csv_text(header, ["NYIS"] * count, *columns, [7] * count)
    text += csv_text("", ["PJM"] * count, *columns, [f'"{v:,.0f}"' for v in load])
    reading = read_text(tmp_path, text, where={"balancing authority": "pjm"})
    assert_reads(reading, start, load)
    assert 'where = { "Balancing Authority" = "NYIS" }' in refusal(read_text, tmp_path, text)
    assert '"NYIS", "PJM"' in refusal(read_text, tmp_path, text, where={"Balancing Authority": "X"})


def test_eia_workbook_shows_its_label_by_the_hour_number(tmp_path):
    starts = hours_from("2021-01-01 05:00", 48, NEW_YORK)
    ends = starts + HOUR
    columns = ends.tz_convert("UTC").strftime(ISO), starts.date, starts.hour + 1, ends.strftime(ISO)
    text = csv_text("UTC time,Local date,Hour,Local time,D", *columns, load_mw(48))
    assert_reads(read_text(tmp_path, text), "2021-01-01 05:00", load_mw(48))


@EUROPEAN_CHANGES
@pytest.mark.parametrize(("header", "suffix"), [("MTU (CET/CEST)", ""), ("MTU", " (CET/CEST)")])
def test_entsoe_quarter_hours(tmp_path, start, count, header, suffix):
    quarters = pd.date_range(start, periods=4 * count, freq="15min", tz="UTC")
    wall = quarters.tz_convert("Europe/Brussels").tz_localize(None)
    values = np.repeat(load_mw(count), 4) + np.tile([-3, -1, 1, 3], count)
    rows = list(zip(wall, values, strict=True))
    if count == 71:
        rows[104:104] = [
            (t, "") for t in pd.date_range("2021-03-28 02:00", periods=4, freq="15min")
        ]
    rows += [(wall[-1] + (i + 1) * HOUR / 4, "-") for i in range(96)]
    text = f'"Area","{header}","Solar [MW]","Load [MW] - BZN|BE"\n' + "".join(
        f'"BE","{t:%d.%m.%Y %H:%M} - {t + HOUR / 4:%d.%m.%Y %H:%M}{suffix}","n/e","{value}"\n'
        for t, value in rows
    )
    reading = read_text(tmp_path, text, column="Load [MW]")
    assert_reads(reading, start, load_mw(count))
    assert "last 24 hours" in reading.warnings[0]
    assert "no values" in refusal(read_text, tmp_path, text, column="Solar [MW]")


def test_sub_hourly_rows_labelled_by_their_end(tmp_path):
    ends = pd.date_range("2021-01-01 00:30", periods=4, freq="30min")
    text = csv_text("Interval End,MWh", ends, [1, 3, 5, 7])
    reading = read_text(tmp_path, text)
    assert_reads(reading, "2021-01-01", [2, 6])
    assert "divide_by = 0.5" in reading.warnings[0]


def test_intervals_in_a_column_beside_the_date(tmp_path):
    spans = [f"{h:02}:00-{h + 1:02}:00" for h in range(24)]
    text = csv_text("Datum;Zeit;MW", ["14.06.2021"] * 24, spans, load_mw(24), separator=";")
    assert_reads(read_text(tmp_path, text), "2021-06-14", load_mw(24))


def test_an_hour_column_of_unknown_name_is_asked_for(tmp_path):
    text = csv_text("Date,No,mw", ["6/14/2021 12:00:00 AM"] * 24, range(1, 25), load_mw(24))
    assert "`time_column`" in refusal(read_text, tmp_path, text, column="mw")
    reading = read_text(tmp_path, text, column="mw", time_column=["Date", "No"])
    assert_reads(reading, "2021-06-14", load_mw(24))


def test_several_time_columns(tmp_path):
    times = hours_from("2021-01-01", 24)
    columns = (times + HOUR).strftime(ISO), times.strftime(ISO), load_mw(24)
    assert_reads(read_text(tmp_path, csv_text("end,start,mw", *columns)), "2021-01-01", load_mw(24))
    text = csv_text("a,b,mw", *columns)
    assert '"a", "b". Set `time_column`' in refusal(read_text, tmp_path, text)
    assert_reads(read_text(tmp_path, text, time_column="b"), "2021-01-01", load_mw(24))


def test_shuffled_rows_and_duplicates(tmp_path):
    stamps, load = hours_from("2021-01-01", 48).strftime(f"{ISO}Z"), load_mw(48)
    order = np.random.default_rng(0).permutation([*range(48), 7])
    text = csv_text("time,mw", stamps[order], load[order])
    reading = read_text(tmp_path, text)
    assert_reads(reading, "2021-01-01", load)
    assert "same value" in reading.warnings[0]
    message = refusal(read_text, tmp_path, text + f"{stamps[3]},5\n")
    assert 'line 51 repeats the time "2021-01-01 03:00Z"' in message
