import numpy as np
import pandas as pd
import pytest

import smart_invest as si

HOURS = 72


@pytest.fixture
def frame():
    """Three days of made-up series."""
    hour = np.arange(HOURS)
    load = 100 + 20 * np.sin(hour / 4)
    columns = {"load": load, "ahead": load + 3, "wind": 0.5 + 0.4 * np.sin(hour / 7)}
    times = pd.date_range("2023-06-01", periods=HOURS, freq="h", tz="UTC", name="time_utc")
    return pd.DataFrame(columns, index=times)


@pytest.fixture
def small(frame):
    """A technology of each kind, on arrays."""
    return si.load(
        {
            "series": {name: {"values": frame[name].to_numpy()} for name in ("load", "wind")},
            "tech": {
                "wind": {"kind": "variable", "series": "wind", "capacity": 100},
                "battery": {"kind": "storage", "capacity": 60},
                "coal": {"kind": "slow", "bands": [[30, 20], [20, 30]], "ramp_up": 0.2},
                "gas": {"kind": "fast", "capacity": 200, "cost_usd_per_mwh": 80},
            },
        }
    )


@pytest.fixture
def on_files(small, frame, tmp_path):
    """The same system, with its series in a file."""
    file = tmp_path / "year.csv"
    frame.to_csv(file)
    return small.set(
        {f"series.{name}": {"file": file, "column": name} for name in ("load", "wind")}
    )
