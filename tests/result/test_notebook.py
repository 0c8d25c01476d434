"""A result as a scenario, as DataFrames and as a workbook, and the system as it stands."""

import openpyxl
import pandas as pd
import pytest

import smart_invest as si
from systems import gas_only, hourly, mixed
from villages import village


@pytest.fixture(scope="module")
def best():
    changes = {
        "defaults": "planning",
        "tech.battery.power": {"optimize": True, "fixed_cost": 10_000},
        "limits.max_co2_t": 100,
    }
    return si.optimize(village(hours=96).set(changes), threads=1)


def test_the_scenario_at_the_answer_gives_the_answer(best):
    again = si.simulate(best.to_scenario())
    assert best.policy["co2_shadow_usd_per_t"] > 0
    assert (again.capacity, again.policy) == (best.capacity, best.policy)
    assert again.total_cost_usd == pytest.approx(best.total_cost_usd, rel=1e-9)


def test_a_loaded_result_gives_the_same_scenario(best, tmp_path):
    best.save(tmp_path)
    loaded = si.load_result(tmp_path)
    assert si.simulate(loaded.to_scenario()).total_cost_usd == pytest.approx(best.total_cost_usd)
    assert loaded.baseline == best.baseline


def test_the_baseline_is_what_exists_with_nothing_built(best):
    nothing = {f"tech.{name}.capacity": 0 for name in ("wind", "solar", "battery")}
    standing = si.simulate(best.scenario.set(nothing))
    assert best.baseline["total_cost_usd"] == pytest.approx(standing.total_cost_usd)
    assert best.baseline["co2_t"] == pytest.approx(standing.co2_t)
    assert standing.baseline is None


def test_frames_are_indexed_and_are_copies():
    result = si.simulate(mixed(hours=100, years=2))
    technologies = result.to_frame()
    assert technologies["generation_mwh"].to_dict() == result.generation_mwh
    assert technologies.loc["battery", "unit"] == "MWh"
    assert list(result.to_frame("members").index) == [each["label"] for each in result.members]
    assert result.to_frame("zones").empty
    hours = result.to_frame("hours")
    assert len(hours.loc["2021-01-02"]) == 24
    hours["load_mw"] *= 0
    assert result.hourly["load_mw"].min() > 0
    assert result.hourly.columns[0] == "time_utc"
    with pytest.raises(si.InputError, match="technologies"):
        result.to_frame("technology")


def test_zones_have_their_nested_figures_and_hours_without_times_a_number():
    scenario = gas_only([90, 120], zone="town") | {"zone": {"town": {"load": "load"}}}
    result = si.simulate(scenario)
    assert result.to_frame("zones").loc["town", "reliability.worst_event.peak_mw"] == 20
    assert result.to_frame("hours").index.name == "hour"


def test_a_workbook_has_the_figures(best, tmp_path):
    best.to_excel(tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, index_col=0)
    assert sheets["Summary"].loc["total_cost_usd", "value"] == pytest.approx(best.total_cost_usd)
    assert sheets["Capacities"]["capacity"].to_dict() == pytest.approx(best.capacity)
    assert list(sheets["Hours"]["wind_mw"]) == pytest.approx(list(best.hourly["wind_mw"]))
    assert len(sheets["Search"]) == len(best.history)


def test_names_that_look_like_formulas_stay_text(tmp_path):
    names = ["=1+1", "=HYPERLINK(A1)", "+x", "@y", "#N/A"]
    plant = {"kind": "fast", "capacity": 10, "cost_usd_per_mwh": 10, "zone": "=Z"}
    scenario = {
        "name": "=A1",
        "series": {"load": {"values": hourly([45, 99])}},
        "zone": {"=Z": {"load": "load"}},
        "tech": dict.fromkeys(names, plant),
    }
    si.simulate(scenario).to_excel(tmp_path / "odd.xlsx")
    book = openpyxl.load_workbook(tmp_path / "odd.xlsx")
    assert [cell.value for cell in book["Technologies"]["A"][1:]] == names
    assert book["Zones"]["A2"].value == "=Z"
    assert "=1+1_mw" in [cell.value for cell in book["Hours"][1]]
    assert not {"f", "e"} & {cell.data_type for sheet in book for row in sheet for cell in row}


def test_a_workbook_never_replaces_the_scenarios_data(tmp_path):
    file = tmp_path / "load.xlsx"
    pd.DataFrame({"load": [1, 2]}).to_excel(file, index=False)
    result = si.simulate(si.load(gas_only([0])).set({"series.load": {"file": file}}))
    before = file.read_bytes()
    with pytest.raises(si.InputError, match="one of the scenario's own files"):
        result.to_excel(file)
    with pytest.raises(si.InputError, match=r"does not end in \.xlsx"):
        result.to_excel(tmp_path / "plan.csv")
    assert file.read_bytes() == before


def test_a_pathway_has_a_workbook(tmp_path):
    scenario = gas_only([50, 80], optimize=True, fixed_cost=1e4, capacity=0)
    later = {"pathway": {"years": [2030, 2035]}, "year": {2035: {"series": {"load": {"add": 20}}}}}
    plan = si.pathway(scenario | later, threads=1)
    plan.to_excel(tmp_path / "plan.xlsx")
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None)
    assert list(sheets["Capacities"]["standing"]) == pytest.approx([80, 100], rel=1e-3)
    assert list(sheets["Technologies"]["year"]) == [2030, 2035]
    assert si.simulate(plan.years[2035].to_scenario()).capacity == plan.years[2035].capacity
