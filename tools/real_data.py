"""The real data that the fitting scripts read, from the folder named by SMART_INVEST_SHARED."""

import os
from pathlib import Path

import pandas as pd

# 2020 is left out: its source under-reports wind for two months.
PJM_YEARS = (2019, 2021, 2022, 2023, 2024)


def read(name: str) -> pd.DataFrame:
    """The table data/NAME.csv."""
    folder = os.environ.get("SMART_INVEST_SHARED")
    if not folder:
        raise SystemExit(f"Set SMART_INVEST_SHARED to the folder that holds data/{name}.csv.")
    return pd.read_csv(Path(folder) / "data" / f"{name}.csv")
