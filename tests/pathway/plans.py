"""Synthetic pathways that take a moment to plan, and their optimum as one LP."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

import smart_invest as si
from villages import weather

YEARS = (2030, 2035, 2045)
HOURS = 120
RATE = 0.05


def town(*, battery=False, forecast="perfect", **tables):
    """Load grows, a tax comes, old gas closes, and wind is limited in each period."""
    series = weather(3, HOURS)

    def new(kind, capital_cost, life_years, **keys):
        sized = {"optimize": True, "capital_cost": capital_cost, "life_years": life_years}
        return {"kind": kind, "fixed_cost": 20_000, **sized, **keys}

    old = {"kind": "fast", "optimize": True, "max_build": 0}
    tech = {
        "coal": old
        | {"cost_usd_per_mwh": 25, "co2_t_per_mwh": 1, "existing": 50, "retire": True}
        | {"fixed_cost": 90_000},
        "old_gas": old | {"cost_usd_per_mwh": 60, "co2_t_per_mwh": 0.5, "existing": 40},
        "turbine": new("fast", 400_000, 10, cost_usd_per_mwh=70, co2_t_per_mwh=0.5),
        "wind": new("variable", 1_500_000, 30, series="wind", max_build=60, firm_share=0.1),
        "solar": new("variable", 1_300_000, 30, series="solar"),
    }
    later = {
        2035: {
            "series": {"load": {"scale": 115}},
            "economics": {"co2_usd_per_t": 90},
            "tech": {"old_gas": {"existing": 20}, "solar": {"capital_cost": 900_000}},
        },
        2045: {"series": {"load": {"scale": 130}}, "tech": {"solar": {"fixed_cost": 12_000}}},
    }
    if battery:
        power = {"capital_cost": 150_000}
        tech["battery"] = new("storage", 200_000, 15, fixed_cost=2000, power=power, firm_share=0.9)
        later[2035]["tech"]["battery"] = {"capital_cost": 90_000, "power": {"capital_cost": 1e5}}
    stated = {name: {"values": values} for name, values in series.items()}
    stated["load"]["scale"], stated["wind"]["forecast"] = 100, forecast
    scenario = {
        "pathway": {"years": list(YEARS)},
        "series": stated,
        "economics": {"interest_rate": RATE},
        "operation": {"start": "cyclic"},
        "tech": tech,
        "year": later,
    }
    return si.load(scenario | tables)


def weights(years=YEARS, end_year=2055):
    ends = (*years[1:], end_year)
    return [
        sum((1 + RATE) ** (years[0] - year) for year in range(*span))
        for span in zip(years, ends, strict=True)
    ]


def annuity(keys):
    if not keys["capital_cost"]:
        return 0
    return keys["capital_cost"] * RATE / (1 - (1 + RATE) ** -keys["life_years"])


def optimum_usd(scenario, *, myopic=False):
    """The net present value of a pathway of plant that nothing ties from hour to hour."""
    periods = [scenario.for_year(year).to_dict() for year in YEARS]
    names, count = list(periods[0]["tech"]), len(YEARS)
    # The columns: builds, kept capacity, then output and lost load by hour.
    build, kept = np.arange(2 * count * len(names)).reshape(2, count, len(names))
    output = kept.max() + 1 + np.arange(count * (len(names) + 1) * HOURS).reshape(count, -1, HOURS)
    size = output.max() + 1
    costs, bounds = np.zeros((count, size)), np.tile([0, np.inf], (size, 1))
    rules = [[] for _ in YEARS]  # each has columns, their coefficients, and the most of their sum
    for q, keys in enumerate(periods):
        load = keys["series"]["load"]["values"] * keys["series"]["load"]["scale"]
        costs[q, output[q, -1]] = keys["operation"]["unserved_usd_per_mwh"] * 8760 / HOURS
        rules[q] += [(output[q, :, hour], -1, -load[hour]) for hour in range(HOURS)]
        firm = {}
        for i, (name, tech) in enumerate(keys["tech"].items()):
            life = tech.get("life_years", np.inf)
            vintages = [p for p in range(q + 1) if YEARS[q] - YEARS[p] < life]
            for p in vintages:
                costs[q, build[p, i]] = annuity(periods[p]["tech"][name]) + tech["fixed_cost"]
            bounds[build[q, i], 1] = tech.get("max_build", np.inf)
            bounds[kept[q, i]] = 0 if tech["retire"] else tech["existing"], tech["existing"]
            costs[q, kept[q, i]] = tech["fixed_cost"] * tech["retire"]
            if q and tech["retire"]:
                rules[q].append(([kept[q, i], kept[q - 1, i]], [1, -1], 0))
            tax = keys["economics"]["co2_usd_per_t"] * tech.get("co2_t_per_mwh", 0)
            costs[q, output[q, i]] = (tech["cost_usd_per_mwh"] + tax) * 8760 / HOURS
            standing = [kept[q, i], *build[vintages, i]]
            shares = keys["series"][name]["values"] if "series" in tech else np.ones(HOURS)
            rules[q] += [
                ([column, *standing], [1, *[-share] * len(standing)], 0)
                for column, share in zip(output[q, i], shares, strict=True)
            ]
            firm |= dict.fromkeys(standing, -tech.get("firm_share", tech["kind"] == "fast"))
        if (margin := keys["limits"].get("min_reserve_margin")) is not None:
            rules[q].append((list(firm), list(firm.values()), -(1 + margin) * load.max()))

    def solved(cost, stated):
        rows = sparse.lil_array((len(stated), size))
        for row, (columns, values, _) in enumerate(stated):
            rows[row, columns] = values
        return linprog(cost, rows, [most for *_, most in stated], bounds=bounds).x

    present = weights() @ costs
    if not myopic:
        return present @ solved(present, [rule for own in rules for rule in own])
    for q in range(count):
        own = np.r_[build[q], kept[q], output[q].ravel()]
        bounds[own] = solved(costs[q], rules[q])[own, None]
    return present @ bounds[:, 0]
