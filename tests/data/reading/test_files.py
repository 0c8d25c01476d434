"""Encodings, separators, layouts, numbers and kinds of file."""

import gzip
import os
import pickle
from datetime import time

import numpy as np
import openpyxl
import pandas as pd
import pytest

from data.reading.helpers import (
    assert_reads,
    csv_text,
    hours_from,
    load_mw,
    read,
    read_text,
    read_values,
    refusal,
    write,
)
from smart_invest._data.reading import ParsedFiles, read_forecast_table

START = "2021-06-14"
TIMES, LOAD = hours_from(START, 48), load_mw(48)
STAMPS = TIMES.strftime("%Y-%m-%d %H:%M")
CLEAN = csv_text("time,load_mw", STAMPS, LOAD)
HEADER, BODY = CLEAN.split("\n", 1)


def spelled(thousands, decimal, separator):
    numbers = [f"{v:,.1f}".translate({44: thousands, 46: decimal}) for v in LOAD]
    quoted = [f'"{n}"' if separator in n else n for n in numbers]
    return csv_text(f"time{separator}load_mw", STAMPS, quoted, separator=separator)


SAME_TABLE = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "cp1252": ("Données 2021 €\n" + CLEAN).encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", " ,\xa0"),
    "header in words": " Time , Load (MW) \n" + BODY,
    "titles": "Load, as metered\nExported,2024-01-05\nRows,48\n\n" + CLEAN,
    "comments": '# a, b, "c"\n' + CLEAN.replace("2021-06-15 00", "# next, day\n2021-06-15 00"),
    "header as a comment": "# " + CLEAN,
    "units": f"{HEADER}\nUTC,MW\n{BODY}",
    "dashes as units": f"{HEADER}\n,-\n{BODY}",
    "two headers": "when,what\n" + CLEAN,
    "joined downloads": CLEAN.replace("2021-06-15 00", f"{HEADER}\n2021-06-15 00"),
    "empty rows": CLEAN.replace("\n", "\n\n", 9) + ",\n,\n",
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "footer": CLEAN + "Total,3841152\n\nSource: the operator\n",
    "sum without a label": CLEAN + ",3841152\n",
    "decimal comma": spelled("", ",", ";"),
    "quoted decimal comma": spelled("", ",", ","),
    "thousands commas": spelled(",", ".", ","),
    "thousands points": spelled(".", ",", ";"),
    "thousands spaces": spelled("\u202f", ",", "\t"),
    "thousands apostrophes": spelled("'", ".", ";"),
}


@pytest.mark.parametrize("content", SAME_TABLE.values(), ids=SAME_TABLE)
def test_the_same_table_saved_another_way(tmp_path, content):
    assert_reads(read_text(tmp_path, content, column="load_mw"), START, LOAD)


@pytest.mark.parametrize("header", ["time,load", ",load", ",0", ""])
def test_the_only_column_of_values_needs_no_name(tmp_path, header):
    assert_reads(read_text(tmp_path, csv_text(header, STAMPS, LOAD)), START, LOAD)


def test_one_of_several_columns_must_be_named(tmp_path):
    text = csv_text("time,load_mw,wind_mw", STAMPS, LOAD, LOAD / 9)
    assert '`column` to one of "load_mw", "wind_mw"' in refusal(read_text, tmp_path, text)
    assert 'Did you mean "load_mw"' in refusal(read_text, tmp_path, text, column="laod_mw")
    twins = text.replace("wind_mw", "load_mw")
    assert "2 columns named" in refusal(read_text, tmp_path, twins, column="load_mw")


def test_a_mark_that_could_be_either_is_asked_about(tmp_path):
    text = csv_text("time;mw", STAMPS[:2], ["81.841", "80.601"], separator=";")
    message = refusal(read_text, tmp_path, text)
    assert all(part in message for part in ("line 2", "81.841", "decimal ="))
    assert read_text(tmp_path, text, decimal=",").values.tolist() == [81841, 80601]
    assert read_text(tmp_path, text, decimal=".").values.tolist() == [81.841, 80.601]


