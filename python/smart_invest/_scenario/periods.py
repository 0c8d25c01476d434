"""A pathway's scenario as one scenario for each period."""

from collections.abc import Iterator
from typing import Any

from smart_invest._scenario.defaults import stated_table
from smart_invest._scenario.keys import Refusal, shown
from smart_invest._scenario.layers import merged
from smart_invest._scenario.settings import Settings
from smart_invest._scenario.technologies import StorageSpec
from smart_invest._scenario.validation import validated

_OF_THE_WHOLE = ("pathway", "year", "base", "format_version")


def validated_whole(table: dict[str, Any]) -> Settings:
    """As `validated`, and with every period of a pathway checked too."""
    settings = validated(table)
    if settings.pathway or settings.year:
        dict(each_period(settings))
    return settings


def each_period(settings: Settings) -> Iterator[tuple[int, Settings]]:
    """Each first year, with the keys that hold in it. A Refusal has the whole key."""
    layers, years = settings.year or {}, settings.pathway.years if settings.pathway else []
    for name in layers.keys() - map(str, years):
        listed = ", ".join(map(str, years))
        hint = f"They begin in {listed}." if years else "Add [pathway] with `years`."
        raise Refusal(f"is not the first year of a period. {hint}", "year", name)
    table = {k: v for k, v in stated_table(settings).items() if k not in ("pathway", "year")}
    before = None
    for year in years:
        try:
            table = _changed(table, layers.get(str(year), {}))
            period = validated(_with_fleets_of(year, table))
            if before:
                _check_still_optimised(before, period)
        except Refusal as refusal:
            raise Refusal(refusal.reason, "year", str(year), *refusal.key) from None
        yield year, (before := period)


def _changed(table: dict[str, Any], layer: Any) -> dict[str, Any]:
    if not isinstance(layer, dict):
        raise Refusal(f"is {shown(layer)}. Give a table of the keys that change in that year.")
    for key in layer.keys() & _OF_THE_WHOLE:
        raise Refusal("is for the whole pathway, and cannot change in a year. Remove it.", key)
    technologies = layer.get("tech")
    for name, keys in technologies.items() if isinstance(technologies, dict) else ():
        kind = table["tech"].get(name, {}).get("kind")
        if kind and isinstance(keys, dict) and keys.get("kind", kind) != kind:
            reason = f"is {shown(keys['kind'])}, but a technology keeps its kind, {shown(kind)}."
            raise Refusal(f"{reason} Add one of another name.", "tech", name, "kind")
    return merged(table, layer)


def _with_fleets_of(year: int, table: dict[str, Any]) -> dict[str, Any]:
    def dated(keys: Any) -> Any:
        stack = keys.get("stack") if isinstance(keys, dict) else None
        if isinstance(stack, dict) and stack.get("file"):
            return keys | {"stack": {"year": year} | stack}
        return keys

    technologies = table["tech"]
    if not isinstance(technologies, dict):
        return table
    return table | {"tech": {name: dated(keys) for name, keys in technologies.items()}}


def _optimised(settings: Settings) -> Iterator[tuple[str, ...]]:
    for name, spec in settings.tech.items():
        parts = spec.parts if isinstance(spec, StorageSpec) else {}
        sizes = {(name,): spec} | {(name, key): part for key, part in parts.items()}
        yield from (key for key, size in sizes.items() if size.optimize)


def _check_still_optimised(before: Settings, period: Settings) -> None:
    for key in sorted(set(_optimised(before)) - set(_optimised(period))):
        raise Refusal(
            "was optimised in an earlier period, and what was built then may still stand. Leave "
            "it optimised; to build no more, set max_build = 0.",
            *("tech", *key),
        )
