"""A result's tables, with each cell as text."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from smart_invest._result.cautions import doubtful_credits
from smart_invest._result.figures import Place, figures_in
from smart_invest._result.records import TechnologyFigures
from smart_invest._result.result_data import ResultData, owner_of, size_units
from smart_invest._result.words import Money, number


class TextTable(NamedTuple):
    """A table of text. `more` is a line below it, such as of rows that were left out."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    more: str = ""


def sizes_table(result: ResultData) -> TextTable:
    """A result of 0.1.0 has the capacities, but not how much was built or retired."""
    units, sizes = size_units(result), result.sizes or {}
    order = {name: index for index, name in enumerate(result.capacity)}
    has_stores = any(unit == "MWh" and result.capacity[name] for name, unit in units.items())
    rows = []
    for name in sorted(
        result.capacity, key=lambda name: order[owner_of(name, result.technologies)]
    ):
        size, capacity = sizes.get(name), result.capacity[name]
        parts = (size["existing"], size["built"], size["retired"]) if size else ()
        rows.append([name, *(f"{number(each)} {units[name]:<3}" for each in (*parts, capacity))])
        if has_stores:
            rows[-1].append(_power(result.technologies.get(name), capacity))
    parts_header = ["Existing", "Built", "Retired"] if sizes else []
    return TextTable(["", *parts_header, "Capacity", *["Delivers"] * has_stores], rows)


def _power(tech: TechnologyFigures | None, energy_mwh: float) -> str:
    if tech is None or not (energy_mwh and tech.get("delivered_mw")):
        return ""
    return f"{number(tech['delivered_mw'])} MW"


def margins_table(result: ResultData, money: Money) -> TextTable:
    sizes = [
        (f"{size['unit']} of {name}", size)
        for name, size in (result.sizes or {}).items()
        if "marginal_worth_usd_per_year" in size
    ]
    note = "What a capacity does towards a limit is not counted as a saving."
    return _table(Place.MARGINS, "One more", sizes, money, note if result.limits else "")


def gradient_table(result: ResultData) -> TextTable:
    by_figure = result.gradient or {}
    rows = [
        [name, *(f"{gradient[name]:z,.6g}" for gradient in by_figure.values())]
        for name in by_figure.get("total_cost_usd", ())
    ]
    return TextTable(["Derivative by", *by_figure], rows)


def output_table(result: ResultData, money: Money) -> TextTable:
    credits = result.capacity_credit or {}
    technologies = [
        (placed(name, tech), {**tech, "capacity_credit": credits.get(name)})
        for name, tech in result.technologies.items()
    ]
    has_credit = any(credit is not None for credit in credits.values())
    note = next(doubtful_credits(result), "The capacity credit is the marginal ELCC.")
    return _table(Place.OUTPUT, "", technologies, money, note if has_credit else "")


def placed(name: str, tech: TechnologyFigures) -> str:
    return f"{name} in {tech['zone']}" if "zone" in tech else name


def zones_table(result: ResultData, money: Money) -> TextTable:
    zones = []
    for name, zone in (result.zones or {}).items():
        own = [tech for tech in result.technologies.values() if tech.get("zone") == name]
        output = {
            "generation_mwh": sum(tech["generation_mwh"] for tech in own),
            "renewable_mwh": sum(tech["generation_mwh"] for tech in own if tech["renewable"]),
        }
        zones.append((name, {**zone, **zone["reliability"], **output}))
    return _table(Place.ZONES, "Zone", zones, money)


def links_table(result: ResultData, money: Money) -> TextTable:
    links = [(name, tech) for name, tech in result.technologies.items() if "hours_at_limit" in tech]
    return _table(Place.LINKS, "Link", links, money)


def reserves_table(result: ResultData, money: Money) -> TextTable:
    return _table(Place.RESERVES, "Operating reserve", list((result.reserves or {}).items()), money)


def earnings_table(result: ResultData, money: Money) -> TextTable:
    technologies = [(name, with_capital(tech)) for name, tech in result.technologies.items()]
    return _table(Place.EARNINGS, "", technologies, money)


def with_capital(values: Mapping[str, Any]) -> dict[str, Any]:
    """Split the investment cost into capital and fixed O&M. A result of 0.1.0 has only the sum."""
    split = dict(values)
    if split.get("upkeep_cost_usd") is not None:
        split["capital_cost_usd"] = split.pop("investment_cost_usd") - split["upkeep_cost_usd"]
    return split


def members_table(result: ResultData, shown: int, money: Money) -> TextTable:
    members = [(member["label"], member) for member in result.members or ()]
    more = f"and {len(members) - shown:,} more, in `members`" if len(members) > shown else ""
    return _table(Place.MEMBERS, "Weather year or sample", members[:shown], money, more)


def mixes_table(result: ResultData, money: Money) -> TextTable:
    units, theirs = size_units(result), result.foresight_capacity or {}
    rows = [
        [f"{name}, {units[name]}", number(result.capacity[name]), number(size)]
        for name, size in theirs.items()
    ]
    if result.foresight_mix_cost_usd is not None:
        costs_usd = result.total_cost_usd, result.foresight_mix_cost_usd
        rows.append(["Cost when run on forecasts, $", *map(money, costs_usd)])
    return TextTable(["", "Planned on forecasts", "Planned with foresight"], rows)


def _table(
    place: Place,
    corner: str,
    records: Sequence[tuple[str, Mapping[str, Any]]],
    money: Money,
    more: str = "",
) -> TextTable:
    """A row for each named record, and a column for each figure of `place` that any of them has."""
    figures = [
        figure
        for figure in figures_in(place)
        if any(values.get(figure.key) is not None for _, values in records)
    ]
    rows = [
        [name, *(figure.cell(values.get(figure.key), money) for figure in figures)]
        for name, values in records
    ]
    return TextTable([corner, *(figure.heading for figure in figures)], rows, more)
