"""The small systems that earlier releases got wrong, as they were reported.

The other tests of this folder have the same faults with inputs of their own.
"""

from collections.abc import Callable, Mapping
from functools import partial, reduce
from types import MappingProxyType
from typing import NamedTuple

import pytest
from pytest import approx  # noqa: PT013

import smart_invest as si
from by_hand import words

NONE = approx(0, abs=1e-4)
CYCLIC = {"operation.start": "cyclic"}


class Case(NamedTuple):
    file: str
    expected: dict  # by dotted path in the result's JSON
    changes: Mapping = MappingProxyType({})
    run: Callable = si.simulate
    says: str = ""  # in its summary or its notes
    is_long: bool = False


searched = partial(Case, run=si.optimize)


def near(value):
    return approx(value, rel=1e-3)


def with_credit(scenario, solver):
    return si.simulate(scenario, solver=solver, capacity_credit=True)


PRICE, COST, SHARE = "mean_price_usd_per_mwh", "total_cost_usd", "renewable_share"
SHARE_IS_MET = "limits.min_renewable_share.met"
CO2_PRICE = "limits.max_co2_t.shadow_price"
OF_0_1_0 = [
    Case("scarcity_price_idle_slow_plant", {PRICE: approx(20), "unserved_mwh": NONE}),
    Case("scarcity_price_spare_battery", {PRICE: approx(50)}),
    Case("spill_penalty_in_price", {PRICE: approx(50)}),
    Case("renewable_spill_cancels_gas", {SHARE: approx(7 / 9), SHARE_IS_MET: False}),
    Case("warmup_free_energy", {SHARE: 0}),
    searched("share_met_by_blackout", {SHARE_IS_MET: False, "unserved_mwh": NONE}),
    Case("lcoe_includes_lost_load", {"lcoe_usd_per_mwh": approx(50)}),
    Case("unequal_members_cvar", {}, says="unequal length"),
    Case("lost_load_days", {"reliability.lost_load_days_per_year": approx(365 / 3)}),
    Case("negative_emissions_fleet", {"co2_t": approx(-720)}),
    searched("power_table_pins_store_at_zero", {COST: near(19_178)}),
    searched("existing_phantom_retirement", {"capacity.wind": 500}),
    searched("never_retires", {COST: near(121_698.63)}, {"tech.old.retire": True}),
    searched(
        "retirement_shrinks_cheap_units",
        {COST: near(24_000)},
        {"tech.fleet.retire": True, "tech.fleet.existing": 100},
    ),
    searched("long_store_starts_empty", {COST: near(288_000)}, CYCLIC),
    searched("long_store_starts_empty", {}, says='operation.start = "cyclic"'),
    Case(
        "spill_penalty_sheds_load",
        {"unserved_mwh": NONE, COST: approx(24_000)},
        {"operation.spill_usd_per_mwh": 1},
    ),
    Case("spill_penalty_sheds_load", {"shed_cause.key": "operation.spill_usd_per_mwh"}),
    Case("committed_ramp_sheds_load", {}, says='ramp_basis = "installed"'),
    Case(
        "committed_ramp_sheds_load", {"unserved_mwh": NONE}, {"tech.coal.ramp_basis": "installed"}
    ),
    Case(
        "long_store_myopic", {"unserved_mwh": NONE}, CYCLIC | {"tech.store.value_usd_per_mwh": 100}
    ),
    Case("long_store_myopic", {"shed_cause.cause": "horizon"}, says="value_usd_per_mwh"),
    searched("co2_cap_ignores_fuel_switch", {"limits.max_co2_t.met": True, "capacity.solar": 0}),
    searched("part_year_no_warning", {}, says="only part of a year"),
]
OF_0_2_0 = [
    Case("idle_peaker_price", {PRICE: approx(25), "technologies.cc.profit_usd": NONE}),
    Case("town_price", {PRICE: approx(87.58, abs=0.005)}, is_long=True),
    Case("export_from_nothing", {"unserved_mwh": NONE, COST: approx(-1_201_500)}),
    Case(
        "zone_order",
        {f"zones.{zone}.unserved_mwh": approx(480, rel=1 / 8) for zone in ("east", "west")},
    ),
    Case(
        "lossy_link_burns",
        {
            "spilled_mwh": NONE,
            "technologies.line.revenue_usd": NONE,
            COST: approx(-266_021, abs=0.5),
        },
    ),
    searched(
        "lossy_link_burns",
        {"capacity.line": near(105.26)},
        {"tech.line.optimize": True, "tech.line.fixed_cost": 10_000},
    ),
    Case("battery_burns", {"spilled_mwh": NONE}),
    Case("demand_lcoe", {"lcoe_usd_per_mwh": approx(30)}),
    searched(
        "hybrid", {SHARE: 1, COST: approx(-1.82e6, rel=5e-3)}, says="Net earnings", is_long=True
    ),
    Case("existing_wind", {"capacity.wind": 50, "sizes.wind.retired": 0}, is_long=True),
    Case("run_of_river", {"generation_mwh.dam": approx(2400), COST: approx(72_000)}),
    Case("overflow_hidden", {"technologies.dam.overflow_mwh": approx(2880)}),
    Case("empty_store_advice", {"shed_cause.key": "tech.gas.capacity"}),
    Case("dry_dam_advice", {"shed_cause.key": "tech.gas.capacity"}),
    searched("cap_sheds_load", {"shed_cause.key": "limits.max_co2_t"}),
    Case("credit_from_commitment", {}, run=with_credit, says="not adequacy", is_long=True),
    Case("compare_crash", {"limits.max_co2_t.met": False}, run=si.compare),
    searched("cap_builds_solar", {"capacity.solar": 0, COST: approx(112_000, rel=1e-4)}),
    searched("cap_closes_gas", {CO2_PRICE: near(33.33), "sizes.gas.retired": 0}),
    searched("cap_shadow_zero", {CO2_PRICE: near(30)}),
    searched("never_restarts_retires", {}, says="operation.horizon_h = 72"),
    searched("never_restarts_retires", {COST: near(979_934)}, {"operation.horizon_h": 72}),
    searched("data_centre", {}, says="search.tune_policy = true", is_long=True),
]


