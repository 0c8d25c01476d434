"""Every example runs as a script, and prints what it is there to show."""

import re
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from smart_invest._data import synthetic

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives a script's variables, and what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SMART_INVEST_SHARED", raising=False)

    def run(name, *arguments):
        monkeypatch.setattr("sys.argv", [name, *map(str, arguments)])
        variables = runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
        return variables, capsys.readouterr().out

    return run


def test_every_example_has_a_test():
    """test_how_to.py and pypsa_import/test_whole_networks.py run those that need PyPSA."""
    scripts = {script.stem for script in EXAMPLES.glob("*.py")} - {"hydrogen_network", "pypsa_plan"}
    assert {f"test_{name}" for name in scripts} <= globals().keys()


def test_first_optimization(run):
    variables, out = run("first_optimization")
    assert re.search(r"Gas runs in [\d,]+ of 8,760 hours", out)
    assert si.load_result("first-optimization").capacity == variables["best"].capacity


def test_own_data(run):
    variables, out = run("own_data")
    assert "Europe/Lisbon" in out
    plain, grown = si.optimize(variables["scenario"]), variables["grown"]
    assert plain.capacity["solar"] > 10
    assert grown.total_cost_usd == pytest.approx(1.2 * plain.total_cost_usd, rel=1e-3)


def test_sensitivity(run):
    variables, out = run("sensitivity")
    battery_mwh = variables["table"]["capacity.battery"].to_numpy().reshape(-1, 2)
    assert battery_mwh[-1, 0] > battery_mwh[-1, 1] > battery_mwh[0, 1]
    assert "synthetic" in out
    assert list(Path("sensitivity").glob("*.png"))


def test_tune_theta(run, monkeypatch):
    """On six weeks of summer."""
    cut = {
        f"series.{name}.values": hours[4400:5408] for name, hours in synthetic.weather(0).items()
    }
    load = si.load
    monkeypatch.setattr(si, "load", lambda name: load(name).set(cut))
    variables, _ = run("tune_theta")
    best = variables["best"]
    assert 1 < best.theta < 1.3
    assert best.total_cost_usd <= variables["curve"]["total_cost_usd"].min()


def test_todays_costs(run):
    rows = run("todays_costs")[0]["rows"]
    for paper, today in zip(rows[::2], rows[1::2], strict=True):
        assert today["levelised, $/MWh"] < paper["levelised, $/MWh"]


def test_todays_costs_are_the_baselines(shared, run):
    today = run("todays_costs")[0]["TODAY"]
    table = pd.read_csv(shared / "data" / "technology_costs.csv", index_col="technology")
    rows = {"wind": ("onshore_wind", 1), "solar": ("utility_pv", 1), "battery": ("battery_4h", 4)}
    for name, (row, hours) in rows.items():
        per_kw = table.loc[row, ["overnight_capex_usd_per_kw", "fixed_om_usd_per_kw_year"]]
        ours = [
            today[f"tech.{name}.{key}"] * hours / 1000 for key in ("capital_cost", "fixed_cost")
        ]
        assert ours == pytest.approx(per_kw.tolist(), rel=0.01)


def test_held_out_year(run, tmp_path):
    hours = np.arange(168)
    for year in range(2020, 2025):
        synthetic = {
            "time_utc": pd.date_range(f"{year}-06-01", periods=len(hours), freq="h"),
            "load_mw": 90_000 + 9_000 * np.sin(hours / 4),
            "wind_cf": 0.35 + 0.3 * np.sin(hours / (year - 2015)),
            "solar_cf": 0.7 * np.sin(hours * np.pi / 12).clip(0),
        }
        pd.DataFrame(synthetic).to_csv(tmp_path / f"pjm_{year}.csv", index=False)
    variables, out = run("held_out_year", tmp_path)
    best, cost_usd = variables["best"], variables["cost_usd"]
    assert len(best.members) == 4
    assert cost_usd["4 years together"] == pytest.approx(best.unseen["total_cost_usd"])
    assert cost_usd.idxmin() == "hindsight"
    assert "Tested on pjm_2024" in out


def test_held_out_year_says_what_it_needs(run):
    with pytest.raises(SystemExit, match="fewer than two yearly files"):
        run("held_out_year")


def test_one_day_in_ten_years(run, monkeypatch):
    """On four days of summer and a few samples, since the whole takes hours."""
    weather = synthetic.weather(0) | {"inflow": synthetic.inflow()}
    cut = {f"series.{name}.values": values[4700:4796] for name, values in weather.items()}
    cut |= {f"series.{name}.forecast": "perfect" for name in ("wind", "solar")}
    load = si.load
    monkeypatch.setattr(si, "load", lambda name: load(name).set(cut))
    variables, out = run("one_day_in_ten_years", 2)
    assert variables["best"].limits["max_lost_load_days"]["met"]
    assert "Too few samples" in out
