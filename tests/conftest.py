import os
import signal
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import settings

import smart_invest as si
from effort import IS_THOROUGH

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference cases, which is not part of the project."""
    folder = os.environ.get("SMART_INVEST_SHARED")
    if not folder:
        pytest.skip("needs the real data: set SMART_INVEST_SHARED to its folder")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def _hearing_ctrl_c():
    """A test run in the background inherits an ignored SIGINT."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture
def no_drawing(monkeypatch):
    """The plots have tests of their own, and drawing at every save would take most of the time."""
    monkeypatch.setattr("smart_invest._report.page.pictures", lambda result: {})
    monkeypatch.setattr("smart_invest._report.page.explorer", lambda result: None)


@pytest.fixture
def frame():
    """Three days of made-up series."""
    hour = np.arange(72)
    load = 100 + 20 * np.sin(hour / 4)
    columns = {"load": load, "ahead": load + 3, "wind": 0.5 + 0.4 * np.sin(hour / 7)}
    times = pd.date_range("2023-06-01", periods=len(hour), freq="h", tz="UTC", name="time_utc")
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


@pytest.fixture(autouse=True)
def _pages_without_plots(request, monkeypatch):
    """Plots take seconds for each report. Thorough runs draw those of more kinds of result."""
    drawn = ("report", "api", "result", "releases") if IS_THOROUGH else ("report",)
    if request.path.parent.name not in drawn:
        for name in ("pictures", "sweep_pictures"):
            monkeypatch.setattr(f"smart_invest._report.page.{name}", lambda _: {})
        monkeypatch.setattr("smart_invest._report.page.explorer", lambda _: None)
