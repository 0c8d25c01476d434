"""`optimize` on small synthetic systems, and on the real cases where they are at hand."""

import json
import os
import signal

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from smart_invest._run.evaluator import Evaluator
from smart_invest._scenario.arrays.weather import Year
from villages import HOURS, village, weather

BUILT = ("wind", "solar", "battery")
FIXED = {f"tech.{name}.optimize": False for name in BUILT}


def starting_at(scenario, sizes):
    return scenario.set({f"tech.{n}.capacity": size for n, size in zip(BUILT, sizes, strict=True)})


def with_mix(scenario, result):
    return starting_at(scenario, [result.capacity[name] for name in BUILT])


def real_backstop(shared, year, gas):
    files = {f"series.{n}.file": shared / f"data/pjm_{year}.csv" for n in ("load", "wind", "solar")}
    return si.load(shared / "cases/backstop.toml").set(files | {"tech.gas.cost_usd_per_mwh": gas})


def interrupt_after(evaluations):
    def progress(state):
        if state["evaluations"] >= evaluations:
            raise KeyboardInterrupt

    return progress


@pytest.fixture
def simulated(monkeypatch):
    """The points whose totals were asked for."""
    points, totals = [], Evaluator.totals

    def noting(self, batch, *rest):
        points.extend(map(tuple, np.atleast_2d(batch)))
        return totals(self, batch, *rest)

    monkeypatch.setattr(Evaluator, "totals", noting)
    return points


@pytest.mark.parametrize("method", ["auto", "trust-region"])
def test_a_village_and_a_continent_get_the_same_mix(method):
    small, large = (si.optimize(village(mw).set({"search.method": method})) for mw in (0.01, 1e6))
    assert small.lcoe_usd_per_mwh == pytest.approx(large.lcoe_usd_per_mwh, rel=2e-4)
    assert small.search_status == large.search_status == "converged"
    assert small.lcoe_usd_per_mwh < 120


def test_the_history_holds_every_evaluation_once(simulated):
    states = []
    best = si.optimize(village(), progress=states.append)
    history, point = best.history, [*BUILT, "gas", "theta"]
    assert list(history) == [*point, "total_cost_usd", "method", "iteration", "on_path"]
    assert list(map(tuple, history[point].to_numpy())) == simulated
    assert len(set(simulated)) == best.evaluations == states[-1]["evaluations"]
    assert history.method.unique()[[0, -1]].tolist() == ["bundle", "probe"]
    assert history.on_path[0]
    assert not history.on_path[history.method == "probe"].any()
    assert best.total_cost_usd == pytest.approx(history.total_cost_usd.min(), rel=1e-12)
    assert states[-1]["capacity"] == best.capacity


def test_nothing_worth_building_is_exactly_zero():
    scenario = starting_at(village(), [50, 30, 70]).set({"tech.gas.cost_usd_per_mwh": 20})
    best = si.optimize(scenario)
    assert [best.capacity[name] for name in BUILT] == [0, 0, 0]


def test_plant_is_sized_where_its_cost_meets_the_lost_load_it_saves():
    changes = {"tech.gas.optimize": True, "tech.gas.fixed_cost": 1e6, "tech.gas.existing": 5}
    scenario = village().set(FIXED | changes)
    hours_worth_it = 1e6 * HOURS / 8760 / (3000 - 200)
    expected_mw = np.sort(10 * weather()["load"])[::-1][int(hours_worth_it)]
    assert si.optimize(scenario).capacity["gas"] == pytest.approx(expected_mw, rel=2e-3)
    kept = si.optimize(scenario.set({"tech.gas.existing": 12.8}))
    assert expected_mw < 12.8
    assert kept.capacity["gas"] == 12.8


