"""Fleet tables."""

import io

import numpy as np
import pandas as pd
import pytest

from data.reading.helpers import refusal, write
from smart_invest._data.reading import ParsedFiles, read_fleet

FLEET = """\
name,class,fuel,capacity_mw,heat_rate_mmbtu_per_mwh,fuel_usd_per_mmbtu,vom_usd_per_mwh,\
co2_t_per_mwh,so2_kg_per_mwh,nox_kg_per_mwh
Aá,slow,Coal,1200,10.5,2,4,1,2,1
#2 turbine,fast,gas,300,8,3.5,3,0.5,0,0.25
C,fast,oil,50,12,20,1,0.75,1,3
"""
UNITS = [[1200, 25, 1, 0.002, 0.001], [300, 31, 0.5, 0, 0.00025], [50, 241, 0.75, 0.001, 0.003]]
HEADER, BODY = FLEET.split("\n", 1)


def fleet(tmp_path, content, where=None, prices=None):
    return read_fleet(write(tmp_path, content), where or {}, prices or {}, ParsedFiles())


@pytest.mark.parametrize(
    "content",
    [
        FLEET,
        FLEET.replace(",", ";").replace(".", ",").replace("1200", "1.200").encode("cp1252"),
        FLEET.replace(",", "\t").encode("utf-16"),
        FLEET.replace("1200", '"1,200"').replace(",3.5,", ",$3.50,"),
        f"Our fleet\n\n{HEADER.upper().replace('_', ' ')}\n{BODY},,,\nTotal,,,1550\nAs of 2021\n",
        f"{HEADER}\n,,,MW,-,$,$/MWh,t/MWh,-,-\n{BODY}",
    ],
    ids=["clean", "continental", "utf-16", "formatted", "report", "units"],
)
def test_the_same_fleet_saved_another_way(tmp_path, content):
    assert fleet(tmp_path, content).units.tolist() == UNITS


def test_workbook(tmp_path):
    pd.read_csv(io.StringIO(FLEET)).to_excel(tmp_path / "f.xlsx", startrow=2, startcol=1)
    assert read_fleet(tmp_path / "f.xlsx", {}, {}, ParsedFiles()).units.tolist() == UNITS


def test_where(tmp_path):
    assert fleet(tmp_path, FLEET, {"Class": "FAST"}).units.tolist() == UNITS[1:]
    chosen = fleet(tmp_path, FLEET, {"fuel": ["coal", "oil"], "capacity_mw": 50})
    assert (chosen.units.tolist(), chosen.fuels) == (UNITS[2:], {"oil"})
    assert '"slow", "fast"' in refusal(fleet, tmp_path, FLEET, {"class": "quick"})


def test_fuel_prices_can_be_overridden(tmp_path):
    result = fleet(tmp_path, FLEET, prices={"Gas": 10, "peat": 1})
    assert result.units[:, 1].tolist() == [25, 83, 241]
    assert "Gas" in result.fuels
    assert "peat" not in result.fuels


def test_plain_cost(tmp_path):
    text = "fuel,Capacity (MW),Cost ($/MWh)\ngas,100,30.5\ngas,0,\nwaste,20,-5\n"
    assert fleet(tmp_path, text).units.tolist() == [[100, 30.5, 0, 0, 0], [20, -5, 0, 0, 0]]
    assert "line 2 has no heat_rate" in refusal(fleet, tmp_path, text, prices={"gas": 4})


