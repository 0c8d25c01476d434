"""Writes a scenario as TOML that runs again from any folder."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import tomli_w

from smart_invest._scenario.data import Data, with_data_as
from smart_invest._scenario.files import named_files
from smart_invest._scenario.scenario import Scenario
from smart_invest._scenario.settings import as_table

if TYPE_CHECKING:
    import pandas as pd


def to_toml(scenario: Scenario, renamed: Mapping[str, str] | None = None) -> str:
    """The scenario, with each array's file in place of the array: see `array_files`.

    `renamed` gives the names of those files that had to be written under another.
    """
    table = as_table(scenario._settings)

    def named(data: Data) -> str:
        return (renamed or {}).get(_file_name(data), _file_name(data))

    for layer in (table, *table.get("year", {}).values()):
        for name, series in layer.get("series", {}).items():
            if isinstance(series, dict):
                layer["series"][name] = {
                    "file" if key == "values" else key: with_data_as(value, named)
                    for key, value in series.items()
                }
    return tomli_w.dumps({key: value for key, value in table.items() if value != {}})


def array_files(scenario: Scenario) -> dict[str, bytes]:
    """The arrays that a scenario holds. In one folder with its TOML, they give the same results."""
    arrays: list[Data] = []
    with_data_as(as_table(scenario._settings), arrays.append)
    return {_file_name(data): _encoded(_file_name(data), data) for data in dict.fromkeys(arrays)}


def input_files(scenario: Scenario) -> list[Path]:
    return named_files(as_table(scenario._settings))


def _file_name(data: Data) -> str:
    """By content, so that a later save never changes what an earlier scenario reads."""
    is_table = isinstance(data.content, np.ndarray) and data.content.ndim == 2
    return f"data-{data.digest[:12]}.{'npy' if is_table else 'parquet'}"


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
