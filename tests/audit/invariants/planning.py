"""A reserve margin counts what it says, and a pathway keeps to its own rules."""

import math

from audit.reading import ROUNDING, sizes, tables

_YEARS = (2030, 2036, 2045)
_EVALUATIONS = 25


def margin_counts_firm_capacity(case):
    scenario, rng = case.problem(), case.stream("firm shares")
    for table in tables(scenario, "variable", "storage").values():
        table["firm_share"] = rng.uniform(0, 1)
    result, firm_mw = case.simulate(scenario), 0
    for name, table in result.scenario.to_dict()["tech"].items():
        is_firm = table["kind"] in ("slow", "fast") and table.get("zone") != "pipeline"
        share = table["efficiency"] if name == "turbine" else table["availability"] * is_firm
        share = table.get("firm_share", share)
        firm_mw += share * result.technologies[name].get("delivered_mw", result.capacity[name])
    expected = firm_mw / result.hourly["load_mw"].max() - 1
    if abs(result.reserve_margin - expected) > ROUNDING:
        yield f"reserve_margin is {result.reserve_margin:.8g}, and by hand {expected:.8g}"


def pathway_keeps_its_rules(case):
    scenario = with_pathway(case.problem(hours=48), case.stream("pathway"))
    result = case.pathway(scenario)
    npv_usd = sum(result.weights[year] * result.years[year].yearly_cost_usd for year in _YEARS)
    rounding_usd = ROUNDING * sum(abs(each.yearly_cost_usd) for each in result.years.values())
    for what, usd, most_usd in (
        ("the sum of its periods", abs(npv_usd - result.npv_usd), 0),
        ("the lower bound", result.lower_bound_usd, result.npv_usd),
        ("the cost beside the myopic plan's", result.npv_usd, result.myopic_npv_usd or math.inf),
    ):
        if usd > most_usd + rounding_usd:
            yield f"{what}: {usd:.10g} is above {most_usd:.10g}"
    for year, period in result.years.items():
        if not period.limits["min_reserve_margin"]["met"]:
            yield f"the margin in {year} is {period.reserve_margin:.8g}"
    for name, table in scenario["tech"].items():
        if table.get("optimize"):
            yield from _broken_rules(name, table, result.table.xs(name, level="technology"))


def with_pathway(scenario, rng):
    """Load grows, capital gets cheaper and CO2 dearer. Firm plant can always be built."""
    loads = [name for name in scenario["series"] if name.startswith("load")]
    load_mw = sum(scenario["series"][name].get("scale", 1) for name in loads)
    for table in sizes(scenario):
        if table.get("retire"):
            table["max_build"] = 0
        elif table.get("optimize") and rng.random() < 0.4:
            table["max_build"] = rng.uniform(0.3, 1) * table.get("capacity", load_mw)
        if table.get("capital_cost"):
            table["life_years"] = rng.choice([6, 10, 30])
    firm = {"kind": "fast", "cost_usd_per_mwh": 400, "optimize": True, "fixed_cost": 6e4}
    zones = list(scenario.get("zone", ()))
    scenario["tech"]["standby"] = firm | ({"zone": zones[0]} if zones else {})
    later = {}
    for step, year in enumerate(_YEARS[1:], 1):
        cheaper = {
            name: {"capital_cost": table["capital_cost"] * rng.uniform(0.6, 1) ** step}
            for name, table in scenario["tech"].items()
            if table.get("capital_cost")
        }
        later[year] = {
            "series": {name: {"scale": rng.uniform(1, 1.2) ** step} for name in loads},
            "economics": {"co2_usd_per_t": rng.uniform(0, 80) * step},
            "tech": cheaper,
        }
    limits = scenario.get("limits", {}) | {"min_reserve_margin": rng.uniform(0, 0.3)}
    search = scenario.get("search", {}) | {"max_evaluations": _EVALUATIONS}
    pathway = {"years": list(_YEARS)}
    return scenario | {"pathway": pathway, "year": later, "limits": limits, "search": search}


def _broken_rules(name, table, changes):
    noise = ROUNDING * max(changes["standing"].max(), 1)
    kept_before = table.get("existing", 0)
    for year, (_, built, _, standing) in changes.iterrows():
        ages = year - changes.index
        new = changes["built"][(ages >= 0) & (ages < table.get("life_years", math.inf))].sum()
        least_kept = 0 if table.get("retire") else kept_before
        for what, amount, most in (
            ("built", built, table.get("max_build", math.inf)),
            ("standing", standing, table.get("max_capacity", math.inf)),
            ("existing capacity", standing - new, kept_before),
            ("what must stand", new + least_kept, standing),
        ):
            if amount > most + noise:
                yield f"{name} in {year}, {what}: {amount:.8g} is above {most:.8g}"
        kept_before = standing - new
