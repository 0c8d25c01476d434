"""What a pathway builds, against LPs that know nothing of the search."""

import json

import numpy as np
import pytest

import smart_invest as si
from pathway.plans import HOURS, YEARS, annuity, optimum_usd, town, weights
from villages import village

MARGIN = {"limits": {"min_reserve_margin": 0.15}}
CAPS = {"limits.max_co2_t": 5e5, "year.2035.limits.max_co2_t": 1.9e5}
CAPS |= {"year.2045.limits.max_co2_t": 1.0e5, "year.2035.economics.co2_usd_per_t": 0}


@pytest.mark.parametrize("tables", [{}, MARGIN], ids=["free", "margin"])
def test_the_joint_and_the_myopic_plan_are_those_of_an_lp(tables):
    scenario = town(**tables)
    result = si.pathway(scenario, compare=True)
    joint_usd, myopic_usd = optimum_usd(scenario), optimum_usd(scenario, myopic=True)
    assert joint_usd < 0.999 * myopic_usd
    assert result.npv_usd == pytest.approx(joint_usd, rel=2e-4)
    assert result.lower_bound_usd == pytest.approx(joint_usd, rel=1e-5)
    assert result.myopic_npv_usd == pytest.approx(myopic_usd, rel=2e-4)
    myopic = si.pathway(scenario.set({"pathway.myopic": True}))
    assert myopic.npv_usd == pytest.approx(result.myopic_npv_usd, rel=1e-9)
    assert all(
        limit["met"] for each in result.years.values() for limit in (each.limits or {}).values()
    )


def test_the_shared_case(shared):
    folder = shared / "release_0.3/cases"
    expected = json.loads((folder / "pathway.json").read_text())
    scenario = si.load(folder / "pathway.toml")
    result = si.pathway(scenario)
    assert result.npv_usd == pytest.approx(expected["npv_usd"], rel=2e-4)
    for year, period in expected["years"].items():
        ours = result.years[int(year)]
        assert ours.yearly_cost_usd == pytest.approx(period["yearly_cost_usd"], rel=2e-3)
        # The cost is flat in the mix of new plant, so the case fixes only what closes.
        for name in ("coal", "old_gas"):
            assert ours.capacity[name] == pytest.approx(period["capacity"][name], abs=1e-6)
    # The case's myopic figure is that of a planner who never closes coal, though in 2035 that pays.
    assert result.npv_usd < result.myopic_npv_usd < 0.99 * expected["myopic_npv_usd"]
    kept = si.pathway(scenario.set({"pathway.myopic": True, "tech.coal.min_capacity": 1200}))
    assert kept.npv_usd == pytest.approx(expected["myopic_npv_usd"], rel=3e-4)


@pytest.mark.parametrize("keys", [{}, {"limits.max_co2_t": 9000, "tech.wind.existing": 3}])
def test_one_period_is_optimize(keys):
    scenario = village().set(keys)
    alone, result = si.optimize(scenario), si.pathway(scenario.set({"pathway.years": [2030]}))
    assert result.years[2030].capacity == alone.capacity
    assert result.years[2030].total_cost_usd == pytest.approx(alone.total_cost_usd, rel=1e-12)
    assert result.npv_usd == pytest.approx(alone.total_cost_usd / alone.years, rel=1e-12)


def test_with_storage_and_caps_it_is_near_its_bound():
    scenario = town(battery=True, **MARGIN).set(CAPS)
    result = si.pathway(scenario, compare=True)
    assert result.lower_bound_usd <= result.npv_usd <= 1.01 * result.lower_bound_usd
    assert result.npv_usd <= result.myopic_npv_usd
    assert result.years[2045].capacity["battery"] > 100
    caps = [period.limits["max_co2_t"] for period in result.years.values()]
    assert all(cap["met"] for cap in caps)
    assert caps[-1]["value"] == pytest.approx(1e5, rel=2e-3)
    # The shadow price is the slope of the bound, per year of its period.
    tighter = si.pathway(scenario.set({"year.2045.limits.max_co2_t": 9.8e4}), compare=True)
    slope = (tighter.lower_bound_usd - result.lower_bound_usd) / 2000 / result.weights[2045]
    assert caps[-1]["shadow_price"] == pytest.approx(slope, rel=0.03)


