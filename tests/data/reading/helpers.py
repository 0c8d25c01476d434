"""Small tables for the tests of reading."""

import numpy as np
import pandas as pd
import pytest

from smart_invest._data.reading import ParsedFiles, SeriesSource, read_series
from smart_invest._data.units import SeriesUnit
from smart_invest._errors import InputError

UNITS = {"load": SeriesUnit.MW, "share": SeriesUnit.SHARE}


def load_mw(hours):
    """A daily wave on a slope, so that no two hours are alike and a shift shows."""
    hour = np.arange(hours)
    return np.round(80_000 + 9_000 * np.sin(hour * np.pi / 12)) + hour + 0.5


def hours_from(start, count, zone="UTC"):
    return pd.date_range(start, periods=count, freq="h", tz="UTC").tz_convert(zone)


def csv_text(header, *columns, separator=","):
    rows = (separator.join(map(str, row)) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows] if header else rows) + "\n"


def read(file, role="load", **keys):
    return read_series("series.x", SeriesSource(UNITS[role], file=file, **keys), ParsedFiles())


def read_values(values, role="load", **keys):
    return read_series("series.x", SeriesSource(UNITS[role], values=values, **keys), ParsedFiles())


def assert_reads(reading, start, values):
    assert reading.start == pd.Timestamp(start, tz="UTC")
    np.testing.assert_array_equal(reading.values, values)


def refusal(function, *arguments, **keys):
    with pytest.raises(InputError) as caught:
        function(*arguments, **keys)
    return str(caught.value)


def write(folder, content, name="data.csv"):
    file = folder / name
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return file


def read_text(folder, content, role="load", **keys):
    return read(write(folder, content), role, **keys)
