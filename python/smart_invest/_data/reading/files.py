"""Opening a user's file, and the limits on its size."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from smart_invest._core import MAX_HOURS
from smart_invest._errors import InputError
from smart_invest._types import Floats

MAX_TABLE_BYTES = 250_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
MAX_ROWS = 5_000_000
MAX_CELLS = 50_000_000
MAX_ARRAY_BYTES = 2_000_000_000


def check_file(file: Path, max_bytes: int) -> None:
    """Refuse, without reading it, what is missing, not a file, empty or too large."""
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder. Name a file in it.")
        size = file.stat().st_size
    except FileNotFoundError:
        raise InputError(
            f"{file} does not exist: file not found. Check the path; in a scenario file, paths "
            "are relative to that file."
        ) from None
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"{file} cannot be read ({error}). Check the path.") from None
    if not file.is_file():
        raise InputError(f"{file} is a device or a pipe. Save the data as an ordinary file.")
    if size == 0:
        raise InputError(f"{file} is empty. Download or save it again.")
    if size > max_bytes:
        raise InputError(
            f"{file} is too large: {size / 1e6:,.0f} MB, and the limit is "
            f"{max_bytes / 1e6:,.0f} MB. Keep only the rows and columns that you need."
        )


@contextmanager
def refusing_damage(origin: str) -> Iterator[None]:
    """Each library has many ways to fail on a damaged file."""
    try:
        yield
    except (InputError, ImportError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{origin} is damaged or locked by a password ({error}). Download or save it again."
        ) from None


def check_cells(count: int, origin: str, rows: int = 0) -> None:
    if count > MAX_CELLS or rows > MAX_ROWS:
        raise InputError(
            f"{origin} is too large: the limit is {MAX_ROWS:,} rows and {MAX_CELLS:,} cells. Keep "
            "only the rows and columns that you need."
        )


def check_hours(hours: int, origin: str) -> None:
    if hours > MAX_HOURS:
        raise InputError(
            f"{origin} spans {hours:,} hours, and the limit is {MAX_HOURS:,}. Look for a "
            "mistyped year, or use fewer years."
        )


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
