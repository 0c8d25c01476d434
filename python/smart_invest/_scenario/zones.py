"""The keys of [zone.NAME], and where technologies stand."""

from collections.abc import Mapping

from smart_invest import _core
from smart_invest._scenario.fields import Flag, Text, TomlTable
from smart_invest._scenario.keys import Refusal, shown, suggestion
from smart_invest._scenario.technologies import LinkSpec, TechnologySpec


class ZoneSpec(TomlTable):
    load: Text | None = None
    electric: Flag = True


def check_zones(zones: Mapping[str, ZoneSpec], tech: Mapping[str, TechnologySpec]) -> None:
    if len(zones) > _core.MAX_ZONES:
        raise Refusal(f"has {len(zones)} zones. Merge them into at most {_core.MAX_ZONES}.", "zone")
    if zones and not any(zone.load and zone.electric for zone in zones.values()):
        first = next((name for name, zone in zones.items() if zone.electric), next(iter(zones)))
        which = "zone" if all(zone.electric for zone in zones.values()) else "electric zone"
        raise Refusal(f"is missing. Give at least one {which} a load.", "zone", first, "load")
    for name in zones:
        if not name.strip() or not name.isprintable():
            raise Refusal("has a blank or unprintable name. Rename it.", "zone", name)
    for name, spec in tech.items():
        key = "zones" if isinstance(spec, LinkSpec) else "zone"
        if zones and not spec.places:
            reason = f"is missing. With zones, each technology names one: {', '.join(zones)}."
            raise Refusal(reason, "tech", name, key)
        for place in spec.places:
            if place not in zones:
                hint = suggestion(place, zones) if zones else "Add a [zone.NAME] for each."
                raise Refusal(f"names {shown(place)}, which is no zone. {hint}", "tech", name, key)


def suppliers(zone: str, tech: Mapping[str, TechnologySpec]) -> set[str]:
    """The zones from which links lead to this one, and itself."""
    reached = {zone}
    ways = [way for spec in tech.values() if isinstance(spec, LinkSpec) for way in spec.ways]
    while more := {start for start, end in ways if end in reached} - reached:
        reached |= more
    return reached
