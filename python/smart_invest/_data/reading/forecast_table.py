"""A user's own forecasts for every lead, from a .npy file."""

from pathlib import Path

import numpy as np

from smart_invest._data.reading.files import check_file
from smart_invest._data.reading.limits import MAX_ARRAY_BYTES
from smart_invest._errors import InputError
from smart_invest._types import Floats


def read_forecast_table(file: Path) -> Floats:
    """A .npy array of finite numbers, with a row per hour and a column per lead."""
    check_file(file, MAX_ARRAY_BYTES)
    try:
        # Mapping never unpickles, and allocates nothing for a header that overstates the size.
        array = np.lib.format.open_memmap(file, mode="r")
    except Exception as error:  # a damaged header fails in many ways inside NumPy
        raise InputError(
            f"{file} is not a .npy array of numbers ({error}). Write it with numpy.save; "
            "pickled objects are never loaded."
        ) from None
    if array.dtype.kind not in "fiu" or array.ndim != 2 or array.size == 0:
        raise InputError(
            f"{file} holds an array of shape {array.shape} and type {array.dtype}. A forecast "
            "table needs numbers, in the shape (hours, leads)."
        )
    table = np.array(array, dtype=np.float64, order="C")
    if not np.isfinite(table).all():
        row, lead = np.argwhere(~np.isfinite(table))[0]
        raise InputError(
            f"{file} has {table[row, lead]} at row {row}, column {lead} (counted from 0). "
            "Replace each NaN and infinity with a finite forecast."
        )
    return table
