"""A zone sheds no more than its load, and zones that are equally placed share a shortage."""

from itertools import permutations

import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from by_hand import demand, fast, link, system, zoned

SPIKE = [5] * 10 + [7000] * 2 + [5] * 12


def test_a_zone_without_load_exports_only_what_its_link_brings(solver):
    scenario = zoned(
        {"home": [60] * 24, "abroad": None},
        {"price": SPIKE},
        gas=fast(95, 40, zone="home"),
        line=link("home", "abroad", 35),
        exports=demand(800, price="price", zone="abroad"),
    )
    result = si.simulate(scenario, solver=solver)
    assert result.hourly["exports_mw"].min() == approx(-35)
    assert result.unserved_mwh == approx(0, abs=1e-6)
    assert result.total_cost_usd == approx(24 * 60 * 40 - 2 * 35 * (7000 - 40))


def test_demand_that_outbids_the_load_takes_no_more_than_is_generated(solver):
    scenario = system(
        [60] * 24, {"price": SPIKE}, gas=fast(95, 40), exports=demand(800, price="price")
    )
    hourly = si.simulate(scenario, solver=solver).hourly
    spike = hourly[["exports_mw", "unserved_mw", "price_usd_per_mwh"]][10:12]
    assert spike.to_numpy().tolist() == [approx([-95, 60, 3000])] * 2


def test_plant_above_the_value_of_lost_load_serves_demand_that_pays_more(solver):
    scenario = system([60] * 24, oil=fast(100, 4000), buyer=demand(30, value_usd_per_mwh=9000))
    result = si.simulate(scenario, solver=solver)
    assert result.total_cost_usd == approx(24 * (60 * 3000 - 30 * (9000 - 4000)))


@pytest.mark.parametrize("order", [*permutations(["east", "west", "north"])], ids="-".join)
@pytest.mark.parametrize("short_share", [0.04, 0.3, 0.8])
def test_zones_share_a_shortage_in_proportion_to_their_loads(solver, order, short_share):
    load_mw = {"east": 40, "west": 40, "north": 120}
    scenario = zoned(
        {"hub": None} | {zone: [load_mw[zone]] * 3 for zone in order},
        gas=fast(200 * (1 - short_share), 45, zone="hub"),
        **{f"to_{zone}": link("hub", zone, 500) for zone in order},
    ).set({"operation": {"horizon_h": 2, "warmup_h": 0}})
    result = si.simulate(scenario, solver=solver)
    assert result.unserved_mwh == approx(3 * 200 * short_share)
    shares = [result.zones[zone]["unserved_mwh"] / (3 * mw) for zone, mw in load_mw.items()]
    assert max(shares) - min(shares) <= min(1 / 8, short_share) + 1e-9


def test_highs_tells_the_slices_apart_beside_large_costs():
    coal = {"kind": "slow", "bands": [[25, 14], [25, 81]], "ramp_down": 0.038, "notice_h": 2}
    operation = {"horizon_h": 3, "warmup_h": 0}
    operation |= {"unserved_usd_per_mwh": 300, "spill_usd_per_mwh": 5e4}
    scenario = zoned(
        {"a": [100, 0, 50], "b": [50, 25, 50]},
        coal=coal | {"zone": "b"},
        line=link("a", "b", 12, cost_usd_per_mwh=1.4),
    ).set({"operation": operation})
    expected_usd = si.simulate(scenario).total_cost_usd
    assert si.simulate(scenario, solver="highs").total_cost_usd == approx(expected_usd)


def test_a_zone_serves_its_own_load_before_it_shares(solver):
    scenario = zoned(
        {"rich": [50] * 24, "poor": [50] * 24},
        gas=fast(60, 45, zone="rich"),
        line=link("rich", "poor", 500),
    )
    zones = si.simulate(scenario, solver=solver).zones
    assert [zone["unserved_mwh"] for zone in zones.values()] == approx([0, 24 * 40], abs=1e-6)