def test_another_column_settles_the_mark(tmp_path):
    text = csv_text("time;mw;cf", STAMPS[:2], ["81.841", "990"], ["0,5", "1"], separator=";")
    assert read_text(tmp_path, text, column="mw").values.tolist() == [81841, 990]


def test_quoted_commas_in_a_comma_separated_file_are_thousands(tmp_path):
    text = csv_text("time,mw", STAMPS[:2], ['"1,060"', "990"])
    assert read_text(tmp_path, text).values.tolist() == [1060, 990]


def test_spaces_between_thousands_show_that_a_comma_is_decimal(tmp_path):
    text = csv_text("time;mw", STAMPS[:2], ["81 841,000", "80 601,500"], separator=";")
    assert read_text(tmp_path, text).values.tolist() == [81841, 80601.5]


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("about 5", "not a number"),
        ("inf", "infinite"),
        ("-9999", "negative"),
        ('"12,5"', "decimal mark"),
        ("81,841", "3 cells"),
        ('"5', "quotation mark"),
    ],
)
def test_a_bad_cell_is_named_by_its_line(tmp_path, cell, cause):
    message = refusal(read_text, tmp_path, CLEAN.replace(str(LOAD[5]), cell))
    assert "data.csv, line 7" in message
    assert cause in message


@pytest.mark.parametrize("header", ["wind", "Title\n\nwind", ""])
def test_bare_column_with_decimal_commas(tmp_path, header):
    reading = read_text(tmp_path, csv_text(header, ["0,25", "0,5", "1", "0,125"]), "share")
    assert (reading.start, reading.values.tolist()) == (None, [0.25, 0.5, 1, 0.125])


@pytest.mark.parametrize("cell", ["", '""', "#N/A"])
def test_an_empty_cell_in_a_bare_column_is_a_gap(tmp_path, cell):
    reading = read_text(tmp_path, csv_text("mw", [*LOAD[:9], cell, *LOAD[10:]]) + "\n\n")
    assert (len(reading.values), reading.filled_h) == (48, 1)
    np.testing.assert_array_equal(reading.values[10:], LOAD[10:])
    assert "line 11" in reading.warnings[0]


@pytest.mark.parametrize("padded", [1, 2, 49])
def test_padding_in_a_bare_column_is_no_gap(tmp_path, padded):
    text = csv_text("mw", LOAD).replace("\n", "\n\n", padded)
    np.testing.assert_array_equal(read_text(tmp_path, text).values, LOAD)


def test_row_numbers_are_not_values(tmp_path):
    for header in (",mw", "hour,mw"):
        reading = read_text(tmp_path, csv_text(header, range(48), LOAD))
        np.testing.assert_array_equal(reading.values, LOAD)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("mw\nabout 5.5\n6\n7\n", "line 2"),
        ("mw\n5\n6\nabout 7\n", "line 4"),
        ("hour,mw\n1,5\n2,6\n4,7\n", "line 4"),
        ("time,mw\n0:00,5\n0:15,6\n0:30,7\n", "line 2"),
    ],
)
def test_a_bare_column_that_would_shift_is_refused(tmp_path, text, place):
    assert place in refusal(read_text, tmp_path, text)


