"""The core checks what it is given, whatever the Python layer above it lets through."""

from dataclasses import replace

import numpy as np
import pytest

from reference import Series, Size
from smart_invest import _core
from smart_invest._errors import InputError

from .bridge import core_inputs, core_system, run_core
from .systems import mixed_system

SYSTEM = mixed_system(40)
NOT_FINITE = [np.nan, np.inf, -np.inf]


def spoiled(array, value):
    array = np.array(array, dtype=float)
    array.flat[array.size // 2] = value
    return array


def cases(fields, bad_values):
    return [(*field, value) for field in fields for value in bad_values]


PRICES = [
    ("wind", "cost_usd_per_mwh"),
    ("wind", "incentive_usd_per_mwh"),
    ("gas", "incentive_usd_per_mwh"),
]
NOT_NEGATIVE = [
    ("wind", "availability"),
    ("battery", "charge_usd_per_mwh"),
    ("battery", "discharge_usd_per_mwh"),
    ("coal", "ramp_up"),
    ("coal", "ramp_down"),
    ("gas", "ramp_up"),
    ("gas", "ramp_down"),
]
EFFICIENCIES = [("battery", "charge_efficiency"), ("battery", "discharge_efficiency")]


@pytest.mark.parametrize(
    ("name", "field", "value"),
    cases(PRICES, NOT_FINITE)
    + cases(NOT_NEGATIVE, [*NOT_FINITE, -1])
    + cases(EFFICIENCIES, [*NOT_FINITE, 0, 1.01])
    + cases([("battery", "duration_h")], [*NOT_FINITE, 0])
    + cases([("coal", "notice_h")], [-1, 0, 36])
    + cases([("coal", "bands")], [-1, 10**9])
    + cases([("coal", "ramp_basis")], ["instaled"]),
)
def test_bad_technology_is_refused_by_name(name, field, value):
    with pytest.raises(InputError, match=field):
        core_system(SYSTEM.change(name, **{field: value}))


@pytest.mark.parametrize("value", [*NOT_FINITE, -1])
@pytest.mark.parametrize(
    "field", ["capacity", "existing", "capital_cost", "fixed_cost", "life_years"]
)
def test_bad_size_is_refused_by_name(field, value):
    with pytest.raises(InputError, match=field):
        core_system(SYSTEM.change("battery", size=replace(Size(1), **{field: value})))


@pytest.mark.parametrize(
    ("field", "value"),
    cases([("theta",), ("unserved_usd_per_mwh",), ("interest_rate",)], [*NOT_FINITE, -2])
    + cases([("horizon_h",), ("warmup_h",)], [-1, 10**9]),
)
def test_bad_setting_is_refused_by_name(field, value):
    with pytest.raises(InputError, match=field):
        core_system(replace(SYSTEM, **{field: value}))


@pytest.mark.parametrize("value", NOT_FINITE)
def test_bad_tax_is_refused(value):
    with pytest.raises(InputError):
        core_system(replace(SYSTEM, tax_usd_per_t=(0, value, 0)))


@pytest.mark.parametrize(
    "units",
    [np.ones(5), np.ones((2, 4)), np.ones((0, 5)), np.ones((1, 5, 1)), [[-1, 10, 0, 0, 0]]]
    + [[np.where(np.arange(5) == column, bad, 1)] for column in range(5) for bad in NOT_FINITE],
)
def test_bad_units_are_refused(units):
    with pytest.raises(InputError):
        core_system(SYSTEM.change("gas", units=units))


GOOD = np.full(40, 0.5)
TABLE = np.full((40, 36), 0.5)
BAD_SERIES = [
    Series(np.array([])),
    Series(TABLE),
    Series(GOOD[:-1]),
    Series(GOOD, "day_ahead", GOOD[:-1]),
    Series(GOOD, "table", GOOD),
    Series(GOOD, "table", TABLE[:-1]),
    Series(GOOD, "table", TABLE[:, :35]),
]
for bad in [*NOT_FINITE, -1]:
    BAD_SERIES += [
        Series(spoiled(GOOD, bad)),
        Series(spoiled(GOOD, bad), "persistence"),
        Series(GOOD, "day_ahead", spoiled(GOOD, bad)),
        Series(GOOD, "table", spoiled(TABLE.T, bad).T),
    ]


@pytest.mark.parametrize("series", BAD_SERIES)
def test_bad_series_is_refused(series):
    with pytest.raises(InputError):
        run_core(replace(SYSTEM, load=series))
    with pytest.raises(InputError):
        run_core(SYSTEM.change("wind", series=series))


@pytest.mark.parametrize("count", [0, 2])
def test_each_variable_technology_needs_one_series(count):
    series = _core.Series.perfect(GOOD)
    with pytest.raises(InputError):
        _core.Simulation(
            core_system(SYSTEM), _core.Inputs(series, [series] * count), _core.Options()
        )


@pytest.mark.parametrize(
    "point",
    [np.ones(4), np.ones(6), np.ones((5, 1))] + [spoiled(np.ones(5), v) for v in NOT_FINITE],
)
def test_bad_point_is_refused(point):
    system = core_system(SYSTEM)
    with pytest.raises(InputError):
        system.at(point)
    with pytest.raises(InputError):
        _core.evaluate(system, core_inputs(SYSTEM), [point], _core.Options())


@pytest.mark.parametrize("options", [{"solver": "simplex"}, {"split": "weeks"}])
def test_unknown_option_is_refused(options):
    with pytest.raises(InputError):
        _core.Options(**options)


LOAD_MW, SHARES = SYSTEM.windows(0)


@pytest.mark.parametrize("solver", ["ring", "highs"])
@pytest.mark.parametrize(
    "windows",
    [(LOAD_MW[:-1], SHARES), (LOAD_MW, SHARES[:, :-1]), (LOAD_MW, SHARES[:0]), (LOAD_MW, SHARES.T)]
    + [(spoiled(LOAD_MW, value), SHARES) for value in NOT_FINITE]
    + [(LOAD_MW, spoiled(SHARES, value)) for value in NOT_FINITE],
)
def test_bad_step_is_refused_and_changes_nothing(windows, solver):
    stepper = _core.Stepper(core_system(SYSTEM), solver)
    stepper.step(LOAD_MW, SHARES)
    before = stepper.state
    with pytest.raises(InputError):
        stepper.step(*windows)
    assert stepper.state == before


@pytest.mark.parametrize(
    "change",
    [
        {"level_mwh": [0, np.nan, 0, 0]},
        {"level_mwh": [0, 1e6, 0, 0]},
        {"level_mwh": [0]},
        {"output_mw": [0, 0, np.inf, 0]},
        {"committed_mw": [[], [], [70], []]},
        {"committed_mw": [[], [], [np.nan] * 25, []]},
    ],
)
def test_bad_state_is_refused(change):
    stepper = _core.Stepper(core_system(SYSTEM))
    with pytest.raises(InputError):
        stepper.state = stepper.state | change
