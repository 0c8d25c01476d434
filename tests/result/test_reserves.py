"""Operating reserves, on systems that are worked out by hand."""

import pickle
import re

import numpy as np
import pytest

import smart_invest as si
from by_hand import demand, fast, link, slow, store, system, variable, words, zoned

approx = pytest.approx
both_solvers = pytest.mark.parametrize("solver", ["auto", "highs"])


def reserved(scenario, *providers, name="spin", **keys):
    return scenario.set({f"reserve.{name}": {"providers": list(providers), **keys}})


def base_and_peaker(load_mw=(95, 50), **keys):
    scenario = system(list(load_mw), base=fast(100, 20), peaker=fast(100, 90))
    return reserved(scenario, "base", **{"mw": 15} | keys)


def windy(**keys):
    wind = variable("wind", capacity=50, **keys)
    scenario = system([120, 60], {"wind": [0.4, 0.4]}, wind=wind, base=fast(100, 20))
    scenario = scenario.set({"tech.peaker": fast(100, 90)})
    return reserved(scenario, "base", mw=10, variable_share=0.5)


@both_solvers
def test_plant_that_is_held_back_earns_what_it_forgoes(solver):
    result = si.simulate(base_and_peaker(), solver=solver)
    assert result.total_cost_usd == approx(85 * 20 + 10 * 90 + 50 * 20)
    assert result.reserves == {
        "spin": approx(
            {
                "required_mwh": 30,
                "shortfall_mwh": 0,
                "shortfall_hours": 0,
                "mean_price_usd_per_mwh": 35,
            }
        )
    }
    base = result.technologies["base"]
    assert base["reserve_revenue_usd"] == approx(15 * 70)
    assert base["profit_usd"] == approx(100 * 70)
    assert "reserve_revenue_usd" not in result.technologies["peaker"]
    assert result.hourly.iloc[0, -3:].to_dict() == approx(
        {
            "spin_reserve_required_mw": 15,
            "spin_reserve_shortfall_mw": 0,
            "spin_reserve_price_usd_per_mwh": 70,
        }
    )
    assert "fell short" not in words(result)


@both_solvers
def test_shortfall_is_charged_and_shown_but_is_not_in_the_levelised_cost(solver):
    result = si.simulate(base_and_peaker(shortfall_usd_per_mwh=40), solver=solver)
    assert result.operating_cost_usd == approx(145 * 20 + 10 * 40)
    assert result.lcoe_usd_per_mwh == approx(20)
    assert result.reserve_shortfall_mwh == approx(10)
    assert result.reserves["spin"]["shortfall_hours"] == 1
    assert result.hourly["price_usd_per_mwh"].tolist() == approx([60, 20])
    assert "The reserve spin fell short by 10" in words(result)
    assert "Operating reserve Required MWh Shortfall MWh Hours short" in words(result)
    assert "Operating reserves" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)).reserves == result.reserves


@both_solvers
def test_the_price_of_energy_leaves_out_the_reserve_that_load_requires(solver):
    hourly = si.simulate(base_and_peaker(mw=0, load_share=0.2), solver=solver).hourly
    assert hourly["price_usd_per_mwh"].tolist() == approx([90, 20])
    assert hourly["spin_reserve_price_usd_per_mwh"].tolist() == approx([70, 0])


@pytest.mark.parametrize(("usd", "shed_mw"), [(1000, 5), (3000, 25)])
def test_a_reserve_that_outbids_load_is_pointed_out(usd, shed_mw):
    scenario = system([105], base=fast(100, 20))
    result = si.simulate(reserved(scenario, "base", mw=20, shortfall_usd_per_mwh=usd))
    assert result.unserved_mwh == approx(shed_mw)
    assert ("load is shed before that reserve" in words(result)) == (usd == 3000)


def test_a_system_without_reserves_reports_none():
    result = si.simulate(system([50, 60], base=fast(100, 20)))
    assert not {"reserves", "reserve_shortfall_mwh"} & result.to_dict().keys()


