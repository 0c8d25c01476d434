"""Buses as zones: their loads, which of them are electric, and joining those that are too many."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from smart_invest import _core
from smart_invest._api.from_pypsa.branches import is_two_way
from smart_invest._api.from_pypsa.drafts import Draft, Life, share_key, steady
from smart_invest._api.from_pypsa.findings import Findings
from smart_invest._api.from_pypsa.generators import is_renewable
from smart_invest._api.from_pypsa.parts import Part

_ELECTRIC = re.compile(r"^(ac|dc|hv[ad]c|el|power|)$|elec(?!troly)|voltage", re.IGNORECASE)
# No line loses as much as a link that is less efficient than this.
_CONVERTS_BELOW = 0.8


def net_loads(loads: Sequence[Part]) -> dict[str, Any]:
    """By bus, the MW of each snapshot."""
    by_bus: dict[str, Any] = defaultdict(float)
    for part in loads:
        mw = -part["sign"] * part.by_snapshot("p_set")
        if not np.isfinite(mw).all():
            part.refuse("it is not a number in every snapshot", "p_set")
        by_bus[part["bus"]] = by_bus[part["bus"]] + np.nan_to_num(mw, posinf=0, neginf=0)
    return dict(by_bus)


def injections(loads: Sequence[Part], loads_mw: Mapping[str, Any]) -> Iterator[Draft]:
    """Load below 0 is plant that must run."""
    for bus, part in {each["bus"]: each for each in loads}.items():
        if (peak_mw := -np.min(loads_mw[bus])) > 0:
            part.approximate(
                "where its bus's load is below 0, that is plant that must run", "p_set"
            )
            keys = {"kind": "fast", "zone": bus, "capacity": peak_mw, "cost_usd_per_mwh": 0}
            keys |= {"min_output": 1} | share_key(steady(np.maximum(-loads_mw[bus], 0) / peak_mw))
            yield Draft(f"{bus} injection", part, Life(), keys)


def non_electric_buses(parts: Mapping[str, Sequence[Part]], loaded: Collection[str]) -> set[str]:
    """A line or a two-way link joins buses of one kind, and some load must be electric."""
    alike = DisjointSet(bus.name for bus in parts["Bus"])
    two_way = [link for link in parts["Link"] if is_two_way(link)]
    for branch in (*parts["Line"], *parts["Transformer"], *two_way):
        alike.merge(branch["bus0"], branch["bus1"])
    electric = {bus.name for bus in parts["Bus"] if _ELECTRIC.search(str(bus["carrier"]))}
    electric -= _fuel_buses(parts, loaded)
    if electric.isdisjoint(loaded):
        electric |= set(loaded)
    return {bus for group in alike.subsets() if electric.isdisjoint(group) for bus in group}


def _fuel_buses(parts: Mapping[str, Sequence[Part]], loaded: Collection[str]) -> set[str]:
    """Those that only sell fuel to links that burn it, whatever their carrier says."""
    sellers = {part["bus"] for part in parts["Generator"]} - set(loaded)
    sellers -= {part["bus"] for part in parts["Generator"] if is_renewable(part)}
    for branch in (*parts["Line"], *parts["Transformer"], *parts["Link"]):
        burns = np.max(branch.by_snapshot("efficiency")) < _CONVERTS_BELOW
        sellers -= {branch["bus1"]} if burns else {branch["bus0"], branch["bus1"]}
    return sellers & {link["bus0"] for link in parts["Link"]}


def mark_renewable_links(drafts: Sequence[Draft], non_electric: Collection[str]) -> None:
    """Electricity from another carrier is renewable unless non-renewable fuel can reach its link.

    So hydrogen that was made from electricity is not counted a second time.
    """
    links = [each for each in drafts if each.keys["kind"] == "link"]
    fuelled = {
        each.keys["zone"]
        for each in drafts
        if (each.keys["kind"] in ("slow", "fast") or "inflow" in each.keys)
        and not each.keys.get("renewable")
    }.intersection(non_electric)
    ways = [each.zones for each in links]
    ways += [each.zones[::-1] for each in links if not each.keys.get("one_way")]
    while (
        more := {end for start, end in ways if start in fuelled and end in non_electric} - fuelled
    ):
        fuelled |= more
    for each in links:
        start, end = each.zones
        if start in non_electric and end not in non_electric:
            each.keys["renewable"] = start not in fuelled


def zone_of_each(
    buses: Sequence[str], drafts: Sequence[Draft], findings: Findings
) -> dict[str, str]:
    """Each bus is a zone. If they are too many, those that the strongest lines join are one."""
    joined = DisjointSet(buses)
    lines = [each for each in drafts if each.part.component in ("Line", "Transformer")]
    for each in sorted(lines, key=lambda each: -each.keys["capacity"]):
        if joined.n_subsets > _core.MAX_ZONES:
            joined.merge(*each.zones)
    if joined.n_subsets > _core.MAX_ZONES:
        findings.refuse(
            f"The {len(buses):,} buses are over {_core.MAX_ZONES} zones, even if every line's ends "
            "are joined. Cluster the network first."
        )
    elif joined.n_subsets < len(buses):
        findings.approximate(
            f"The {len(buses):,} buses are joined into {joined.n_subsets} zones. The strongest "
            "lines then have no limit and no cost. To choose the zones, cluster the network first."
        )
    return {bus: joined[bus] for bus in buses}
