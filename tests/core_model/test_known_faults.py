"""Kinds of fault that were reported against similar tools, named by tracker and number."""

from dataclasses import replace

import numpy as np
import pytest

from reference import Series, Size
from smart_invest import _core

from .bridge import SOLVERS, core_system, run_core
from .checks import assert_close, check_against_reference, check_physics
from .systems import make_system, mixed_system, plant, store, variable, weather

each_solver = pytest.mark.parametrize("solver", SOLVERS)


def coal(mw):
    return plant("coal", "slow", mw, 20, ramp_up=0.04, ramp_down=0.03)


@each_solver
@pytest.mark.parametrize("mwh", [0, 100 / 3])
def test_calliope_379_a_store_cycled_daily_stays_in_range(mwh, solver):
    sunny = np.arange(8760) % 24 < 12
    system = make_system(
        np.full(8760, 10.0),
        variable("solar", 50, sunny),
        store("battery", mwh),
        plant("gas", "fast", 20, 50),
        horizon_h=8,
    )
    _, hourly = run_core(system, solver)
    check_physics(system, hourly)
    by_day = hourly["level_mwh"][1].reshape(365, 24)
    assert_close(by_day.max(axis=1), mwh, 1)
    assert_close(by_day.min(axis=1), 0, 1)
    assert 0 <= by_day.min() <= by_day.max() <= mwh


@pytest.mark.parametrize("solver", ["ring", "highs"])
@pytest.mark.parametrize("forecast", ["perfect", "persistence"])
@pytest.mark.parametrize("step_hour", [24, 25, 36, 744])
def test_pypsa_358_ramps_hold_across_windows_and_months(step_hour, forecast, solver):
    load_mw = np.where(np.arange(step_hour + 60) < step_hour, 30.0, 90.0)
    gas = plant("gas", "fast", 50, 60, ramp_up=0.1, ramp_down=0.1)
    system = make_system(Series(load_mw, forecast), coal(100), gas, split="exact")
    _, hourly = run_core(system, solver)
    check_physics(system, hourly)
    assert np.diff(hourly["output_mw"][1, step_hour - 2 :]).max() == pytest.approx(5)


@each_solver
@pytest.mark.parametrize("gas_mw", [100, 25])
def test_pypsa_771_commitments_stand_when_wind_collapses(gas_mw, solver):
    collapse, hours = 60, 120
    hour, lead = np.ogrid[:hours, :36]
    forecast = np.where((hour >= collapse - 5) & (hour + lead >= collapse), 0.0, 1.0)
    system = make_system(
        np.full(hours, 100.0),
        variable("wind", 60, Series(forecast[:, 0], "table", forecast)),
        coal(100),
        plant("gas", "fast", gas_mw, 60),
        warmup_h=0,
    )
    _, hourly = check_against_reference(system, [solver])
    gap = slice(collapse, collapse - 5 + 24)
    assert_close(hourly["committed_mw"][1, gap], 40, 100)
    assert_close(hourly["output_mw"][2, gap], min(gas_mw, 60), 100)
    assert_close(hourly["unserved_mw"][gap], max(60 - gas_mw, 0), 100)
    assert hourly["committed_mw"][1, gap.stop] > 41


@each_solver
def test_powersimulations_458_a_forced_surplus_is_reported_as_spill(solver):
    load_mw = np.r_[np.full(40, 100.0), np.zeros(20)]
    system = make_system(
        Series(load_mw, "day_ahead", np.full(60, 100.0)),
        coal(120),
        # Too dear to discharge, so it stays as full as the early wind left it.
        store("battery", 5, discharge_usd_per_mwh=4000),
        variable("wind", 200, np.arange(60) < 10),
        warmup_h=0,
    )
    totals, hourly = check_against_reference(system, [solver])
    assert hourly["level_mwh"][1, 39] == pytest.approx(5)
    assert hourly["spilled_mw"][40] > 90
    assert totals["spilled_mwh"] == pytest.approx(hourly["spilled_mw"].sum())


@each_solver
@pytest.mark.parametrize("coal_mw", [0, 1, 200])
def test_powersimulations_648_the_start_causes_no_shortage(coal_mw, solver):
    gas = plant("gas", "fast", 140, 60, ramp_up=0.2, ramp_down=0.2)
    system = make_system(weather(48)[0], coal(coal_mw), gas)
    for warmup_h in (24, 0):
        totals, _ = run_core(replace(system, warmup_h=warmup_h), solver)
        assert_close(totals["unserved_mwh"], 0, 100)


@each_solver
def test_genx_547_burning_energy_in_a_store_earns_no_subsidy(solver):
    system = make_system(
        np.full(48, 10.0),
        variable("solar", 100, np.ones(48), incentive_usd_per_mwh=100),
        store("battery", 60),
    )
    totals, hourly = check_against_reference(system, [solver])
    assert_close(hourly["level_mwh"][1], 60, 100)
    assert_close(hourly["output_mw"][1], 0, 100)
    assert totals["operating_cost_usd"] == pytest.approx(-100 * 10 * 48, rel=1e-9)


@each_solver
def test_genx_322_emissions_are_in_tonnes(solver):
    system = make_system(np.full(10, 100.0), plant("gas", "fast", 150, 40, co2_t_per_mwh=0.5))
    assert run_core(system, solver)[0]["emissions_t"][0] == pytest.approx([500, 0, 0], rel=1e-12)


@each_solver
@pytest.mark.parametrize("factor", [1000, 0.001])
def test_genx_322_totals_scale_with_the_system_and_prices_do_not(factor, solver):
    system = mixed_system(100, tax_usd_per_t=(30, 0, 0))
    scaled = replace(system, load=Series(factor * system.load.actual))
    for tech in system.technologies:
        scaled = scaled.change(tech.name, size=Size(factor * tech.size.capacity))
    (totals, hourly), (scaled_totals, scaled_hourly) = (
        run_core(each, solver) for each in (system, scaled)
    )
    for name in ("total_cost_usd", "generation_mwh", "emissions_t"):
        np.testing.assert_allclose(scaled_totals[name] / factor, totals[name], rtol=1e-9)
    assert_close(scaled_hourly["price_usd_per_mwh"], hourly["price_usd_per_mwh"], 100)


@each_solver
def test_highs_3294_warm_and_cold_solves_agree(solver):
    system = mixed_system(80)
    warm = _core.Stepper(core_system(system), solver)
    for hour in range(system.hours):
        cold = _core.Stepper(core_system(system), solver)
        cold.state = warm.state
        for stepper in (warm, cold):
            stepper.step(*system.windows(hour))
        assert cold.plan()["objective"] == pytest.approx(warm.plan()["objective"], rel=1e-10)
        for name in ("output_mw", "level_mwh", "unserved_mw"):
            # Charging and discharging free wind in one hour costs nothing, so those may differ.
            rows = slice(2, None) if name == "output_mw" else slice(None)
            assert_close(cold.plan()[name][rows], warm.plan()[name][rows], 100, name)


def test_linopy_768_work_is_linear_in_the_hours():
    short, long = (run_core(mixed_system(hours), "ring")[0] for hours in (1500, 15000))
    assert 9 < long["pivots"] / short["pivots"] < 11
    assert long["highs_hours"] == 0
