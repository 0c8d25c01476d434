"""The page of a pathway's result."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from smart_invest import _core
from smart_invest._report.answer import Tile, title
from smart_invest._report.page import TEMPLATES
from smart_invest._report.pictures import drawn
from smart_invest._result import pathway_text as text
from smart_invest._result.pathway_data import PathwayData
from smart_invest._result.words import days_a_year, rounded, usd
from smart_invest._scenario import to_toml
from smart_invest.plots import _pathway

_PLOTS = ("builds", "capacity", "energy", "yearly_costs", "emissions")


def pathway_html(result: PathwayData, links: Mapping[int, str]) -> str:
    """`links` lead to each period's own report."""
    plots: dict[str, Any] = {name: partial(getattr(_pathway, name), result) for name in _PLOTS}
    _, *others = text.headline(result, rounded)
    first = min(result.years)
    return TEMPLATES.get_template("pathway.html").render(
        title=title(result.years[first]).removesuffix(f" in {first}"),
        verdict=f"A plan for {first} to {result.end_year - 1}",
        tiles=list(_tiles(result)),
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


def _tiles(result: PathwayData) -> Iterator[Tile]:
    rate = f"at {100 * result.discount_rate:.3g}% a year"
    yield Tile("Net present value", usd(result.npv_usd, rounded), rate)
    periods = result.years
    first, last = (
        rounded(periods[y].co2_t / periods[y].years) for y in (min(periods), max(periods))
    )
    yield Tile(f"CO2 in {max(periods)}", f"{last} t", f"from {first} t in {min(periods)}")
    days = {
        y: p.reliability["lost_load_days_per_year"] for y, p in periods.items() if p.reliability
    }
    worst = max(days, key=days.__getitem__)
    note = f"in {worst}, the worst period" if days[worst] else "in every period"
    yield Tile("Loss-of-load expectation (LOLE)", days_a_year(days[worst]), note)
