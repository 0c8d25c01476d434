"""The combinations of values that a sweep visits."""

import hashlib
import json
import math
import os
from collections.abc import Iterable, Mapping
from collections.abc import Set as AbstractSet
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from smart_invest._errors import InputError
from smart_invest._scenario import Data, shown

MAX_POINTS = 50_000
_EXAMPLE = '{"economics.co2_usd_per_t": [0, 50, 100]}'


class Grid:
    """Points are numbered from 0, with the last key changing fastest."""

    def __init__(self, vary: Mapping[str, Iterable[Any]]) -> None:
        if not (isinstance(vary, Mapping) and vary):
            raise InputError(f"there is nothing to vary. Give dotted keys and values: {_EXAMPLE}.")
        self._values = {key: _listed(key, values) for key, values in vary.items()}
        self.keys = list(vary)
        self._shape = [len(values) for values in self._values.values()]
        if math.prod(self._shape) > MAX_POINTS:
            raise InputError(
                f"the grid has more than the {MAX_POINTS:,} points that a sweep takes. Give fewer "
                "values, or split it. For a map of capacities, use evaluate in Python."
            )
        self._labels = {key: list(map(_label, values)) for key, values in self._values.items()}

    def __len__(self) -> int:
        return math.prod(self._shape)

    def changes(self, position: int) -> dict[str, Any]:
        """The point's values as they were given."""
        return self._at(position, self._values)

    def varied(self, position: int) -> dict[str, Any]:
        """The point's values as plain JSON types."""
        return self._at(position, self._labels)

    def described(self, position: int) -> str:
        varied = self.varied(position).items()
        return ", ".join(f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in varied)

    def name(self, position: int) -> str:
        """A hash of the point's values, by which a grown or reordered grid finds stored points."""
        numbers_alike = json.loads(json.dumps(self.varied(position)), parse_int=float)
        return hashlib.sha256(json.dumps(numbers_alike, sort_keys=True).encode()).hexdigest()[:24]

    def _at(self, position: int, axes: Mapping[str, list[Any]]) -> dict[str, Any]:
        places = np.unravel_index(position, self._shape)
        return {key: axis[at] for (key, axis), at in zip(axes.items(), places, strict=True)}


def _listed(key: str, values: Any) -> list[Any]:
    is_one_value = isinstance(values, str | bytes | Mapping | pd.DataFrame)
    if is_one_value or isinstance(values, AbstractSet) or not np.iterable(values):
        raise InputError(f"{key} is to vary over {shown(values)}. Give a list, as in {_EXAMPLE}.")
    listed = list(islice(values, MAX_POINTS + 1))
    if not listed:
        raise InputError(f"{key} has no values. Give at least one, as in {_EXAMPLE}.")
    return listed


def _label(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _label(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return list(map(_label, value))
    if isinstance(value, np.ndarray | pd.Series | pd.DataFrame) and value.ndim:
        data = Data(value)
        return f"{data}, {data.digest[:12]}"
    if isinstance(value, np.generic | np.ndarray):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    return value if isinstance(value, str | int | None) else str(value)
