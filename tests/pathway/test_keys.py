"""The keys of a pathway, and of the planning reserve margin."""

import pickle

import pytest

import smart_invest as si
from pathway.plans import town
from smart_invest._scenario import to_toml
from villages import village

FLEET = """capacity_mw,cost_usd_per_mwh,first_year,last_year
30,20,,2034
20,30,,2044
10,40,2035,2044
"""


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pathway.years": [2030, 2045, 2035]}, "pathway.years has 2035 after 2045"),
        ({"pathway.years": []}, "pathway.years lists 0"),
        ({"pathway.end_year": 2045}, "pathway.end_year is 2045"),
        ({"year.2040.economics.co2_usd_per_t": 1}, "year.2040 is not the first year of a period"),
        ({"year.2035.tech.coal.kind": "slow"}, "year.2035.tech.coal.kind .* keeps its kind"),
        ({"year.2035.tech.coal.optimize": False, "tech.coal.capacity": 9}, "max_build = 0"),
        ({"year.2035.tech.wind": False}, "year.2035.tech.wind was optimised"),
        (
            {"year.2045.tech.wind.capital_costs": 1},
            "year.2045.tech.wind.capital_costs is not a key",
        ),
        ({"year.2045.pathway.myopic": True}, "year.2045.pathway is for the whole"),
        ({"year.2045": 3}, "year.2045 is 3"),
        ({"tech.coal.existing": "all"}, "no stack to total"),
        ({"limits.min_reserve_margin": 15}, "15% is 0.15"),
    ],
)
def test_a_bad_key_is_refused(changes, words):
    with pytest.raises(si.InputError, match=words):
        town().set(changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            {"tech.turbine.max_build": 30, "year.2035.limits.min_reserve_margin": 0.2},
            "in 2035: limits.min_reserve_margin needs .* at most 142.0 MW .* max_build",
        ),
        ({"year.2035.tech.wind.min_capacity": 121}, "in 2035: no builds can bring wind within"),
        (
            {"year.2035.tech.wind.min_capacity": 120, "pathway.myopic": True}
            | {"tech.wind.capital_cost": 1e8},
            "myopic plan cannot keep",
        ),
    ],
)
def test_an_impossible_plan_is_refused(changes, words):
    with pytest.raises(si.InputError, match=words):
        si.pathway(town().set(changes))


def test_other_functions_need_a_year():
    for verb in (si.simulate, si.optimize, si.check, si.Stepper):
        with pytest.raises(si.InputError, match="--year 2030"):
            verb(town())
    with pytest.raises(si.InputError, match="no period that begins in 2031"):
        town().for_year(2031)
    with pytest.raises(si.InputError, match=r"no \[pathway\]"):
        si.pathway(village())


def test_keys_hold_from_their_year_on():
    keys = [town().for_year(year).to_dict() for year in (2030, 2035, 2045)]
    assert [each["economics"]["co2_usd_per_t"] for each in keys] == [0, 90, 90]
    assert [each["tech"]["solar"]["fixed_cost"] for each in keys] == [20_000, 20_000, 12_000]
    assert pickle.loads(pickle.dumps(town())) == town()


def test_a_year_may_have_files_and_arrays_of_its_own(tmp_path):
    (tmp_path / "later.csv").write_text("load\n" + "7\n" * 120)
    text = to_toml(si.load("utility")) + '[year.2040.series.wind]\nfile = "later.csv"\n'
    (tmp_path / "plan.toml").write_text(text)
    wind = si.load(tmp_path / "plan.toml").for_year(2040).to_dict()["series"]["wind"]
    assert wind["file"] == str(tmp_path / "later.csv")
    flat = town().set({"year.2045.series.load.values": [2.0] * 120})
    assert si.simulate(flat.for_year(2045)).load_mwh == 2 * 130 * 120


def test_a_fleet_has_the_units_of_each_year(tmp_path):
    (tmp_path / "fleet.csv").write_text(FLEET)
    coal = {"tech.coal.stack": {"file": tmp_path / "fleet.csv"}, "tech.coal.existing": "all"}
    scenario = town().set(coal | {"tech.coal.co2_t_per_mwh": None, "tech.coal.fixed_cost": 1})
    table = si.pathway(scenario).table.xs("coal", level="technology")
    assert table["standing"].tolist() == pytest.approx([50, 30, 0])
    found = si.check(scenario.for_year(2035)).to_dict()["technologies"]["coal"]
    assert found["existing"] == 30


def test_max_build_bounds_a_single_year():
    best = si.optimize(village().set({"tech.wind.existing": 2, "tech.wind.max_build": 3}))
    assert best.capacity["wind"] == 5


def test_the_margin_counts_firm_shares_of_what_is_delivered():
    built = {"tech.wind.capacity": 10, "tech.battery.capacity": 12, "tech.gas.availability": 0.9}
    result = si.simulate(village().set(built))
    assert result.peak_load_mw == result.hourly["load_mw"].max()
    assert result.reserve_margin == pytest.approx(27 / result.peak_load_mw - 1)
    shares = {"tech.wind.firm_share": 0.2, "tech.battery.firm_share": 0.5, "tech.gas.firm_share": 1}
    firm_mw = 30 + 2 + 0.5 * 12 / 6 * 0.9
    margin = si.simulate(village().set(built | shares)).reserve_margin
    assert margin == pytest.approx(firm_mw / result.peak_load_mw - 1)


def test_a_margin_is_met_at_the_cost_of_the_cheapest_firm_plant():
    gas = {"tech.gas.optimize": True, "tech.gas.fixed_cost": 70_000}
    scenario = village().set(gas | {"limits.min_reserve_margin": 0.3, "operation.start": "cyclic"})
    result = si.compare(scenario)
    limit = result.limits["min_reserve_margin"]
    assert limit["met"]
    assert result.capacity["gas"] == pytest.approx(1.3 * result.peak_load_mw, rel=1e-4)
    assert limit["shadow_price"] == pytest.approx(70_000, rel=0.01)
    assert result.lower_bound_usd > result.unconstrained_cost_usd
    assert result.total_cost_usd == pytest.approx(result.lower_bound_usd, rel=2e-3)
    assert "tech.wind, tech.solar, tech.battery" in str(si.check(scenario))
    with pytest.raises(si.InputError, match=r"at most 12\.0 MW"):
        si.optimize(scenario.set({"tech.gas.max_build": 12}))
