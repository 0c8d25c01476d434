"""A result in words, for text and for the report: the answer first, then what it rests on."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from smart_invest._result.cautions import cautions
from smart_invest._result.records import Reliability, TechnologyFigures
from smart_invest._result.result_data import ResultData, owner_of, size_units
from smart_invest._result.words import ABSENT, Money, against_limit, number, percent, usd
from smart_invest._scenario import SHADOW_PRICES, in_service

_WIDTH = 100
_LABEL_WIDTH = 20
_MEMBERS_SHOWN = 12


class TextTable(NamedTuple):
    """A table of text. `more` is a line below it, such as of rows that were left out."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    more: str = ""


class Sections(NamedTuple):
    """The lines are pairs of a label and its text. An indented label belongs to the one above."""

    headline: list[tuple[str, str]]
    cautions: list[str]
    sizes: TextTable
    stores: list[tuple[str, str]]
    margins: TextTable
    gradient: TextTable
    output: TextTable
    zones: TextTable
    links: TextTable
    earnings: TextTable
    members: TextTable
    reliability: list[tuple[str, str]]
    limits: list[tuple[str, str]]
    search: list[tuple[str, str]]
    foresight: list[tuple[str, str]]
    mixes: TextTable
    basis: list[tuple[str, str]]


def sections(
    result: ResultData, members_shown: int = _MEMBERS_SHOWN, money: Money = number
) -> Sections:
    return Sections(
        headline=list(_headline(result, money)),
        cautions=cautions(result),
        sizes=_sizes_table(result),
        stores=list(_stores(result)),
        margins=_margins_table(result, money),
        gradient=_gradient_table(result),
        output=_output_table(result),
        zones=_zones_table(result),
        links=_links_table(result, money),
        earnings=_earnings_table(result, money),
        members=_members_table(result, members_shown, money),
        reliability=[
            *(_reliability(result.reliability) if result.reliability else ()),
            *_outages(result),
        ],
        limits=list(_limits(result, money)),
        search=list(_search(result, money)),
        foresight=list(_foresight(result, money)),
        mixes=_mixes_table(result, money),
        basis=list(_basis(result)),
    )


def summary(result: ResultData) -> str:
    words = sections(result)
    blocks = (
        _labelled([*words.headline, *words.reliability]),
        _labelled(("WARNING", caution) for caution in words.cautions),
        _table(words.sizes),
        _labelled(words.stores),
        *map(
            _table,
            (
                words.margins,
                words.gradient,
                words.output,
                words.zones,
                words.links,
                words.earnings,
                words.members,
            ),
        ),
        _labelled([*words.limits, *words.search, *words.foresight]),
        _table(words.mixes),
        _labelled(words.basis),
    )
    return "\n\n".join(filter(None, blocks))


def _headline(result: ResultData, money: Money) -> Iterable[tuple[str, str]]:
    total = f"{usd(result.total_cost_usd, money)} over {number(result.hours)} hours"
    if result.members:
        total += f", the mean of {len(result.members):,} members"
    yield "Total cost", total
    if result.total_cost_stderr_usd is not None:
        yield "  standard error", usd(result.total_cost_stderr_usd, money)
    if result.upkeep_cost_usd is None:
        yield "  capital, upkeep", usd(result.investment_cost_usd, money)
    else:
        yield "  capital", usd(result.investment_cost_usd - result.upkeep_cost_usd, money)
        yield "  upkeep", usd(result.upkeep_cost_usd, money)
    yield "  operation", usd(result.operating_cost_usd, money)
    techs = result.technologies.values()
    if starts_usd := [tech["start_cost_usd"] for tech in techs if "start_cost_usd" in tech]:
        yield "    starts", usd(sum(starts_usd), money)
    if result.cvar_usd is not None and result.cvar_level is not None:
        tail = f"the mean of the dearest {100 * (1 - result.cvar_level):.4g}% of members"
        yield "CVaR", f"{usd(result.cvar_usd, money)}, {tail}"
    if result.lcoe_usd_per_mwh is not None:
        yield "Levelised cost", f"{result.lcoe_usd_per_mwh:,.2f} $/MWh served"
    if result.mean_price_usd_per_mwh is not None:
        yield "Mean price", f"{result.mean_price_usd_per_mwh:,.2f} $/MWh"
    yield "Renewable share", f"{result.renewable_share:.1%}"
    spill = f"; {number(result.spilled_mwh)} MWh spilled" if result.spilled_mwh > 0 else ""
    yield "Load", f"{number(result.load_mwh)} MWh{spill}"
    gases = {"CO2": result.co2_t, "SO2": result.so2_t, "NOx": result.nox_t}
    emitted = ", ".join(f"{number(t)} t {gas}" for gas, t in gases.items() if t or gas == "CO2")
    yield "Emissions", emitted
    yield "Reserve factor", f"theta = {result.theta:.4g}"
    policy = [
        f"{key} = {value:.4g}"
        for key, value in (result.policy or {}).items()
        if key != "theta" and (value or key not in SHADOW_PRICES.values())
    ]
    for index, text in enumerate(policy):
        yield "" if index else "Policy", text


