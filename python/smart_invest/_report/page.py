"""What the templates are filled with. The words and tables are the summary's."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import jinja2

from smart_invest import _core
from smart_invest._report.answer import changes, tiles, title, verdict
from smart_invest._report.explanations import profit_against_worth
from smart_invest._report.explorer import explorer
from smart_invest._report.pictures import Plot, pictures, sweep_pictures
from smart_invest._result.result_data import ResultData, owner_of, size_units
from smart_invest._result.sections import sections
from smart_invest._result.tables import TextTable, placed
from smart_invest._result.words import rounded
from smart_invest._scenario import STORAGE_PARTS, Scenario, title_of, to_toml
from smart_invest.plots._groups import group_colors

if TYPE_CHECKING:
    import pandas as pd

_MEMBERS_SHOWN = 100
TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("smart_invest._report"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def page_html(result: ResultData) -> str:
    return TEMPLATES.get_template("page.html").render(
        _shared(result),
        words=sections(result, _MEMBERS_SHOWN, rounded),
        # Drawing takes seconds, which nobody wants to wait after Ctrl-C.
        pictures={} if result.search_status == "interrupted" else pictures(result),
        explorer=explorer(result),
        changes=changes(result),
        is_searched=result.search_status is not None,
        first_member=result.members[0]["label"] if result.members else None,
        settings=list(_settings(result)),
        investments=_investments(result),
        command=_command(result),
        scenario=to_toml(result.scenario),
        version=_core.__version__,
    )


def notebook_html(result: ResultData) -> str:
    return TEMPLATES.get_template("notebook.html").render(
        _shared(result), words=sections(result, money=rounded)
    )


def sweep_html(
    table: pd.DataFrame, plot: Plot, shown: TextTable, cautions: list[str], scenario: Scenario
) -> str:
    named = table["synthetic"].dropna() if "synthetic" in table else ()
    return TEMPLATES.get_template("sweep.html").render(
        title=title_of(scenario),
        verdict=f"A sweep of {len(table):,} points",
        cautions=cautions,
        synthetic=["some of its series or fleets"] if any(named) else [],
        pictures=sweep_pictures(plot),
        table=shown,
        scenario=to_toml(scenario),
        version=_core.__version__,
    )


def _shared(result: ResultData) -> dict[str, Any]:
    """By the page and the notebook's form."""
    own = group_colors(result)
    palette = {name: own[owner_of(name, own)] for name in (*own, *result.capacity)}
    return {
        "title": title(result),
        "verdict": verdict(result),
        "tiles": list(tiles(result)),
        "colors": palette
        | {placed(n, tech): palette[n] for n, tech in result.technologies.items()},
        "synthetic": result.synthetic,
        "explained": list(profit_against_worth(result)),
    }


def _settings(result: ResultData) -> Iterator[tuple[str, str]]:
    keys = result.scenario.to_dict()
    economics, operation = keys["economics"], keys["operation"]
    yield "Interest rate", f"{100 * economics['interest_rate']:.4g}% a year"
    taxes = {gas: economics[f"{gas.lower()}_usd_per_t"] for gas in ("CO2", "SO2", "NOx")}
    taxed = ", ".join(f"{usd:,.10g} $/t {gas}" for gas, usd in taxes.items() if usd)
    yield "Emission taxes", taxed or "none"
    yield "Value of lost load (VOLL)", f"{operation['unserved_usd_per_mwh']:,.10g} $/MWh"
    yield "Planning", f"every hour, over the next {operation['horizon_h']} hours"


def _investments(result: ResultData) -> TextTable:
    units = size_units(result)

    def row(name: str, size: dict[str, Any]) -> list[str]:
        unit, life_years = units.get(name, ""), size.get("life_years")
        return [
            name,
            "searched" if size["optimize"] and result.search_status else "given",
            f"{size['capital_cost']:,.10g} $/{unit}",
            f"{size['fixed_cost']:,.10g} $/{unit}",
            f"{life_years:g} years" if life_years else "-",
        ]

    rows = []
    for name, tech in result.scenario.to_dict()["tech"].items():
        rows.append(row(name, tech))
        for part in filter(tech.__contains__, STORAGE_PARTS):
            rows.append(row(f"{name}.{part}", {"life_years": tech.get("life_years")} | tech[part]))
    header = ["", "Capacity", "Capital cost", "Fixed O&M a year", "Life"]
    return TextTable(header, rows)


def _command(result: ResultData) -> str:
    if result.lower_bound_usd is not None:
        return "compare"
    return "optimize" if result.search_status else "simulate"
