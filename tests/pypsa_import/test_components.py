"""Each way of stating a component, against PyPSA's own optimum."""

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from pypsa_import.networks import assert_same_optimum, bound_usd, city, imported, solved, wave
from smart_invest._api.from_pypsa import write_scenario

NEW = {"p_nom_extendable": True}
WIND = {"bus": "city", "carrier": "onwind", "p_max_pu": wave(0, 1, 7)}


def kinds(scenario):
    return {name: keys["kind"] for name, keys in scenario.to_dict()["tech"].items()}


def add_hydrogen(network, **store):
    network.add("Bus", "H2", carrier="H2")
    network.add("Store", "tank", bus="H2", e_nom_extendable=True, capital_cost=3, **store)
    ways = {"in": ("city", "H2", 0.7), "out": ("H2", "city", 0.5)}
    for name, (start, end, efficiency) in ways.items():
        keys = {"efficiency": efficiency, "capital_cost": 40, "marginal_cost": 1, "p_max_pu": 0.9}
        network.add("Link", name, bus0=start, bus1=end, **keys, **NEW)


def test_a_store_with_its_links_is_one_technology_in_snapshots_of_three_hours(pypsa):
    network = city(pypsa, step_h=3)
    network.add("Generator", "wind", capital_cost=1500, **WIND, **NEW)
    add_hydrogen(network, e_cyclic=True, e_min_pu=0.1, e_max_pu=0.8, marginal_cost=2)
    scenario = assert_same_optimum(network)
    assert kinds(scenario) == {"oil": "fast", "wind": "variable", "tank": "storage"}
    capacity = si.simulate(imported(network)[0]).capacity
    assert capacity["tank.power"] == pytest.approx(0.45 * network.links.p_nom_opt["out"])
    assert capacity["tank"] == pytest.approx(0.7 * network.stores.e_nom_opt["tank"])
    assert capacity["tank"] > 0


def test_hydrogen_with_a_load_and_heat_from_a_pump_are_zones_that_are_not_electric(pypsa):
    network = city(pypsa)
    network.add("Generator", "wind", capital_cost=500, **WIND, **NEW)
    add_hydrogen(network, e_cyclic=True)
    network.add("Bus", "heat", carrier="urban heat")
    network.add("Load", ["H2", "heat"], bus=["H2", "heat"], p_set=12)
    network.add("Link", "pump", bus0="city", bus1="heat", efficiency=3, p_nom=9)
    result = si.simulate(scenario := assert_same_optimum(network))
    assert result.load_mwh == pytest.approx(wave(60, 100).sum())
    assert scenario.to_dict()["tech"]["out"]["renewable"]


@pytest.mark.parametrize("carrier", ["gas", "AC"])
def test_fuel_counts_where_it_is_burnt(pypsa, carrier):
    network = city(pypsa)
    network.add("Bus", "pipe", carrier=carrier)
    network.add("Generator", "well", bus="pipe", p_nom=900, marginal_cost=20)
    network.add("Generator", "sun", bus="city", carrier="solar", p_nom=40)
    network.add("Link", "turbine", bus0="pipe", bus1="city", p_nom=900, efficiency=0.4)
    result = si.simulate(imported(network)[0])
    assert result.renewable_share == pytest.approx(40 / wave(60, 100).mean())


def test_generators_and_loads_of_every_form(pypsa):
    network = city(pypsa)
    fixed_mw = np.where(np.arange(24) % 2, 4, np.nan)
    for name, keys in {
        "floor": {"marginal_cost": 130, "p_min_pu": wave(0, 0.5, 5), "p_max_pu": wave(0.6, 1)},
        "market": {"marginal_cost": wave(50, 200, 6), "p_min_pu": -0.5},
        "kilowatts": {"sign": 1e-3, "p_nom": 7000, "marginal_cost": 0.04},
        "buyer": {"sign": -1, "marginal_cost": -150},
        "scheduled": {"marginal_cost": 300, "p_set": fixed_mw},
        "curve": {"marginal_cost": {0: 0, 0.3: 20, 0.8: 90, 1: 100}, "p_max_pu": 0.6},
        "in MW": {"p_nom": 1, "p_max_pu": wave(1, 6), "carrier": "solar"},
        "ramped": {"marginal_cost": 100, "ramp_limit_up": 0.1, "ramp_limit_down": 0.1},
    }.items():
        network.add("Generator", name, bus="city", **{"p_nom": 10} | keys)
    network.add("Bus", "roofs")
    network.add("Load", "roofs", bus="roofs", p_set=wave(-8, 5))
    network.add("Link", "cable", bus0="city", bus1="roofs", p_nom=20, p_min_pu=wave(-1, -0.5))
    assert_same_optimum(network)


