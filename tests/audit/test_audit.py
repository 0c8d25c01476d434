"""A quick sample of the audit, and proof that each invariant can fail."""

from dataclasses import replace
from itertools import count

import pytest

import smart_invest as si
from audit.__main__ import main
from audit.case import Case
from audit.features import FEATURES
from audit.invariants import (
    INVARIANTS,
    acceptance,
    advice,
    balances,
    money,
    planning,
    sameness,
    ties,
    uncertainty,
)
from audit.problems import problem
from audit.reading import sizes
from audit.run import audit, audit_on_sparse_lu
from smart_invest._data.outages import Outages


@pytest.mark.parametrize("seed", range(4))
def test_a_sample_has_no_violation(seed):
    by_name = (audit_on_sparse_lu if seed % 2 else audit)(seed)
    assert not {name: found for name, found in by_name.items() if found}


def test_a_seed_gives_one_problem_with_a_few_capacities_to_choose():
    assert si.load(problem(3)) == si.load(problem(3)) != si.load(problem(4))
    chosen = {sum("optimize" in table for table in sizes(problem(seed))) for seed in range(60)}
    assert chosen == {3, 4, 5, 6, 7}


@pytest.mark.parametrize("name", [name for name, (share, _) in FEATURES.items() if share < 1])
def test_each_feature_changes_some_problems_and_not_all(name, monkeypatch):
    def drawn():
        problems = (problem(seed, hours=24, members=1, limits=False) for seed in range(25))
        keys = ("tech", "operation", "economics", "reserve")
        return [[each.get(key) for key in keys] for each in problems]

    with_it = drawn()
    monkeypatch.delitem(FEATURES, name)
    assert {ours == theirs for ours, theirs in zip(with_it, drawn(), strict=True)} == {True, False}


