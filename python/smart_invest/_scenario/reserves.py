"""The keys of [reserve.NAME]: upward operating reserves."""

from collections.abc import Collection, Mapping, Sequence

from smart_invest import _core
from smart_invest._scenario.fields import ModelNumber, Text, TomlTable
from smart_invest._scenario.keys import Refusal, shown, suggestion
from smart_invest._scenario.technologies import LinkSpec, SlowSpec, TechnologySpec, VariableSpec
from smart_invest._scenario.zones import ZoneSpec

# The hourly table has each of these for each reserve, after its name.
RESERVE_COLUMNS = ("reserve_required_mw", "reserve_shortfall_mw", "reserve_price_usd_per_mwh")
_PROVIDERS = "Name online plant, fast plant, storage or demand."


class ReserveSpec(TomlTable):
    mw: ModelNumber = 0.0
    load_share: ModelNumber = 0.0
    variable_share: ModelNumber = 0.0
    zones: list[Text] | None = None
    providers: list[Text]
    shortfall_usd_per_mwh: ModelNumber = 1000.0

    def for_core(self, name: str) -> _core.Reserve:
        return _core.Reserve(
            name,
            self.providers,
            mw=self.mw,
            load_share=self.load_share,
            variable_share=self.variable_share,
            zones=self.zones or [],
            shortfall_usd_per_mwh=self.shortfall_usd_per_mwh,
        )


def providers(reserves: Mapping[str, ReserveSpec]) -> set[str]:
    """The technologies that any of them names."""
    return {name for reserve in reserves.values() for name in reserve.providers}


def check_reserves(
    reserves: Mapping[str, ReserveSpec],
    zones: Mapping[str, ZoneSpec],
    tech: Mapping[str, TechnologySpec],
) -> None:
    """Raises a Refusal with the whole key."""
    if len(reserves) > _core.MAX_RESERVES:
        reason = f"has {len(reserves)} reserves. Merge them into at most {_core.MAX_RESERVES}."
        raise Refusal(reason, "reserve")
    taken = {f"{name}_mw" for name in tech} | {f"{name}_price_usd_per_mwh" for name in zones}
    for name, reserve in reserves.items():
        if not name.strip() or not name.isprintable():
            raise Refusal("has a blank or unprintable name. Rename it.", "reserve", name)
        if shared := taken.intersection(f"{name}_{column}" for column in RESERVE_COLUMNS):
            reason = f"would give results a second column named {min(shared)}. Rename it."
            raise Refusal(reason, "reserve", name)
        if fault := _fault_of_providers(reserve.providers, tech):
            raise Refusal(fault, "reserve", name, "providers")
        if reserve.zones is not None and (fault := _fault_of_zones(reserve.zones, zones)):
            raise Refusal(fault, "reserve", name, "zones")


def _fault_of_providers(names: Sequence[str], tech: Mapping[str, TechnologySpec]) -> str | None:
    if not names:
        return f"is empty. {_PROVIDERS}"
    for name in names:
        spec = tech.get(name)
        if isinstance(spec, SlowSpec) and not spec.is_online:
            return (
                f"names {shown(name)}, which is slow plant that costs nothing to commit, so its "
                "reserve would be free. Give it min_output or start_usd_per_mw, or leave it out."
            )
        if isinstance(spec, VariableSpec | LinkSpec):
            kind = "a link" if spec.traits.joins else "variable plant"
            return f"names {shown(name)}, but {kind} cannot hold a reserve. {_PROVIDERS}"
    return _fault_of_names(names, tech, "technology")


def _fault_of_zones(names: Sequence[str], zones: Collection[str]) -> str | None:
    if not zones:
        return "is given, but the scenario has no zones. Remove it, or add a [zone.NAME] for each."
    if not names:
        return "is empty. Name at least one zone, or remove the key to count them all."
    return _fault_of_names(names, zones, "zone")


def _fault_of_names(names: Sequence[str], known: Collection[str], noun: str) -> str | None:
    for index, name in enumerate(names):
        if name not in known:
            return f"names {shown(name)}, which is no {noun}. {suggestion(name, known)}"
        if name in names[:index]:
            return f"names {shown(name)} twice. Name each once."
    return None