def test_emission_columns(tmp_path):
    text = (
        "capacity_mw,cost_usd_per_mwh,co2_kg_per_mwh,so2_lb_per_mwh,NOx rate\n1,2,500,1,7\n1,2,,1,7"
    )
    result = fleet(tmp_path, text)
    np.testing.assert_allclose(result.units[:, 2:], [[0.5, 4.5359237e-4, 0], [0, 4.5359237e-4, 0]])
    assert "line 3" in result.warnings[0]
    assert '"NOx rate"' in result.warnings[1]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        (",300,", ",-300,", 'line 3, column "capacity_mw" has "-300"'),
        (",300,", ",NaN,", 'line 3, column "capacity_mw"'),
        (",3.5,", ",inf,", "infinite"),
        (",3.5,", ",,", 'line 3, column "fuel_usd_per_mmbtu"'),
        (",10.5,", ",10500,", "Btu/kWh"),
        (",10.5,", ",-10.5,", "negative"),
        ("capacity_mw", "size", 'no column "capacity_mw"'),
        ("heat_rate_mmbtu_per_mwh", "eff", "either cost_usd_per_mwh or both"),
        ("Coal,1200", "Coal,about 1200", 'line 2, column "capacity_mw"'),
        ("50,12,20,1,0.75,1,3", ",,,,,,", 'line 4, column "capacity_mw"'),
        (BODY, "", "no rows"),
    ],
)
def test_bad_fleet(tmp_path, old, new, cause):
    assert cause in refusal(fleet, tmp_path, FLEET.replace(old, new))


@pytest.mark.parametrize("units", [",kW,$/MWh", "-,MW,$/kWh"])
def test_a_row_of_other_units_is_refused(tmp_path, units):
    file = write(tmp_path, f"name,capacity,cost\n{units}\nA,100,20\nB,50,30\n")
    assert "Convert" in refusal(read_fleet, file, {}, {}, ParsedFiles())


@pytest.mark.parametrize(("mw", "flagged"), [(150, True), (70, False)])
def test_a_total_among_the_units_is_flagged(tmp_path, mw, flagged):
    file = write(tmp_path, f"name,mw,cost\nA,100,20\nB,50,30\nCoal total,{mw},23\nC,5,40\n")
    warnings = read_fleet(file, {}, {}, ParsedFiles()).warnings
    assert any("line 4 seems to be a total" in warning for warning in warnings) == flagged


def test_a_huge_number_is_refused_with_its_place(tmp_path):
    file = write(tmp_path, "mw,cost\n100,20\n9.97e36,30\n")
    assert 'line 3, column "mw"' in refusal(read_fleet, file, {}, {}, ParsedFiles())


def test_an_efficiency_stands_for_a_heat_rate(tmp_path):
    table = "capacity_mw,heat_rate,efficiency,fuel_price\n100,,0.5,4\n50,10,0.9,4\n"
    assert fleet(tmp_path, table).units[:, 1] == pytest.approx([4 * 3.412142 / 0.5, 40])
    message = refusal(fleet, tmp_path, table.replace("0.5", "50"))
    assert 'line 2, column "efficiency" has "50"' in message
    assert "scale = 0.01" in message


def test_an_efficiency_that_no_cost_needs_is_not_read(tmp_path):
    assert fleet(tmp_path, "capacity_mw,cost,efficiency\n100,30,high\n").units[0, 1] == 30


CLOSING = "capacity_mw,cost,closes\n1,10,2025\n2,10,2030\n4,10,2031\n8,10,\n"


@pytest.mark.parametrize(
    ("test", "mw", "warns"),
    [
        ("> 2030", 4, True),
        (">=2030", 6, True),
        ("> 2025 and <= 2030", 2, True),
        (["< 2026", 2031], 5, True),
        (["> 2030", ""], 12, False),
    ],
)
def test_where_compares_numbers_and_says_that_it_leaves_out_empty_cells(tmp_path, test, mw, warns):
    found = fleet(tmp_path, CLOSING, {"closes": test})
    assert found.units[:, 0].sum() == mw
    assert ["line 5" in each for each in found.warnings] == [True] * warns


def test_a_label_that_looks_like_a_comparison_means_itself(tmp_path):
    table = "capacity_mw,cost,size\n1,10,<5\n9,10,large\n"
    assert fleet(tmp_path, table, {"size": "<5"}).units[:, 0].sum() == 1
    assert "which is not a number" in refusal(fleet, tmp_path, table, {"size": "< 7"})
