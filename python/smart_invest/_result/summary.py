"""A result in words, for text and for the report: the answer first, then what it rests on."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from smart_invest._result.records import Reliability
from smart_invest._result.result_data import ResultData, size_units
from smart_invest._run.metrics import LIMITED, is_met

_WIDTH = 100
_LABEL_WIDTH = 20
_MEMBERS_SHOWN = 12
_ABSENT = "-"
_STOPPED_EARLY = {
    "interrupted": "The search was interrupted. This is the best point so far, not an optimum.",
    "max_evaluations": "The search reached search.max_evaluations before it converged. This is "
    "the best point so far, not an optimum.",
}


class TextTable(NamedTuple):
    """A table of text. `more` tells of rows that were left out."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    more: str = ""


class Sections(NamedTuple):
    """The lines are pairs of a label and its text. An indented label belongs to the one above."""

    headline: list[tuple[str, str]]
    cautions: list[str]
    sizes: TextTable
    earnings: TextTable
    members: TextTable
    reliability: list[tuple[str, str]]
    limits: list[tuple[str, str]]
    search: list[tuple[str, str]]
    foresight: list[tuple[str, str]]
    basis: list[tuple[str, str]]


def sections(result: ResultData, members_shown: int = _MEMBERS_SHOWN) -> Sections:
    return Sections(
        headline=list(_headline(result)),
        cautions=cautions(result),
        sizes=_sizes_table(result),
        earnings=_earnings_table(result),
        members=_members_table(result, members_shown),
        reliability=list(_reliability(result.reliability)) if result.reliability else [],
        limits=list(_limits(result)),
        search=list(_search(result)),
        foresight=list(_foresight(result)),
        basis=list(_basis(result)),
    )


def summary(result: ResultData) -> str:
    words = sections(result)
    blocks = (
        _labelled([*words.headline, *words.reliability]),
        _labelled(("WARNING", caution) for caution in words.cautions),
        *map(_table, (words.sizes, words.earnings, words.members)),
        _labelled([*words.limits, *words.search, *words.foresight]),
        _labelled(words.basis),
    )
    return "\n\n".join(filter(None, blocks))


def cautions(result: ResultData) -> list[str]:
    """What a reader must not miss: an unfinished search, a missed limit, shed load."""
    found = [_STOPPED_EARLY[key] for key in _STOPPED_EARLY if key == result.search_status]
    converged = result.search_status == "converged"
    unseen: Mapping[str, Any] = result.unseen or {}
    for key, limit in (result.limits or {}).items():
        if not limit["met"]:
            cause = " The search found no mix within the bounds that meets it." if converged else ""
            missed = _against_limit(key, limit["value"], limit["limit"])
            found.append(f"The limit {key} is missed: {missed}.{cause}")
        elif unseen and not is_met(key, limit["limit"], unseen[LIMITED[key]]):
            missed = _against_limit(key, unseen[LIMITED[key]], limit["limit"])
            found.append(
                f"The limit {key} is missed on the members that the search did not see: {missed}."
            )
    reliability = result.reliability
    if reliability["worst_event"] if reliability else result.unserved_mwh > 0:
        share = result.unserved_mwh / result.load_mwh
        found.append(
            f"Load was shed: {_number(result.unserved_mwh)} MWh, {_percent(share)} of the load. "
            "It is charged at operation.unserved_usd_per_mwh in the costs above."
        )
    return found


def _headline(result: ResultData) -> Iterable[tuple[str, str]]:
    total = f"{_usd(result.total_cost_usd)} over {_number(result.hours)} hours"
    if result.members:
        total += f", the mean of {len(result.members):,} members"
    yield "Total cost", total
    if result.total_cost_stderr_usd is not None:
        yield "  standard error", _usd(result.total_cost_stderr_usd)
    yield "  investment", _usd(result.investment_cost_usd)
    yield "  operation", _usd(result.operating_cost_usd)
    if result.cvar_usd is not None and result.cvar_level is not None:
        tail = f"the mean of the dearest {100 * (1 - result.cvar_level):.4g}% of members"
        yield "CVaR", f"{_usd(result.cvar_usd)}, {tail}"
    if result.lcoe_usd_per_mwh is not None:
        yield "Levelised cost", f"{result.lcoe_usd_per_mwh:,.2f} $/MWh served"
    if result.mean_price_usd_per_mwh is not None:
        yield "Mean price", f"{result.mean_price_usd_per_mwh:,.2f} $/MWh"
    yield "Renewable share", f"{result.renewable_share:.1%}"
    spill = f"; {_number(result.spilled_mwh)} MWh spilled" if result.spilled_mwh > 0 else ""
    yield "Load", f"{_number(result.load_mwh)} MWh{spill}"
    gases = {"CO2": result.co2_t, "SO2": result.so2_t, "NOx": result.nox_t}
    emitted = ", ".join(f"{_number(t)} t {gas}" for gas, t in gases.items() if t or gas == "CO2")
    yield "Emissions", emitted
    yield "Reserve factor", f"theta = {result.theta:.4g}"


def _reliability(figures: Reliability) -> Iterable[tuple[str, str]]:
    threshold = f"over {_percent(figures['threshold_share_of_load'])} of its load unserved"
    event = figures["worst_event"]
    if event is None:
        yield "Lost load", f"none: no hour has {threshold}"
        return
    hours = _number(figures["lost_load_hours_per_year"])
    days = _number(figures["lost_load_days_per_year"])
    energy = _number(figures["unserved_mwh_per_year"])
    yield "Lost load", f"{hours} h on {days} days and {energy} MWh a year"
    yield "  threshold", f"an hour counts with {threshold}"
    start = event["start_utc"] or f"hour {event['first_hour']}"
    where = f" ({event['member']})" if "member" in event else ""
    size = f"{_number(event['unserved_mwh'])} MWh, peak {_number(event['peak_mw'])} MW"
    yield "  worst event", f"{event['hours']:,} h from {start}{where}: {size}"


