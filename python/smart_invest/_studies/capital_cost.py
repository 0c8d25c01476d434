"""The paper's Figures 6 and 7: the best mix as capital costs are scaled, two at a time."""

from itertools import product

import pandas as pd
from matplotlib.figure import Figure

from smart_invest._studies import charts
from smart_invest._studies.findings import Finding, Found, size, sizes
from smart_invest._studies.setup import Setup, mix
from smart_invest._studies.systems import backstop, capital_times

_FOSSIL_USD_PER_MWH = 400
_FACTORS = (0.25, 0.5, 0.75, 1.0, 1.5)


def run(setup: Setup) -> Found:
    scenario = backstop(setup, _FOSSIL_USD_PER_MWH)
    scenario = scenario.set({"tech.gas.cost_usd_per_mwh": _FOSSIL_USD_PER_MWH})
    setup.notes.append(
        f"Gas costs {_FOSSIL_USD_PER_MWH} $/MWh. Capital costs are scaled by "
        f"{', '.join(f'{factor:g}' for factor in _FACTORS)}: factors of our own choosing."
    )
    points = [point for point in product(_FACTORS, repeat=3) if 1 in point[1:]]
    rows = []
    for point in setup.steps(points, "optimising"):
        factors = dict(zip(("wind", "solar", "battery"), point, strict=True))
        changed = scenario
        for name, factor in factors.items():
            changed = changed.set(capital_times(scenario, name, factor))
        columns = {f"{name}_capital_factor": factor for name, factor in factors.items()}
        rows.append(columns | mix(setup.optimize(changed)))
    table = pd.DataFrame(rows)
    grids = {
        "battery": table[table["solar_capital_factor"] == 1],
        "solar": table[table["battery_capital_factor"] == 1],
    }
    figures = {
        f"capital-cost-{name}": _figure(grid, name, setup.synthetic) for name, grid in grids.items()
    }
    return Found(table, figures, _findings(table, grids))


def _findings(table: pd.DataFrame, grids: dict[str, pd.DataFrame]) -> list[Finding]:
    renewable = table["renewable_share"]

    def change(scaled: str, column: str, unit: str = "W") -> str:
        """From the most expensive to the cheapest, with wind's cost as it is."""
        line = grids[scaled].query("wind_capital_factor == 1")[column]
        return f"{size(line.iloc[-1], unit)} → {size(line.iloc[0], unit)}"

    span = f"× {max(_FACTORS):g} → {min(_FACTORS):g}"
    return [
        Finding(
            "Renewable share", "barely moves", f"{renewable.min():.0%} to {renewable.max():.0%}"
        ),
        Finding("Wind", "300 GW to 1,000 GW", sizes(table["wind_mw"])),
        Finding(f"Battery cost {span}: battery", "moves", change("battery", "battery_mwh", "Wh")),
        Finding(f"Battery cost {span}: wind", "stays", change("battery", "wind_mw")),
        Finding(f"Battery cost {span}: solar", "stays", change("battery", "solar_mw")),
        Finding(f"Solar cost {span}: solar", "more solar…", change("solar", "solar_mw")),
        Finding(
            f"Solar cost {span}: battery",
            "…brings more battery",
            change("solar", "battery_mwh", "Wh"),
        ),
    ]


def _figure(grid: pd.DataFrame, scaled: str, synthetic: list[str]) -> Figure:
    by_wind = grid.set_index("wind_capital_factor")
    column = by_wind[f"{scaled}_capital_factor"]
    cases = {f"{scaled} × {factor:g}": by_wind[column == factor] for factor in _FACTORS}
    figure, panels, legend = charts.cases(cases)
    panels[-1].set(xlabel="Factor on wind's capital cost", xticks=_FACTORS)
    title = f"The cheapest mix, by wind and {scaled} capital cost"
    return charts.finish(figure, title, legend, synthetic=synthetic)
