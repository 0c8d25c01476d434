"""The paper's Figure 5: the fossil-cost study with cheaper wind, or a credit for solar."""

from itertools import product

import pandas as pd

from smart_invest._studies import charts
from smart_invest._studies.findings import Finding, Found, onset
from smart_invest._studies.setup import Setup, mix
from smart_invest._studies.systems import backstop, capital_times

_PRICES = (50, 100, 150, 200, 300, 400, 500, 1000, 3000)
_GOAL = 0.8


def run(setup: Setup) -> Found:
    scenario = backstop(setup, max(_PRICES))
    incentives = {
        "no incentive": {},
        "wind capital × 0.75": capital_times(scenario, "wind", 0.75),
        "wind capital × 0.5": capital_times(scenario, "wind", 0.5),
        "solar credit 100 $/MWh": {"tech.solar.incentive_usd_per_mwh": 100},
    }
    setup.notes.append("Costs are the investor's: what an incentive costs its payer is left out.")
    rows = []
    for incentive, price in setup.steps(product(incentives, _PRICES), "optimising"):
        changes = incentives[incentive] | {"tech.gas.cost_usd_per_mwh": price}
        best = setup.optimize(scenario.set(changes))
        rows.append({"incentive": incentive, "fossil_usd_per_mwh": price, **mix(best)})
    table = pd.DataFrame(rows)

    by_price = table.set_index("fossil_usd_per_mwh")
    cases = {name: by_price[by_price["incentive"] == name] for name in incentives}
    figure, panels, legend = charts.cases(cases)
    panels[0].axhline(100 * _GOAL, color=charts.INK, linestyle=":", linewidth=0.8)
    panels[0].set_yticks(range(0, 101, 20))
    charts.price_axis(panels[-1])
    charts.finish(figure, "The cheapest mix under incentives", legend, synthetic=setup.synthetic)
    findings = [_finding(name, case["renewable_share"]) for name, case in cases.items()]
    return Found(table, {"incentives": figure}, findings)


def _finding(incentive: str, shares: "pd.Series[float]") -> Finding:
    ours = f"{onset(shares, '$/MWh', above=_GOAL)}; {shares[300]:.0%} at 300"
    return Finding(f"Over {_GOAL:.0%} renewable: {incentive}", "above 300 $/MWh", ours)