def _sizes_table(result: ResultData) -> TextTable:
    units = size_units(result)

    def row(name: str, capacity: float) -> list[str]:
        # A store's own power is a size, but no technology.
        tech: Mapping[str, Any] = result.technologies.get(name) or {}
        factor = tech.get("capacity_factor")
        return [
            name,
            f"{_number(capacity)} {units[name]:<3}",
            _number(tech.get("generation_mwh")),
            _ABSENT if factor is None else f"{factor:.1%}",
            _number(tech.get("curtailed_mwh")),
            _number(tech.get("co2_t")),
        ]

    header = ["", "Capacity", "Net output MWh", "Cap. factor", "Curtailed MWh", "CO2 t"]
    return TextTable(header, [row(*size) for size in result.capacity.items()])


def _earnings_table(result: ResultData) -> TextTable:
    rows = []
    for name, tech in result.technologies.items():
        costs_usd = tech["operating_cost_usd"], tech["investment_cost_usd"]
        amounts_usd = tech.get("revenue_usd"), *costs_usd, tech.get("profit_usd")
        rows.append([name, *map(_number, amounts_usd)])
    return TextTable(["", "Revenue $", "Operation $", "Investment $", "Profit $"], rows)


def _members_table(result: ResultData, shown: int) -> TextTable:
    members = result.members or []
    rows = [
        [
            member["label"],
            _number(member["total_cost_usd"]),
            f"{member['renewable_share']:.1%}",
            _number(member["unserved_mwh"]),
        ]
        for member in members[:shown]
    ]
    hidden = len(members) - len(rows)
    more = f"and {hidden:,} more, in `members`" if hidden else ""
    return TextTable(["Member", "Total cost $", "Renewable", "Unserved MWh"], rows, more)


def _limits(result: ResultData) -> Iterable[tuple[str, str]]:
    for key, limit in (result.limits or {}).items():
        figures = _against_limit(key, limit["value"], limit["limit"])
        text = f"{key} is {'met' if limit['met'] else 'MISSED'}: {figures}"
        if (cost_usd := limit.get("cost_usd")) is not None:
            text += f"; meeting it alone costs {_usd(cost_usd)}"
        yield "Limit", text
    if result.unconstrained_cost_usd is not None:
        yield "Without limits", _usd(result.unconstrained_cost_usd)


def _search(result: ResultData) -> Iterable[tuple[str, str]]:
    if result.evaluations is not None:
        yield "Search", f"{result.evaluations:,} evaluations, {result.search_status}"
    if result.objective_usd is not None:
        yield "Objective", f"{_usd(result.objective_usd)}, the blend of mean and CVaR"
    if unseen := result.unseen:
        text = f"{_usd(unseen['total_cost_usd'])} on {unseen['members']:,} that it did not see"
        if interval := unseen.get("interval_usd"):
            text += f"; 95% interval {_usd(interval[0])} to {_usd(interval[1])}"
        yield "Other members", text


def _foresight(result: ResultData) -> Iterable[tuple[str, str]]:
    if result.lower_bound_usd is not None:
        yield "Perfect foresight", f"{_usd(result.lower_bound_usd)}, a lower bound"
    if result.foresight_capacity:
        sizes = (f"{name} {_number(size)}" for name, size in result.foresight_capacity.items())
        yield "  its mix", "; ".join(sizes) + " (MW, or MWh of a store)"
    if result.foresight_mix_cost_usd is not None:
        extra_usd = result.foresight_mix_cost_usd - result.total_cost_usd
        than_ours = f"{_usd(abs(extra_usd))} {'more' if extra_usd >= 0 else 'less'} than ours"
        yield "  its mix simulated", f"{_usd(result.foresight_mix_cost_usd)}, {than_ours}"
    for key, limit in (result.limits or {}).items():
        if (value := limit.get("foresight_mix_value")) is not None:
            yield "", f"{key}: {_against_limit(key, value, limit['limit'])}"


def _basis(result: ResultData) -> Iterable[tuple[str, str]]:
    for index, (name, forecast) in enumerate(result.forecasts.items()):
        yield "" if index else "Forecasts", f"{name}: {forecast}"
    if result.synthetic:
        yield "Data", f"synthetic, not measured: {', '.join(result.synthetic)}"
    if result.members and result.hourly is not None:
        yield "Hourly table", f"of the first member only ({result.members[0]['label']})"
    for note in result.notes:
        yield "Note", note
    yield "Time", f"{result.seconds:.3f} s; {_number(result.highs_hours)} hours solved by HiGHS"


def _against_limit(key: str, value: float, limit: float) -> str:
    bound = "at least" if key.startswith("min_") else "at most"
    if key.endswith("_share"):
        return f"{100 * value:.6g}% against {bound} {100 * limit:.6g}%"
    return f"{_number(value)} t a year against {bound} {_number(limit)}"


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
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)])
        for name, *cells in (header, *rows)
    )
    return "\n".join(filter(None, [*lines, more])) if rows else ""


def _number(value: float | None) -> str:
    """Whole numbers for a grid; three figures for a small system; a solver's rounding is 0."""
    if value is None:
        return _ABSENT
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 3):z.3g}"


def _usd(value: float) -> str:
    return f"{'-' if value < 0 else ''}${_number(abs(value))}"


def _percent(share: float) -> str:
    return f"{100 * share:.3g}%"
