"""A result in words, for text and for the report: the answer first, then what it rests on."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from smart_invest._result import tables
from smart_invest._result.cautions import cautions
from smart_invest._result.figures import Figure, Place, figures_in, label_of
from smart_invest._result.result_data import ResultData
from smart_invest._result.tables import TextTable
from smart_invest._result.words import Money, against_limit, days_a_year, number, percent, usd
from smart_invest._run.margin import MARGIN
from smart_invest._scenario import SHADOW_BLENDS, SHADOW_PRICES, in_service

_MEMBERS_SHOWN = 12
_ROUNDING = 1e-6
_HIDDEN_AT_ZERO = ("spilled_mwh", "so2_t", "nox_t")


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
    reserves: TextTable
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
        headline=[
            *_lines(result, Place.TOTALS, money),
            *_baseline(result, money),
            *_policy(result),
        ],
        cautions=cautions(result),
        sizes=tables.sizes_table(result),
        stores=list(_stores(result)),
        margins=tables.margins_table(result, money),
        gradient=tables.gradient_table(result),
        output=tables.output_table(result, money),
        zones=tables.zones_table(result, money),
        links=tables.links_table(result, money),
        reserves=tables.reserves_table(result, money),
        earnings=tables.earnings_table(result, money),
        members=tables.members_table(result, members_shown, money),
        reliability=[*_reliability(result), *_outages(result)],
        limits=list(_limits(result, money)),
        search=list(_search(result, money)),
        foresight=list(_foresight(result, money)),
        mixes=tables.mixes_table(result, money),
        basis=list(_basis(result)),
    )


def _system_figures_in(place: Place, result: ResultData) -> Iterator[tuple[Figure, float]]:
    """Each figure of `place` that the whole system has, with its value."""
    values = _system_values(result)
    notes = _notes(result, values)
    for figure in figures_in(place):
        value = values.get(figure.key)
        if value is not None and (abs(value) > _ROUNDING or figure.key not in _HIDDEN_AT_ZERO):
            yield figure._replace(note=figure.note + notes.get(figure.key, "")), value


def _system_values(result: ResultData) -> dict[str, Any]:
    """The result's fields, and the few figures that are worked out from them."""
    values = tables.with_capital({**vars(result), **(result.reliability or {})})
    techs = result.technologies.values()
    if starts_usd := [tech["start_cost_usd"] for tech in techs if "start_cost_usd" in tech]:
        values["start_cost_usd"] = sum(starts_usd)
    if result.total_cost_usd < 0 and any(tech["kind"] == "demand" for tech in techs):
        values["net_earnings_usd"] = -result.total_cost_usd
    return values


def _notes(result: ResultData, values: Mapping[str, Any]) -> dict[str, str]:
    """By key, the words after a figure that depend on the result."""
    notes = {
        key.removesuffix("_stderr"): f", standard error {number(value)}"
        for key, value in values.items()
        if key.endswith("_stderr") and value
    }
    notes["total_cost_usd"] = f"over {number(result.hours)} hours"
    if members := result.members:
        is_by_year = len({member["year"] for member in members}) == len(members)
        noun = "weather years" if is_by_year else "samples"
        notes["total_cost_usd"] += f", the mean of {len(members):,} {noun}"
        if result.cvar_level is not None:
            tail = f"{100 * (1 - result.cvar_level):.4g}%"
            notes["cvar_usd"] = f"on average in the most expensive {tail} of {noun}"
    return notes


def _lines(result: ResultData, place: Place, money: Money) -> Iterable[tuple[str, str]]:
    for figure, value in _system_figures_in(place, result):
        yield figure.label, figure.text(value, money)


def _baseline(result: ResultData, money: Money) -> Iterable[tuple[str, str]]:
    if baseline := result.baseline:
        shed = (
            f", and shed {number(mwh)} MWh" if (mwh := baseline["unserved_mwh"]) > _ROUNDING else ""
        )
        cost = usd(baseline["total_cost_usd"], money)
        yield "As it stands", f"with nothing built or closed, it would cost {cost}{shed}"


