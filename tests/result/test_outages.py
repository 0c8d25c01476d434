"""Forced outages, the limit on lost-load days, and capacity credit."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import smart_invest as si
from by_hand import SUN, fast, slow, store, system, variable

OUT = {"outages": True, "forced_outage_rate": 0.1, "repair_h": 20, "units": 8}
LOAD_MW = 70 + 15 * np.sin(np.arange(730) * np.pi / 12) + 9 * np.sin(np.arange(730) / 50)


@pytest.fixture
def fleet():
    return system(LOAD_MW, coal=fast(120, 30, **OUT))


def in_service(scenario, name="coal"):
    return si.simulate(scenario).hourly[f"{name}_in_service"].to_numpy()


def test_each_unit_has_its_own_share_of_time_out_and_its_own_repairs(tmp_path):
    file, hours = tmp_path / "fleet.csv", 400_000
    file.write_text(
        "capacity_mw,cost_usd_per_mwh,forced_outage_rate,repair_h\n1,5,0.2,10\n2,6,0.04,55\n4,7,0,\n"
    )
    coal = {"kind": "fast", "stack": {"file": file}, "outages": True}
    out_mw = np.rint(7 * (1 - in_service(system(np.ones(hours), coal=coal)))).astype(int)
    assert out_mw.max() == 3
    for mw, rate, repair_h in [(1, 0.2, 10), (2, 0.04, 55)]:
        is_out = out_mw & mw > 0
        spells = np.count_nonzero(np.diff(is_out.astype(int)) == 1)
        errors = 3.5 / np.sqrt(spells)
        assert is_out.mean() == pytest.approx(rate, rel=np.sqrt(2) * errors)
        assert is_out.sum() / spells == pytest.approx(repair_h, rel=errors)


def test_the_first_hour_is_in_the_steady_state():
    many = system([1], coal=fast(1, 1, **OUT | {"units": 20_000}))
    assert in_service(many)[0] == pytest.approx(0.9, abs=3.5 * 0.3 / np.sqrt(20_000))


def test_the_same_draws_serve_every_capacity_and_no_other_draw_changes(fleet):
    drawn = in_service(fleet)
    other = {"tech.coal.capacity": 77, "tech.gas": fast(9, 50, **OUT)}
    assert (in_service(fleet.set(other)) == drawn).all()
    assert (in_service(fleet.set(other), "gas") != drawn).any()
    assert (in_service(fleet.set({"seed": 1})) != drawn).any()
    sampled = fleet.set({"series.load.forecast": "sampled"})
    on, off = (
        si.Stepper(sampled.set({"tech.coal.outages": x})).forecasts(9) for x in (True, False)
    )
    assert (on["load"] == off["load"]).all()


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_they_are_a_profile_that_the_plan_expects_to_last(solver):
    derating = np.tile([1, 1, 0.8], 40)
    coal = slow(110, 30, ramp_up=0.2, ramp_down=0.2, profile="derating")
    plain = system(LOAD_MW[:120], {"derating": derating}, coal=coal, battery=store(40, 4))
    drawn = plain.set({f"tech.coal.{key}": value for key, value in OUT.items()})
    share = in_service(drawn)
    ahead = np.array([np.roll(derating, -lead) for lead in range(36)]).T * share[:, np.newaxis]
    by_hand = plain.set(
        {"series.derating": {"values": derating * share, "forecast": {"file": ahead}}}
    )
    result = si.simulate(drawn, solver=solver)
    assert result.unserved_mwh > 0
    assert result.total_cost_usd == pytest.approx(si.simulate(by_hand).total_cost_usd)
    stepper = si.Stepper(drawn)
    stepper.warm_up()
    stepped_usd = sum(stepper.step(stepper.forecasts(hour)).cost_usd for hour in range(120))
    assert stepped_usd == pytest.approx(result.operating_cost_usd)


def test_lost_load_is_that_of_the_binomial_law_within_its_standard_error(fleet):
    from scipy.stats import binom

    result = si.simulate(fleet, samples=300)
    figures, short_mw = result.reliability, LOAD_MW[:, np.newaxis] - 15 * np.arange(9)
    chances = binom.pmf(np.arange(9), 8, 0.9) / result.years
    for key, exact in [("lost_load_hours", short_mw > 0), ("unserved_mwh", short_mw.clip(0))]:
        error = figures[f"{key}_per_year_stderr"]
        assert abs(figures[f"{key}_per_year"] - (exact @ chances).sum()) < 3 * error
        assert error < 0.1 * figures[f"{key}_per_year"]
    by_hour = si.plots.lost_load(result).axes[0].collections[0].get_array().filled(0)
    assert by_hour.sum() == pytest.approx(figures["lost_load_hours_per_year"])
    assert not by_hour[1:].any()
    assert 4 <= by_hour[0].argmax() <= 8


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"units": None}, "tech.coal.units is missing"),
        ({"forced_outage_rate": 5}, "5% is 0.05"),
        ({"repair_h": 0.5}, "1 or more"),
        ({"forced_outage_rate": 0.9, "repair_h": 2}, "more than once an hour"),
    ],
)
def test_bad_keys_are_refused(fleet, changes, words):
    with pytest.raises(si.InputError, match=words):
        si.simulate(fleet.set({f"tech.coal.{key}": value for key, value in changes.items()}))


@pytest.mark.parametrize(
    ("columns", "words"),
    [("repair_h\n9,5,40", "no column .forced_outage_rate"), ("efor,mttr\n9,5,4,40", "5% is 0.05")],
)
def test_a_bad_fleet_is_refused_only_with_outages_on(tmp_path, columns, words):
    (file := tmp_path / "fleet.csv").write_text(f"capacity_mw,cost_usd_per_mwh,{columns}\n")
    scenario = system([1], coal={"kind": "fast", "stack": {"file": file}})
    assert si.simulate(scenario).total_cost_usd == 5
    with pytest.raises(si.InputError, match=words):
        si.simulate(scenario.set({"tech.coal.outages": True}))


@pytest.fixture
def to_standard(fleet):
    new = fast(0, 80, optimize=True, fixed_cost=400_000)
    return fleet.set({"tech.new": new, "limits.max_lost_load_days": 2, "ensemble.samples": 60})


def test_a_limit_on_days_is_just_met(to_standard):
    to_standard = to_standard.set({"limits.max_lost_load_days": 4, "ensemble.samples": 24})
    best = si.optimize(to_standard)
    assert best.limits["max_lost_load_days"]["value"] == best.reliability["lost_load_days_per_year"]
    assert best.limits["max_lost_load_days"]["met"]
    less = si.simulate(to_standard.set({"tech.new.capacity": 0.95 * best.capacity["new"]}))
    assert not less.limits["max_lost_load_days"]["met"]
    assert best.unseen["reliability"]["lost_load_days_per_year_stderr"] > 0
    assert best.capacity_credit["new"] == 1
    assert 0 < best.capacity_credit["coal"] < 0.9


def test_without_chance_it_covers_all_but_the_days_allowed():
    peaks_mw = [50, 90, 70, 60, 80]
    scenario = system(np.repeat(peaks_mw, 24), gas=fast(0, 80, optimize=True, fixed_cost=2e7))
    for days, expected_mw in [(0, 90), (1, 80), (2.5, 70)]:
        best = si.optimize(scenario.set({"limits.max_lost_load_days": days * 73}))
        assert best.capacity["gas"] == pytest.approx(expected_mw, rel=2e-3)


def test_a_limit_on_days_that_is_out_of_reach_is_reported(to_standard):
    best = si.optimize(to_standard.set({"tech.new.max_capacity": 3}), samples=12)
    assert (best.limits["max_lost_load_days"]["met"], best.capacity["new"]) == (False, 3)


@pytest.mark.parametrize(("samples", "warns"), [(5, True), (100, False)])
def test_too_few_members_are_warned_of(to_standard, samples, warns):
    result = si.simulate(to_standard.set({"tech.new.capacity": 45}), samples=samples)
    assert ("Too few samples" in str(result)) == warns


@pytest.mark.slow
def test_a_search_on_other_processes_gives_the_same(to_standard):
    with ProcessPoolExecutor(1, get_context("spawn")) as executor:
        there = si.optimize(to_standard, samples=3, executor=executor)
    here = si.optimize(to_standard, samples=3)
    assert there.to_dict() | {"seconds": 0} == here.to_dict() | {"seconds": 0}


def test_credit_is_what_a_mw_does_in_the_hours_that_are_short():
    scenario = system(
        [80] * 20 + [103] * 4,
        {"sun": SUN, "wind": [0.3] * 24},
        solar=variable("sun", capacity=37),
        wind=variable("wind", capacity=0),
        short=store(2, 1),
        long=store(0, 7),
        gas=fast(99.1, 60),
    )
    credit = si.simulate(scenario, capacity_credit=True).capacity_credit
    assert credit == pytest.approx({"solar": 0, "wind": 0.3, "short": 0.25, "long": 1, "gas": 1})
    enough = si.simulate(scenario.set({"tech.gas.capacity": 200}), capacity_credit=True)
    assert enough.capacity_credit == dict.fromkeys(credit)
    assert si.simulate(scenario).capacity_credit is None


def test_the_reliability_test_system(shared):
    result = si.simulate(shared / "planning/ieee_rts79.toml", samples=200)
    for key, published in [("lost_load_hours_per_year", 9.394), ("unserved_mwh_per_year", 1176)]:
        figures = result.reliability
        assert abs(figures[key] - published / result.years) < 3 * figures[f"{key}_stderr"]
