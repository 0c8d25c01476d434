"""Who is paid what, and the least that a system can cost."""

import numpy as np

from audit.invariants import reserves
from audit.reading import ROUNDING, Hours, sizes, tables

_MOST_EVALUATIONS = 25


def spill_is_not_paid(case):
    """Power that ends as spill fetches no price, and earns no incentive or negative price."""
    hours = Hours(case.result)
    for zone, spilled_mw in _feeding_spill(hours).items():
        price = hours.of_zone(zone, "price_usd_per_mwh")
        sold_mw = np.where(price > 100 * ROUNDING, hours.surplus_mw(zone), 0)
        yield from hours.above(f"spill at a price above 0 in {zone or 'the system'}", sold_mw, 0)
        for name, table in tables(hours.scenario, "variable", "fast", "slow").items():
            if table.get("zone") == zone:
                paid_mw = np.where(_is_paid_to_run(hours, table), hours[f"{name}_mw"], 0)
                yield from hours.above(f"paid spill of {name}", np.minimum(paid_mw, spilled_mw), 0)


def _feeding_spill(hours):
    """By zone, the spill that its power reaches: its own, or along the flows of links."""
    spilled_mw = {zone: hours.surplus_mw(zone) for zone in hours.zones}
    for _ in hours.zones:
        for start, end, _, delivered_mw in hours.ways():
            reached_mw = np.minimum(delivered_mw, spilled_mw[end])
            spilled_mw[start] = np.maximum(spilled_mw[start], reached_mw)
    return spilled_mw


def _is_paid_to_run(hours, table):
    if "bands" in table or "fuel" in table:
        return False
    tax_usd = table.get("co2_t_per_mwh", 0) * hours.scenario["economics"]["co2_usd_per_t"]
    usd = table["cost_usd_per_mwh"] + tax_usd + hours.series(table.get("price"), 0)
    return usd < table["incentive_usd_per_mwh"]


def revenues_add_up(case):
    """Load pays its zone's price for what is served, and that is all that anything earns."""
    hours, paid_usd = Hours(case.result), 0
    for zone in hours.zones:
        served_mw = hours.of_zone(zone, "load_mw") - hours.of_zone(zone, "unserved_mw")
        paid_usd += (served_mw * hours.of_zone(zone, "price_usd_per_mwh")).sum()
    revenues = [each["revenue_usd"] for each in case.result.technologies.values()]
    if not abs(sum(revenues) - paid_usd) <= ROUNDING * sum(map(abs, revenues)):
        yield f"load pays ${paid_usd:.9g}, but revenues add up to ${sum(revenues):.9g}"
    yield from reserves.payments_add_up(hours)


def bound_of_given_capacities(case):
    """With nothing to optimise, the bound is that of running the stated capacities."""
    scenario = case.problem(limits=False, members=None)
    for table in sizes(scenario):
        table.pop("optimize", None)
    scenario["search"] = {"tune_policy": False}
    yield from _below_the_bound(case.compare(scenario), case.of_all_years)


def bound_of_a_search(case):
    """The bound must hold wherever the search stops, so a short search will do."""
    scenario = case.problem(hours=72)
    scenario["search"] = {"max_evaluations": _MOST_EVALUATIONS}
    yield from _below_the_bound(case.compare(scenario), case.simulate(scenario))


def _below_the_bound(compared, stated):
    """A run that misses a limit may cost less, so with limits only the search's own counts."""
    costs = {"total_cost_usd": compared.total_cost_usd}
    if not compared.limits:
        costs["foresight_mix_cost_usd"] = compared.foresight_mix_cost_usd
        costs["perfect_forecast_cost_usd"] = compared.perfect_forecast_cost_usd
        costs["the cost of the stated capacities"] = stated.total_cost_usd
    for name, usd in costs.items():
        if not compared.lower_bound_usd <= usd + ROUNDING * abs(usd):
            yield f"the bound, {compared.lower_bound_usd:.9g}, is above {name}, {usd:.9g}"