def _policy(result: ResultData) -> Iterable[tuple[str, str]]:
    yield "Reserve factor", f"theta = {result.theta:.4g}"
    policy = [
        f"{key} = {value:.4g}"
        for key, value in (result.policy or {}).items()
        if key != "theta"
        and (value or key not in (*SHADOW_PRICES.values(), *SHADOW_BLENDS.values()))
    ]
    for index, text in enumerate(policy):
        yield "" if index else "Policy", text


def _reliability(result: ResultData) -> Iterable[tuple[str, str]]:
    if result.reliability is None:
        return
    share, event = result.reliability["threshold_share_of_load"], result.reliability["worst_event"]
    threshold = f"over {percent(share)} of its load unserved"
    if event is None:
        yield "Lost load", f"none: no hour has {threshold}"
        return
    yield "Lost load", f"an hour counts with {threshold}"
    yield from _lines(result, Place.LOST_LOAD, number)
    start = event["start_utc"] or f"hour {event['first_hour']}"
    where = f" ({event['member']})" if "member" in event else ""
    size = f"{number(event['unserved_mwh'])} MWh, peak {number(event['peak_mw'])} MW"
    yield "  worst event", f"{event['hours']:,} h from {start}{where}: {size}"


def has_one_draw_of_outages(result: ResultData) -> bool:
    has_outages = any(in_service(name) in result.forecasts for name in result.technologies)
    return has_outages and not result.members


def _outages(result: ResultData) -> Iterable[tuple[str, str]]:
    if has_one_draw_of_outages(result):
        yield "  outages", "one draw, which says little of reliability: raise ensemble.samples"


def _stores(result: ResultData) -> Iterable[tuple[str, str]]:
    for name, tech in result.technologies.items():
        if "delivered_mw" in tech and (result.capacity[name] > 0 or tech.get("inflow_mwh")):
            delivered, drawn = number(tech["delivered_mw"]), number(tech["drawn_mw"])
            text = f"{name} delivers up to {delivered} MW, and draws up to {drawn} MW"
            if "inflow_mwh" in tech:
                text += f"; {number(tech['inflow_mwh'])} MWh flowed in"
            yield "Storage", text


def _limits(result: ResultData, money: Money) -> Iterable[tuple[str, str]]:
    for key, limit in (result.limits or {}).items():
        figures = against_limit(key, limit["value"], limit["limit"])
        text = f"{key} is {'met' if limit['met'] else 'MISSED'}: {figures}"
        if (cost_usd := limit.get("cost_usd")) is not None:
            text += f"; meeting it alone costs {usd(cost_usd, money)}"
        yield "Limit", text
        if (price := limit.get("shadow_price")) and key == MARGIN:
            yield "  shadow price", f"{number(price)} $ a year for each firm MW"
        elif price:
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
        yield "On other samples", text
        if (lost := unseen.get("reliability")) and lost["worst_event"]:
            error = lost.get("lost_load_days_per_year_stderr")
            text = days_a_year(lost["lost_load_days_per_year"])
            yield (
                label_of("lost_load_days_per_year"),
                text + (f", standard error {number(error)}" if error else ""),
            )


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


def _basis(result: ResultData) -> Iterable[tuple[str, str]]:
    for index, (name, forecast) in enumerate(result.forecasts.items()):
        yield "" if index else "Forecasts", f"{name}: {forecast}"
    if result.synthetic:
        yield "Data", f"synthetic, not measured: {', '.join(result.synthetic)}"
    if result.members and result.hourly is not None:
        yield (
            "Hourly table",
            f"of the first weather year or sample only ({result.members[0]['label']})",
        )
    for note in result.notes:
        yield "Note", note
    yield "Time", f"{result.seconds:.3f} s; {number(result.highs_hours)} hours solved by HiGHS"
