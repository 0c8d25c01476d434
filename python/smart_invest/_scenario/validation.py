"""Checks a merged table against the schema, and words the first fault found."""

import re
from typing import Any

from pydantic import ValidationError

from smart_invest._scenario.defaults import with_defaults
from smart_invest._scenario.fields import TomlTable, UnknownKey
from smart_invest._scenario.keys import Key, Refusal, shown, suggestion
from smart_invest._scenario.pathway import PathwaySpec
from smart_invest._scenario.series import SeriesSpec
from smart_invest._scenario.settings import (
    EconomicsSpec,
    EnsembleSpec,
    LimitsSpec,
    OperationSpec,
    SearchSpec,
    Settings,
)
from smart_invest._scenario.technologies import KINDS

_HOMES: dict[str, type[TomlTable]] = {
    "at the top of the file, above every [table]": Settings,
    "in [operation]": OperationSpec,
    "in [economics]": EconomicsSpec,
    "in [search]": SearchSpec,
    "in [ensemble]": EnsembleSpec,
    "in [limits]": LimitsSpec,
    "in [pathway]": PathwaySpec,
    "in [tech.NAME]": KINDS["slow"],
    "in [series.NAME]": SeriesSpec,
}
_WANTED = {"dict_type": "a table, as { name = value }", "list_type": "a list, in brackets"}
_REQUIRED = {
    "series": "the name of a [series.NAME] table",
    "zones": 'the two zones that the link joins, as in ["north", "south"]',
    "column": "the name of a column",
    "years": "the first year of each period, as in [2030, 2035, 2040]",
    "providers": "the names of the technologies that may hold it",
}


def validated(table: dict[str, Any]) -> Settings:
    """Raises a Refusal that holds the whole key."""
    try:
        return with_defaults(Settings.model_validate(table))
    except ValidationError as error:
        raise _refusal(error.errors()[0], table) from None


def _refusal(fault: Any, table: dict[str, Any]) -> Refusal:
    key: Key = fault["loc"]
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, UnknownKey):
        return Refusal(_unknown(key, str(cause.key[0]), cause.known, table), *key, *cause.key)
    if isinstance(cause, Refusal):
        return Refusal(cause.reason, *key, *cause.key)
    if fault["type"] == "missing":
        return Refusal(f"is missing. Give {_REQUIRED.get(str(key[-1]), 'it a value')}.", *key)
    value = fault["input"]
    if fault["type"] == "literal_error":
        choices = re.findall(r"'([^']+)'", fault["ctx"]["expected"])
        return Refusal(f"is {shown(value)}. {suggestion(str(value), choices)}", *key)
    return Refusal(f"is {shown(value)}. Give {_WANTED.get(fault['type'], 'another value')}.", *key)


def _unknown(place: Key, name: str, known: list[str], table: dict[str, Any]) -> str:
    """Says where the key belongs, if it does anywhere, and offers the nearest that fits here."""
    hint = suggestion(name, known if place else ["base", *known])
    if len(place) == 2 and place[0] == "tech":
        owners = [kind for kind, spec in KINDS.items() if name in spec.model_fields]
        if owners:
            kind = table["tech"][place[1]]["kind"]
            listed = " and ".join(filter(None, [", ".join(owners[:-1]), owners[-1]]))
            return (
                f"is a key of {listed} technologies, but this one is {kind}. "
                f"Remove it or change the kind. {hint}"
            )
    for home, spec in _HOMES.items():
        if name in spec.model_fields or (name == "base" and spec is Settings):
            return f"is not a key here: {name} belongs {home}. {hint}"
    return f"is not a key. {hint}"
