"""A whole network as zones and technologies, still by snapshot."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from smart_invest._api.from_pypsa import branches, buses, constraints, lost_load, storage
from smart_invest._api.from_pypsa.drafts import Context, Draft, Keys
from smart_invest._api.from_pypsa.findings import Findings
from smart_invest._api.from_pypsa.generators import generator
from smart_invest._api.from_pypsa.merging import merged
from smart_invest._api.from_pypsa.parts import Part, read_parts
from smart_invest._api.from_pypsa.timeline import timelines
from smart_invest._errors import InputError
from smart_invest._scenario import suggestion


@dataclass(frozen=True)
class Translated:
    context: Context
    zones: list[str]
    non_electric: set[str]
    loads_mw: dict[str, Any]  # by zone, for each snapshot
    drafts: list[Draft]
    operation: Keys
    co2_caps: list[Part]


def translate(network: Any, slow: Collection[str], findings: Findings) -> Translated:
    """Raises InputError, which names every obstacle."""
    if network.has_scenarios:
        raise InputError("The network has stochastic scenarios. Give one: get_scenario(NAME).")
    parts = read_parts(network, findings)
    loads_mw = buses.net_loads(parts["Load"])
    context = _context(network, parts, loads_mw, slow, findings)
    constraints.narrow_capacities(parts, context)
    caps = constraints.co2_caps(parts, context)
    shedders, lost_usd = lost_load.shedding(parts["Generator"], loads_mw, findings)
    parts["Generator"] = [part for part in parts["Generator"] if part not in shedders]

    banks = storage.banks(parts, context)
    non_electric = buses.non_electric_buses(parts, loads_mw) - banks.keys()
    drafts = [*_drafts(parts, banks, non_electric, context)]
    drafts += buses.injections(parts["Load"], loads_mw)
    drafts = [each for each in drafts if any(each.life.covers(t.year) for t in context.timelines)]
    buses.mark_renewable_links(drafts, non_electric)
    names = [bus.name for bus in parts["Bus"] if bus.name not in banks]
    zone_of = buses.zone_of_each(names, drafts, findings)
    if not loads_mw:
        findings.refuse("The network has no Load.")
    findings.raise_obstacles()

    for bus in sorted(non_electric):
        findings.approximate("it is taken as a zone that is not electric", f"Bus {bus!r}")
    if not context.is_solved and any(each.is_extendable for each in drafts):
        findings.approximate(
            "The network is not solved, so `simulate` runs extendable components at their present "
            "capacities. Use `optimize` to size them."
        )
    lost_usd = lost_usd or lost_load.harmless_usd_per_mwh(network, drafts, context, findings)
    operation = storage.start_keys(drafts) | {"unserved_usd_per_mwh": lost_usd}
    by_zone: dict[str, Any] = defaultdict(float)
    for bus, mw in loads_mw.items():
        by_zone[zone_of[bus]] = by_zone[zone_of[bus]] + np.maximum(mw, 0)
    drafts = merged(list(_in_zones(drafts, zone_of)), findings)
    zones = list(dict.fromkeys(zone_of.values()))
    return Translated(context, zones, non_electric, dict(by_zone), drafts, operation, caps)


def _context(
    network: Any,
    parts: Mapping[str, Sequence[Part]],
    loads_mw: Mapping[str, Any],
    slow: Collection[str],
    findings: Findings,
) -> Context:
    carriers = set(network.generators["carrier"])
    if unknown := sorted(set(slow) - carriers):
        hint = suggestion(unknown[0], carriers)
        raise InputError(f"slow names {unknown[0]!r}, which is no generator's carrier. {hint}")
    return Context(
        timelines=timelines(network, bool(parts["Store"] or parts["StorageUnit"]), findings),
        is_solved=bool(network.is_solved),
        peak_load_mw=float(np.max(sum(map(np.abs, loads_mw.values())))) or 1.0,
        co2_t_per_mwh={part.name: part["co2_emissions"] for part in parts["Carrier"]},
        slow=slow,
    )


def _drafts(
    parts: Mapping[str, Sequence[Part]],
    banks: Mapping[str, storage.Bank],
    non_electric: Collection[str],
    context: Context,
) -> Iterator[Draft]:
    for part in parts["Generator"]:
        yield from generator(part, context)
    for part in parts["StorageUnit"]:
        yield storage.storage_unit(part, context)
    for part in parts["Store"]:
        bank = banks.get(part["bus"])
        yield storage.bank(bank, context) if bank else storage.lone_store(part, context)
    for part in (*parts["Line"], *parts["Transformer"]):
        yield branches.line(part, context)
    for part in parts["Link"]:
        if banks.keys().isdisjoint((part["bus0"], part["bus1"])):
            yield from branches.link(part, non_electric, context)


def _in_zones(drafts: Sequence[Draft], zone_of: Mapping[str, str]) -> Iterator[Draft]:
    """A link within one zone has nothing to do."""
    for draft in drafts:
        zones = [zone_of[bus] for bus in draft.zones]
        draft.keys |= {"zones": zones} if len(zones) > 1 else {"zone": zones[0]}
        if len(set(zones)) == len(zones):
            yield draft
