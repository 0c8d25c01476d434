"""A small Parquet file can unpack to any size."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import smart_invest as si
from systems import gas_only

ROWS = 2000
LONG_TEXT = "x" * 500_000

# Each is 200 MB or more once unpacked. They are built without that much memory.
HUGE = {
    "repeated text": lambda: pa.DictionaryArray.from_arrays([0] * ROWS, [LONG_TEXT]),
    "lists": lambda: pa.chunked_array(
        [pa.array([np.zeros(25 * 10**5)])] * 12 + [[[0.0]] * (ROWS - 12)]
    ),
    "long text": lambda: pa.chunked_array(
        [pa.array(["x" * 25 * 10**6])] * 10 + [[""] * (ROWS - 10)]
    ),
}
PEAK_MB = """
import sys, pyarrow, smart_invest as si
load = {"file": sys.argv[1], "column": "mw"}
assert si.check({"series": {"load": load}}).to_dict()["series"]["load"]["mean"] == 50
print(pyarrow.default_memory_pool().max_memory() / 1e6)
"""


def write(path, columns, **options):
    table = pa.table({"mw": np.full(ROWS, 50.0)} | columns)
    pq.write_table(table, path, compression="zstd", store_schema=False, **options)
    return path


def check(file, column):
    return si.check(gas_only(None) | {"series": {"load": {"file": file, "column": column}}})


@pytest.mark.parametrize("kind", HUGE)
def test_a_huge_column_that_is_not_used_is_not_read(tmp_path, kind):
    file = write(tmp_path / "a.parquet", {"blob": HUGE[kind]()})
    assert file.stat().st_size < 1e6
    done = subprocess.run([sys.executable, "-c", PEAK_MB, file], capture_output=True, check=True)
    assert float(done.stdout) < 20


@pytest.mark.parametrize("encoding", ["dictionary", "prefixes"])
def test_a_huge_column_that_is_used_is_too_large(tmp_path, encoding):
    by_prefix = {"use_dictionary": False, "column_encoding": {"blob": "DELTA_BYTE_ARRAY"}}
    column = pa.chunked_array([pa.array([LONG_TEXT] * 20)] * (ROWS // 20))
    options = by_prefix if encoding == "prefixes" else {}
    file = write(tmp_path / "a.parquet", {"blob": column}, **options)
    with pytest.raises(si.InputError, match=r"a\.parquet is too large"):
        check(file, "blob")


def test_only_the_needed_columns_count_against_the_limit(tmp_path, monkeypatch):
    times = pd.date_range("2021-01-01", periods=ROWS, freq="h")
    parts = {part: getattr(times, part) for part in ("year", "month", "day", "hour")}
    others = {f"node {number}": np.ones(ROWS) for number in range(20)}
    file = write(tmp_path / "a.parquet", parts | others)
    with pytest.raises(si.InputError, match=r"no column \"nodes\".*node 1"):
        check(file, "nodes")
    monkeypatch.setattr("smart_invest._data.reading.limits.MAX_CELLS", 5 * ROWS)
    assert check(file, "MW").to_dict()["first_hour_utc"] == "2021-01-01T00:00:00Z"
