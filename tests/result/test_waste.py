"""At a negative price it would pay to lose energy in storage or in links. No plan does."""

import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from by_hand import fast, link, store, system, variable, zoned

HOURS, CREDIT_USD = 24, 33
FLAT = [70] * HOURS


def windy(zones, **links):
    """Ample wind with a credit in the zone "a", and 70 MW of load in every zone."""
    wind = variable("wind", capacity=2000, incentive_usd_per_mwh=CREDIT_USD, zone="a")
    scenario = zoned(dict.fromkeys(zones, FLAT), {"wind": [0.6] * HOURS}, wind=wind, **links)
    return scenario.set({"operation": {"horizon_h": 6, "warmup_h": 2}})


def assert_nothing_is_wasted(result, wind_mw):
    assert result.spilled_mwh == approx(0, abs=1e-6)
    assert result.unserved_mwh == approx(0, abs=1e-6)
    assert result.hourly["wind_mw"].tolist() == approx([wind_mw] * HOURS)
    assert result.operating_cost_usd == approx(-CREDIT_USD * wind_mw * HOURS)


@pytest.mark.parametrize("ends", ["ab", "ba"])
def test_a_lossy_link_that_is_never_full_earns_nothing(solver, ends):
    result = si.simulate(windy("ab", line=link(*ends, 900, efficiency=0.875)), solver=solver)
    assert_nothing_is_wasted(result, 70 + 80)
    assert result.technologies["line"]["revenue_usd"] == approx(0, abs=1e-4)


def test_a_lossy_link_is_sized_for_the_load_beyond_it(solver):
    line = link("a", "b", 900, efficiency=0.875, optimize=True, fixed_cost=6000)
    assert si.optimize(windy("ab", line=line), solver=solver).capacity["line"] == approx(
        80, abs=0.1
    )


@pytest.mark.parametrize("one_way", [False, True])
def test_no_power_goes_round_two_links_in_parallel(solver, one_way):
    there = link("a", "b", 900, efficiency=0.875, one_way=one_way)
    back = link("b", "a", 600, efficiency=0.875, one_way=one_way)
    assert_nothing_is_wasted(si.simulate(windy("ab", one=there, two=back), solver=solver), 70 + 80)


@pytest.mark.parametrize("one_way", [False, True])
def test_no_power_goes_round_a_loop_of_three_links(solver, one_way):
    ring = {
        ends: link(*ends, 900, efficiency=0.875, one_way=one_way) for ends in ("ab", "bc", "ca")
    }
    result = si.simulate(windy("abc", **ring), solver=solver)
    # While wind is paid to run, power takes the longer way to one zone. None comes back to "a".
    assert_nothing_is_wasted(result, 70 + (70 + 80) / 0.875)
    assert (result.hourly["ab_flow_mw"] >= -1e-6).all()
    assert (result.hourly["ca_flow_mw"] <= 1e-6).all()


def test_storage_that_stays_full_earns_nothing_from_a_negative_price(solver):
    battery = store(90, 3, charge_efficiency=0.8, discharge_efficiency=0.85)
    scenario = system(
        FLAT, {"price": [-45] * HOURS}, grid=fast(250, 0, price="price"), cell=battery
    )
    result = si.simulate(scenario, solver=solver)
    hourly = result.hourly
    assert result.spilled_mwh == approx(0, abs=1e-6)
    assert (hourly["grid_mw"] + hourly["cell_mw"]).tolist() == approx(FLAT)
    gain_mwh = -hourly["cell_mw"].clip(upper=0) * 0.8 - hourly["cell_mw"].clip(lower=0) / 0.85
    assert hourly["cell_level_mwh"].diff()[1:].tolist() == approx(gain_mwh[1:].tolist(), abs=1e-6)
    assert result.total_cost_usd == approx(-45 * (sum(FLAT) - result.generation_mwh["cell"]))
