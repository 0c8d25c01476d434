"""Small systems, worked out by hand, on which a careless rule gives a planner a wrong answer."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from by_hand import SUN, fast, prices, slow, store, system, variable


def test_a_commitment_sized_to_the_plan_is_not_scarcity(solver):
    assert prices(system([70] * 9 + [130] * 15, coal=slow(600, 31)), solver) == approx([31] * 24)


def test_a_charge_sized_to_the_plan_is_not_scarcity(solver):
    lossy = store(300, 3, charge_efficiency=0.8)
    found = prices(system([40] * 21 + [88] * 3, gas=fast(80, 44), battery=lossy), solver)
    assert set(np.round(found, 6)) <= {44, 44 / 0.8}


def test_plant_that_just_covers_the_load_has_its_own_price(solver):
    assert prices(system([79, 60, 81], gas=fast(80, 44)), solver) == approx([44, 44, 3000])
    assert prices(system([80, 60, 80], gas=fast(80, 44)), solver) == approx([44, 44, 44])


@pytest.mark.parametrize("penalty", [None, 7, 9000])
def test_spill_is_priced_at_nothing(solver, penalty):
    scenario = system([90] * 18 + [50] * 6, base=fast(70, 4, ramp_down=0), gas=fast(60, 55))
    scenario = scenario.set({"operation": {"horizon_h": 1, "spill_usd_per_mwh": penalty}})
    assert prices(scenario, solver) == approx([55] * 18 + [0] * 6)


def test_spill_comes_off_the_sources_that_ran_in_its_hour(solver):
    steady = {"ramp_up": 0, "ramp_down": 0}
    scenario = system(
        [130] * 18 + [40] * 6,
        heat=fast(90, 3, renewable=True, **steady),
        waste=fast(10, 4, **steady),
        gas=fast(30, 70),
    ).set({"limits.min_renewable_share": 0.9, "operation.spill_usd_per_mwh": 1})
    result = si.simulate(scenario, solver=solver)
    assert result.spilled_mwh == approx(6 * 60)
    assert result.renewable_share == approx((18 * 90 + 6 * 36) / (18 * 130 + 6 * 40))
    assert not result.limits["min_renewable_share"]["met"]


def test_energy_from_the_warm_up_is_not_renewable(solver):
    coal = slow(150, 12, ramp_up=0.03)
    fossil = system([110] * 20 + [0] * 28, coal=coal, gas=fast(150, 90), battery=store(700, 3))
    result = si.simulate(fossil, solver=solver)
    assert result.generation_mwh["battery"] > 100
    assert result.renewable_share == 0
    assert "below where it began" in str(result)
    small = {"series.wind.values": [0.01] * 48, "tech.wind": variable("wind", capacity=10)}
    assert si.simulate(fossil.set(small), solver=solver).renewable_share < 4.9 / 2200


def test_a_blackout_does_not_meet_a_renewable_target(solver):
    scenario = system(
        [60] * 24,
        {"sun": SUN},
        gas=fast(60, 35, optimize=True, fixed_cost=4e4),
        solar=variable("sun", optimize=True, fixed_cost=9e4),
    )
    result = si.optimize(scenario.set({"limits.min_renewable_share": 0.8}), solver=solver)
    assert result.limits["min_renewable_share"]["value"] == approx(10 / 24)
    assert not result.limits["min_renewable_share"]["met"]
    assert result.unserved_mwh == 0


def test_the_levelised_cost_leaves_out_lost_load(solver):
    result = si.simulate(system([50] * 24, gas=fast(40, 33, fixed_cost=8760)), solver=solver)
    assert result.lcoe_usd_per_mwh == approx(34)
    assert result.total_cost_usd == approx(34 * 960 + 3000 * 240)


def test_cvar_ranks_members_by_cost_an_hour():
    scenario = system([[30] * 96, [80] * 24], gas=fast(90, 10)).set({"ensemble.cvar_level": 0.5})
    with pytest.warns(si.DataWarning, match="unequal length, from 24 to 96 hours"):
        assert si.simulate(scenario).cvar_usd == approx(80 * 24 * 10)
    assert not si.check(system([[30] * 8760, [30] * 8784], gas=fast(90, 10))).to_dict()["warnings"]


@pytest.mark.filterwarnings("ignore::smart_invest.DataWarning")
@pytest.mark.parametrize("form", ["wall", "offsets", "utc", "pandas"])
def test_an_evening_is_one_day_in_the_loads_own_zone(tmp_path, form):
    zone = "America/Chicago"
    times = pd.date_range("2022-07-01", periods=73, freq="h", tz="UTC").tz_convert(zone)
    load_mw = pd.Series(
        np.where((times.day == 1) & (times.hour >= 17), 60.0, 45.0), times, name="mw"
    )
    file = tmp_path / "load.csv"
    keys = {"file": file, "timezone": None if form == "offsets" else zone}
    shown = {"wall": times.tz_localize(None), "utc": times.tz_convert("UTC")}.get(form, times)
    load_mw.set_axis(shown).to_csv(file, index_label="time")
    keys = {"values": load_mw} if form == "pandas" else keys
    result = si.simulate({"series": {"load": keys}, "tech": {"gas": fast(50, 10)}})
    assert result.reliability["lost_load_days_per_year"] == approx(8760 / 73)


def test_a_fleet_may_remove_co2(tmp_path, solver):
    file = tmp_path / "fleet.csv"
    file.write_text("capacity_mw,cost_usd_per_mwh,co2_t_per_mwh\n50,30,0.5\n20,90,-1.2\n")
    scenario = system([30] * 24, fleet={"kind": "fast", "stack": {"file": file}})
    result = si.simulate(scenario.set({"economics.co2_usd_per_t": 60}), solver=solver)
    assert result.co2_t == approx(24 * (10 * 0.5 - 20 * 1.2))
    assert not result.notes


def test_a_power_that_is_only_priced_follows_the_energy(solver):
    battery = store(0, 5, optimize=True, fixed_cost=4000, power={"fixed_cost": 2000})
    scenario = system(
        [50] * 24,
        {"sun": SUN},
        gas=fast(50, 150),
        solar=variable("sun", capacity=200),
        battery=battery,
    )
    result = si.optimize(scenario, solver=solver)
    assert result.capacity["battery"] == approx(700, rel=1e-3)
    assert result.total_cost_usd == approx((700 * 4000 + 140 * 2000) / 365, rel=1e-3)
    table = si.evaluate(scenario, {"battery": [700], "battery.power": [0]})
    assert table["generation_mwh.gas"][0] == approx(700)


@pytest.mark.parametrize("method", ["auto", "trust-region", "stepsize"])
def test_plant_that_cannot_retire_is_kept_whole(method, solver):
    wind = variable("wind", existing=420, optimize=True, fixed_cost=6e4)
    scenario = system([70] * 24, {"wind": [0.4] * 24}, wind=wind, gas=fast(70, 45))
    search = {"method": method, "max_step": 100, "min_step": 10}
    result = si.optimize(scenario.set({"search": search}), solver=solver)
    assert [result.sizes["wind"][key] for key in ("existing", "built", "retired")] == [420, 0, 0]


def test_plant_that_cannot_retire_still_goes_if_that_saves_something():
    """Its first hour is free, but then it must run on, and spill."""
    stuck = fast(100, 10, existing=100, max_capacity=100, optimize=True, ramp_down=0)
    scenario = system([100] * 2 + [20] * 22, old=stuck, gas=fast(100, 12))
    result = si.optimize(scenario.set({"operation.horizon_h": 1}))
    assert result.capacity["old"] == approx(20, abs=0.1)


def test_plant_retires_to_save_its_upkeep(solver):
    old = fast(80, 30, existing=80, max_capacity=80, optimize=True, fixed_cost=2e5, retire=True)
    new = fast(0, 36, optimize=True, fixed_cost=73_000)
    scenario = system([80] * 24, old=old, new=new)
    kept, best = si.simulate(scenario, solver=solver), si.optimize(scenario, solver=solver)
    assert kept.upkeep_cost_usd == approx(80 * 2e5 / 365)
    assert "investment" not in str(kept).lower()
    assert best.total_cost_usd == approx(80 * (200 + 24 * 36))
    assert (best.sizes["old"]["retired"], best.sizes["new"]["built"]) == (80, approx(80))


@pytest.mark.parametrize("keys", [{}, {"ramp_up": 0.9}, {"kind": "slow"}], ids=str)
def test_a_stack_retires_its_dearest_bands_first(solver, keys):
    fleet = {"kind": "fast", "bands": [[30, 90], [40, 15], [30, 50]], "availability": 0.8}
    fleet |= {"existing": 100, "max_capacity": 100, "optimize": True, "retire": True} | keys
    result = si.optimize(system([40] * 24, fleet=fleet | {"fixed_cost": 36_500}), solver=solver)
    assert result.capacity["fleet"] == approx(50, rel=1e-5)
    assert result.total_cost_usd == approx(50 * 100 + 24 * (32 * 15 + 8 * 50), rel=1e-5)
    assert result._plot_data["stacks"]["fleet"]["width_mw"] == approx([32, 8, 0], abs=1e-3)


def test_a_store_that_retires_pays_upkeep_on_its_power_too():
    power = {"capacity": 5, "existing": 8, "fixed_cost": 730}
    battery = store(30, 2, existing=20, fixed_cost=365, power=power, retire=True)
    result = si.simulate(system([5] * 24, gas=fast(9, 1), battery=battery))
    assert result.upkeep_cost_usd == result.investment_cost_usd == approx(30 + 10)


def test_a_cyclic_start_sizes_a_long_store_for_the_whole_lull(solver):
    scenario = system(
        [40] * 160,
        {"wind": [0] * 80 + [1] * 80},
        wind=variable("wind", capacity=80),
        gas=fast(40, 120),
        tank=store(0, 8, optimize=True, fixed_cost=1095),
    )
    scenario = scenario.set({"operation.horizon_h": 12})
    cyclic = si.optimize(scenario.set({"operation.start": "cyclic"}), solver=solver)
    assert cyclic.capacity["tank"] == approx(3200, rel=1e-3)
    assert cyclic.total_cost_usd == approx(3200 * 20, rel=1e-3)
    assert "operation.start" not in str(cyclic)
    assert 'operation.start = "cyclic"' in " ".join(si.optimize(scenario).warnings)


@pytest.mark.parametrize(
    "gas", [fast(150, 70), {"kind": "fast", "bands": [[50, 40], [99, 90]]}], ids=["greedy", "lp"]
)
def test_a_cyclic_start_does_not_depend_on_where_the_year_is_cut(gas):
    rng, hours = np.random.default_rng(3), np.arange(8760)
    gusts = np.convolve(rng.normal(size=8760 + 71), np.ones(72) / 72, "valid")
    wind = np.clip(0.4 - 0.2 * np.sin(hours * 2 * np.pi / 8760) + 1.5 * gusts, 0, 1)

    def cost_usd(turn_h, start):
        tech = {"wind": variable("wind", capacity=260), "tank": store(2e4, 100), "gas": gas}
        scenario = system([100] * 8760, {"wind": np.roll(wind, turn_h)}, **tech)
        return si.simulate(scenario.set({"operation.start": start})).total_cost_usd

    assert cost_usd(4380, "cyclic") == approx(cost_usd(0, "cyclic"), rel=1e-3)
    assert cost_usd(4380, "empty") != approx(cost_usd(0, "empty"), rel=1e-2)


def test_a_stepper_warms_up_as_a_cyclic_run_does():
    tech = {"wind": variable("wind", capacity=80), "tank": store(3000, 8), "gas": fast(40, 120)}
    scenario = system([40] * 160, {"wind": [0] * 80 + [1] * 80}, **tech)
    stepper = si.Stepper(scenario.set({"operation.start": "cyclic"}))
    stepper.warm_up()
    assert stepper.state.level_mwh["tank"] == approx(3000)


def test_a_search_on_part_of_a_year_says_so():
    solar = variable("sun", optimize=True, fixed_cost=1e5)
    for days, is_part in [(7, True), (364, False)]:
        scenario = system([30] * 24 * days, {"sun": SUN * days}, gas=fast(30, 60), solar=solar)
        assert ("only part of a year" in " ".join(str(si.optimize(scenario)).split())) == is_part
        assert not si.simulate(scenario).warnings


def test_a_penalty_on_spill_below_an_incentive_is_pointed_out():
    solar = variable("sun", capacity=90, incentive_usd_per_mwh=25)
    scenario = system([30] * 24, {"sun": SUN}, gas=fast(30, 60), solar=solar)
    with pytest.warns(si.DataWarning, match="tech.solar is paid up to 25 .* earns that on output"):
        si.simulate(scenario.set({"operation.spill_usd_per_mwh": 1}))


def test_a_stores_power_is_given_as_delivered_and_as_drawn():
    battery = store(80, 4, charge_efficiency=0.8, discharge_efficiency=0.9)
    scenario = system([5] * 24, gas=fast(9, 1), battery=battery)
    result = si.simulate(scenario)
    for text in (str(si.check(scenario)), str(result), result._repr_html_()):
        assert "delivers up to 18 MW" in text
        assert "draws up to 25 MW" in text
