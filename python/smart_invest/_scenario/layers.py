"""Lays a derived scenario, or a set of changes, over what it inherits."""

import warnings
from collections.abc import Mapping
from typing import Any

from smart_invest._errors import DataWarning
from smart_invest._scenario.data import plain
from smart_invest._scenario.keys import Refusal, dotted, nearest, shown, split, suggestion
from smart_invest._scenario.series import FORECAST_SOURCES, READING_KEYS, SOURCES, names_tables
from smart_invest._scenario.stack import STACK_READING_KEYS, STACK_SOURCES
from smart_invest._scenario.technologies import (
    INLINE_KEYS,
    PRICE_SOURCES,
    SLOW_KEYS,
)

_Key = tuple[str, ...]

# The tables whose entries the user names.
_NAMED = ("series", "tech", "zone", "reserve", "year")
# By table: the keys of which only one may stand, and the keys that go when the choice changes.
_ALTERNATIVES: dict[_Key, tuple[_Key, _Key]] = {
    ("series", "*"): (SOURCES, READING_KEYS),
    ("series", "*", "forecast"): (FORECAST_SOURCES, ("kind", "fade_h")),
    ("tech", "*"): (PRICE_SOURCES, ()),
    ("tech", "*", "stack"): (STACK_SOURCES, STACK_READING_KEYS),
}
# A table that has one of these keys stands on its own.
_DEFINING: dict[_Key, _Key] = {
    ("series", "*"): SOURCES,
    ("series", "*", "forecast"): FORECAST_SOURCES,
    ("tech", "*"): ("kind",),
    ("tech", "*", "stack"): STACK_SOURCES,
}
_MEANING_OF_MIN_OUTPUT = {
    "fast": "makes it must-run in every hour. Set min_output = 0 to let it stop",
    "slow": "holds only for what is online, and it may stop",
}


class _Whole(dict[str, Any]):
    """A table that takes the place of the inherited one."""


class _Partial(dict[str, Any]):
    """A table that dotted keys only pass through."""


def as_layer(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Dotted keys and their values as nested tables."""
    layer: dict[str, Any] = {}
    for text, given in changes.items():
        key = split(text)
        if key[0] == "base":
            raise Refusal("cannot be changed after loading. Load the other scenario.", "base")
        table = layer
        for part in key[:-1]:
            if not isinstance(table.get(part), dict):
                table[part] = _Whole() if part in table else _Partial()
            table = table[part]
        value, earlier = plain(given, *key), table.get(key[-1])
        if isinstance(value, dict):
            if value.keys() & set(_DEFINING.get(_pattern(key), ())):
                value = _Whole(value)
            elif isinstance(earlier, dict):
                earlier.update(value)
                continue
        table[key[-1]] = value
    return layer


def merged(inherited: dict[str, Any], layer: dict[str, Any], key: _Key = ()) -> dict[str, Any]:
    """Tables merge key by key, and keep their order. Neither argument is changed."""
    table = _still_standing(inherited, layer, key)
    is_fast = _pattern(key) == ("tech", "*") and (table | layer).get("kind") == "fast"
    for name, value in layer.items():
        here = (*key, name)
        if _is_removal(here, value):
            if name not in table:
                raise Refusal(f"is not there to remove. {suggestion(name, table)}", *here)
            del table[name]
        elif name in SLOW_KEYS and (value is None or value is False) and is_fast:
            table.pop(name, None)
        elif isinstance(value, dict):
            if name not in table:
                _require_definition(here, value, inherited)
            below = table.get(name)
            table[name] = merged(below if isinstance(below, dict) else {}, value, here)
        else:
            table[name] = value
    return table


def _pattern(key: _Key) -> _Key:
    return (key[0], "*", *key[2:]) if len(key) > 1 and key[0] in _NAMED else key


def _still_standing(inherited: dict[str, Any], layer: dict[str, Any], key: _Key) -> dict[str, Any]:
    """What is left of an inherited table once the layer has made its choices."""
    pattern = _pattern(key)
    is_new_filter = pattern[-1:] in (("where",), ("columns",)) and not isinstance(layer, _Partial)
    kind = inherited.get("kind")
    changes_kind = pattern == ("tech", "*") and layer.get("kind", kind) != kind
    # Slow and fast plant differ in few keys, so the rest carries over.
    swaps_notice = changes_kind and sorted(map(str, (kind, layer["kind"]))) == ["fast", "slow"]
    if isinstance(layer, _Whole) or is_new_filter or (changes_kind and not swaps_notice):
        return {}

    if swaps_notice and inherited.get("min_output") and "min_output" not in layer:
        meaning = _MEANING_OF_MIN_OUTPUT[layer["kind"]]
        message = f"{dotted(*key)} becomes {layer['kind']} plant, so its min_output now {meaning}."
        warnings.warn(message, DataWarning, stacklevel=6)

    dropped = set(SLOW_KEYS) if swaps_notice else set()
    alternatives, companions = _ALTERNATIVES.get(pattern, ((), ()))
    chosen = {name for name in alternatives if layer.get(name) is not None}
    replaced = {name for name in alternatives if inherited.get(name) is not None} - chosen
    if chosen | replaced == {"column", "file"} and names_tables((inherited | layer).get("file")):
        replaced = set()
    if chosen and replaced:
        dropped.update(replaced, companions, (*INLINE_KEYS, "units") if "stack" in chosen else ())
    return {name: value for name, value in inherited.items() if name not in dropped}


def _is_removal(key: _Key, value: object) -> bool:
    """None removes an entry that the user named. TOML has no None, so there it is false."""
    if len(key) == 2 and key[0] in _NAMED:
        return value is None or value is False
    if len(key) > 2 and key[0] == "year":
        return value is None
    return value is None and key[-2:-1] in (("where",), ("columns",), ("fuel_usd_per_mmbtu",))


def _require_definition(key: _Key, table: dict[str, Any], siblings: dict[str, Any]) -> None:
    """A new series or technology that is not defined is most often a misspelt old one."""
    defining = _DEFINING.get(_pattern(key)) if len(key) == 2 else None
    if defining and not table.keys() & set(defining) and nearest(key[1], siblings):
        raise Refusal(
            f"does not exist. {suggestion(key[1], siblings)} To add {shown(key[1])}, give "
            f"{dotted(*key, defining[0])}.",
            *key,
        )
