"""Arrays and pandas objects held inside a scenario."""

import hashlib
import os
import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from smart_invest._scenario.keys import Refusal, shown

# No key lies deeper than tech.NAME.stack.where.COLUMN[i].
_DEEPEST = 8


class Data:
    """A private copy of an array, Series or DataFrame, compared by its content."""

    def __init__(self, content: Any) -> None:
        self.content = content.copy()
        digest = hashlib.sha256(repr(content.shape).encode())
        if isinstance(content, np.ndarray):
            self.content.flags.writeable = False
            digest.update(self.content.tobytes())
        else:
            from pandas.util import hash_pandas_object

            self.content.index = content.index.copy(deep=True)
            labels = list(content.columns) if content.ndim == 2 else content.name
            digest.update(repr((labels, content.index.names, str(content.index.dtype))).encode())
            digest.update(hash_pandas_object(content).to_numpy().tobytes())
        self.digest = digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Data) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __str__(self) -> str:
        return f"an array of shape {self.content.shape}"

    def __repr__(self) -> str:
        return f"Data({self.digest})"


def plain(value: Any, *key: str | int) -> Any:
    """A copy of a user's value made only of TOML's types and Data."""
    if len(key) > _DEEPEST:
        raise Refusal("is nested too deeply. No key of a scenario lies there.", *key)
    if isinstance(value, Mapping):
        return {str(name): plain(item, *key, str(name)) for name, item in value.items()}
    if _is_pandas(value) or (isinstance(value, np.ndarray) and value.ndim > 0):
        holds_data = "values" in key[2:] or "forecast" in key[2:]
        if holds_data or _is_pandas(value):
            return _copied(value, key, keep_labels="forecast" not in key[2:])
        return plain(value.tolist(), *key)
    if isinstance(value, list | tuple | range):
        if _is_written_array(value, key):
            return _copied(value, key, keep_labels=False)
        return [plain(item, *key, index) for index, item in enumerate(value)]
    if isinstance(value, np.generic | np.ndarray):
        return value.item()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def with_data_as(value: Any, convert: Callable[[Data], Any]) -> Any:
    """A copy of nested tables and lists, with `convert` applied to each Data."""
    if isinstance(value, dict):
        return {name: with_data_as(item, convert) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [with_data_as(item, convert) for item in value]
    return convert(value) if isinstance(value, Data) else value


def _is_pandas(value: object) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.Series | pandas.DataFrame)


def _is_written_array(items: Any, key: tuple[str | int, ...]) -> bool:
    """Whether a list spells out one array, rather than holding one for each weather year."""
    key = key[2:] if key[:1] == ("year",) else key
    if key[:1] != ("series",):
        return False
    if key[2:3] == ("values",):
        return len(items) == 0 or (not isinstance(items[0], list | tuple) and _rank(items[0]) == 0)
    return key[2:] == ("forecast",) and not (len(items) and _rank(items[0]) == 2)


def _rank(item: object) -> int:
    return getattr(item, "ndim", 0)


def _copied(value: Any, key: tuple[str | int, ...], *, keep_labels: bool) -> Data:
    names = [str(name) for name in getattr(value, "columns", ())]
    if keep_labels and len(set(names)) < len(names):
        raise Refusal("has two columns of one name. Rename or drop one.", *key)
    try:
        if keep_labels and _is_pandas(value):
            return Data(value)
        if np.asarray(value).dtype.kind in "bcmMV":
            raise TypeError
        # Masked entries are gaps, whatever lies under the mask.
        return Data(np.ma.filled(np.ma.array(value, dtype=np.float64), np.nan))
    except (TypeError, ValueError, OverflowError):
        reason = f"is {shown(value)}. Give an array of plain numbers, with rows of equal length."
        raise Refusal(reason, *key) from None