def test_the_table_adds_up_to_the_cost():
    scenario = town(battery=True)
    result = si.pathway(scenario)
    table, keys = result.table, {year: scenario.for_year(year).to_dict()["tech"] for year in YEARS}
    assert table.loc[(2035, "old_gas"), "retired"] == 20
    assert table.loc[(2045, "battery"), "standing"] > 0
    yearly_usd = {}
    for year, period in result.years.items():
        usd = period.operating_cost_usd * 8760 / HOURS + 90_000 * period.capacity["coal"]
        for name in ("turbine", "wind", "solar", "battery"):
            stand = [y for y in YEARS if 0 <= year - y < keys[y][name]["life_years"]]
            built = table.loc[[(y, name) for y in stand], "built"]
            assert built.sum() == pytest.approx(period.capacity[name], abs=1e-6)
            for y, amount in zip(stand, built, strict=True):
                usd += amount * (annuity(keys[y][name]) + keys[year][name]["fixed_cost"])
                if name == "battery":
                    usd += amount / 6 * annuity(keys[y][name]["power"] | {"life_years": 15})
        yearly_usd[year] = usd
        assert period.yearly_cost_usd == pytest.approx(usd, rel=1e-8)
        assert si.simulate(period.scenario).total_cost_usd == pytest.approx(period.total_cost_usd)
    assert result.npv_usd == pytest.approx(np.dot(weights(), list(yearly_usd.values())))


def test_it_builds_ahead_for_a_margin_that_the_myopic_plan_misses():
    tight = {"tech.turbine.max_build": 60, "tech.turbine.life_years": 30}
    tight |= {"year.2035.tech.coal.existing": 0, "year.2035.limits.min_reserve_margin": 0}
    scenario = town().set(
        tight | {"year.2045.tech.turbine.max_build": 99, "tech.wind.firm_share": 0.2}
    )
    myopic, joint = si.pathway(scenario.set({"pathway.myopic": True})), si.pathway(scenario)
    assert not myopic.years[2035].limits["min_reserve_margin"]["met"]
    assert "In 2035: The limit min_reserve_margin is missed" in " ".join(str(myopic).split())
    assert joint.years[2035].limits["min_reserve_margin"]["met"]
    assert joint.myopic_npv_usd is None
    assert joint.npv_usd == pytest.approx(optimum_usd(scenario), rel=2e-4)


def test_a_technology_may_come_later_and_a_given_one_may_go():
    nuclear = {"kind": "fast", "cost_usd_per_mwh": 9, "optimize": True}
    nuclear |= {"capital_cost": 3e6, "life_years": 50}
    oil = {"kind": "fast", "cost_usd_per_mwh": 200, "capacity": 10}
    changes = {"tech.oil": oil, "year.2035.tech.oil": False, "year.2045.tech.nuclear": nuclear}
    result = si.pathway(town().set(changes), compare=True)
    assert result.table.loc[(2030, "oil")].tolist() == ["MW", 0, 0, 10]
    assert result.table.loc[(2035, "oil")].tolist() == ["MW", 0, 10, 0]
    assert result.table.loc[(2045, "nuclear"), "built"] > 10
    assert result.npv_usd == pytest.approx(result.lower_bound_usd, rel=3e-4)


def test_an_ensemble_in_zones_on_imperfect_forecasts_with_a_tuned_policy():
    scenario = town(battery=True, forecast="sampled")
    places = {f"tech.{name}.zone": "town" for name in scenario.to_dict()["tech"]}
    line = {"kind": "link", "zones": ["hills", "town"], "optimize": True, "fixed_cost": 9000}
    coal = {"kind": "slow", "notice_h": 6}
    scenario = scenario.set(
        places
        | {"zone": {"town": {"load": "load"}, "hills": {}}, "tech.wind.zone": "hills"}
        | {"tech.line": line, **{f"tech.coal.{key}": value for key, value in coal.items()}}
        | {"search.tune_policy": True, "ensemble.samples": 2, "search.max_evaluations": 25}
    )
    one, three = (si.pathway(scenario, threads=threads) for threads in (1, 3))
    assert one.npv_usd == three.npv_usd < one.myopic_npv_usd
    assert len({period.policy["wind.trust"] for period in one.years.values()}) == 3
    assert all(period.unseen["members"] == 2 for period in one.years.values())
    assert one.search_status == "max_evaluations"


def test_a_limit_on_days_holds_in_each_period():
    days = {"limits.max_lost_load_days": 80, "operation.unserved_usd_per_mwh": 300}
    free = si.pathway(town().set(days | {"limits.max_lost_load_days": 366}))
    result = si.pathway(town().set(days))
    assert max(p.reliability["lost_load_days_per_year"] for p in free.years.values()) > 80
    assert all(p.limits["max_lost_load_days"]["met"] for p in result.years.values())
    assert free.npv_usd < result.npv_usd <= result.myopic_npv_usd


