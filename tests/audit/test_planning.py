"""The invariants of margins and pathways hold on a sample, and can fail."""

from dataclasses import replace

from audit.case import Case
from audit.invariants import planning


def test_a_wrong_margin_is_caught():
    case = Case(1)
    assert not list(planning.margin_counts_firm_capacity(case))
    simulate = case.simulate
    case.simulate = lambda scenario: replace(simulate(scenario), reserve_margin=0.15)
    assert "by hand" in next(planning.margin_counts_firm_capacity(case))


def test_a_pathway_that_breaks_a_rule_is_caught():
    case = Case(1)
    result = case.pathway(planning.with_pathway(case.problem(hours=48), case.stream("pathway")))
    grown = [each | {"standing": each["standing"] + each["year"]} for each in result.changes]
    for changes, words in (
        ({}, None),
        ({"lower_bound_usd": result.npv_usd * 1.001}, "the lower bound"),
        ({"myopic_npv_usd": result.npv_usd * 0.999}, "the myopic plan"),
        ({"npv_usd": result.npv_usd * 1.001}, "the sum of its periods"),
        ({"changes": grown}, "existing capacity"),
    ):
        case.pathway = lambda _, changes=changes: replace(result, **changes)
        found = " ".join(planning.pathway_keeps_its_rules(case))
        assert words in found if words else not found
