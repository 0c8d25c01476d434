"""Storage whose charging is sized and priced apart from its discharging."""

import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from by_hand import SUN, fast, store, system, variable, words


def solar_town(**tank):
    """Each night of 14 hours needs 280 MWh. Storing that takes 56 MW in each of 10 sunny hours."""
    scenario = system(
        [20] * 48,
        {"sun": SUN * 2},
        solar=variable("sun", capacity=200),
        gas=fast(20, 300),
        tank=store(280, 7, charge_efficiency=0.5, **tank),
    )
    return scenario.set({"operation.start": "cyclic"})


@pytest.mark.parametrize("rating", ["level", "grid"])
def test_a_stated_charging_power_bounds_what_is_drawn_from_the_grid(solver, rating):
    charger = {"capacity": 30, "fixed_cost": 365}
    scenario = solar_town(charge_power=charger, rating=rating, availability=0.8)
    result = si.simulate(scenario, solver=solver)
    assert result.hourly["tank_mw"].min() == approx(-24)
    assert result.generation_mwh["gas"] == approx(2 * (280 - 10 * 24 * 0.5))
    assert result.capacity["tank.charge_power"] == 30
    assert result.investment_cost_usd == approx(2 * 30)
    tank = result.technologies["tank"]
    assert (tank["drawn_mw"], tank["delivered_mw"]) == approx((30, 40))
    assert tank["investment_cost_usd"] == approx(2 * 30)


@pytest.mark.parametrize(
    ("keys", "drawn_mw"),
    [({}, 80), ({"rating": "grid"}, 40), ({"power": {"capacity": 25}}, 50)],
    ids=str,
)
def test_a_charging_power_that_is_only_priced_changes_no_dispatch(solver, keys, drawn_mw):
    plain = si.simulate(solar_town(**keys), solver=solver)
    priced = si.simulate(solar_town(charge_power={"fixed_cost": 365}, **keys), solver=solver)
    assert priced.capacity["tank.charge_power"] == approx(drawn_mw)
    assert priced.hourly["tank_mw"].tolist() == approx(plain.hourly["tank_mw"].tolist(), abs=1e-6)
    assert priced.total_cost_usd == approx(plain.total_cost_usd + 2 * drawn_mw)


def test_a_charging_power_that_is_only_priced_follows_the_energy_in_a_search_and_the_bound():
    scenario = solar_town(optimize=True, fixed_cost=730, charge_power={"fixed_cost": 365})
    result = si.compare(scenario.set({"tech.tank.capacity": 100}))
    for mix in (result.capacity, result.foresight_capacity):
        assert (mix["tank"], mix["tank.charge_power"]) == approx((280, 80), rel=1e-3)
    assert result.lower_bound_usd == approx(2 * (2 * 280 + 80), rel=1e-5)


def test_charging_and_discharging_are_optimised_apart(solver):
    sized = {"optimize": True, "fixed_cost": 36_500}
    scenario = solar_town(power=sized, charge_power=sized, value_usd_per_mwh=100)
    result = si.compare(scenario.set({"operation": {"horizon_h": 2, "warmup_h": 0}}), solver=solver)
    for mix in (result.capacity, result.foresight_capacity):
        assert (mix["tank.power"], mix["tank.charge_power"]) == approx((20, 56), rel=1e-3)
    assert result.lower_bound_usd == approx(200 * (20 + 56), rel=1e-5)
    assert result.lower_bound_usd <= result.total_cost_usd
    assert result.history["tank.charge_power"].nunique() > 1


def test_a_charging_power_is_checked_printed_reported_and_stored(tmp_path):
    scenario = solar_town(charge_power={"capacity": 33, "capital_cost": 1e5}, life_years=10)
    scenario = scenario.set({"economics.interest_rate": 0})
    checked = si.check(scenario)
    charger = checked.to_dict()["technologies"]["tank"]["charge_power"]
    assert (charger["capacity"], charger["yearly_usd_per_unit"]) == (33, approx(1e4))
    assert "10,000 $ a year for each MW" in words(checked)
    result = si.simulate(scenario)
    result.save(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    for text in (words(checked), words(result), page):
        assert "draws up to 33 MW" in text
    assert "tank.charge_power" in str(result)
    assert result.sizes["tank.charge_power"]["unit"] == "MW"
    assert si.load_result(tmp_path).to_dict() == result.to_dict()
    assert si.plots.mix(result).axes
    table = si.evaluate(scenario, {"tank.charge_power": [33, 0]})
    assert table["generation_mwh.gas"].tolist() == approx([2 * (280 - 165), 2 * 280])


@pytest.mark.parametrize(
    ("keys", "refusal"),
    [
        ({"charges": False, "charge_power": {"capacity": 5}}, "cannot go with charges = false"),
        ({"charge_power": {"capital_cost": 5}}, "charge_power.life_years"),
        ({"charge_power": {"capacity": -5}}, "charge_power.capacity is -5"),
    ],
)
def test_a_bad_charging_power_is_refused(keys, refusal):
    with pytest.raises(si.InputError, match=refusal):
        solar_town(**keys)
