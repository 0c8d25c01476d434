"""The core's derivatives, against differences of whole runs."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given

import smart_invest as si
from core_model.bridge import core_inputs, core_system
from core_model.systems import make_system, mixed_system, plant, store, systems, variable, weather
from effort import examples
from smart_invest import _core


def costs(system, points, directions=(), **options):
    options = _core.Options(split=system.split, directions=directions, **options)
    totals = _core.evaluate(core_system(system), core_inputs(system), points, options)
    return totals["total_cost_usd"]


def check_derivatives(system, **options):
    """Returns how many were compared: those on a kink are not."""
    core = core_system(system)
    point, compared = core.point, 0
    peak_mw = max(load.actual.max() for load in system.loads) or max(*point, 1)
    moved = [i for i, (name, _) in enumerate(core.entries) if "value" not in name]
    axes = np.eye(len(point))[moved]
    here, *slopes = costs(system, [point], axes.tolist(), **options)
    assert here == pytest.approx(costs(system, [point], **options)[0], rel=1e-10)
    for i, axis, slope in zip(moved, axes, slopes, strict=True):
        is_size = core.entries[i][1]
        step = 2e-6 * (max(peak_mw, point[i]) if is_size else 1)
        # A dollar a MWh over the span, for a size that costs less.
        unit_usd = system.hours * (1 + core.yearly_usd_per_unit[i] / 8760 if is_size else peak_mw)
        tolerance = 1e-3 * unit_usd + 1e-5 * abs(slope)
        other_step = -step if point[i] > step else step / 4
        near = costs(system, [point + step * axis, point + other_step * axis])
        one, other = (near - here) / [step, other_step]
        if abs(one - other) <= tolerance:
            assert slope == pytest.approx((one + other) / 2, abs=tolerance), (
                core.entries[i],
                slope,
                one,
                other,
            )
            compared += 1
    return compared


def test_random_systems():
    compared = []

    @examples(150)
    @given(systems(ties=False))
    def check(system):
        compared.append(check_derivatives(system, solver="sparse"))
        check_derivatives(system)

    check()
    assert sum(compared) > 400


@pytest.mark.parametrize("start", ["empty", "cyclic"])
@pytest.mark.parametrize("split", ["none", "months", "exact"])
def test_through_the_months_and_a_cyclic_start(split, start):
    system = mixed_system(1600, split=split, start=start, theta=1.04)
    wind, battery, *rest = system.technologies
    long_store = replace(battery, size=replace(battery.size, capacity=3001.7), duration_h=97.3)
    assert check_derivatives(replace(system, technologies=(wind, long_store, *rest))) == 5


@pytest.mark.parametrize(
    "options",
    [{"solver": "highs"}, {"pivot_limit": 6}, {"pivot_limit": 0, "solver": "sparse"}],
    ids=str,
)
def test_where_highs_solves_some_or_all_hours(options):
    assert check_derivatives(mixed_system(60, theta=1.04), **options) == 5


def test_on_a_kink_each_is_towards_its_direction():
    system = make_system([100] * 5, plant("coal", "fast", 100, 20), plant("gas", "fast", 50, 70))
    directions = [[1, 0, 0], [-1, 0, 0]]
    _, more, less = costs(system, [[100, 50, 1]], directions)
    assert (more, less) == pytest.approx((0, 5 * 50), abs=1e-4)


def check_one_sided(system, names, runs, **options):
    """Against steps up in those sizes. It takes so many `runs` that are known beforehand."""
    core = core_system(system)
    axes = np.eye(len(core.point))[[name in names for name, _ in core.entries]]
    here, *slopes = costs(system, [core.point], axes.tolist(), **options)
    assert here == pytest.approx(costs(system, [core.point], **options)[0], rel=1e-14)
    expected = (costs(system, core.point + 1e-4 * axes) - here) / 1e-4
    assert slopes == pytest.approx(expected, rel=1e-4, abs=1e-3)
    asked = _core.Options(split="none", directions=axes.tolist(), **options)
    assert _core.Simulation(core, core_inputs(system), asked).parts == runs


@pytest.mark.parametrize(("solver", "runs"), [("ring", 6), ("sparse", 1)])
def test_in_a_large_system_technologies_of_size_zero_need_no_run(solver, runs):
    system = mixed_system(120, theta=1.04, split="none")
    absent = (
        store("flow_battery", 0, duration_h=9.3),
        store("flywheel", 0, duration_h=1.2),
        plant("nuclear", "slow", 0, 9, ramp_up=0.2, ramp_down=0.2),
        plant("biogas", "fast", 0, 33),
        variable("offshore", 0, weather(120, seed=1)[1]),
    )
    system = replace(system, technologies=(*system.technologies, *absent))
    check_one_sided(system, [each.name for each in absent], runs=runs, solver=solver)


@pytest.mark.parametrize("solver", ["ring", "sparse"])
def test_several_derivatives_on_kinks(solver):
    """Round numbers: plant just meets some loads, and the store just covers others."""
    system = make_system(
        [60, 100, 120, 100, 80, 140, 100, 60] * 4,
        store("battery", 40, duration_h=2, charge_efficiency=1, discharge_efficiency=1),
        plant("coal", "fast", 60, 20, ramp_up=0.5),
        plant("gas", "fast", 40, 50, ramp_up=0.5),
        plant("oil", "fast", 50, 200),
        horizon_h=8,
        split="none",
    )
    check_one_sided(system, ["battery", "coal", "gas", "oil"], runs=1, solver=solver)


@pytest.mark.parametrize(
    ("direction", "words"),
    [([1, 0], "length of direction 0"), ([0, 0, 0], "all zeros"), ([0, -1, 0], "tech.gas")],
)
def test_a_bad_direction_is_refused(direction, words):
    system = make_system([100], plant("coal", "fast", 100, 20), plant("gas", "fast", 0, 70))
    with pytest.raises(si.InputError, match=words):
        costs(system, [[100, 0, 1]], [direction])
