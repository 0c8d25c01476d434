"""A pathway's result in words and tables, for its summary and its report."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Literal

from smart_invest._result.cautions import cautions
from smart_invest._result.layout import labelled, tabled
from smart_invest._result.pathway_data import PathwayData
from smart_invest._result.result_data import ResultData
from smart_invest._result.tables import TextTable
from smart_invest._result.words import ABSENT, Money, number, percent, usd

_Amount = Literal["built", "retired", "standing"]
_HEADINGS: dict[_Amount, str] = {"built": "Built", "retired": "Retired", "standing": "Standing"}


def pathway_summary(result: PathwayData) -> str:
    blocks = (
        labelled(headline(result, number)),
        labelled(("WARNING", caution) for caution in pathway_cautions(result)),
        *(tabled(capacity_table(result, amount)) for amount in _HEADINGS),
        *map(tabled, (cost_table(result, number), emissions_table(result))),
        tabled(reliability_table(result)),
        labelled(basis(result)),
    )
    return "\n\n".join(filter(None, blocks))


def headline(result: PathwayData, money: Money) -> Iterator[tuple[str, str]]:
    first = min(result.years)
    span = f"for {first} to {result.end_year - 1}, at {percent(result.discount_rate)} to {first}"
    yield "Net present value", f"{usd(result.npv_usd, money)} {span}"
    for label, other_usd, words in (
        ("Myopic plan", result.myopic_npv_usd, "if each period is planned in turn"),
        ("Perfect foresight", result.lower_bound_usd, "as a lower bound"),
    ):
        if other_usd is not None:
            share = (other_usd - result.npv_usd) / (abs(result.npv_usd) or 1)
            against = f"{100 * abs(share):.2f}% {'less' if share < 0 else 'more'}"
            yield label, f"{usd(other_usd, money)} {words}, which is {against}"


def pathway_cautions(result: PathwayData) -> list[str]:
    years = defaultdict(list)
    for year, period in result.years.items():
        for caution in cautions(period):
            years[caution].append(str(year))
    found = [f"In {', '.join(listed)}: {caution}" for caution, listed in years.items()]
    if result.search_status == "max_evaluations":
        found.insert(
            0, "The search stopped at search.max_evaluations, so a cheaper plan may exist."
        )
    return found


def capacity_table(result: PathwayData, amount: _Amount) -> TextTable:
    """Capacities for which it is 0 throughout are left out."""
    by_name: dict[str, dict[int, float]] = defaultdict(dict)
    for change in result.changes:
        by_name[f"{change['technology']} ({change['unit']})"][change["year"]] = change[amount]
    rows = [
        [name, *(number(amounts.get(year)) for year in result.years)]
        for name, amounts in by_name.items()
        if any(amounts.values())
    ]
    return TextTable([_HEADINGS[amount], *map(str, result.years)], rows)


def energy_table(result: PathwayData) -> TextTable:
    names = dict.fromkeys(name for period in result.years.values() for name in period.technologies)
    rows = {"Load": _each(result, lambda period: period.load_mwh / period.years)}
    for name in names:
        rows[name] = [
            period.generation_mwh.get(name, 0) / period.years for period in result.years.values()
        ]
    return _by_year(
        result, "MWh a year", {name: list(map(number, row)) for name, row in rows.items()}
    )


def cost_table(result: PathwayData, money: Money) -> TextTable:
    total = _each(result, lambda period: period.yearly_cost_usd)
    operating = _each(result, lambda period: period.operating_cost_usd / period.years)
    capacity = [(a or 0) - (b or 0) for a, b in zip(total, operating, strict=True)]
    weights = result.weights.values()
    present = [(each or 0) * weight for each, weight in zip(total, weights, strict=True)]
    rows: dict[str, Sequence[float | None]] = {
        "Annuities and fixed O&M a year": capacity,
        "Operation a year": operating,
        "Total a year": total,
        "Present value of the period": present,
    }
    return _by_year(
        result, "Cost, $", {label: list(map(money, row)) for label, row in rows.items()}
    )


def emissions_table(result: PathwayData) -> TextTable:
    rows = {
        "CO2, t a year": _each(result, lambda period: period.co2_t / period.years),
        "  limit": _limit(result, "max_co2_t", "limit"),
        "  shadow price, $/t": _limit(result, "max_co2_t", "shadow_price"),
    }
    cells = {label: list(map(number, row)) for label, row in rows.items()}
    shares = _each(result, lambda period: period.renewable_share)
    return _by_year(result, "Emissions", cells | {"Renewable share": list(map(_percent, shares))})


def reliability_table(result: PathwayData) -> TextTable:
    def lost(key: Literal["lost_load_days_per_year", "unserved_mwh_per_year"]) -> list[str]:
        return [
            number(p.reliability[key] if p.reliability else None) for p in result.years.values()
        ]

    rows = {
        "Peak load, MW": list(map(number, _each(result, lambda period: period.peak_load_mw))),
        "Reserve margin": list(map(_percent, _each(result, lambda period: period.reserve_margin))),
        "LOLE, days a year": lost("lost_load_days_per_year"),
        "EUE, MWh a year": lost("unserved_mwh_per_year"),
    }
    return _by_year(result, "Reliability", rows)


def basis(result: PathwayData) -> Iterator[tuple[str, str]]:
    how = "each period in turn" if result.myopic else "all periods at once"
    yield "Search", f"{how}: {result.evaluations:,} evaluations in {result.seconds:,.1f} s"
    if result.synthetic:
        yield "Synthetic data", ", ".join(result.synthetic)


def _each(result: PathwayData, figure: Callable[[ResultData], float | None]) -> list[float | None]:
    return list(map(figure, result.years.values()))


def _limit(
    result: PathwayData, key: str, figure: Literal["limit", "shadow_price"]
) -> list[float | None]:
    limits = ((period.limits or {}).get(key) for period in result.years.values())
    return [limit.get(figure) if limit else None for limit in limits]


def _percent(share: float | None) -> str:
    return ABSENT if share is None else percent(share)


def _by_year(result: PathwayData, heading: str, rows: dict[str, list[str]]) -> TextTable:
    shown = [[label, *cells] for label, cells in rows.items() if set(cells) != {ABSENT}]
    return TextTable([heading, *map(str, result.years)], shown)