@pytest.mark.parametrize("method", ["auto", "stepsize", "trust-region"])
def test_theta_is_tuned_alone(method):
    coal = {"kind": "slow", "capacity": 2e5, "cost_usd_per_mwh": 30, "notice_h": 6}
    scenario = village(1e5, hours=96).set(
        FIXED
        | {"tech.wind.capacity": 1e5, "series.wind.forecast": "persistence", "tech.coal": coal}
        | {"search.tune_theta": True, "search.method": method, "operation.horizon_h": 8}
    )
    best = si.optimize(scenario)
    grid = si.evaluate(scenario, {"theta": np.linspace(0.8, 1.6, 17)})
    assert best.theta > 1.05
    assert best.total_cost_usd <= grid.total_cost_usd.min() * (1 + 1e-4)


def test_max_evaluations_stops_the_search():
    best = si.optimize(village().set({"search.max_evaluations": 7}))
    assert (best.evaluations, best.search_status) == (7, "max_evaluations")
    assert len(best.hourly) == HOURS


def test_nothing_marked_is_an_error():
    with pytest.raises(si.InputError, match=r"nothing to optimise.*optimize = true"):
        si.optimize(village().set(FIXED))


def test_a_cost_that_falls_without_limit_is_reported():
    free = {"tech.wind.optimize": True, "tech.wind.fixed_cost": 0}
    scenario = village().set(FIXED | free | {"series.wind.values": np.full(HOURS, 1e-5)})
    with pytest.raises(si.InputError, match=r"still falling with tech\.wind.*max_capacity"):
        si.optimize(scenario)


def test_ctrl_c_gives_the_best_point_so_far():
    def progress(state):
        if state["evaluations"] > 10:
            signal.raise_signal(signal.SIGINT)

    best = si.optimize(village(), progress=progress)
    assert (best.search_status, best.hourly) == ("interrupted", None)
    assert best.total_cost_usd == best.history.total_cost_usd.min()
    again = si.simulate(with_mix(village(), best))
    assert best.generation_mwh == pytest.approx(again.generation_mwh)
    assert "interrupted" in str(best).lower()


def test_a_resumed_search_equals_an_unbroken_one(tmp_path, simulated):
    scenario = village().set({"limits.min_renewable_share": 0.9})
    unbroken = si.optimize(scenario)
    simulated.clear()
    file = tmp_path / "search.jsonl"
    for evaluations, torn_bytes in [(12, 40), (unbroken.evaluations - 10, 0)]:
        si.optimize(scenario, progress=interrupt_after(evaluations), checkpoint=tmp_path)
        os.truncate(file, file.stat().st_size - torn_bytes)
    resumed = si.optimize(scenario, checkpoint=tmp_path, threads=3)
    pd.testing.assert_frame_equal(resumed.history, unbroken.history, check_exact=True)
    assert resumed.to_dict() | {"seconds": 0} == unbroken.to_dict() | {"seconds": 0}
    assert len(simulated) == unbroken.evaluations + 3  # the torn one, and a check on each resuming
    assert not list(tmp_path.iterdir())


def scale_the_costs(file):
    """As a release that corrects the model would."""
    heading, *points = map(json.loads, file.read_text().splitlines())
    for point in points:
        point["members"][0]["total_cost_usd"][0] *= 1.000001
    file.write_text("".join(json.dumps(line) + "\n" for line in [heading, *points]))


@pytest.mark.parametrize(
    ("other", "words"),
    [
        (village(seed=1), "other data"),
        (village().set({"tech.battery.charge_efficiency": 0.8}), "another scenario"),
        (None, "no longer give"),
    ],
)
def test_evaluations_that_do_not_hold_are_set_aside(tmp_path, other, words):
    si.optimize(village(), progress=interrupt_after(5), checkpoint=tmp_path)
    if other is None:
        other = village()
        scale_the_costs(tmp_path / "search.jsonl")
    stored = (tmp_path / "search.jsonl").read_bytes()
    with pytest.warns(UserWarning, match=f"{words}.*kept as search-set-aside.jsonl"):
        afresh = si.optimize(other, checkpoint=tmp_path)
    pd.testing.assert_frame_equal(afresh.history, si.optimize(other).history, check_exact=True)
    assert (tmp_path / "search-set-aside.jsonl").read_bytes() == stored