def test_the_command_names_violations_and_crashes_and_fails(monkeypatch, capsys):
    def second_is_wrong(case):
        yield from ["2 is not 3"] * (1 // (7 - case.seed))

    monkeypatch.setitem(INVARIANTS, second_is_wrong, 1)
    only = ["--first-seed", "5", "--only", "second_is_wrong"]
    assert main(["--problems", "1", *only]) == 0
    assert main(["--problems", "3", *only]) == 1
    printed = capsys.readouterr().out
    assert "second_is_wrong: 2 of 3 problems fail\n  seed 6: 2 is not 3\n" in printed
    assert "seed 7: ZeroDivisionError" in printed


def case_with(*names, zones):
    """The first problem with these technologies that has no surprises and no scarcity prices."""

    def fits(case):
        scenario = case.problem()
        return (
            "forecast" not in scenario["series"]["wind"]
            and not any("outages" in table for table in scenario["tech"].values())
            and scenario["tech"].keys() >= set(names)
            and ("zone" in scenario) == zones
            and case.result.hourly["price_usd_per_mwh"].max() < 200
        )

    return next(filter(fits, map(Case, count(0, 3))))


def with_hour(result, **added):
    hourly = result.hourly.copy()
    for column, more in added.items():
        hourly.loc[12, column] += more
    return replace(result, hourly=hourly)


def caught(invariant, case):
    return " ".join(invariant(case))


SAMENESS = [each for each in INVARIANTS if each.__module__ == sameness.__name__]
DOCTORED_TWINS = {
    "total_cost_usd": lambda result: replace(result, total_cost_usd=result.total_cost_usd * 1.0001),
    "price_usd_per_mwh": lambda result: with_hour(result, price_usd_per_mwh=0.01),
    "lost_load_days_per_year": lambda result: replace(
        result, reliability=result.reliability | {"lost_load_days_per_year": 0.1}
    ),
}


@pytest.mark.parametrize("invariant", SAMENESS)
def test_a_figure_that_moves_is_caught(invariant):
    case = case_with(zones=False)
    assert not caught(invariant, case)
    simulate = case.simulate
    for figure, doctor in DOCTORED_TWINS.items():
        case.simulate = lambda scenario, doctor=doctor: doctor(simulate(scenario))
        assert figure in caught(invariant, case)


@pytest.mark.parametrize(("share", "is_tie"), [(0.1, True), (0.15, False)])
def test_zones_may_split_a_shortage_anew_by_an_eighth_and_no_more(share, is_tie):
    result = case_with(zones=True).result
    mw = share * result.hourly.loc[12, ["north_load_mw", "south_load_mw"]].min()
    moved = with_hour(result, north_unserved_mw=mw, south_unserved_mw=-mw)
    assert ties.splits_a_shortage_anew(result, moved, 1) == is_tie
    assert not ties.splits_a_shortage_anew(result, with_hour(result, north_unserved_mw=mw), 1)


DOCTORED_HOURS = [
    (balances.energy_balances, {"north_load_mw": 1, "south_load_mw": -1}, "from nowhere in north"),
    (balances.energy_balances, {"wind_mw": 1}, "not reported as spill"),
    (balances.energy_balances, {"battery_level_mwh": 1}, "the gain of battery"),
    (balances.flows_within_ratings, {"link1_flow_mw": 1e6}, "link1_flow_mw"),
    (balances.flows_within_ratings, {"battery_mw": -1e6}, "the least of battery_mw"),
    (balances.lost_load_within_load, {"north_unserved_mw": 1e6}, "lost load in north"),
    (money.spill_is_not_paid, {"gas_north_mw": 1, "north_price_usd_per_mwh": 500}, "at a price"),
    (money.revenues_add_up, {"north_price_usd_per_mwh": 1}, "load pays"),
]


@pytest.mark.parametrize(("invariant", "added", "words"), DOCTORED_HOURS)
def test_a_doctored_hour_is_caught(invariant, added, words):
    case = case_with("battery", zones=True)
    assert not caught(invariant, case)
    case.result = with_hour(case.result, **added)
    assert words in caught(invariant, case)


@pytest.mark.parametrize(
    ("invariant", "added", "words"),
    [
        (
            balances.flows_within_ratings,
            {"spin_reserve_required_mw": 1},
            "error in the requirement",
        ),
        (balances.flows_within_ratings, {"spin_reserve_shortfall_mw": -1}, "reserve held for spin"),
        (money.revenues_add_up, {"spin_reserve_price_usd_per_mwh": 1}, "reserves cost"),
        (money.revenues_add_up, {"spin_reserve_price_usd_per_mwh": -1}, "below its penalty"),
    ],
)
def test_a_doctored_reserve_is_caught(invariant, added, words):
    case = case_with(zones=False)
    mw = 2 * case.result.capacity["gas"]
    reserve = {"providers": ["gas"], "mw": mw, "shortfall_usd_per_mwh": 1}
    keys = {"reserve": {"spin": reserve}, "tech.gas.capacity": 0.9 * mw}
    case.result = case.simulate(si.load(case.problem()).set(keys))
    assert not caught(invariant, case)
    case.result = with_hour(case.result, **added)
    assert words in caught(invariant, case)


def test_an_incentive_on_spill_is_caught():
    case = case_with(zones=False)
    keys = {"tech.wind.incentive_usd_per_mwh": 20, "tech.wind.capacity": 1e6}
    case.result = case.simulate(si.load(case.problem()).set(keys))
    assert not caught(money.spill_is_not_paid, case)
    case.result = case.simulate(case.result.scenario.set({"operation.spill_usd_per_mwh": 1}))
    assert "paid spill of wind" in caught(money.spill_is_not_paid, case)


BOUNDS = [money.bound_of_given_capacities, money.bound_of_a_search]


@pytest.mark.parametrize("invariant", BOUNDS)
def test_a_bound_above_the_cost_is_caught(invariant):
    case = case_with(zones=False)
    usd = case.result.total_cost_usd
    others = {"foresight_mix_cost_usd": 2 * usd, "perfect_forecast_cost_usd": 2 * usd}
    case.compare = lambda _: replace(case.result, lower_bound_usd=1.0001 * usd, **others)
    assert "is above total_cost_usd" in caught(invariant, case)


@pytest.mark.parametrize(
    ("doctored", "words"),
    [({"changes": {"tech.gas.fixed_cost": 1}}, "took unserved_mwh"), ({"after": 1e9}, "not from")],
)
def test_advice_that_does_not_do_what_it_says_is_caught(doctored, words):
    case = case_with(zones=False)
    short = case.simulate(si.load(case.problem()).set({"tech.gas.capacity": 0}))
    case.result = case.of_all_years = short
    assert not caught(advice.advice_helps, case)
    case.result = replace(short, advice=[short.advice[0] | doctored])
    assert words in caught(advice.advice_helps, case)


SHARED_OUTAGES = {
    uncertainty.errors_over_years: lambda seed, year: {"seed": seed, "year": 1},
    uncertainty.errors_over_samples: lambda seed, year: {"seed": seed // 100, "year": year},
}


@pytest.mark.parametrize("invariant", SHARED_OUTAGES)
def test_members_that_share_one_outage_history_are_caught(invariant, monkeypatch):
    case, in_service = case_with(zones=False), Outages.in_service
    assert not caught(invariant, case)

    def shared(self, hours, *, seed, name, year):
        return in_service(self, hours, name=name, **SHARED_OUTAGES[invariant](seed, year))

    monkeypatch.setattr(Outages, "in_service", shared)
    assert "total_cost_usd varies by" in caught(invariant, case)


def refuse(scenario):
    raise si.InputError("no")


@pytest.mark.parametrize(("check", "words"), [(id, "check says 'yes'"), (refuse, "a run 'yes'")])
def test_a_check_that_differs_from_a_run_is_caught(check, words):
    cases = [Case(seed) for seed in range(4)]
    for case in cases:
        case.check = check
    assert any(words in caught(acceptance.check_agrees_with_a_run, case) for case in cases)


def test_every_invariant_is_shown_to_fail():
    shown = {*SAMENESS, *BOUNDS, *SHARED_OUTAGES, *(each for each, _, _ in DOCTORED_HOURS)}
    # These two are shown in test_planning.py.
    shown |= {planning.margin_counts_firm_capacity, planning.pathway_keeps_its_rules}
    assert shown | {advice.advice_helps, acceptance.check_agrees_with_a_run} == set(INVARIANTS)