@both_solvers
@pytest.mark.parametrize(
    ("provider", "held_mw"),
    [
        (fast(40, 500, profile="half"), 20),
        (slow(30, 500, min_output=0.2, notice_h=2), 24),
        (demand(12, value_usd_per_mwh=1), 12),
        (store(100, 10), 10),
        (store(8, 0.5, discharge_efficiency=0.75), 6),
    ],
    ids=["fast", "online", "demand", "power of storage", "energy of storage"],
)
def test_each_kind_holds_up_to_its_headroom(provider, held_mw, solver):
    scenario = system([50] * 4, {"half": [0.5] * 4}, base=fast(100, 20), provider=provider)
    scenario = reserved(scenario, "provider", mw=60).set({"operation.warmup_h": 48})
    result = si.simulate(scenario, solver=solver)
    assert result.reserve_shortfall_mwh == approx(4 * (60 - held_mw))
    assert result.technologies["provider"]["reserve_revenue_usd"] == approx(4 * 1000 * held_mw)


@both_solvers
@pytest.mark.parametrize(("second_usd", "short_mw"), [(1000, [0, 10]), (1001, [10, 0])])
def test_headroom_counts_once_and_goes_to_the_first_of_equals(second_usd, short_mw, solver):
    scenario = reserved(system([70], base=fast(100, 20)), "base", mw=20)
    scenario = reserved(scenario, "base", name="second", mw=20, shortfall_usd_per_mwh=second_usd)
    reserves = si.simulate(scenario, solver=solver).reserves
    assert [each["shortfall_mwh"] for each in reserves.values()] == approx(short_mw)


@both_solvers
def test_a_requirement_of_nothing_has_no_price(solver):
    result = si.simulate(base_and_peaker((150, 50), mw=0), solver=solver)
    assert result.reserves["spin"]["mean_price_usd_per_mwh"] == 0


def test_only_the_named_zones_count():
    scenario = zoned(
        {"north": [100], "south": [40]},
        {"wind": [0.5]},
        gas=fast(300, 20, zone="north"),
        hills=variable("wind", capacity=20, zone="north"),
        coast=variable("wind", capacity=60, availability=0.5, zone="south"),
        line=link("north", "south", 100),
    )
    for zones, mwh in ((None, 14 + 5), (["south"], 4 + 3), (["north"], 10 + 2)):
        each = reserved(scenario, "gas", load_share=0.1, variable_share=0.2, zones=zones)
        assert si.simulate(each).reserves["spin"]["required_mwh"] == approx(mwh)


def test_stepping_gives_the_hour_and_a_plan_whose_requirement_ignores_theta_and_trust():
    keys = {"load_share": 0.1, "shortfall_usd_per_mwh": 40}
    scenario = windy(trust=0.5).set({f"reserve.spin.{key}": value for key, value in keys.items()})
    stepper = si.Stepper(scenario.set({"operation.theta": 2, "operation.horizon_h": 2}))
    hour = stepper.step(stepper.forecasts(0))
    assert hour.reserves == {
        "spin": approx({"required_mw": 32, "shortfall_mw": 32, "price_usd_per_mwh": 40})
    }
    assert hour.reserve_revenue_usd == {"base": approx(0)}
    assert hour.cost_usd == approx(100 * 20 + 32 * 40)
    assert stepper.plan().reserve_shortfall_mw["spin"] == approx([32, 26])


@pytest.mark.parametrize("mw", [0, 50])
def test_the_gradient_follows_the_requirement_of_variable_plant(mw):
    result = si.simulate(windy().set({"tech.wind.capacity": mw}), gradient=True)
    assert result.gradient["total_cost_usd"]["wind"] == approx(0.2 * 70 - 0.4 * 110, rel=1e-5)