def test_storage_and_branches_of_every_form(pypsa):
    network = city(pypsa)
    network.add("Bus", ["coast", "hills"])
    network.add("Generator", "wind", p_nom=200, **WIND | {"bus": "coast"})
    network.add("Generator", "coal", bus="hills", p_nom=50, marginal_cost=30)
    network.add("Line", "line", bus0="coast", bus1="city", x=0.1, s_nom=70, s_max_pu=wave(0.3, 1))
    network.add("Transformer", "step", bus0="hills", bus1="city", type="25 MVA 110/20 kV")
    pumped = {"p_min_pu": -0.4, "max_hours": 5, "state_of_charge_initial": 30}
    network.add("StorageUnit", "pumped", bus="coast", p_nom=20, efficiency_store=0.8, **pumped)
    network.add("StorageUnit", "river", bus="city", p_nom=6, max_hours=0, inflow=wave(2, 9))
    network.add("Store", "lone", bus="city", e_nom=40, e_initial=25, e_min_pu=0.25)
    assert_same_optimum(network)


def test_limits_on_a_carriers_capacity(pypsa):
    network = city(pypsa)
    network.add("Carrier", ["onwind", "solar"])
    network.add("Generator", "wind", capital_cost=100, **WIND, **NEW)
    network.add("Generator", "sun", capital_cost=9000, **WIND | {"carrier": "solar"}, **NEW)
    network.buses["nom_max_onwind"] = 50.0
    limit = {"type": "tech_capacity_expansion_limit", "carrier_attribute": "solar"}
    network.add("GlobalConstraint", "target", sense=">=", constant=7, **limit)
    unsolved = network.copy()
    assert_same_optimum(network)
    unsolved.add("Generator", "more wind", **WIND, **NEW)
    with pytest.raises(si.InputError, match="nom_max_onwind of Bus 'city'"):
        imported(unsolved)


def test_thermal_plant_is_not_renewable_and_wind_with_an_hourly_bid_is_forecast(pypsa):
    network = city(pypsa)
    network.add("Generator", "a", bus="city", carrier="nuclear", p_nom=20, p_max_pu=wave(0.2, 1))
    network.add("Generator", "b", bus="city", carrier="Kohle", p_nom=20, p_max_pu=wave(0.8, 1))
    network.add("Generator", "c", p_nom=10, marginal_cost=wave(-2, -1), **WIND)
    scenario, remarks = imported(network, forecast="persistence")
    result = si.simulate(scenario)
    assert result.renewable_share == pytest.approx(result.generation_mwh["c"] / result.load_mwh)
    assert [name for name, how in result.forecasts.items() if how != "perfect"] == ["c profile"]
    assert "carrier of Generator 'b'" in remarks


@pytest.mark.parametrize("sign", [1, 1e-3])
def test_a_generator_that_sheds_load_is_lost_load(pypsa, sign):
    network = city(pypsa)
    network.generators.loc["oil", "p_nom"] = 90
    keys = {"sign": sign, "p_nom": 1e6 / sign, "marginal_cost": 5000 * sign}
    network.add("Generator", "city load", bus="city", carrier="load", **keys)
    result = si.simulate(imported(network)[0])
    lost_mwh = (wave(60, 100) - 90).clip(0).sum()
    assert result.unserved_mwh == pytest.approx(lost_mwh)
    assert result.total_cost_usd == pytest.approx(120 * result.load_mwh + 4880 * lost_mwh)


def test_no_load_is_shed_to_avoid_a_high_hourly_price(pypsa):
    network = city(pypsa)
    network.generators_t.marginal_cost["oil"] = wave(80, 9000)
    assert si.simulate(imported(network)[0]).unserved_mwh == 0


@pytest.mark.parametrize("order", [1, -1])
def test_a_solved_networks_price_of_co2_meets_its_cap(pypsa, order):
    network, fuels = city(pypsa), ["coal", "gas"][::order]
    network.add("Carrier", fuels, co2_emissions=[1, 0.4][::order])
    network.add(
        "Generator", fuels, bus="city", carrier=fuels, p_nom=99, marginal_cost=[20, 50][::order]
    )
    network.add("GlobalConstraint", "cap", sense="<=", constant=1200)
    result = si.simulate(imported(solved(network))[0])
    assert result.policy["co2_shadow_usd_per_t"] == pytest.approx(50, rel=1e-3)
    assert result.limits["max_co2_t"]["met"]
    assert result.total_cost_usd == pytest.approx(network.objective, rel=2e-3)


@pytest.mark.parametrize("is_solved", [False, True])
def test_a_reservoir_saves_a_wet_spell_for_a_tight_one(pypsa, is_solved):
    network, is_wet = city(pypsa, hours=200), np.arange(200) < 100
    network.add("Load", "winter", bus="city", p_set=100.0 * ~is_wet)
    lake = {"p_nom": 60, "max_hours": 150, "p_min_pu": 0, "cyclic_state_of_charge": True}
    network.add("StorageUnit", "lake", bus="city", inflow=34.0 * is_wet, **lake)
    result = si.simulate(imported(solved(network) if is_solved else network)[0])
    assert result.unserved_mwh == 0
    assert result.total_cost_usd <= 1.005 * 120 * (result.load_mwh - 3400)