def _reliability(figures: Reliability) -> Iterable[tuple[str, str]]:
    threshold = f"over {percent(figures['threshold_share_of_load'])} of its load unserved"
    event = figures["worst_event"]
    if event is None:
        yield "Lost load", f"none: no hour has {threshold}"
        return
    hours = number(figures["lost_load_hours_per_year"])
    days = number(figures["lost_load_days_per_year"])
    energy = number(figures["unserved_mwh_per_year"])
    yield "Lost load", f"{hours} h on {days} days and {energy} MWh a year"
    if "unserved_mwh_per_year_stderr" in figures:
        hours = number(figures["lost_load_hours_per_year_stderr"])
        days = number(figures["lost_load_days_per_year_stderr"])
        energy = number(figures["unserved_mwh_per_year_stderr"])
        yield "  standard errors", f"{hours} h, {days} days and {energy} MWh"
    yield "  threshold", f"an hour counts with {threshold}"
    start = event["start_utc"] or f"hour {event['first_hour']}"
    where = f" ({event['member']})" if "member" in event else ""
    size = f"{number(event['unserved_mwh'])} MWh, peak {number(event['peak_mw'])} MW"
    yield "  worst event", f"{event['hours']:,} h from {start}{where}: {size}"


def _outages(result: ResultData) -> Iterable[tuple[str, str]]:
    drawn = [name for name in result.technologies if in_service(name) in result.forecasts]
    if drawn and not result.members:
        yield "  outages", "one draw, which says little of reliability: raise ensemble.samples"


def _sizes_table(result: ResultData) -> TextTable:
    """A result of 0.1.0 knows only the totals."""
    units, sizes = size_units(result), result.sizes or {}
    order = {name: index for index, name in enumerate(result.capacity)}
    has_stores = any(unit == "MWh" and result.capacity[name] for name, unit in units.items())
    rows = []
    for name in sorted(
        result.capacity, key=lambda name: order[owner_of(name, result.technologies)]
    ):
        size, capacity = sizes.get(name), result.capacity[name]
        parts = (size["existing"], size["built"], size["retired"]) if size else ()
        rows.append([name, *map(number, parts), f"{number(capacity)} {units[name]:<3}"])
        if has_stores:
            rows[-1].append(_power(result.technologies.get(name), capacity))
    parts_header = ["Existing", "Built", "Retired"] if sizes else []
    return TextTable(["", *parts_header, "Capacity", *["Delivers"] * has_stores], rows)


def _power(tech: TechnologyFigures | None, energy_mwh: float) -> str:
    if tech is None or not (energy_mwh and tech.get("delivered_mw")):
        return ""
    return f"{number(tech['delivered_mw'])} MW"


def _stores(result: ResultData) -> Iterable[tuple[str, str]]:
    for name, tech in result.technologies.items():
        if result.capacity[name] > 0 and "delivered_mw" in tech:
            delivered, drawn = number(tech["delivered_mw"]), number(tech["drawn_mw"])
            text = f"{name} delivers up to {delivered} MW, and draws up to {drawn} MW"
            if "inflow_mwh" in tech:
                text += f"; {number(tech['inflow_mwh'])} MWh flowed in"
            yield "Store", text


def _margins_table(result: ResultData, money: Money) -> TextTable:
    rows = [
        [
            f"{size['unit']} of {name}",
            money(size["marginal_worth_usd_per_year"]),
            money(size["marginal_cost_usd_per_year"]),
        ]
        for name, size in (result.sizes or {}).items()
        if "marginal_worth_usd_per_year" in size
    ]
    note = "What a size does towards a limit is not counted as a saving." if result.limits else ""
    return TextTable(["One more", "Saves $ a year", "Costs $ a year"], rows, note)


