"""Layouts that publishers use, on small synthetic files and then on the collected ones."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import smart_invest as si
from data.reading.helpers import (
    assert_reads,
    csv_text,
    hours_from,
    load_mw,
    read,
    read_text,
    refusal,
    write,
)

GAS = {"gas": {"kind": "fast", "capacity": 1e6, "cost_usd_per_mwh": 100}}
PLAIN = "%Y-%m-%d %H:%M"


def checked(tech=GAS, **series):
    variable = {
        name: {"kind": "variable", "series": name, "capacity": 1}
        for name in series
        if name != "load"
    }
    return si.check({"series": series, "tech": tech | variable}).to_dict()


@pytest.mark.parametrize(
    ("heading", "start"),
    [
        ("Site,Time Zone,Height,Local Time Zone\nx,-7,1800,-7\n", "07:00"),
        ("Site,Local Time Zone,Time Zone\nx,-7,0\n", "00:00"),
        ("Site,Time Zone\nx,3.0\n", "21:00"),
        ("Site,Time Zone,Height\n-,h,m\nx,-7,1800\n", "07:00"),
        ("UTC offset: -5\n", "05:00"),
        ("Hourly load (Eastern Time)\n", "05:00"),
        ("All hours are Pacific Prevailing Time\n", "08:00"),
        ("Load in Mountain Standard Time\n", "07:00"),
    ],
)
def test_the_heading_states_the_zone(tmp_path, heading, start):
    text = csv_text("time,mw", hours_from("2021-01-05", 48).strftime(PLAIN), load_mw(48))
    day = "2021-01-04" if start == "21:00" else "2021-01-05"
    assert_reads(read_text(tmp_path, heading + text), f"{day} {start}", load_mw(48))


def test_a_stated_offset_that_the_rows_bear_out_beats_a_zone_with_summer_time(tmp_path):
    text = csv_text("time,mw", hours_from("2021-03-13", 72).strftime(PLAIN), load_mw(72))
    reading = read_text(tmp_path, "Site,Time Zone\nx,-7\n" + text, timezone="America/Denver")
    assert_reads(reading, "2021-03-13 07:00", load_mw(72))
    assert "is not used to read it" in reading.warnings[0]


def test_an_assumed_zone_beside_a_known_one_is_warned_of():
    naive = pd.Series(load_mw(48), hours_from("2021-01-05", 48).tz_localize(None))
    sun = pd.Series(0.5, hours_from("2021-01-05", 48))
    [warning] = checked(load={"values": naive}, sun={"values": sun})["warnings"]
    assert "series.load.timezone" in warning
    assert not checked(load={"values": naive, "timezone": "UTC"}, sun={"values": sun})["warnings"]
    assert not checked(load={"values": naive}, sun={"values": sun.tz_localize(None)})["warnings"]


@pytest.mark.parametrize(
    ("header", "spelling"),
    [("Month,Day,Hour", "%m,%d,%H"), ("Time", "%b %d %H:%M"), ("Date,Hour", "%d-%b,%H")],
)
@pytest.mark.parametrize(
    ("zone", "keys", "behind_h"),
    [("UTC", {"timezone": "UTC-07:00"}, 7), ("UTC", {"timezone": "America/Denver"}, 7),
     ("UTC", {}, 0), ("America/New_York", {}, 5)],
)  # fmt: skip
@pytest.mark.filterwarnings("ignore:.*standard time")
def test_dates_without_a_year_pair_by_calendar(tmp_path, header, spelling, zone, keys, behind_h):
    shares = np.arange(8760) / 8760
    text = csv_text(f"{header},cf", hours_from("2001-01-01", 8760).strftime(spelling), shares)
    load = pd.Series(2.0, hours_from("2019-07-01", 48, zone))
    scenario = {
        "series": {"load": {"values": load}, "sun": {"file": write(tmp_path, text), **keys}},
        "tech": GAS | {"sun": {"kind": "variable", "series": "sun", "capacity": 1}},
    }
    first = 181 * 24 - behind_h
    np.testing.assert_allclose(si.simulate(scenario).hourly["sun_mw"], shares[first : first + 48])


def test_months_from_several_years_are_one_typical_year(tmp_path):
    years = [2015, 2009, 2011, 2011, 2016, 2007, 2008, 2020, 2013, 2012, 2010, 2019]
    times = [f"{years[t.month - 1]}{t:%m%d:%H%M}" for t in hours_from("2001-01-01", 8760)]
    reading = read_text(tmp_path, csv_text("time(UTC),mw", times, load_mw(8760)))
    assert_reads(reading, "2001-01-01", load_mw(8760))
    assert "typical year" in reading.notes[0]


def test_a_year_from_july_or_with_a_mistyped_date_is_not_a_typical_one(tmp_path):
    text = csv_text("time,mw", hours_from("2021-07-01", 8760).strftime(PLAIN), load_mw(8760))
    assert_reads(read_text(tmp_path, text), "2021-07-01", load_mw(8760))
    message = refusal(read_text, tmp_path, text.replace("2021-09-09", "2012-09-09"))
    assert "gap" in message
    assert "set fill_gaps_h" not in message


@pytest.mark.parametrize(("first", "label"), [(0, "start"), (1, "end")])
def test_local_time_with_24_hours_on_every_day(tmp_path, first, label):
    days = pd.date_range("2019-01-01", "2019-12-31").strftime("%Y-%m-%d").repeat(24)
    text = csv_text("Date,Hour,mw", days, np.tile(np.arange(24) + first, 365), load_mw(8760))
    reading = read_text(tmp_path, text, timezone="Europe/Paris")
    spring, autumn = 89 * 24 + 2, 299 * 24 + 2
    assert reading.time_label == label
    assert reading.start == pd.Timestamp("2018-12-31 23:00Z")
    np.testing.assert_array_equal(
        np.delete(reading.values, autumn), np.delete(load_mw(8760), spring)
    )
    assert reading.filled_h == 1
    assert "filler" in reading.warnings[0]
    assert "offset" not in " ".join(reading.warnings)


@pytest.mark.parametrize("per_hour", [1, 2, 4, 12])
@pytest.mark.parametrize("start", ["2019-03-30", "2019-10-25 23:00"])
@pytest.mark.parametrize("first", [0, 1])
def test_periods_numbered_within_a_day(tmp_path, per_hour, start, first):
    if (per_hour, first) == (1, 0):
        start = "2019-01-07"  # hours from 0 are those of the clock
    hours = 96 + {"03": -1, "10": 1, "01": 0}[start[5:7]]
    times = pd.date_range(start, periods=hours * per_hour, freq=f"{60 // per_hour}min", tz="UTC")
    dates = pd.Series(times.tz_convert("Europe/London").strftime("%Y-%m-%d"))
    numbers = dates.groupby(dates).cumcount() + first
    parts = np.tile(np.arange(per_hour) - (per_hour - 1) / 2, hours)
    text = csv_text("Day,TradingPeriod,mw", dates, numbers, load_mw(hours).repeat(per_hour) + parts)
    assert_reads(read_text(tmp_path, text, timezone="Europe/London"), start, load_mw(hours))
    if hours != 96:
        assert "`timezone`" in refusal(read_text, tmp_path, text)


def test_periods_numbered_within_an_hour(tmp_path):
    columns = [["2021-06-14"] * 96, np.arange(1, 25).repeat(4), [1, 2, 3, 4] * 24]
    values = load_mw(24).repeat(4) + np.tile([-3, -1, 1, 3], 24)
    text = csv_text("Delivery Date,Delivery Hour,Delivery Interval,mw", *columns, values)
    assert_reads(read_text(tmp_path, text), "2021-06-14", load_mw(24))
    assert 'has "n/a"' in refusal(read_text, tmp_path, text.replace(",3,2,", ",3,n/a,"))
    unnamed = text.replace("Delivery Interval", "q")
    assert "name that column Interval" in refusal(read_text, tmp_path, unnamed, column="mw")


def test_advice_on_units_leads_to_the_right_power(tmp_path):
    times = pd.date_range("2021-01-05", periods=8, freq="15min").strftime(PLAIN)
    text = csv_text("time,kWh", times, [250] * 8)
    assert "divide_by = 250." in read_text(tmp_path, text, divide_by=1000).warnings[0]
    reading = read_text(tmp_path, text, divide_by=250)
    assert (reading.values.tolist(), reading.warnings) == ([1, 1], ())


def test_a_second_table_and_cells_out_of_line_are_refused_by_line(tmp_path):
    first = csv_text("Hour,wind,solar", range(1, 25), load_mw(24), load_mw(24))
    second = first.replace("wind,solar", "gas,coal")
    assert "line 27 begins a second" in refusal(read_text, tmp_path, f"{first}\n{second}")
    rows = [f"{hour}\t\t{mw}\t\t7" for hour, mw in enumerate(load_mw(24), 1)]
    spaced = "\n".join(["Hour\t\twind\tsolar\t", *rows])
    assert "line 1: the cells below" in refusal(read_text, tmp_path, spaced, column="solar")


@pytest.mark.parametrize(
    ("counter", "hours", "zones"),
    [
        ("Hours", np.arange(1, 49).repeat(3), ["a", "b", "c"] * 48),
        ("Period", np.arange(1, 49).repeat(3), ["a", "b", "c"] * 48),
        ("Stunden", np.arange(48).repeat(3), ["a", "b", "c"] * 48),
        ("hour", np.tile(np.arange(1, 49), 3), np.repeat(["a", "b", "c"], 48)),
    ],
)
def test_a_counter_that_repeats_asks_for_where(tmp_path, counter, hours, zones):
    text = csv_text(f"{counter},zone,mw", hours, zones, load_mw(48)[hours - hours.min()])
    assert 'where = { zone = "a" }' in refusal(read_text, tmp_path, text, column="mw")
    reading = read_text(tmp_path, text, column="mw", where={"zone": "a"})
    np.testing.assert_array_equal(reading.values, load_mw(48))


def test_a_list_of_columns_is_summed(tmp_path):
    text = csv_text(
        "Wind onshore,Wind offshore,Wind new,Coal", [1, 2, 3], [10, "", 30], [""] * 3, [5] * 3
    )
    listed = ["Wind onshore", "Wind offshore", "Wind new"]
    reading = read_text(tmp_path, text, column=listed)
    assert reading.values.tolist() == [11, 22, 33]
    assert reading.filled_h == 1
    assert "adds nothing" in reading.warnings[0]
    assert "twice" in refusal(read_text, tmp_path, text, column=["Coal", "coal"])
    assert "a list of columns is summed" in refusal(read_text, tmp_path, text, column="Wind")
    other_fuel = text.replace("Coal", "Net generation from coal")
    assert "Did you mean" not in refusal(
        read_text, tmp_path, other_fuel, column="Net generation from hydro"
    )


def test_files_are_joined_end_to_end(tmp_path):
    times, values = hours_from("2021-06-01", 96).strftime(PLAIN), load_mw(96)

    def part(name, rows, header="time_utc,mw", shift=0):
        return str(write(tmp_path, csv_text(header, times[rows], values[rows] + shift), name))

    def joined(*files, **keys):
        scenario = si.load({"series": {"load": {"file": [list(files)], **keys}}, "tech": GAS})
        return si.simulate(scenario)

    first, second = part("a.csv", slice(49)), part("b.csv", slice(48, None), "time_utc,new")
    result = joined(second, first, column=["mw", "new"])
    np.testing.assert_array_equal(result.hourly["load_mw"], values)
    result.save(tmp_path / "out")
    assert si.simulate(tmp_path / "out" / "scenario.toml").total_cost_usd == result.total_cost_usd
    assert 'column "nwe"' in refusal(joined, first, second, column=["mw", "nwe"])
    assert "c.csv has other values" in refusal(joined, first, part("c.csv", slice(48, 96), shift=1))
    assert "11 missing hours" in refusal(joined, first, part("d.csv", slice(60, None)))


def test_a_fleet_in_other_columns_and_units(tmp_path):
    file = write(tmp_path, "Unit,Size kW,Heat Btu/kWh,cost\na,25000,13000,1\nb,80000,7000,2\n")

    def fleet(**columns):
        tech = {"fleet": {"kind": "fast", "stack": {"file": file, "columns": columns or None}}}
        return checked(tech, load={"values": [100, 90]})["technologies"]["fleet"]

    size = {"column": "Size kW", "scale": 0.001}
    heat = {"column": "Heat Btu/kWh", "scale": 0.001}
    found = fleet(capacity_mw=size, heat_rate_mmbtu_per_mwh=heat, fuel_usd_per_mmbtu=4)
    assert found["capacity"] == pytest.approx(105)
    assert [found[f"{end}_price_usd_per_mwh"] for end in ("min", "max")] == pytest.approx([28, 52])
    assert "stack.columns" in refusal(fleet)
    assert "scale" in refusal(fleet, capacity_mw="Size kW")
    assert "Did you mean capacity_mw" in refusal(fleet, capacity="Size kW")
    assert "columns.capacity_mw is -1" in refusal(fleet, capacity_mw=-1)


@pytest.mark.parametrize("formulas", ["mw", "time"])
def test_formulas_without_stored_values_are_named(tmp_path, formulas):
    book = openpyxl.Workbook()
    book.active.append(["time", "mw"])
    for hour in range(24):
        time = "=A2+1/24" if formulas == "time" and hour else f"2021-01-01 {hour:02}:00"
        book.active.append([time, "=2*3" if formulas == "mw" else 6])
    book.save(tmp_path / "book.xlsx")
    assert "formula whose value" in refusal(read, tmp_path / "book.xlsx", column="mw")


@pytest.mark.parametrize(
    ("name", "series", "hours", "start", "mean"),
    [
        ("nsrdb_time_zone", "re", 48, "2019-06-01T07", 0.25325),
        ("pvgis_tmy", "load", 72, "2001-01-31T00", 253.25),
        ("rte_24_hour_days", "load", 47, "2019-03-29T23", 51_184.84),
        ("uk_settlement_periods", "load", 47, "2019-03-30T00", 23_395),
        ("rts_hourly_period", "load", 240, "2020-01-01T00", 1119.5),
    ],
)
def test_collected_series(shared, name, series, hours, start, mean):
    found = si.check(shared / "downloads" / f"{name}.toml").to_dict()["series"][series]
    assert (found["hours"], found["first_hour_utc"][:13]) == (hours, start)
    assert found["mean"] == pytest.approx(mean, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("pypsa_generators", [540, 28, 61]),
        ("genx_thermal", [700, 31.5, 49]),
        ("rts_gen", [105, 25.75, 149.5]),
    ],
)
def test_collected_fleets(shared, name, expected):
    found = si.check(shared / "downloads" / f"{name}.toml").to_dict()["technologies"]["fleet"]
    keys = ("capacity", "min_price_usd_per_mwh", "max_price_usd_per_mwh")
    assert [found[key] for key in keys] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("pvwatts_month_day_hour", "paired by calendar"),
        ("caiso_two_tables", "line 30"),
        ("hours_by_scenario", "`where`"),
        ("ercot_dst_suffix", "repeated hour.*`timezone`"),
    ],
)
def test_collected_refusals(shared, name, words):
    with pytest.raises(si.InputError, match=words):
        si.check(shared / "downloads" / f"{name}.toml")
