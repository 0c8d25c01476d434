"""The manual's scenario for an EIA-930 download, on a small synthetic file of that layout."""

import re
from pathlib import Path

import numpy as np
import pytest

import smart_invest as si
from data.reading.helpers import csv_text, hours_from, load_mw, write

MANUAL = Path(__file__).parents[3] / "docs" / "data.md"
HEADER = "Balancing Authority,Local Time at End of Hour,UTC Time at End of Hour,Demand (MW),"
WIND = "Net Generation (MW) from Wind"
SPLIT = f"{WIND} without Integrated Battery Storage,{WIND} with Integrated Battery Storage"


def balance_file(header, ends, *columns):
    spelling = "%m/%d/%Y %I:%M:%S %p"
    times = ends.tz_convert("America/New_York").strftime(spelling), ends.strftime(spelling)
    numbers = [[f'"{mw:,.0f}"' for mw in column] for column in columns]
    return "".join(csv_text(header, [area] * 84, *times, *numbers) for area in ("NYIS", "PJM"))


def test_from_two_balance_files_to_an_optimised_mix(tmp_path):
    ends, load = hours_from("2024-06-27 17:00", 168), load_mw(168)
    wind = np.round(5000 + 4000 * np.sin(np.arange(168) / 9))
    old = balance_file(HEADER + WIND, ends[:84], load[:84], wind[:84])
    new = balance_file(HEADER + SPLIT, ends[84:], load[84:], wind[84:] - 7, [7] * 84)
    write(tmp_path, old, "EIA930_BALANCE_2024_Jan_Jun.csv")
    write(tmp_path, new, "EIA930_BALANCE_2024_Jul_Dec.csv")
    text = re.search(r"```toml\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL)[1]
    scenario = write(tmp_path, text, "eia.toml")

    with pytest.warns(si.DataWarning, match="time_label|overlap|synthetic"):
        best = si.optimize(scenario, threads=1)

    assert best.hours == 167
    assert best.lcoe_usd_per_mwh < 150
    np.testing.assert_array_equal(best.hourly["load_mw"], load.round()[1:])
    assert si.check(scenario).to_dict()["series"]["wind"]["mean"] == pytest.approx(
        wind.mean() / 11e3
    )
