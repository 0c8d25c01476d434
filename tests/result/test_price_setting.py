"""An hour's price is what one MWh less would save, so a unit that is running sets it."""

import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from by_hand import fast, link, prices, slow, store, system, variable, words, zoned
from smart_invest import _core
from smart_invest._scenario.arrays import build


@pytest.mark.parametrize(
    "keys", [{"ramp_basis": "installed"}, {}, {"start_usd_per_mw": 9}], ids=str
)
def test_an_idle_peaker_sets_no_price(solver, keys):
    scenario = system([45] * 10 + [95] * 14, coal=slow(260, 18, **keys), oil=fast(70, 210))
    result = si.simulate(scenario, solver=solver)
    assert result.generation_mwh["oil"] == approx(0, abs=1e-6)
    assert result.hourly["price_usd_per_mwh"].tolist() == approx([18] * 24)
    assert result.technologies["coal"]["profit_usd"] == approx(0, abs=1e-4)


def test_a_peaker_sets_the_price_only_in_the_hours_that_it_runs(solver):
    coal = {"kind": "slow", "bands": [[50, 21], [30, 33]], "ramp_basis": "installed"}
    scenario = system([40, 50, 65, 80, 95, 60] * 4, coal=coal, gas=fast(40, 77))
    assert prices(scenario, solver) == approx([21, 21, 33, 33, 77, 33] * 4)


def test_an_idle_peaker_in_another_zone_sets_no_price(solver):
    scenario = zoned(
        {"mine": [10] * 24, "city": [72] * 24},
        coal=slow(200, 18, zone="mine"),
        oil=fast(70, 210, zone="city"),
        line=link("mine", "city", 150, efficiency=0.9),
    )
    zones = si.simulate(scenario, solver=solver).zones
    assert [zone["mean_price_usd_per_mwh"] for zone in zones.values()] == approx([18, 20])


def test_the_greedy_path_prices_each_breakpoint_as_the_lp_does():
    """Wind that just meets the load, and storage that just fills or just empties."""
    battery = store(20, 1, charge_efficiency=0.5)
    wind_mw = [30, 30, 70, 30, 10, 30, 0, 50, 20, 30, 90, 0]
    scenario = system(
        [30] * 12,
        {"wind": [mw / 128 for mw in wind_mw]},
        wind=variable("wind", capacity=128),
        battery=battery,
        gas=fast(64, 56),
    )
    problem = build(scenario)
    assert _core.is_greedy(problem.system, problem.data(problem.members[0]).inputs)
    assert prices(scenario, "auto") == approx(prices(scenario, "highs"), abs=1e-6)
    alone = scenario.set({"tech.battery": None})
    for solver in ("auto", "highs"):
        assert prices(alone, solver) == approx([56 * (mw < 30) for mw in wind_mw])


@pytest.mark.xfail(strict=True, reason="the price's MWh is burned in storage, as no hour's can be")
def test_a_mwh_that_would_be_spilled_beside_full_storage_is_priced_at_nothing(solver):
    cell = store(20, 1, charge_efficiency=0.9, discharge_usd_per_mwh=2)
    scenario = system(
        [0, 50, 50, 50], {"wind": [1] * 4}, wind=variable("wind", capacity=90), cell=cell
    )
    assert prices(scenario, solver) == approx([0] * 4)


@pytest.mark.parametrize(("start_usd", "price"), [(0, 0), (20, 18)])
def test_prices_that_free_starts_put_at_nothing_get_a_warning(start_usd, price):
    coal = slow(260, 18, min_output=0.3, start_usd_per_mw=start_usd, notice_h=2)
    result = si.simulate(system([45, 50, 55, 60] * 6, coal=coal))
    assert result.mean_price_usd_per_mwh == approx(price)
    assert ("tech.coal.start_usd_per_mw" in words(result)) == (price == 0)