def test_an_ensemble_gives_the_means():
    years = [np.array([95.0, 50]), np.array([100.0, 90])]
    scenario = base_and_peaker(shortfall_usd_per_mwh=40).set({"series.load.values": years})
    result = si.simulate(scenario)
    assert [member["reserve_shortfall_mwh"] for member in result.members] == approx([10, 20])
    assert result.reserves["spin"]["shortfall_mwh"] == approx(15)
    assert result.reserves["spin"]["shortfall_hours"] == 1.5
    assert result.technologies["base"]["reserve_revenue_usd"] == approx(40 * (5 + 10) / 2)
    assert si.evaluate(scenario, [{"base": 105}])["reserve_shortfall_mwh"].tolist() == approx([7.5])


@pytest.mark.parametrize("shortfall_usd", [1000, 40])
def test_the_search_and_the_bound_weigh_the_reserve_that_wind_needs(shortfall_usd):
    """A MW of wind costs 27 $. From 50 to 150 MW it saves 16, and 0.2 MW of reserve at 70 or 40."""
    scenario = windy(optimize=True, fixed_cost=27 * 4380, max_capacity=500)
    result = si.compare(scenario.set({"reserve.spin.shortfall_usd_per_mwh": shortfall_usd}))
    mw = 150 if shortfall_usd == 1000 else 50
    usd = 27 * mw + 20 * (180 - 0.8 * mw) + (0 if shortfall_usd == 1000 else 40 * 20)
    assert result.total_cost_usd == approx(usd, rel=1e-4)
    assert result.lower_bound_usd == approx(usd, rel=1e-5)
    assert result.foresight_capacity["wind"] == approx(mw, rel=1e-2)


@pytest.mark.parametrize(
    "provider",
    [
        fast(40, 10, profile="half"),
        slow(30, 50, min_output=0.2, notice_h=2),
        demand(12, value_usd_per_mwh=1),
        store(100, 10),
        store(8, 0.5, discharge_efficiency=0.75),
    ],
    ids=["fast", "online", "demand", "power of storage", "energy of storage"],
)
def test_the_bound_has_the_same_headroom(provider):
    scenario = system([50] * 4, {"half": [0.5] * 4}, base=fast(100, 20), provider=provider)
    scenario = reserved(scenario, "provider", mw=40, load_share=0.4)
    result = si.compare(scenario.set({"operation.warmup_h": 48}))
    assert result.lower_bound_usd == approx(result.total_cost_usd, rel=1e-5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"providers": ["gass"]}, 'providers names "gass", which is no technology. Did you mean'),
        ({"providers": []}, "providers is empty"),
        ({"providers": None}, "providers is missing"),
        ({"providers": ["gas", "gas"]}, 'providers names "gas" twice'),
        ({"providers": ["coal"]}, 'providers names "coal", which is slow plant that costs nothing'),
        ({"providers": ["wind"]}, 'providers names "wind", but variable plant cannot'),
        ({"providers": ["line"]}, 'providers names "line", but a link cannot'),
        ({"zones": ["nort"]}, 'zones names "nort", which is no zone. Did you mean north?'),
        ({"zones": ["north", "north"]}, 'zones names "north" twice'),
        ({"zones": []}, "zones is empty"),
        ({"load_share": 3}, "load_share is 3. Give a share from 0 to 1"),
    ],
)
def test_a_bad_reserve_is_refused_by_its_key(keys, message):
    scenario = zoned(
        {"north": [100], "south": None},
        {"wind": [0.5]},
        gas=fast(300, 20, zone="north"),
        coal=slow(300, 20, zone="north"),
        wind=variable("wind", capacity=20, zone="south"),
        line=link("north", "south", 100),
    )
    with pytest.raises(si.InputError, match=re.escape(f"reserve.spin.{message}")):
        scenario.set({"reserve.spin": {"providers": ["gas"]} | keys})


def test_zones_need_zones_and_columns_need_names_of_their_own():
    with pytest.raises(si.InputError, match=r"reserve\.spin\.zones is given, but the scenario has"):
        base_and_peaker(zones=["north"])
    with pytest.raises(si.InputError, match="a second column named spin_reserve_required_mw"):
        base_and_peaker().set({"tech.spin_reserve_required": fast(1, 1)})
