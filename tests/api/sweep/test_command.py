"""`smart-invest sweep`."""

import json

import pandas as pd
import pytest

import smart_invest as si
from api.sweep.helpers import GAS, TAX
from smart_invest._cli.vary import varied_values
from systems import figures


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2.5,1e3", [1, 2.5, 1000.0]),
        ("0:100:50", [0, 50, 100]),
        ("0:0.3:0.1", [0.0, 0.1, 0.2, 0.3]),
        ("5,10:35:10,99", [5, 10, 20, 30, 99]),
        ("1:-1:-1", [1, 0, -1]),
        ("0:2_000:1_000", [0, 1000, 2000]),
        ("true,perfect,o'hare.csv,C:\\a.csv", [True, "perfect", "o'hare.csv", "C:\\a.csv"]),
        ("\"a, b\",'1:2:3'", ["a, b", "1:2:3"]),
        ('{rmse=0.1,kind="wind"},[[1,2],[3,4]]', [{"rmse": 0.1, "kind": "wind"}, [[1, 2], [3, 4]]]),
    ],
)
def test_values(text, values):
    assert repr(varied_values([f"key={text}"])) == repr({"key": values})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([TAX], "not KEY=VALUE"),
        ([f"{TAX}=1,,2"], "empty value"),
        ([f"{TAX}=0:10"], "START:STOP:STEP"),
        ([f"{TAX}=0:10:0"], "never reaches"),
        ([f"{TAX}=10:0:1"], "never reaches"),
        ([f"{TAX}=0:1e99:1"], "longer step"),
        ([f"{TAX}=[1,2"], "Close every bracket"),
        ([f"{TAX}=1", "--vary", f"{TAX}=2"], "twice"),
        (["economics.co2=1,2"], "Did you mean co2_usd_per_t"),
    ],
)
def test_bad_input_exits_2(run, arguments, message):
    code, out, err = run("--vary", *arguments)
    assert (code, out) == (2, "")
    assert message in err


def test_json_has_each_result_or_its_error(run):
    grid = ("--vary", f"{TAX}=20,nan", "--vary", f"{GAS}=3")
    code, out, err = run(
        *grid, "--simulate", "--set", "operation.theta=1.1", "--json", "--out", "o"
    )
    good, bad = json.loads(out)
    varied = {TAX: 20, GAS: 3}
    alone = si.simulate(si.load("small.toml").set(varied | {"operation.theta": 1.1}))
    assert good | {"seconds": None} == varied | figures(alone)
    assert bad.keys() == {TAX, GAS, "error"}
    assert code == 1
    assert bad["error"] in err
    assert pd.read_csv("o/sweep.csv")["error"][1] == bad["error"]


def test_the_table_shows_the_answer_and_what_went_wrong(run):
    code, out, err = run(
        "--vary", "tech.gas.capacity=90,0,-1", "--set", "tech.wind.max_capacity=200"
    )
    heading, fine, short, failed, warning = out.splitlines()
    assert "only part of a year" in warning
    changes = {"tech.gas.capacity": 90, "tech.wind.max_capacity": 200}
    assert "wind MW" in heading
    assert f"{si.optimize(si.load('small.toml').set(changes)).total_cost_usd:,.0f}" in fine
    assert short.endswith("load shed")
    assert failed.endswith("FAILED")
    assert "0 of 3 points" in err
    assert "error at tech.gas.capacity=-1: " in err
    assert code == 1


def test_synthetic_data_is_called_so(run):
    stack = 'tech.gas.stack={synthetic="fast_fossil", bands=2}'
    code, out, _ = run("--vary", stack, "--simulate")
    assert code == 0
    assert "synthetic data" in out


def test_a_missed_limit_and_an_unfinished_search_are_marked(run):
    grid = ("--vary", "limits.max_co2_t=1,1e12,-1", "--set", "search.max_evaluations=4")
    _, missed, met, failed, _ = run(*grid)[1].splitlines()
    assert missed.endswith("limit missed, not converged")
    assert met.endswith("not converged")
    assert "missed" not in met + failed