def test_a_checkpoint_outlives_a_release_a_processor_and_a_new_limit(
    tmp_path, monkeypatch, simulated
):
    scenario = village().set({"series.wind": {"synthetic": "wind"}, "search.method": "stepsize"})
    scenario = scenario.set({"search.max_step": 10, "search.min_step": 1})
    scenario = scenario.set(
        {"series.load": {"synthetic": "load"}, "series.solar": {"synthetic": "solar"}}
    )
    stored = si.optimize(scenario, progress=interrupt_after(20), checkpoint=tmp_path).evaluations
    simulated.clear()

    actuals = Year.actuals
    monkeypatch.setattr("smart_invest._core.__version__", "9.0.0")
    monkeypatch.setattr(
        Year, "actuals", lambda *year: {k: v * (1 - 1e-15) for k, v in actuals(*year).items()}
    )
    resumed = si.optimize(scenario.set({"search.max_evaluations": 40}), checkpoint=tmp_path)
    assert len(simulated) == resumed.evaluations - stored + 1


def test_a_checkpoint_that_cannot_be_used_is_refused(tmp_path):
    si.optimize(village(), progress=interrupt_after(5), checkpoint=tmp_path)
    with pytest.raises(si.InputError, match="solver 'auto'"):
        si.optimize(village(), checkpoint=tmp_path, solver="highs")
    file = tmp_path / "search.jsonl"
    header, *lines = file.read_text().splitlines(keepends=True)
    newer = json.dumps(json.loads(header) | {"format_version": 99}) + "\n"
    for start, message in [(newer, "Upgrade"), (header + "{\n", "damaged"), ("x\n", "cannot be")]:
        file.write_text(start + "".join(lines))
        with pytest.raises(si.InputError, match=message):
            si.optimize(village(), checkpoint=tmp_path)


@pytest.mark.parametrize("share", [0.99, 1])
def test_a_share_holds_in_the_hourly_output(share):
    scenario = village().set({"tech.gas.cost_usd_per_mwh": 20})
    best = si.optimize(scenario.set({"limits.min_renewable_share": share}))
    hourly, limit = best.hourly, best.limits["min_renewable_share"]
    assert 1 - hourly.gas_mw.sum() / hourly.load_mw.sum() >= share - 1e-12
    assert limit["met"]
    assert best.unconstrained_cost_usd == pytest.approx(20 * best.load_mwh)
    assert limit["cost_usd"] == pytest.approx(best.total_cost_usd - 20 * best.load_mwh)


def test_each_limit_has_its_own_cost():
    sized = {"tech.wind.optimize": True, "tech.gas.optimize": True, "tech.gas.fixed_cost": 5e5}
    scenario = village().set(FIXED | sized)
    limits = {"max_co2_t": 9000, "max_unserved_share": 1e-4, "min_renewable_share": 0.1}
    best = si.optimize(scenario.set({"limits": limits}))
    assert 0.5 * best.hourly.gas_mw.sum() * 8760 / HOURS <= 9000
    assert best.hourly.unserved_mw.sum() <= 1e-4 * best.hourly.load_mw.sum()
    assert best.limits["min_renewable_share"]["cost_usd"] == 0
    for key in ("max_co2_t", "max_unserved_share"):
        alone = si.optimize(scenario.set({f"limits.{key}": limits[key]}))
        extra_usd = best.limits[key]["cost_usd"]
        assert 0 < extra_usd <= best.total_cost_usd - best.unconstrained_cost_usd
        assert best.unconstrained_cost_usd + extra_usd == pytest.approx(
            alone.total_cost_usd, rel=1e-3
        )


def test_a_limit_out_of_reach_is_reported_with_the_nearest_mix():
    bounds = {"tech.wind.max_capacity": 3, "tech.solar.max_capacity": 2}
    best = si.optimize(village().set(bounds | {"limits.min_renewable_share": 0.9}))
    limit = best.limits["min_renewable_share"]
    assert (limit["met"], limit["cost_usd"]) == (False, None)
    assert [best.capacity[name] for name in BUILT] == pytest.approx([3, 2, 0])


