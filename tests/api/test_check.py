import json
import subprocess
import sys

import numpy as np
import pytest

import smart_invest as si


def test_check_shows_how_each_series_was_read(on_files, frame, tmp_path):
    local = frame.tz_convert("Europe/Brussels").tz_localize(None).rename_axis("time")
    local.assign(load=local.load.mask(np.arange(72) == 30)).to_csv(tmp_path / "local.csv")
    found = si.check(
        on_files.set({"series.load.file": tmp_path / "local.csv"}).set(
            {"series.load.timezone": "Europe/Brussels"}
        )
    )
    table = json.loads(json.dumps(found.to_dict(), allow_nan=False))
    load = table["series"]["load"]
    assert (load["column"], load["hours"], load["filled_h"]) == ("load", 72, 1)
    assert "Europe/Brussels" in load["timezone"]
    assert load["first_hour_utc"] == "2023-06-01T00:00:00Z"
    assert load["last_hour_utc"] == "2023-06-03T23:00:00Z"
    wind = [table["series"]["wind"][key] for key in ("min", "mean", "peak")]
    assert wind == pytest.approx([frame.wind.min(), frame.wind.mean(), frame.wind.max()])
    for words in ("local.csv", "Europe/Brussels", "1 h filled", "Warning: series.load"):
        assert words in str(found)


def test_check_gives_prices_after_taxes_and_incentives(small):
    changes = {
        "economics.co2_usd_per_t": 10,
        "tech.coal.co2_t_per_mwh": 1,
        "tech.wind.incentive_usd_per_mwh": 5,
        "tech.battery.power": {"capacity": 4, "fixed_cost": 11},
    }
    found = si.check(small.set(changes))
    assert "coal: slow, 50 MW, 30.00 to 40.00 $/MWh in 2 bands" in str(found)
    assert "wind: variable, 100 MW, -5.00 $/MWh" in str(found)
    store = "battery: storage, 60 MWh, delivers up to 3.6 MW and draws up to 4.444 MW"
    assert f"{store}\n    fixed; 11 $ a year for each MW" in str(found)


@pytest.mark.parametrize(
    ("availability", "firm_mw", "covers"), [(1, 250, True), (0.25, 100, False)]
)
def test_only_available_plant_is_firm(small, availability, firm_mw, covers):
    found = si.check(small.set({"tech.gas.availability": availability}))
    assert found.to_dict()["firm_capacity_mw"] == firm_mw
    assert found.to_dict()["firm_covers_peak"] is covers
    assert ("does not cover" in str(found)) is not covers


def test_the_peak_is_that_of_all_weather_years(small):
    found = si.check(small.set({"series.load.values": [np.full(72, 10), np.full(72, 300)]}))
    assert found.to_dict()["peak_load_mw"] == 300
    assert found.to_dict()["later_years"][0]["series"]["load"]["mean"] == 300
    assert "Weather year 2" in str(found)


def test_check_says_what_is_synthetic():
    assert "Synthetic, not real data: load, wind, solar\n" in str(si.check("backstop"))


def test_check_refuses_what_a_run_would(small):
    with pytest.raises(si.InputError, match=r"series\.wind\.forecast.*cannot be reached"):
        si.check(small.set({"series.wind.forecast.rmse": 0.9}))


def test_a_note_names_its_series_or_stack(tmp_path):
    (tmp_path / "load.csv").write_text("time,mw\n2021-01-01 00:00,5\n2021-01-01 00:30,7\n")
    (tmp_path / "fleet.csv").write_text("mw,cost\n5,20\n9,30\nSource: a guess\n")
    scenario = {
        "series": {"load": {"file": tmp_path / "load.csv"}},
        "tech": {"gas": {"kind": "fast", "stack": {"file": tmp_path / "fleet.csv"}}},
    }
    notes = si.check(scenario).to_dict()["notes"]
    assert [note.partition(": ")[0] for note in notes] == ["series.load", "tech.gas.stack"]


def test_building_a_problem_need_not_import_pandas():
    script = (
        "import sys, smart_invest as si; si.check('backstop'); sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
