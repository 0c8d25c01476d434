"""The perfect-foresight LP, and `compare`."""

import signal
import threading

import highspy
import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from villages import village, weather

BUILT = ("wind", "solar", "battery")


def whole_lp_usd(weathers, bands, max_co2_t=None):
    """The village with ramped coal and a separately sized battery power, as one plain LP."""
    lp = highspy.Highs()
    lp.silent()
    wind, solar, energy, power, new_coal = lp.addVariables(5)
    coal = lp.addVariable()
    lp.addConstr(coal - new_coal <= 2)
    hours = len(weathers[0]["load"])
    years, running, co2 = hours / 8760, [], []
    for series in weathers:
        level, output = lp.addVariables(hours), lp.addVariables(hours)
        for t, load in enumerate(10 * series["load"]):
            used, charge, discharge, gas, shed, spill = lp.addVariables(6)
            parts = lp.addVariables(len(bands))
            for part, (mw, usd, t_per_mwh) in zip(parts, bands, strict=True):
                lp.addConstr(part <= 0.9 * mw / bands[:, 0].sum() * coal)
                running.append(usd * part)
                co2.append(t_per_mwh * part)
            lp.addConstrs(
                output[t] == parts.sum(),
                used + output[t] + gas + discharge - charge + shed - spill == load,
                used <= series["wind"][t] * wind + series["solar"][t] * solar,
                level[t] == level[t - 1] + 0.9 * charge - discharge / 0.9,
                level[t] <= energy,
                0.9 * charge <= power,
                discharge <= 0.9 * power,
                gas <= 30,
            )
            if t:
                lp.addConstr(output[t] - output[t - 1] <= 0.9 * 0.1 * coal)
                lp.addConstr(output[t - 1] - output[t] <= 0.9 * 0.05 * coal)
            running.append(200 * gas + 3000 * shed)
            co2.append(0.5 * gas)
    if max_co2_t:
        lp.addConstr(lp.qsum(co2) <= max_co2_t * years * len(weathers))
    yearly = 2e5 * wind + 1.5e5 * solar + 25e3 * energy + 2e4 * power + 1e5 * new_coal
    lp.minimize(years * yearly + lp.qsum(running) / len(weathers))
    return lp.getObjectiveValue()


@pytest.mark.parametrize(("years", "max_co2_t"), [(1, None), (1, 8000), (2, 8000)])
def test_the_bound_is_that_of_the_whole_lp(tmp_path, years, max_co2_t):
    bands = np.random.default_rng(0).uniform([1, 20, 0.3], [5, 150, 1.1], (30, 3))
    columns = ["capacity_mw", "cost_usd_per_mwh", "co2_t_per_mwh"]
    pd.DataFrame(bands, columns=columns).to_csv(tmp_path / "fleet.csv", index=False)
    weathers = [weather(seed, 72) for seed in range(years)]
    files = [str(tmp_path / f"{year}.csv") for year in range(years)]
    for series, file in zip(weathers, files, strict=True):
        pd.DataFrame(series | {"load": 10 * series["load"]}).to_csv(file, index=False)
    coal = {"kind": "fast", "stack": {"file": str(tmp_path / "fleet.csv")}, "capacity": 8}
    coal |= {"optimize": True, "existing": 2, "fixed_cost": 1e5, "availability": 0.9}
    series = {name: {"file": files, "column": name} for name in weathers[0]}
    scenario = si.load(village().to_dict() | {"series": series}).set(
        {
            "tech.coal": coal | {"ramp_up": 0.1, "ramp_down": 0.05},
            "tech.battery.power": {"optimize": True, "fixed_cost": 2e4, "capacity": 10},
            "tech.wind.capacity": 60,
            "tech.solar.capacity": 60,
            "tech.battery.capacity": 200,
            "limits.max_co2_t": max_co2_t,
            "search.max_evaluations": 1,
        }
    )
    result = si.compare(scenario)
    expected_usd = whole_lp_usd(weathers, bands, max_co2_t)
    assert result.lower_bound_usd <= expected_usd * (1 + 1e-9)
    assert result.lower_bound_usd == pytest.approx(expected_usd, rel=1e-5)