@pytest.fixture
def five_years(tmp_path):
    files = [str(tmp_path / f"{seed}.csv") for seed in range(5)]
    for seed, file in enumerate(files):
        pd.DataFrame(weather(seed)).to_csv(file, index=False)
    series = {name: {"file": files, "column": name} for name in weather()}
    return si.load(village(1).to_dict() | {"series": series})


def test_held_out_years_are_unseen_and_give_an_interval(five_years):
    best = si.optimize(five_years.set({"ensemble.held_out": [2, 4]}))
    costs = np.array([si.simulate(with_mix(village(1, k), best)).total_cost_usd for k in range(5)])
    assert best.total_cost_usd == pytest.approx(costs[[0, 2, 4]].mean())
    assert best.unseen["member_costs_usd"] == pytest.approx(
        {"year 2": costs[1], "year 4": costs[3]}
    )
    half = 12.7062 * abs(costs[1] - costs[3]) / 2  # Student's t with one degree of freedom
    low, high = best.unseen["interval_usd"]
    assert ((low + high) / 2, (high - low) / 2) == pytest.approx((costs[1::2].mean(), half), 1e-5)


def test_a_limit_that_is_missed_on_unseen_years_is_warned_of(five_years):
    shares = [
        member["renewable_share"]
        for member in si.simulate(starting_at(five_years, [3, 1, 3])).members
    ]
    poorest = int(np.argmin(shares)) + 1
    best = si.optimize(
        five_years.set({"ensemble.held_out": [poorest], "limits.min_renewable_share": 0.95})
    )
    assert best.limits["min_renewable_share"]["met"]
    assert best.unseen["renewable_share"] < 0.95
    assert "is missed on the samples that the search did not see" in " ".join(str(best).split())


def test_weight_on_cvar_buys_a_better_worst_year(five_years):
    neutral, averse = (
        si.optimize(five_years.set({"ensemble.cvar_level": 0.8, "ensemble.cvar_weight": weight}))
        for weight in (0, 0.75)
    )
    worst_usd = max(member["total_cost_usd"] for member in averse.members)
    assert averse.objective_usd == pytest.approx(0.25 * averse.total_cost_usd + 0.75 * worst_usd)
    assert averse.cvar_usd < neutral.cvar_usd
    assert averse.total_cost_usd > neutral.total_cost_usd


@pytest.mark.parametrize("start", [0, 2e6])
@pytest.mark.parametrize(
    ("gas", "optimum_usd"),
    [
        (50, 3.980870e10),
        (60, 4.519484e10),
        (100, 6.133401e10),
        (400, 1.201862e11),
        (1000, 1.625029e11),
        (2000, 1.879432e11),
    ],
)
def test_the_backstop_optima(shared, start, gas, optimum_usd):
    best = si.optimize(starting_at(real_backstop(shared, 2021, gas), [start] * 3))
    assert best.total_cost_usd == pytest.approx(optimum_usd, rel=1e-4)
    assert best.evaluations <= 150


@pytest.mark.filterwarnings("ignore:.*spike")  # the eclipse of 2024
@pytest.mark.parametrize("year", [2019, 2022, 2023, 2024])
def test_other_years_leave_a_margin_of_evaluations(shared, year):
    scenario = real_backstop(shared, year, gas=1500)
    near, far = (si.optimize(starting_at(scenario, [start] * 3)) for start in (0, 5e6))
    assert near.total_cost_usd == pytest.approx(far.total_cost_usd, rel=5e-5)
    assert max(near.evaluations, far.evaluations) <= 125


@pytest.mark.parametrize("method", ["auto", "trust-region"])
def test_a_store_whose_energy_and_power_both_start_at_zero_is_built(method):
    power = {"capacity": 0, "optimize": True, "fixed_cost": 30_000}
    scenario = village().set(
        {
            "search.method": method,
            "tech.wind": {"optimize": False, "capacity": 30},
            "tech.solar": {"optimize": False, "capacity": 15},
            "tech.battery": {"fixed_cost": 8000, "power": power},
        }
    )
    best = si.optimize(scenario)
    plausible = si.simulate(
        scenario.set({"tech.battery.capacity": 30, "tech.battery.power.capacity": 5})
    )
    assert best.total_cost_usd < plausible.total_cost_usd < si.simulate(scenario).total_cost_usd


