"""Global constraints, and the limits on capacity that are columns of the buses."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from smart_invest._api.from_pypsa.drafts import Context
from smart_invest._api.from_pypsa.parts import Part
from smart_invest._api.from_pypsa.timeline import Timeline

_SIZES = {
    **dict.fromkeys(("Generator", "StorageUnit", "Link"), "p_nom"),
    **{"Store": "e_nom", "Line": "s_nom"},
}
_AT_A_BUS = re.compile(r"nom_(min|max)_(.+)")
_OF_TRANSMISSION = ("transmission_volume_expansion_limit", "transmission_expansion_cost_limit")
_NOT_HELD = "it is not held, so a search may choose capacities that break it"


def narrow_capacities(parts: Mapping[str, Sequence[Part]], context: Context) -> None:
    """Makes each limit on a carrier's capacity a bound of the one component that it is about."""
    extendable = [
        part for name, size in _SIZES.items() for part in parts[name] if part[f"{size}_extendable"]
    ]
    sense: str | None
    for bus in parts["Bus"]:
        for column, amount in bus.row.items():
            if (found := _AT_A_BUS.fullmatch(str(column))) and math.isfinite(amount):
                here = [part for part in extendable if part.row.get("bus") == bus.name]
                # A column may end with the period that it is for.
                carrier, _, year = found[2].rpartition("_")
                if year in {str(each.year) for each in context.timelines}:
                    _narrow(bus, column, _of_carrier(here, carrier), None, amount, context)
                else:
                    sense = "<=" if found[1] == "max" else ">="
                    _narrow(bus, column, _of_carrier(here, found[2]), sense, amount, context)
    for limit in parts["GlobalConstraint"]:
        if limit["type"] == "tech_capacity_expansion_limit":
            covered = [
                part
                for part in _of_carrier(extendable, limit["carrier_attribute"])
                if limit["bus"] in ("", part.row.get("bus", part.row.get("bus0")))
            ]
            sense = limit["sense"] if math.isnan(limit["investment_period"]) else None
            _narrow(limit, "", covered, sense, limit["constant"], context)
        elif limit["type"] in _OF_TRANSMISSION:
            limit.approximate(_NOT_HELD)
        elif not _is_co2_cap(limit):
            limit.refuse("only a cap on co2_emissions, or a limit on capacity, can be carried")


def co2_caps(parts: Mapping[str, Sequence[Part]], context: Context) -> list[Part]:
    caps = list(filter(_is_co2_cap, parts["GlobalConstraint"]))
    for cap in caps:
        if cap["sense"] == "==":
            cap.approximate("it is taken as a cap, so emissions may be lower")
        if cap["constant"] < 0 or any(math.isnan(each.co2_weight) for each in context.timelines):
            cap.refuse("it must not be negative, and every hour must count the same towards it")
        if len(context.timelines) > 1 and math.isnan(cap["investment_period"]):
            cap.approximate("its budget is shared equally among the years")
    for store in (*parts["Store"], *parts["StorageUnit"]) if caps else ():
        is_cyclic = store.row.get("e_cyclic", store.row.get("cyclic_state_of_charge"))
        if context.co2_t_per_mwh.get(store["carrier"]) and not is_cyclic:
            store.refuse("storage cannot emit CO2, so state its fuel as a Generator", "carrier")
    return caps


def yearly_cap_t(
    caps: Sequence[Part], timeline: Timeline, years_by_period: Mapping[Any, float]
) -> float | None:
    """The tightest cap on a period."""
    totals_t = [
        cap["constant"] / years_by_period.get(timeline.year, 1)
        if cap["investment_period"] == timeline.year
        else cap["constant"] / (sum(years_by_period.values()) or 1)
        for cap in caps
        if cap["investment_period"] == timeline.year or math.isnan(cap["investment_period"])
    ]
    return float(min(totals_t) / timeline.co2_weight / timeline.years) if totals_t else None


def co2_usd_per_t(caps: Sequence[Part], timeline: Timeline) -> float:
    """What the caps of a solved network of one period make a tonne cost."""
    usd = -sum(cap["mu"] for cap in caps) * timeline.co2_weight / timeline.weight
    return float(usd) if usd > 0 else 0.0


def _is_co2_cap(limit: Part) -> bool:
    is_on_co2 = (limit["type"], limit["carrier_attribute"]) == ("primary_energy", "co2_emissions")
    return is_on_co2 and limit["sense"] != ">="


def _of_carrier(parts: Sequence[Part], carrier: str) -> list[Part]:
    return [part for part in parts if part["carrier"] == carrier]


def _narrow(
    limit: Part,
    attribute: str,
    covered: Sequence[Part],
    sense: str | None,
    amount: float,
    context: Context,
) -> None:
    """The `sense` is None for a limit of one period."""
    if len(covered) == 1 and sense:
        row, size = covered[0].row, _SIZES[covered[0].component]
        if sense != ">=":
            row[f"{size}_max"] = min(row[f"{size}_max"], amount)
        if sense != "<=":
            row[f"{size}_min"] = max(row[f"{size}_min"], amount)
    elif covered and context.is_solved:
        limit.approximate(_NOT_HELD, attribute)
    elif covered:
        why = "a limit on several components, or on one period, cannot be held; solve it first"
        limit.refuse(why, attribute)
