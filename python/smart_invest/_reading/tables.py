"""Tables parsed once."""

from pathlib import Path

import pandas as pd


class Tables:
    """Parses each file once, however many series and stacks come from it."""

    def __init__(self) -> None:
        self._tables: dict[Path, pd.DataFrame] = {}

    def get(self, file: Path) -> pd.DataFrame:
        if file not in self._tables:
            self._tables[file] = pd.read_csv(file, float_precision="round_trip")
        return self._tables[file]