def _gradient_table(result: ResultData) -> TextTable:
    by_figure = result.gradient or {}
    rows = [
        [name, *(f"{slopes[name]:z,.6g}" for slopes in by_figure.values())]
        for name in by_figure.get("total_cost_usd", ())
    ]
    return TextTable(["Derivative by", *by_figure], rows)


def _output_table(result: ResultData) -> TextTable:
    rows, credits = [], result.capacity_credit or {}
    has_credit = any(credit is not None for credit in credits.values())
    for name, tech in result.technologies.items():
        factor = tech.get("capacity_factor")
        shown = ABSENT if factor is None else f"{factor:.1%}"
        output, curtailed = number(tech["generation_mwh"]), number(tech["curtailed_mwh"])
        rows.append([placed(name, tech), output, shown, curtailed, number(tech["co2_t"])])
        if has_credit:
            rows[-1].append(ABSENT if (credit := credits[name]) is None else f"{credit:z.1%}")
    header = ["", "Net output MWh", "Cap. factor", "Curtailed MWh", "CO2 t"]
    return TextTable([*header, *["Cap. credit"] * has_credit], rows)


def placed(name: str, tech: TechnologyFigures) -> str:
    return f"{name} in {tech['zone']}" if "zone" in tech else name


def _zones_table(result: ResultData) -> TextTable:
    rows = []
    for name, zone in (result.zones or {}).items():
        own = [tech for tech in result.technologies.values() if tech.get("zone") == name]
        made_mwh = sum(tech["generation_mwh"] for tech in own)
        green_mwh = sum(tech["generation_mwh"] for tech in own if tech["renewable"])
        amounts = zone["load_mwh"], made_mwh, green_mwh, zone["unserved_mwh"]
        days = number(zone["reliability"]["lost_load_days_per_year"])
        rows.append([name, *map(number, amounts), days, f"{zone['mean_price_usd_per_mwh']:z,.2f}"])
    header = ["Zone", "Load MWh", "Output MWh", "Renewable MWh", "Lost MWh", "Days a year", "$/MWh"]
    return TextTable(header, rows)


def _links_table(result: ResultData, money: Money) -> TextTable:
    rows = [
        [
            name,
            " to ".join(tech["zones"]),
            *map(number, (tech["forward_mwh"], tech["back_mwh"], tech["hours_at_limit"])),
            money(tech["revenue_usd"]),
        ]
        for name, tech in result.technologies.items()
        if "hours_at_limit" in tech
    ]
    return TextTable(["Link", "", "Forward MWh", "Back MWh", "Hours full", "Earnings $"], rows)


def _earnings_table(result: ResultData, money: Money) -> TextTable:
    rows = []
    for name, tech in result.technologies.items():
        yearly_usd, upkeep_usd = tech["investment_cost_usd"], tech.get("upkeep_cost_usd")
        parts_usd = [yearly_usd] if upkeep_usd is None else [upkeep_usd, yearly_usd - upkeep_usd]
        amounts_usd = tech.get("revenue_usd"), tech["operating_cost_usd"], *parts_usd
        rows.append([name, *map(money, (*amounts_usd, tech.get("profit_usd")))])
    parts = ["Capital, upkeep $"] if result.upkeep_cost_usd is None else ["Upkeep $", "Capital $"]
    return TextTable(["", "Revenue $", "Operation $", *parts, "Profit $"], rows)


def _members_table(result: ResultData, shown: int, money: Money) -> TextTable:
    members = result.members or []
    rows = [
        [
            member["label"],
            money(member["total_cost_usd"]),
            f"{member['renewable_share']:.1%}",
            number(member["unserved_mwh"]),
        ]
        for member in members[:shown]
    ]
    hidden = len(members) - len(rows)
    more = f"and {hidden:,} more, in `members`" if hidden else ""
    return TextTable(["Member", "Total cost $", "Renewable", "Unserved MWh"], rows, more)


def _limits(result: ResultData, money: Money) -> Iterable[tuple[str, str]]:
    for key, limit in (result.limits or {}).items():
        figures = against_limit(key, limit["value"], limit["limit"])
        text = f"{key} is {'met' if limit['met'] else 'MISSED'}: {figures}"
        if (cost_usd := limit.get("cost_usd")) is not None:
            text += f"; meeting it alone costs {usd(cost_usd, money)}"
        yield "Limit", text
        if price := limit.get("shadow_price"):
            unit = "$/t" if key == "max_co2_t" else "$ a non-renewable MWh"
            yield "  shadow price", f"{price:,.4g} {unit} steers the plan, and is not a cost"
    if result.unconstrained_cost_usd is not None:
        yield "Without limits", usd(result.unconstrained_cost_usd, money)


