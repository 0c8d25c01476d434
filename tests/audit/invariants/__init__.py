"""What a planner takes for granted. docs/audit.md states each one, and its exceptions.

An invariant is a function of a `Case` that yields a line, with figures, for each violation.
To add one, list it here, and show in test_audit.py that it can fail.
"""

from audit.invariants import acceptance, advice, balances, money, planning, sameness, uncertainty

# With the share of problems that each is checked on.
INVARIANTS = {
    sameness.order_of_tables: 1,
    sameness.unit_of_power: 1,
    sameness.idle_plant: 1,
    sameness.no_capacity: 1,
    sameness.named_zone: 1,
    balances.energy_balances: 1,
    balances.flows_within_ratings: 1,
    balances.lost_load_within_load: 1,
    money.spill_is_not_paid: 1,
    money.revenues_add_up: 1,
    money.bound_of_given_capacities: 0.3,
    money.bound_of_a_search: 0.03,
    planning.margin_counts_firm_capacity: 0.3,
    planning.pathway_keeps_its_rules: 0.03,
    advice.advice_helps: 1,
    uncertainty.errors_over_years: 0.03,
    uncertainty.errors_over_samples: 0.015,
    acceptance.check_agrees_with_a_run: 1,
}
