"""The paper's Figures 3 and 4: the best mix beside unlimited fossil energy, by its price."""

import pandas as pd
from matplotlib.figure import Figure

from smart_invest import plots
from smart_invest._api.result import Result
from smart_invest._studies import charts
from smart_invest._studies.findings import Finding, Found, built, onset
from smart_invest._studies.setup import Setup, mix, share
from smart_invest._studies.systems import backstop

_PRICES = (50, 60, 80, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2000, 3000)
# Within this share of its ends, a battery counts as empty or full.
_MARGIN = 0.001


def run(setup: Setup) -> Found:
    scenario = backstop(setup, max(_PRICES))
    rows = []
    for price in setup.steps(_PRICES, "optimising"):
        best = setup.optimize(scenario.set({"tech.gas.cost_usd_per_mwh": price}))
        row = {"fossil_usd_per_mwh": price, **mix(best), "gas_share": share(best, ["gas"])}
        rows.append(row | _battery_hours(best))
    table = pd.DataFrame(rows)
    by_price = table.set_index("fossil_usd_per_mwh")
    figures = {
        "fossil-cost": _mix_figure(by_price, setup.synthetic),
        "fossil-cost-battery": _battery_figure(by_price, setup.synthetic),
    }
    return Found(table, figures, _findings(by_price))


def _battery_hours(best: Result) -> dict[str, float]:
    """Shares of the hours. They are missing where no battery is built."""
    assert best.hourly is not None
    level_mwh = best.hourly["battery_level_mwh"]
    usable_mwh = (
        best.capacity["battery"] * best.scenario.to_dict()["tech"]["battery"]["availability"]
    )
    ends = {
        "empty": level_mwh <= _MARGIN * usable_mwh,
        "full": level_mwh >= (1 - _MARGIN) * usable_mwh,
    }
    return {
        f"battery_{end}_share": hours.mean() if level_mwh.any() else float("nan")
        for end, hours in ends.items()
    }


def _findings(table: pd.DataFrame) -> list[Finding]:
    at = dict(table.iterrows())
    renewable = {price: f"{row['renewable_share']:.0%} renewable" for price, row in at.items()}
    levelised = f"{at[2000]['lcoe_usd_per_mwh']:,.0f} $/MWh"
    return [
        Finding("Built at 50 $/MWh", "nothing", built(at[50])),
        Finding("At 60", "100 GW wind; 30% renewable", f"{built(at[60])}; {renewable[60]}"),
        Finding("At 100", "60% renewable", renewable[100]),
        Finding("Solar enters", "above 300 $/MWh", onset(table["solar_share"], "$/MWh")),
        Finding("The battery enters", "above 500 $/MWh", onset(table["battery_share"], "$/MWh")),
        Finding("At 2,000", "96% renewable; 255 $/MWh", f"{renewable[2000]}; {levelised}"),
        Finding("The battery is empty", "mostly", _hours(table["battery_empty_share"])),
        Finding("The battery is full", "rarely", _hours(table["battery_full_share"])),
        Finding("It gives", "under 4% of the load", f"up to {table['battery_share'].max():.1%}"),
    ]


def _hours(shares: "pd.Series[float]") -> str:
    if shares.isna().all():
        return "none is built"
    return f"in {shares.min():.0%} to {shares.max():.0%} of the hours"


def _mix_figure(table: pd.DataFrame, synthetic: list[str]) -> Figure:
    figure, [top, middle, bottom] = charts.canvas([1.9, 1.7, 1.5])
    legend = charts.shares(top, table, ["wind", "solar", "gas"]) + charts.capacities(middle, table)
    legend.append(charts.paper_points(top, [50, 60, 100, 2000], [0, 30, 60, 96]))
    bottom.plot(table["lcoe_usd_per_mwh"], "o-", color=charts.INK, ms=4)
    charts.paper_points(bottom, [2000], [255])
    bottom.set(ylabel="Levelised cost\n($/MWh)", ylim=(0, 1.1 * bottom.get_ylim()[1]))
    charts.price_axis(bottom)
    figure.align_ylabels()
    title = "The cheapest mix, by the cost of fossil energy"
    return charts.finish(figure, title, legend, synthetic=synthetic)


def _battery_figure(table: pd.DataFrame, synthetic: list[str]) -> Figure:
    figure, [top, bottom] = charts.canvas([1.9, 1.5])
    color = plots.colors(["battery"])["battery"]
    [full] = top.plot(100 * table["battery_full_share"], "o-", color=color, ms=4)
    [empty] = top.plot(100 * table["battery_empty_share"], "s--", color=color, ms=4, mfc="white")
    top.set(ylabel="Hours (%)", ylim=(0, 100))
    bottom.plot(100 * table["battery_share"], "^-", color=color, ms=4)
    bottom.set_ylabel("Discharge\n(% of load)")
    charts.price_axis(bottom)
    figure.align_ylabels()
    legend = [(full, "full"), (empty, "empty")]
    return charts.finish(figure, "How the battery is used", legend, synthetic=synthetic)