def _search(result: ResultData, money: Money) -> Iterable[tuple[str, str]]:
    if result.evaluations is not None:
        yield "Search", f"{result.evaluations:,} evaluations, {result.search_status}"
    if ends_usd := result.start_costs_usd:
        apart = percent((max(ends_usd) - min(ends_usd)) / (abs(min(ends_usd)) or 1))
        span = f"from {usd(min(ends_usd), money)} to {usd(max(ends_usd), money)}"
        yield "  starts", f"{len(ends_usd):,}, which ended {apart} apart, {span}"
    if result.objective_usd is not None:
        yield "Objective", f"{usd(result.objective_usd, money)}, the blend of mean and CVaR"
    if unseen := result.unseen:
        text = (
            f"{usd(unseen['total_cost_usd'], money)} on {unseen['members']:,} that it did not see"
        )
        if interval := unseen.get("interval_usd"):
            text += f"; 95% interval {usd(interval[0], money)} to {usd(interval[1], money)}"
        yield "Other members", text
        if (lost := unseen.get("reliability")) and lost["worst_event"]:
            error = lost.get("lost_load_days_per_year_stderr")
            text = f"{number(lost['lost_load_days_per_year'])} days a year"
            yield "  lost load", text + (f", standard error {number(error)}" if error else "")


def _foresight(result: ResultData, money: Money) -> Iterable[tuple[str, str]]:
    bound_usd, perfect_usd = result.lower_bound_usd, result.perfect_forecast_cost_usd
    if bound_usd is None:
        return
    yield "Perfect foresight", f"{usd(bound_usd, money)}, a lower bound"
    if perfect_usd is not None:
        costs_usd = bound_usd, perfect_usd, result.total_cost_usd
        rule, error = (usd(after - before, money) for before, after in pairwise(costs_usd))
        optimum = "the optimum when planned hour by hour on perfect forecasts"
        yield "  hourly rule", f"adds {rule}, to {usd(perfect_usd, money)}, {optimum}"
        yield "  forecast error", f"adds {error}, to our {usd(result.total_cost_usd, money)}"
    for key, limit in (result.limits or {}).items():
        if (value := limit.get("foresight_mix_value")) is not None:
            yield "Foresight mix", f"{key}: {against_limit(key, value, limit['limit'])}"


def _mixes_table(result: ResultData, money: Money) -> TextTable:
    units, theirs = size_units(result), result.foresight_capacity or {}
    rows = [
        [f"{name}, {units[name]}", number(result.capacity[name]), number(size)]
        for name, size in theirs.items()
    ]
    if result.foresight_mix_cost_usd is not None:
        costs_usd = result.total_cost_usd, result.foresight_mix_cost_usd
        rows.append(["Cost when run on forecasts, $", *map(money, costs_usd)])
    return TextTable(["", "Planned on forecasts", "Planned with foresight"], rows)


def _basis(result: ResultData) -> Iterable[tuple[str, str]]:
    for index, (name, forecast) in enumerate(result.forecasts.items()):
        yield "" if index else "Forecasts", f"{name}: {forecast}"
    if result.synthetic:
        yield "Data", f"synthetic, not measured: {', '.join(result.synthetic)}"
    if result.members and result.hourly is not None:
        yield "Hourly table", f"of the first member only ({result.members[0]['label']})"
    for note in result.notes:
        yield "Note", note
    yield "Time", f"{result.seconds:.3f} s; {number(result.highs_hours)} hours solved by HiGHS"


def _labelled(lines: Iterable[tuple[str, str]]) -> str:
    return "\n".join(
        textwrap.fill(
            text,
            _WIDTH,
            initial_indent=label.ljust(_LABEL_WIDTH),
            subsequent_indent=" " * _LABEL_WIDTH,
            break_long_words=False,
            break_on_hyphens=False,
        )
        for label, text in lines
    )


def _table(grid: TextTable) -> str:
    """The first column to the left and the others to the right. Nothing, if there are no rows."""
    header, rows, more = grid
    first, *widths = (max(map(len, column)) for column in zip(header, *rows, strict=True))
    lines = (
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]).rstrip()
        for name, *cells in (header, *rows)
    )
    return "\n".join(filter(None, [*lines, more])) if rows else ""