def each_of(cases):
    """HiGHS takes seconds for a search on two days, and minutes on a year."""
    runs = [pytest.param(c, "auto", id=c.file, marks=[pytest.mark.slow] * c.is_long) for c in cases]
    for each in cases:
        if not each.is_long:
            marks = [pytest.mark.slow] * (each.run is si.optimize)
            runs.append(pytest.param(each, "highs", id=f"{each.file}, highs", marks=marks))
    return pytest.mark.parametrize(("case", "solver"), runs)


def check(folder, case, solver):
    result = case.run(si.load(folder / f"{case.file}.toml").set(case.changes), solver=solver)
    found = {path: reduce(dict.get, path.split("."), result.to_dict()) for path in case.expected}
    assert found == case.expected
    assert case.says in words(result) + " ".join(result.notes)


@pytest.mark.filterwarnings("ignore::smart_invest.DataWarning")
@each_of(OF_0_1_0)
def test_what_0_1_0_got_wrong(shared, case, solver):
    check(shared / "wrong_answers", case, solver)


@each_of(OF_0_2_0)
def test_what_0_2_0_got_wrong(shared, case, solver):
    check(shared / "release_0.3/wrong_answers", case, solver)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "changes", "most_usd"),
    [
        ("wrong_answers/utility_cap", {}, 635.3e6),
        ("wrong_answers/data_centre", {"search.tune_policy": True}, 344.0e6),
        ("cases/model_energy", {}, 1.0015 * 8_038_294_998),
    ],
)
def test_a_search_that_0_2_0_ended_too_high(shared, file, changes, most_usd):
    best = si.optimize(si.load(shared / f"release_0.3/{file}.toml").set(changes))
    assert all(limit["met"] for limit in (best.limits or {}).values())
    assert best.total_cost_usd <= most_usd


@pytest.mark.slow
def test_the_margin_on_a_kink_is_the_saving_of_a_finite_step(shared):
    """How much that is depends on how little lost load the search leaves."""
    scenario = si.load(shared / "release_0.3/wrong_answers/hydrogen_margin.toml")
    best = si.optimize(scenario)
    larger = si.evaluate(scenario, [best.capacity | {"wind": best.capacity["wind"] + 1}])
    saving_usd = (best.operating_cost_usd - larger["operating_cost_usd"].item()) / best.years
    assert best.sizes["wind"]["marginal_worth_usd_per_year"] == approx(saving_usd, abs=1)
    assert best.unserved_mwh == 0
    for name in ("wind", "solar", "electrolyser"):
        assert -1 < best.sizes[name]["marginal_worth_usd_per_year"] < 15_000