def workbook(tmp_path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(list(row))
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def test_workbook_with_date_cells_and_a_sheet_of_notes(tmp_path):
    rows = [["Report"], [], ["time", "mw"], *zip(TIMES.tz_localize(None), LOAD, strict=True)]
    file = workbook(tmp_path, notes=[["About"], ["Metered load"]], data=rows)
    assert_reads(read(file, column="mw"), START, LOAD)


def test_workbook_with_date_and_time_cells_apart(tmp_path):
    rows = [(t.date(), time(t.hour), v) for t, v in zip(TIMES, LOAD, strict=True)]
    assert_reads(read(workbook(tmp_path, data=[("Day", "Clock", "mw"), *rows])), START, LOAD)


def test_like_sheets_must_be_chosen_from(tmp_path):
    file = workbook(tmp_path, east=[["mw"], [1.234], [2.345]], west=[["mw"], [3], [4]])
    assert '`sheet` to one of "east", "west"' in refusal(read, file, column="mw")
    assert read(file, sheet="East").values.tolist() == [1.234, 2.345]


@pytest.mark.parametrize("as_index", [True, False])
def test_parquet(tmp_path, as_index):
    frame = pd.DataFrame({"when": TIMES.tz_convert("Asia/Tokyo"), "mw": LOAD})
    (frame.set_index("when") if as_index else frame).to_parquet(tmp_path / "a.parquet")
    assert_reads(read(tmp_path / "a.parquet"), START, LOAD)


def test_python_values():
    series = pd.Series(LOAD, TIMES.tz_convert("America/New_York"))
    assert_reads(read_values(series), START, LOAD)
    assert_reads(read_values(series.to_frame("mw").assign(other=1), column="mw"), START, LOAD)
    assert_reads(read_values(pd.Series(LOAD, TIMES.tz_localize(None).to_period())), START, LOAD)
    for bare in (LOAD, list(LOAD), pd.Series(LOAD), LOAD[:, None]):
        reading = read_values(bare)
        assert (reading.start, reading.values.tolist()) == (None, LOAD.tolist())


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        (np.ones((4, 2)), "shape (4, 2)"),
        (5.0, "shape ()"),
        ([[1], [1, 2]], "uneven"),
        ([], "no rows"),
        ([1, np.inf], "row 2"),
        ([np.nan] * 3, "no values"),
        ([1, 2j], "not a number"),
        (np.zeros(1_000_001), "limit is 1,000,000"),
    ],
)
def test_bad_python_values(values, cause):
    assert cause in refusal(read_values, values)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"\n \n", "empty"),
        (b"time,mw\n", "no rows"),
        (bytes(range(256)) * 4, "binary"),
        (pickle.dumps(LOAD), "binary"),
        (gzip.compress(b"mw\n1\n")[:-9], "damaged"),
        (b"7z\xbc\xaf\x27\x1c", "Unpack it"),
        (b"100,101,102,103,104,105\n", "several columns"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0 cut short", "damaged"),
        (b"PAR1 cut short", "damaged"),
        (b"1\n" * 5_000_001, "limit is 5,000,000 rows"),
        (b"<!DOCTYPE html>\n<html>Sign in</html>", "HTML"),
        (CLEAN.replace("2021-06-15 23", "2221-06-15 23").encode(), "limit is 1,000,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_file(tmp_path, content, cause):
    message = refusal(read_text, tmp_path, content)
    assert "data.csv" in message
    assert cause in message.replace(str(tmp_path), "")


def test_missing_file_folder_and_huge_file(tmp_path):
    assert "does not exist" in refusal(read, tmp_path / "none.csv")
    assert "is a folder" in refusal(read, tmp_path)
    os.truncate(write(tmp_path, CLEAN), 250_000_001)
    assert "limit is 250 MB" in refusal(read, tmp_path / "data.csv")


def test_a_file_is_parsed_once(tmp_path):
    tables, file = ParsedFiles(), write(tmp_path, CLEAN)
    first = tables.get(file)
    file.unlink()
    assert tables.get(file) is first


def test_forecast_table(tmp_path):
    file = tmp_path / "f.npy"
    np.save(file, np.arange(6, dtype=np.float32).reshape(2, 3))
    assert read_forecast_table(file).tolist() == [[0, 1, 2], [3, 4, 5]]
    np.save(file, np.ones(5))
    assert "shape (5,)" in refusal(read_forecast_table, file)
    np.save(file, [[1, np.nan]])
    assert "row 0, column 1" in refusal(read_forecast_table, file)


class MakesFolder:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (self.path,)


def test_forecast_table_is_never_unpickled(tmp_path):
    marker = tmp_path / "unpickled"
    np.save(tmp_path / "a.npy", np.array([[MakesFolder(marker)]]))
    write(tmp_path, pickle.dumps(MakesFolder(marker)), "b.npy")
    for name in ("a.npy", "b.npy"):
        assert "numpy.save" in refusal(read_forecast_table, tmp_path / name)
    assert not marker.exists()


def test_equal_cells_of_a_long_table_share_memory(tmp_path):
    cells = ParsedFiles().get(write(tmp_path, "zone,mw\nEAST,10\nEAST,11\n")).cells
    assert cells[0, 0] is cells[1, 0]