def random_system(rng):
    mw = 10 ** rng.uniform(0, 6)

    def size():
        return {"capacity": mw * rng.uniform(0, 2), "optimize": bool(rng.integers(2))}

    def plant(kind):
        bands = rng.uniform([1, rng.choice([-30, 5])], [5, 200], (rng.integers(1, 12), 2))
        ramps = dict(zip(("ramp_up", "ramp_down"), rng.choice([0.03, 0.2, 1], 2), strict=True))
        return {"kind": kind, "bands": bands.tolist(), "fixed_cost": 8e4, **ramps, **size()}

    changes = {f"tech.{name}.{key}": value for name in BUILT for key, value in size().items()}
    return village(mw, int(rng.integers(1000)), hours=120).set(
        changes
        | {
            "tech.gas": None,
            "tech.peaker": plant("fast") | {"availability": rng.uniform(0.5, 1)},
            "tech.coal": plant("slow") | {"notice_h": 4, "existing": mw * rng.uniform()},
            "tech.solar.incentive_usd_per_mwh": rng.choice([0, 100]),
            "tech.battery.discharge_usd_per_mwh": rng.choice([0, 3]),
            "series.wind.forecast": str(rng.choice(["perfect", "persistence"])),
            "operation": {"horizon_h": 12, "warmup_h": int(rng.choice([0, 24]))},
            "search.max_evaluations": 15,
        }
    )


@pytest.mark.parametrize("seed", range(16))
def test_the_bound_never_exceeds_a_simulated_cost(seed):
    scenario = random_system(np.random.default_rng(seed))
    result = si.compare(scenario)
    mix = {f"tech.{name}.capacity": size for name, size in result.foresight_capacity.items()}
    theirs = si.simulate(scenario.set(mix))
    assert theirs.total_cost_usd == pytest.approx(result.foresight_mix_cost_usd)
    for run in (result, theirs):
        # The LP's store ends as it began. A run's may end lower, having been filled in the warm-up,
        # or higher, having been paid to take energy.
        first, last = run.hourly.iloc[0], run.hourly.iloc[-1]
        stored_mwh = -first.battery_mw * (0.9 if first.battery_mw < 0 else 1 / 0.9)
        gift_mwh = first.battery_level_mwh - stored_mwh - last.battery_level_mwh
        explained_usd = max(3000 * gift_mwh, -100 * gift_mwh / 0.9)
        assert result.lower_bound_usd <= run.total_cost_usd + explained_usd + 1e-9 * run.load_mwh


def test_an_incentive_is_not_earned_on_energy_that_nobody_uses():
    scenario = village().set({"tech.solar.incentive_usd_per_mwh": 150, "operation.warmup_h": 0})
    result = si.compare(scenario.set({"tech.battery": None}))
    assert result.lower_bound_usd == pytest.approx(result.total_cost_usd, rel=1e-3)


@pytest.mark.parametrize(
    ("load_mw", "keys", "best_mw"),
    [(30, {"max_capacity": 100}, 30), (60, {}, 60), (150, {}, 150), (60, {"capital_cost": 0}, 150)],
)
def test_the_bound_lets_a_stack_retire_or_grow(load_mw, keys, best_mw):
    """Below its 100 MW the stack loses its dear band. Above them, the cheap one widens too."""
    fleet = {"kind": "fast", "bands": [[40, 10], [60, 100]], "existing": 100, "retire": True}
    fleet |= {"optimize": True, "fixed_cost": 1e5, "capital_cost": 2e7, "life_years": 20}
    result = si.compare(
        {"series": {"load": {"values": [load_mw] * 24}}, "tech": {"old": fleet | keys}}
    )
    assert result.capacity["old"] == pytest.approx(best_mw, rel=1e-4)
    assert result.lower_bound_usd == pytest.approx(result.total_cost_usd, rel=1e-5)


def test_the_bound_keeps_a_power_that_is_only_priced_in_step_with_its_energy():
    result = si.compare(village().set({"tech.battery.power": {"fixed_cost": 3e4}}))
    for mix in (result.capacity, result.foresight_capacity):
        assert mix["battery.power"] == pytest.approx(mix["battery"] / 6)
        assert mix["battery"] > 1
    assert result.lower_bound_usd == pytest.approx(result.total_cost_usd, rel=1e-3)


