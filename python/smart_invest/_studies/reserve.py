"""The paper's Table 6: the best θ for given mixes and taxes."""

from itertools import product

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from smart_invest._scenario import Scenario
from smart_invest._studies import charts
from smart_invest._studies.findings import Finding, Found
from smart_invest._studies.setup import Setup
from smart_invest._studies.systems import BUILT, fleets

# The paper's best θ at each tax, for each mix of (wind MW, solar MW, battery MWh).
_TABLE_6 = {
    (0, 0, 0): {0: 1.0},
    (51_284, 170, 19_738): {0: 1.191, 50: 0.985},
    (82_066, 3_741, 4_556): {80: 0.998},
    (80_250, 6_584, 6_005): {0: 1.041, 100: 1.001},
    (120_251, 33_372, 30_939): {0: 1.197, 50: 1.134, 80: 1.011, 100: 1.011, 150: 1.02},
}
_ROWS = [(sizes, tax, theta) for sizes, best in _TABLE_6.items() for tax, theta in best.items()]
# Commitments make the cost rugged in θ, so it is scanned, and then twice more around the best.
_SCAN = np.linspace(0.7, 1.5, 9)
_CLOSER = (0.025 * np.array([-3, -2, -1, 1, 2, 3]), 0.005 * np.array([-4, -2, -1, 1, 2, 4]))


def run(setup: Setup) -> Found:
    systems, factor = fleets(setup), setup.size_factor()
    setup.notes.append(
        f"θ is scanned from {_SCAN[0]:g} to {_SCAN[-1]:g}, and then around the best to within "
        "about 0.005. In brackets is how much more the paper's θ costs here."
    )
    rows = []
    for fleet, (sizes, tax, paper_theta) in setup.steps(product(systems, _ROWS), "scanning θ"):
        point = dict(zip(BUILT, factor * np.array(sizes), strict=True))
        scenario = fleet.scenario.set({"economics.co2_usd_per_t": tax})
        tried = _scan(setup, scenario, point, paper_theta)
        at_papers, best = tried.iloc[0], _cheapest(tried)
        rows.append(
            {
                "fleet": fleet.label,
                "wind_mw": point["wind"],
                "solar_mw": point["solar"],
                "battery_mwh": point["battery"],
                "co2_usd_per_t": tax,
                "theta": best["theta"],
                "total_cost_usd": best["total_cost_usd"],
                "unserved_share": best["unserved_mwh"] / best["load_mwh"],
                "paper_theta": paper_theta,
                "cost_at_paper_theta_usd": at_papers["total_cost_usd"],
            }
        )
    table = pd.DataFrame(rows)
    return Found(table, {"reserve": _figure(table, setup.synthetic)}, _findings(table))


def _scan(setup: Setup, scenario: Scenario, point: dict[str, float], first: float) -> pd.DataFrame:
    tried = setup.evaluate(scenario, {**point, "theta": np.r_[first, _SCAN].round(3)})
    for offsets in _CLOSER:
        thetas = (_cheapest(tried)["theta"] + offsets).round(3)
        tried = pd.concat([tried, setup.evaluate(scenario, {**point, "theta": thetas})])
    return tried


def _cheapest(tried: pd.DataFrame) -> "pd.Series[float]":
    """Of equal costs, that of the θ nearest 1."""
    cost_usd = tried["total_cost_usd"]
    tied = tried[cost_usd <= cost_usd.min() + 1e-9 * abs(cost_usd.min())]
    best: pd.Series[float] = tied.iloc[int((tied["theta"] - 1).abs().argmin())]
    return best


def _label(row: "pd.Series[float]") -> str:
    return f"{row['wind_mw']:,.0f} MW wind, {row['co2_usd_per_t']} $/t"


def _findings(table: pd.DataFrame) -> list[Finding]:
    findings = []
    for label, rows in table.groupby("fleet", sort=False):
        findings.append(Finding(f"**The fleet {label!s}**", "", ""))
        for _, row in rows.iterrows():
            extra = row["cost_at_paper_theta_usd"] / row["total_cost_usd"] - 1
            edge = "" if _SCAN[0] <= row["theta"] <= _SCAN[-1] else " or beyond"
            ours = f"{row['theta']:.3f}{edge} ({extra:+z.2%})"
            findings.append(Finding(_label(row), f"{row['paper_theta']:.3f}", ours))
    return findings


def _figure(table: pd.DataFrame, synthetic: list[str]) -> Figure:
    figure, [axes] = charts.canvas([3.8])
    first = table.iloc[: len(_ROWS)]
    places = charts.name_rows(axes, [_label(row) for _, row in first.iterrows()])
    axes.axvline(1, color=charts.INK, linewidth=0.6)
    legend = [charts.paper_points(axes, first["paper_theta"], places)]
    looks = zip(
        table.groupby("fleet", sort=False), ("#D55E00", "#009E73", "#0072B2"), "o^s", strict=False
    )
    for (label, rows), color, marker in looks:
        [marks] = axes.plot(rows["theta"], places, marker, color=color, ms=8, alpha=0.85)
        legend.append((marks, str(label)))
    axes.set_xlabel("Best θ (load planned for, over load forecast)")
    return charts.finish(figure, "The best reserve factor", legend, synthetic=synthetic)
