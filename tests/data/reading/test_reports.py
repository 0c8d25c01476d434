"""Meter files, market reports and model inputs, whose layouts are meant for the eye."""

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

import smart_invest as si
from data.reading.helpers import assert_reads, csv_text, load_mw, read, read_text, refusal, write

TIMES = pd.date_range("2031-06-17", periods=48, freq="h")


@pytest.mark.parametrize(
    "heading", ["GMTIntervalEnd", "UTCHourEnding", "INTERVALENDGMT", "gmtintervalend"]
)
def test_a_zone_that_is_run_together_with_other_words(tmp_path, heading):
    text = csv_text(f"{heading},load", TIMES, load_mw(48))
    reading = read_text(tmp_path, text, timezone="America/Chicago")
    assert_reads(reading, "2031-06-16 23:00", load_mw(48))


@pytest.mark.parametrize(("unit", "divisor"), [("kWh", 1000), ("Wh", 1_000_000), ("MWh", None)])
def test_a_column_of_units_is_heeded_as_a_heading_is(tmp_path, unit, divisor):
    text = csv_text("time,usage,Units", TIMES, load_mw(48), [unit] * 48)
    warnings = read_text(tmp_path, text, column="usage").warnings
    assert [f"divide_by = {divisor}." in each for each in warnings] == [True] * bool(divisor)


def test_units_that_change_from_row_to_row_are_refused(tmp_path):
    text = csv_text("time,usage,UOM", TIMES, load_mw(48), ["kW"] * 40 + ["MW"] * 8)
    assert 'line 42, column "UOM" has "MW"' in refusal(read_text, tmp_path, text, column="usage")


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def test_a_sheet_that_is_no_table_matters_only_if_it_may_be_the_one(tmp_path):
    summary = [["Area", "Peak", "Sum"], ["A", 1, 2], ["B", 3, 4], ["Area", "Gas", "Oil"]]
    hours = [["time", "load"], *zip(TIMES, load_mw(48), strict=True)]
    file = workbook(tmp_path, Summary=[*summary, ["A", 5, 6], ["B", 7, 8]], Hours=hours)
    for keys in ({"sheet": "Hours"}, {"column": "load"}):
        assert_reads(read(file, **keys), TIMES[0], load_mw(48))
    for keys in ({"sheet": "Summary"}, {"column": "Peak"}):
        assert "second table" in refusal(read, file, **keys)
    assert "Set `sheet`" in refusal(read, file)


@pytest.mark.parametrize("has_hour_column", [True, False])
def test_a_heading_that_opens_each_day(tmp_path, has_hour_column):
    lines = ["day,hour ending,load" if has_hour_column else "time,area,load"]
    for time, mw in zip(TIMES, load_mw(48), strict=True):
        lines += [f'"{time:%B %d, %Y}",,'] * (time.hour == 0)
        lines.append(f"{time:%F},{time.hour + 1},{mw}" if has_hour_column else f"{time},A,{mw}")
    assert_reads(read_text(tmp_path, "\n".join(lines), column="load"), TIMES[0], load_mw(48))


def test_a_row_0_that_is_no_hour_is_named_and_the_advice_works(tmp_path):
    file = write(tmp_path, csv_text("Time_Index,gas,None", range(49), [0.05] + [4] * 48, [0] * 49))
    series = {"load": {"values": np.ones(48)}, "fuel": {"file": file, "column": "gas"}}
    plant = {"kind": "fast", "capacity": 1, "price": "fuel"}
    scenario = si.load({"series": series, "tech": {"gas": plant}})
    assert 'set where = { Time_Index = "> 0" }' in refusal(si.check, scenario)
    mended = scenario.set({"series.fuel.where": {"Time_Index": "> 0"}})
    assert si.simulate(mended).total_cost_usd == 4 * 48


@pytest.mark.parametrize("encoding", ["DELTA_LENGTH_BYTE_ARRAY", "DELTA_BYTE_ARRAY", "PLAIN"])
def test_parquet_text_in_any_encoding(tmp_path, encoding):
    table = pa.table({"time": list(map(str, TIMES)), "load": load_mw(48)})
    file = tmp_path / "load.parquet"
    parquet.write_table(table, file, use_dictionary=False, column_encoding={"time": encoding})
    assert_reads(read(file, column="load"), TIMES[0], load_mw(48))


@pytest.mark.filterwarnings("ignore::smart_invest.DataWarning")
def test_the_collected_files(shared):
    def checked(name):
        return si.check(shared / f"release_0.3/files/{name}.toml").to_dict()

    for name, hours in (("spp_gmt", 48), ("miso_day_headings", 72)):
        assert checked(name)["hours"] == hours
        assert "T05:00" in checked(name)["first_hour_utc"].replace(" ", "T")
    assert checked("other_sheet")["hours"] == 48
    assert "divide_by = 250" in " ".join(checked("meter_units_column")["warnings"])
    assert "row 0 may not be an hour" in refusal(checked, "genx_fuels")