def test_the_distance_from_the_bound_is_split_in_two():
    coal = {"kind": "slow", "capacity": 12, "cost_usd_per_mwh": 90, "notice_h": 6}
    perfect = village().set({"tech.coal": coal, "tech.battery": None})
    result, best = (
        si.compare(perfect.set({"series.wind.forecast": "persistence"})),
        si.compare(perfect),
    )
    assert best.perfect_forecast_cost_usd == best.total_cost_usd
    assert result.perfect_forecast_cost_usd == pytest.approx(best.total_cost_usd, rel=1e-4)
    assert result.total_cost_usd > 1.01 * result.perfect_forecast_cost_usd
    error_usd = result.total_cost_usd - result.perfect_forecast_cost_usd
    assert f"forecast error    adds ${error_usd:,.0f}" in str(result)
    assert "Planned on forecasts  Planned with foresight" in str(result)


def test_the_search_goes_on_from_a_cheaper_mix_of_the_lp():
    stalling = village().set({"search": {"method": "stepsize", "max_step": 0.5, "min_step": 0.5}})
    stalling = stalling.set({"tech.battery.power": {"optimize": True, "fixed_cost": 1e4}})
    stalled, result = si.optimize(stalling), si.compare(stalling)
    assert stalled.total_cost_usd > 1.01 * result.foresight_mix_cost_usd
    assert result.total_cost_usd <= result.foresight_mix_cost_usd
    assert result.history["method"].iloc[-1] == "stepsize"


@pytest.mark.slow
def test_the_installed_rule_on_perfect_forecasts_reaches_the_bound(shared):
    changes = {f"tech.{name}.ramp_basis": "installed" for name in ("other_slow", "slow_fossil")}
    changes |= {f"series.{name}.forecast": "perfect" for name in ("wind", "solar")}
    result = si.compare(
        si.load(shared / "cases/aggregated.toml").set(changes | {"operation.theta": 1})
    )
    assert result.unserved_mwh == 0
    assert result.total_cost_usd == pytest.approx(36.33e9, abs=0.005e9)
    assert result.total_cost_usd == pytest.approx(result.lower_bound_usd, rel=1e-3)


def test_a_limit_out_of_reach_does_not_spoil_the_bound():
    bounds = {"tech.wind.max_capacity": 3, "tech.solar.max_capacity": 2}
    result = si.compare(village().set(bounds | {"limits.min_renewable_share": 0.9}))
    assert result.lower_bound_usd == pytest.approx(result.total_cost_usd, rel=1e-5)


def test_the_comparison_is_printed_and_stored(tmp_path):
    result = si.compare(village().set({"limits.min_renewable_share": 0.95}))
    assert "foresight" in str(result).lower()
    result.save(tmp_path)
    stored = si.load_result(tmp_path).to_dict()
    assert stored == result.to_dict()
    assert stored["foresight_capacity"].keys() == stored["capacity"].keys()
    assert stored["limits"]["min_renewable_share"]["foresight_mix_value"] > 0.9


def test_ctrl_c_cancels_highs_and_keeps_the_search(tmp_path, monkeypatch):
    run, statuses, ended = highspy.Highs.run, [], threading.Event()

    def interrupted(highs):
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        run(highs)
        statuses.append(highs.getModelStatus())
        ended.set()

    monkeypatch.setattr(highspy.Highs, "run", interrupted)
    result = si.compare(village(hours=4000), checkpoint=tmp_path)
    assert ended.wait(60)
    assert statuses == [highspy.HighsModelStatus.kInterrupt]
    assert (result.search_status, result.lower_bound_usd) == ("interrupted", None)
    assert (tmp_path / "search.jsonl").exists()


@pytest.mark.parametrize("threads", [1, 2])
def test_the_lp_keeps_to_its_threads(monkeypatch, threads):
    run, used = highspy.Highs.run, set()

    def noting(highs):
        used.add((threading.get_ident(), highs.getOptionValue("threads")[1]))
        return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", noting)
    years = {"series.wind.values": [weather(seed)["wind"] for seed in range(3)]}
    si.compare(village().set(years), threads=threads)
    assert [count for _, count in used] == [1] * threads


def test_the_backstop_bound(shared):
    result = si.compare(shared / "cases/backstop.toml")
    assert result.lower_bound_usd == pytest.approx(1.625029e11, rel=1e-5)


def test_a_90_percent_share_costs_what_the_lp_says(shared):
    changes = {"tech.gas.cost_usd_per_mwh": 100, "limits.min_renewable_share": 0.9}
    result = si.compare(si.load(shared / "cases/backstop.toml").set(changes))
    assert result.hourly.gas_mw.sum() <= 0.1 * result.hourly.load_mw.sum()
    assert result.total_cost_usd == pytest.approx(result.lower_bound_usd, rel=1e-3)
