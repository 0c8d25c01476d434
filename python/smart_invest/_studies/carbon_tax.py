"""The paper's Figure 8: what is built beside the existing fleet, by the tax on CO2."""

from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from smart_invest._errors import InputError
from smart_invest._studies import charts
from smart_invest._studies.findings import Finding, Found, built, onset
from smart_invest._studies.setup import Setup, mix, share
from smart_invest._studies.systems import AS_IT_IS, ENOUGH, INSTALLED, fleets

_TAXES = (0, 25, 50, 70, 100, 125, 150)
_STEMS = {AS_IT_IS: "carbon-tax", INSTALLED: "carbon-tax-installed", ENOUGH: "carbon-tax-enough"}


def run(setup: Setup) -> Found:
    systems = fleets(setup)
    technologies = setup.scenario.to_dict()["tech"].values()
    if not any("stack" in tech or tech.get("co2_t_per_mwh") for tech in technologies):
        raise InputError(
            f"{setup.checked['scenario']}: no plant emits CO2, so a tax would change nothing. "
            "Give the fossil plant a co2_t_per_mwh."
        )
    setup.notes.append("θ is tuned with the sizes.")
    rows = []
    for (label, scenario, plant), tax in setup.steps(product(systems, _TAXES), "optimising"):
        best = setup.optimize(
            scenario.set({"economics.co2_usd_per_t": tax, "search.tune_theta": True})
        )
        rows.append(
            {"fleet": label, "co2_usd_per_t": tax, **mix(best)}
            | {f"{each}_share": share(best, names) for each, names in plant.items()}
            | {"unserved_share": best.unserved_mwh / best.load_mwh}
            | {"co2_t": best.co2_t, "theta": best.theta}
        )
    table = pd.DataFrame(rows)
    figures, findings = {}, []
    for fleet in systems:
        by_tax = table[table["fleet"] == fleet.label].set_index("co2_usd_per_t")
        figures[_STEMS[fleet.label]] = _figure(by_tax, fleet.label, setup.synthetic)
        findings += [Finding(f"**The fleet {fleet.label}**", "", ""), *_findings(by_tax)]
    return Found(table, figures, findings)


def _findings(table: pd.DataFrame) -> list[Finding]:
    at = dict(table.iterrows())

    def change(name: str) -> str:
        return f"{at[0][f'{name}_share']:.1%} → {at[150][f'{name}_share']:.1%}"

    thetas = ", ".join(f"{at[tax]['theta']:.3f}" for tax in (50, 100, 150))
    shed = table["unserved_share"].max()
    return [
        Finding("Built at 0 $/t", "nothing", built(at[0])),
        Finding("Wind at 50", "about 10% of the load", f"{at[50]['wind_share']:.0%}"),
        Finding("Wind at 70", "about 30%", f"{at[70]['wind_share']:.0%}"),
        Finding("Solar enters", "above 100 $/t", onset(table["solar_share"], "$/t")),
        Finding("The battery enters", "above 100 $/t", onset(table["battery_share"], "$/t")),
        Finding("Slow fossil, 0 → 150 $/t", "falls to nothing", change("slow_fossil")),
        Finding("Fast fossil", "grows", change("fast_fossil")),
        Finding("Wind", "grows", change("wind")),
        Finding("Nuclear and other slow", "dips at 150", change("other_slow")),
        Finding("θ at 50, 100 and 150", "0.985, 1.001, 1.020", thetas),
        Finding("Load shed", "none reported", f"up to {shed:.3%}" if shed > 1e-9 else "none"),
    ]


def _figure(table: pd.DataFrame, label: str, synthetic: list[str]) -> Figure:
    figure, [top, middle, bottom] = charts.canvas([2.1, 1.6, 1.2])
    names = ["wind", "solar", "fast_fossil", "slow_fossil", "other_slow", "other"]
    legend = charts.shares(top, table, names) + charts.capacities(middle, table)
    legend.append((charts.paper_points(top, [0, 50, 70], [0, 10, 30])[0], "paper's wind"))
    shed_percent = 100 * table["unserved_share"]
    bottom.plot(shed_percent, "o-", color=charts.INK, ms=4, clip_on=False)
    bottom.set(ylabel="Shed\n(% of load)", ylim=(0, max(0.1, 1.1 * shed_percent.max())))
    bottom.locator_params(axis="y", nbins=3)
    bottom.set(xlabel="Carbon tax ($/t of CO2)", xticks=_TAXES)
    figure.align_ylabels()
    return charts.finish(figure, f"A carbon tax on the fleet {label}", legend, synthetic=synthetic)