@pytest.mark.parametrize("basis", ["committed", "installed"])
def test_only_the_printed_ramp_rule_needs_scattered_points(basis):
    coal = {"kind": "slow", "capacity": 9, "cost_usd_per_mwh": 90, "ramp_up": 0.1}
    changes = FIXED | {"tech.wind.optimize": True, "tech.coal": coal | {"ramp_basis": basis}}
    history = si.optimize(village(hours=72).set(changes)).history
    assert ("scatter" in set(history.method)) == (basis == "committed")


def test_several_starts_are_all_reported():
    best = si.optimize(village().set({"search.starts": 3}))
    assert len(best.start_costs_usd) == 3
    assert best.total_cost_usd == pytest.approx(min(best.start_costs_usd), rel=1e-12)
    assert max(best.start_costs_usd) < 1.0005 * best.total_cost_usd
    assert best.evaluations > 2 * si.optimize(village()).evaluations
    assert "3, which ended" in str(best)


@pytest.mark.parametrize("method", ["auto", "trust-region"])
def test_the_marginal_worth_is_that_of_one_more_unit(method):
    scenario = village().set(
        FIXED | {"search.method": method, "tech.wind": {"optimize": True, "max_capacity": 8}}
    )
    best = si.optimize(scenario)
    more = si.evaluate(with_mix(scenario, best), {"wind": [7.9998, 7.9999]})["operating_cost_usd"]
    wind = best.sizes["wind"]
    saved_usd = (more[0] - more[1]) / 0.0001 / best.years
    assert wind["marginal_worth_usd_per_year"] == pytest.approx(saved_usd, rel=1e-3)
    assert wind["marginal_cost_usd_per_year"] == pytest.approx(200_000)
    assert f"{wind['marginal_worth_usd_per_year']:,.0f}" in str(best)


def test_energy_is_never_left_without_power():
    power = {"capacity": 9, "optimize": True, "fixed_cost": 1e7}
    battery = {"capacity": 50, "fixed_cost": 0, "power": power}
    best = si.optimize(village().set({"tech.battery": battery}))
    assert best.capacity["battery"] == best.capacity["battery.power"] == 0


def test_the_island_is_given_its_battery(shared):
    best = si.optimize(si.load(shared / "planning/island.toml").set({"operation.split": "none"}))
    assert best.total_cost_usd <= 6.7145e6


def test_eight_sizes_take_few_evaluations(shared):
    best = si.optimize(shared / "planning/eight_sizes.toml")
    assert best.total_cost_usd == pytest.approx(34.9517e9, rel=1e-4)
    assert best.evaluations <= 42


def test_a_share_first_met_by_wind_alone_is_not_left_at_that(shared):
    scenario = real_backstop(shared, 2019, gas=100).set({"limits.min_renewable_share": 0.9})
    near, far = (si.optimize(starting_at(scenario, [start] * 3)) for start in (0, 5e5))
    assert near.total_cost_usd == pytest.approx(far.total_cost_usd, rel=1e-4)


@pytest.mark.slow
def test_a_distant_start_ends_near_the_best_known_on_the_real_fleet(shared):
    scenario = si.load(shared / "cases/aggregated.toml").set({"operation.split": "none"})
    assert si.optimize(starting_at(scenario, (4e5, 3e5, 5e5))).total_cost_usd <= 1.001 * 4.2119e10


def test_a_pilot_leaves_a_large_ensemble_few_evaluations_and_the_same_cost():
    scenario = village().set({"series.wind.forecast": "sampled", "ensemble.samples": 20})
    scenario = scenario.set({"tech.coal": {"kind": "slow", "capacity": 3, "cost_usd_per_mwh": 30}})
    stages = []
    piloted = si.optimize(scenario, progress=lambda state: stages.append(state["stage"]))
    plain = si.optimize(scenario.set({"search.max_evaluations": 1000}))
    assert "pilot" in stages
    assert piloted.evaluations < plain.evaluations
    assert piloted.total_cost_usd == pytest.approx(plain.total_cost_usd, rel=1e-3)
