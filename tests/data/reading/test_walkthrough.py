"""The manual's scenario for an EIA-930 download, on a small synthetic file of that layout."""

import re
import textwrap
from pathlib import Path

import numpy as np
import pytest

import smart_invest as si
from data.reading.helpers import csv_text, hours_from, load_mw, write

MANUAL = Path(__file__).parents[3] / "docs" / "data.md"
HEADER = (
    "Balancing Authority,Local Time at End of Hour,UTC Time at End of Hour,Demand (MW),"
    "Net Generation (MW) from Solar,Net Generation (MW) from Wind"
)


def test_from_a_balance_file_to_an_optimised_mix(tmp_path):
    ends, spelling = hours_from("2021-01-01 06:00", 168), "%m/%d/%Y %I:%M:%S %p"
    local = ends.tz_convert("America/New_York")
    solar = np.maximum(-4, -3000 * np.cos(local.hour * np.pi / 12))
    wind = 5000 + 4000 * np.sin(np.arange(168) / 9)
    numbers = [[f'"{mw:,.0f}"' for mw in column] for column in (load_mw(168), solar, wind)]
    text = "".join(
        csv_text(HEADER, [area] * 168, local.strftime(spelling), ends.strftime(spelling), *numbers)
        for area in ("NYIS", "PJM")
    )
    write(tmp_path, text, "EIA930_BALANCE_2021_Jan_Jun.csv")
    scenario = re.search(r"```toml\n(.*?) *```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)[1]

    with pytest.warns(si.DataWarning, match="time_label|overlap"):
        best = si.optimize(write(tmp_path, textwrap.dedent(scenario), "eia.toml"), threads=1)

    assert best.hours == 167
    assert best.capacity["wind"] > 0
    assert best.lcoe_usd_per_mwh < 150
    np.testing.assert_array_equal(best.hourly["load_mw"], load_mw(168).round()[1:])