def test_many_units_are_merged_with_no_change_of_cost(pypsa):
    network, rng = city(pypsa), np.random.default_rng(0)
    usd, keys = rng.uniform(10, 150, 70), {"bus": "city", "p_nom": rng.uniform(0.1, 1, 70)}
    coal, market, wind = ([f"{letter}{index}" for index in range(70)] for letter in "abc")
    network.add("Generator", coal, carrier="coal", marginal_cost=usd, **keys)
    network.add("Generator", market, marginal_cost=usd + wave(0, 30)[:, None], **keys)
    network.add("Generator", wind, carrier="wind", p_max_pu=rng.random((24, 70)), **keys)
    assert list(kinds(assert_same_optimum(network))) == [
        "oil",
        "city coal",
        "city fast",
        "city wind",
    ]


def test_more_buses_than_zones_are_joined_along_the_strongest_lines(pypsa):
    network, buses = city(pypsa), [f"b{index}" for index in range(140)]
    network.add("Bus", buses)
    ratings = pd.Series(np.arange(140) + 30.0, buses)
    network.add("Line", buses, bus0=["city", *buses[:-1]], bus1=buses, x=0.1, s_nom=ratings)
    network.add("Generator", "far", bus=buses[-1], p_nom=99, marginal_cost=5)
    scenario, remarks = imported(network)
    assert "141 buses are joined into 128 zones" in remarks
    assert si.simulate(scenario).generation_mwh["far"] == pytest.approx(30 * 24)


def test_snapshots_of_half_an_hour_are_averaged(pypsa):
    network = city(pypsa)
    network.snapshot_weightings.loc[:, :] = 0.5
    scenario, remarks = imported(network)
    assert "averaged into hours" in remarks
    assert bound_usd(scenario) == pytest.approx(120 * wave(60, 100).sum() / 2)


def test_names_that_files_or_results_cannot_tell_apart(pypsa, tmp_path):
    network, buses = city(pypsa), [" a", "a", "A"]
    network.add("Bus", buses)
    for mw, bus in enumerate(buses, 1):
        network.add("Load", bus, bus=bus, p_set=mw)
    names = ["load", "a_load", "x\ty"]
    network.add("Generator", names, bus=buses, p_nom=9, marginal_cost=[1, 10, 100])
    file, _ = write_scenario(network, tmp_path / "out", "perfect", "perfect", ())
    expected_usd = 120 * wave(60, 100).sum() + 24 * 321
    assert si.simulate(file).total_cost_usd == pytest.approx(expected_usd)


def test_investment_periods_are_a_pathway(pypsa, tmp_path):
    network = city(pypsa)
    network.investment_periods = years = [2030, 2035, 2040]
    network.snapshot_weightings.loc[:, "objective"] = 365.0
    discount = 1.05 ** -np.arange(15.0)
    network.investment_period_weightings["objective"] = discount.reshape(3, 5).sum(axis=1)
    network.investment_period_weightings["years"] = 5
    network.loads_t.p_set["city"] *= np.repeat([1, 1.2, 1.4], 24)
    network.add("Carrier", "oil", co2_emissions=0.5)
    network.add(
        "Generator", "coal", bus="city", p_nom=30, marginal_cost=9, build_year=2000, lifetime=38
    )
    for year, usd, life in zip(years, (3e5, 2.5e5, 2e5), (7, 30, 30), strict=True):
        wind = WIND | {"p_max_pu": np.tile(wave(0.1, 1, 7), 3), "capital_cost": usd}
        network.add("Generator", f"wind {year}", build_year=year, lifetime=life, **wind, **NEW)
    network.add("GlobalConstraint", "cap", sense="<=", constant=900, investment_period=2035)
    file, is_pathway = write_scenario(network, tmp_path, "perfect", "perfect", ())
    assert is_pathway
    brief = {"search.tune_policy": False}
    plan = si.pathway(si.load(file).set(brief), threads=1)
    assert si.pathway(imported(network)[0].set(brief), threads=1).npv_usd == plan.npv_usd
    solved(network, multi_investment_periods=True)
    assert network.global_constraints.mu["cap"] != 0
    assert plan.npv_usd == pytest.approx(network.objective, rel=5e-4)


def test_one_investment_period_is_a_plain_scenario(pypsa):
    network = city(pypsa)
    network.add("Generator", "later", bus="city", p_nom=99, build_year=2040)
    network.investment_periods = [2030]
    result = si.simulate(imported(network)[0])
    assert result.total_cost_usd == pytest.approx(120 * wave(60, 100).sum())
