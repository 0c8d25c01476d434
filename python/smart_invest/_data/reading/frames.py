"""Typed data as a table: pandas objects and arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from smart_invest._data.reading.cells import Cells, to_cell
from smart_invest._data.reading.limits import check_cells, check_hours
from smart_invest._data.reading.table import Table
from smart_invest._errors import InputError


def from_values(values: object, origin: str) -> Table:
    frame = _to_frame(values, origin)
    check_cells(frame.size, origin, len(frame))
    columns = [(str(name), column) for name, column in frame.items()]
    for level, name in enumerate(frame.index.names):
        index = frame.index.get_level_values(level)
        if name not in frame.columns and (name is not None or index.dtype.kind not in "iu"):
            columns.insert(level, (str(name or "index"), pd.Series(index)))
    cells = np.empty((len(frame), len(columns)), dtype=object)
    for i, (_, column) in enumerate(columns):
        cells[:, i] = _to_cells(column)
    return Table(
        origin=origin,
        names=[name for name, _ in columns],
        cells=cells,
        lines=np.arange(1, len(frame) + 1),
        blank=np.zeros(len(frame), dtype=bool),
        row_word="row",
        zone=next(filter(None, (getattr(each.dtype, "tz", None) for _, each in columns)), None),
    )


def _to_frame(values: Any, origin: str) -> pd.DataFrame:
    if isinstance(values, pd.DataFrame):
        return values
    if isinstance(values, pd.Series):
        return values.to_frame("values" if values.name is None else values.name)
    try:
        if isinstance(values, Mapping):
            return pd.DataFrame(dict(values))
        array = np.asanyarray(values)
    except (ValueError, TypeError) as error:
        raise InputError(f"{origin} has an uneven shape ({error}). Give one per hour.") from None
    if array.ndim == 0 or array.size != len(array):
        raise InputError(
            f"{origin} has the shape {array.shape}. Give one value per hour, as a flat array or "
            "list, or a pandas Series or DataFrame."
        )
    check_hours(len(array), origin)
    return pd.DataFrame({"values": array.ravel()})


def _to_cells(column: "pd.Series[Any]") -> Cells:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = column.dt.start_time
    if column.dtype.kind in "fiu":
        return column.to_numpy(dtype=float, na_value=np.nan).astype(object)
    if column.dtype.kind == "M":
        zoned = column.dt.tz is not None
        times = column.dt.tz_convert(None) if zoned else column
        seconds = times.dt.round("s").to_numpy(dtype="datetime64[s]")
        return np.array(np.datetime_as_string(seconds, "s", "UTC" if zoned else "naive"), object)
    pairs = zip(column.tolist(), column.isna(), strict=True)
    return np.array(["" if absent else to_cell(value) for value, absent in pairs], dtype=object)