@pytest.mark.slow
def test_the_bound_is_pypsas_optimum():
    pypsa = pytest.importorskip("pypsa")
    import pandas as pd

    changes = {"tech.coal": None, "tech.battery.power": None, "year.2045.tech": None}
    changes |= {"year.2035.tech.battery.power": None, "year.2035.tech.old_gas": None}
    scenario = town(battery=True).set(changes | {"tech.battery.rating": "grid"})
    periods = {year: scenario.for_year(year).to_dict() for year in YEARS}
    network = pypsa.Network()
    network.snapshots = pd.MultiIndex.from_product([YEARS, range(HOURS)])
    network.investment_periods = list(YEARS)
    network.investment_period_weightings["objective"] = weights()
    network.snapshot_weightings["objective"] = 8760 / HOURS

    def hourly(of_period):
        values = [np.broadcast_to(of_period(keys), HOURS) for keys in periods.values()]
        return pd.Series(np.concatenate(values), network.snapshots)

    def price(name):
        return hourly(
            lambda keys: (
                keys["tech"][name]["cost_usd_per_mwh"]
                + keys["economics"]["co2_usd_per_t"] * keys["tech"][name].get("co2_t_per_mwh", 0)
            )
        )

    load = hourly(lambda keys: keys["series"]["load"]["values"] * keys["series"]["load"]["scale"])
    network.add("Bus", "bus")
    network.add("Load", "load", bus="bus", p_set=load)
    network.add("Generator", "lost", bus="bus", p_nom=1e4, marginal_cost=3000)
    network.add("Generator", "old_gas", bus="bus", p_nom=40, marginal_cost=price("old_gas"))
    for year, keys in periods.items():
        for name in ("turbine", "wind", "solar", "battery"):
            tech, usd = keys["tech"][name], annuity(keys["tech"][name])
            usd += tech["fixed_cost"]
            new = {"bus": "bus", "build_year": year, "lifetime": tech["life_years"]}
            new |= {"p_nom_extendable": True, "p_nom_max": tech.get("max_build", np.inf)}
            if name == "battery":
                new |= {"max_hours": 6, "efficiency_store": 0.9, "efficiency_dispatch": 0.9}
                new |= {"cyclic_state_of_charge": True, "cyclic_state_of_charge_per_period": True}
                network.add("StorageUnit", f"{name} {year}", capital_cost=6 * usd, **new)
                continue
            share = np.tile(keys["series"][name]["values"], 3) if "series" in tech else 1.0
            new |= {"marginal_cost": price(name), "p_max_pu": share}
            network.add("Generator", f"{name} {year}", capital_cost=usd, **new)
    network.optimize(multi_investment_periods=True, log_to_console=False)
    result = si.pathway(scenario, compare=True)
    assert result.years[2045].capacity["battery"] > 10
    assert result.lower_bound_usd == pytest.approx(network.objective, rel=1e-4)


@pytest.mark.slow
def test_the_built_in_utility_meets_its_limits_in_every_period():
    result = si.pathway("utility")
    assert result.search_status == "converged"
    assert result.npv_usd <= result.myopic_npv_usd
    assert result.table.loc[(2040, "old_gas"), "retired"] == 400
    assert result.table.loc[(2040, "battery"), "built"] > 0
    for period in result.years.values():
        assert all(limit["met"] for limit in period.limits.values())
        assert period.limits["max_co2_t"]["shadow_price"] > 0
        spinning = period.reserves["spinning"]
        assert spinning["shortfall_mwh"] < 0.002 * spinning["required_mwh"]


def test_the_bound_allows_for_storage_that_is_still_filling_after_a_cyclic_start():
    paid = {"kind": "variable", "series": "wind", "capacity": 20, "incentive_usd_per_mwh": 10}
    gas = {"kind": "fast", "optimize": True, "cost_usd_per_mwh": 50, "fixed_cost": 1000}
    cavern = {"kind": "storage", "capacity": 5000, "duration_h": 500}
    scenario = {
        "pathway": {"years": [2030, 2035]},
        "operation": {"start": "cyclic", "warmup_h": 24},
        "series": {"load": {"values": [10] * 48}, "wind": {"values": [1] * 48}},
        "tech": {"paid": paid, "gas": gas, "cavern": cavern},
    }
    result = si.pathway(scenario, compare=True)
    assert result.lower_bound_usd <= result.npv_usd
    assert result.lower_bound_usd == pytest.approx(result.npv_usd, rel=1e-5)
