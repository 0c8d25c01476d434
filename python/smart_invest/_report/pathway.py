"""The page of a pathway's result."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from smart_invest import _core
from smart_invest._report.page import TEMPLATES
from smart_invest._report.pictures import drawn
from smart_invest._result import pathway_text as text
from smart_invest._result.pathway_data import PathwayData
from smart_invest._result.words import rounded, usd
from smart_invest._scenario import to_toml
from smart_invest.plots import _pathway

_PLOTS = ("builds", "capacity", "energy", "yearly_costs", "emissions")


def pathway_html(result: PathwayData, links: Mapping[int, str]) -> str:
    """`links` lead to each period's own report."""
    plots: dict[str, Any] = {name: partial(getattr(_pathway, name), result) for name in _PLOTS}
    (label, _), *others = text.headline(result, rounded)
    return TEMPLATES.get_template("pathway.html").render(
        title=f"A plan for {min(result.years)} to {result.end_year - 1}",
        tiles=[
            (label, usd(result.npv_usd, rounded), f"at {100 * result.discount_rate:.3g}% a year")
        ],
        others=others,
        cautions=text.pathway_cautions(result),
        synthetic=result.synthetic,
        links=links,
        pictures=dict(drawn(plots)),
        built=text.capacity_table(result, "built"),
        retired=text.capacity_table(result, "retired"),
        standing=text.capacity_table(result, "standing"),
        energy=text.energy_table(result),
        cost=text.cost_table(result, rounded),
        emissions=text.emissions_table(result),
        reliability=text.reliability_table(result),
        basis=list(text.basis(result)),
        scenario=to_toml(result.scenario),
        version=_core.__version__,
    )
