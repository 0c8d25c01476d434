"""CSV that is safe to open in a spreadsheet, and reads back unchanged."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

TIME_FORMAT = "%Y-%m-%dT%H:%M:%SZ"
# A spreadsheet takes these for the start of a formula. A leading apostrophe makes them text, so
# one that was already there is doubled.
_NEEDS_APOSTROPHE = re.compile(r"\s*[=+\-@]|['\t\r]")


def to_csv(table: pd.DataFrame) -> str:
    """The table without its index, with numbers in full and times in ISO 8601 (UTC)."""
    from pandas.api.types import is_datetime64_any_dtype, is_object_dtype, is_string_dtype

    safe = table.rename(columns=_as_text)
    for name, dtype in safe.dtypes.items():
        if is_object_dtype(dtype) or is_string_dtype(dtype):
            safe[name] = safe[name].map(_as_text)
        elif is_datetime64_any_dtype(dtype):
            safe[name] = _time_texts(safe[name])
    return safe.to_csv(index=False, lineterminator="\n")


def _time_texts(column: pd.Series[Any]) -> Any:
    """In TIME_FORMAT. pandas takes as long over these as over all the numbers of a year."""
    import numpy as np

    texts = np.datetime_as_string(column.to_numpy("datetime64[s]"), timezone="UTC")
    return np.where(column.isna(), "", texts)


def from_csv(content: bytes, dtypes: Sequence[str]) -> pd.DataFrame:
    """The table that `to_csv` wrote, given the dtype of each column."""
    import pandas as pd

    texts = pd.read_csv(io.BytesIO(content), dtype=object, keep_default_na=False, na_values=[""])
    columns = zip(texts.items(), dtypes, strict=True)
    return pd.DataFrame({_as_given(name): _typed(text, dtype) for (name, text), dtype in columns})


def _typed(text: pd.Series[Any], dtype: Any) -> Any:
    import pandas as pd

    if dtype.startswith("datetime"):
        return pd.to_datetime(text, utc=True).astype(dtype)
    return text == "True" if dtype == "bool" else text.map(_as_given).astype(dtype)


def _as_text(cell: Any) -> Any:
    return f"'{cell}" if isinstance(cell, str) and _NEEDS_APOSTROPHE.match(cell) else cell


def _as_given(cell: Any) -> Any:
    return cell.removeprefix("'") if isinstance(cell, str) else cell
