"""Writes a scenario as TOML that runs again from any folder."""

import io
from typing import TYPE_CHECKING, Any

import numpy as np
import tomli_w

from smart_invest._scenario._data import Data, with_data_as
from smart_invest._scenario._scenario import Scenario
from smart_invest._scenario._settings import as_table

if TYPE_CHECKING:
    import pandas as pd


def to_toml(scenario: Scenario) -> str:
    """The text of the "scenario.toml" of `to_files`."""
    return _dumps(_without_data(scenario)[0])


def to_files(scenario: Scenario) -> dict[str, bytes]:
    """By file name: any arrays that the scenario holds, then "scenario.toml", which names them.

    Written into one folder, they give the scenario's results exactly.
    """
    table, arrays = _without_data(scenario)
    files = {name: _encoded(name, data) for data, name in arrays.items()}
    return files | {"scenario.toml": _dumps(table).encode()}


def _without_data(scenario: Scenario) -> tuple[dict[str, Any], dict[Data, str]]:
    """The scenario's table with a file name in place of each array, and those names."""
    table = as_table(scenario._settings)
    arrays: dict[Data, str] = {}

    def named(data: Data) -> str:
        is_table = isinstance(data.content, np.ndarray) and data.content.ndim == 2
        # Named by content, so that a later save never changes what an earlier scenario reads.
        name = f"data-{data.digest[:12]}.{'npy' if is_table else 'parquet'}"
        return arrays.setdefault(data, name)

    for name, series in table["series"].items():
        table["series"][name] = {
            "file" if key == "values" else key: with_data_as(value, named)
            for key, value in series.items()
        }
    return table, arrays


def _dumps(table: dict[str, Any]) -> str:
    return tomli_w.dumps({key: value for key, value in table.items() if value != {}})


def _encoded(name: str, data: Data) -> bytes:
    buffer = io.BytesIO()
    if name.endswith(".npy"):
        np.save(buffer, data.content, allow_pickle=False)
    else:
        _frame(data).to_parquet(buffer)
    return buffer.getvalue()


def _frame(data: Data) -> "pd.DataFrame":
    import pandas as pd

    frame = pd.DataFrame(data.content).rename(columns=str)
    # Parquet has no column of mixed types. As text, numbers and times lose nothing.
    mixed = [name for name, column in frame.items() if "mixed" in pd.api.types.infer_dtype(column)]
    return frame.astype(dict.fromkeys(mixed, "string"))
