"""The immutable Scenario, and `load`."""

import os
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from smart_invest._errors import InputError
from smart_invest._scenario.data import plain, with_data_as
from smart_invest._scenario.defaults import stated_table
from smart_invest._scenario.files import (
    Layer,
    absolute,
    locate_files,
    open_layer,
    parse,
    with_bases,
)
from smart_invest._scenario.keys import Key, Refusal, dotted, shown
from smart_invest._scenario.layers import as_layer, merged
from smart_invest._scenario.periods import each_period, validated_whole
from smart_invest._scenario.settings import Settings, as_table
from smart_invest._storage.formats import SCENARIO
from smart_invest._storage.pickles import Pickled

_UNNAMED = "scenario"


class Scenario(Pickled, stored_as="Scenario"):
    """A power system, its data and its costs. It never changes: `set` gives a new one.

    Get one from `load`. Two scenarios are equal if all their keys, defaults included, are equal
    and their technologies are in the same order.
    """

    __slots__ = ("_folder", "_name", "_settings")

    _folder: Path
    _name: str
    _settings: Settings

    def __init__(self, source: "ScenarioSource" = "pjm") -> None:
        """The same as `load(source)`."""
        self._assign(*(parts_of(source) if isinstance(source, Scenario) else _read(source)))

    def set(self, changes: Mapping[str, Any]) -> "Scenario":
        """A copy with some keys changed.

        Args:
            changes: New values by dotted key. None removes a technology, or restores a default.

        Example:
            >>> taxed = si.load("pjm").set({"economics.co2_usd_per_t": 100, "tech.battery": None})
            >>> "battery" in taxed.to_dict()["tech"]
            False
        """
        if not isinstance(changes, Mapping):
            raise InputError(
                f"set was given {shown(changes)}. Give a dict of dotted keys, such as "
                '{"economics.co2_usd_per_t": 100}.'
            )
        try:
            layer = as_layer(changes)
            locate_files(layer, self._locate)
            settings = validated_whole(merged(stated_table(self._settings), layer))
        except Refusal as refusal:
            raise refused(f"{self._name}, as changed", refusal) from None
        return from_parts(settings, self._name, self._folder)

    def for_year(self, year: int) -> "Scenario":
        """One period of a pathway, as a scenario of a single year. Nothing is built before it.

        Args:
            year: The first year of the period, as in `pathway.years`.

        Example:
            >>> "pathway" in si.load("utility").for_year(2035).to_dict()
            False
        """
        periods = periods_of(self)
        if not periods:
            raise InputError(f"{self._name} has no [pathway], so it has no year {shown(year)}.")
        if year not in list(periods):
            listed = ", ".join(map(str, periods))
            raise InputError(
                f"{self._name} has no period that begins in {shown(year)}: {listed} do."
            )
        return periods[year]

    def to_dict(self) -> dict[str, Any]:
        """A copy of the keys, shaped like the TOML, with defaults filled in and paths absolute."""
        table: dict[str, Any] = with_data_as(
            as_table(self._settings), lambda data: data.content.copy()
        )
        return table

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Scenario):
            return NotImplemented
        ours, theirs = as_table(self._settings), as_table(other._settings)
        return bool(ours == theirs and list(ours["tech"]) == list(theirs["tech"]))

    def __hash__(self) -> int:
        settings = self._settings
        return hash((settings.seed, settings.operation, *settings.tech))

    def __repr__(self) -> str:
        names = list(self._settings.tech)
        listed = ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
        return f"<Scenario from {self._name}: {listed or 'no technologies'}>"

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("A Scenario cannot be changed. Use .set({key: value}) for a new one.")

    def _to_fields(self) -> dict[str, Any]:
        keys = with_data_as(stated_table(self._settings), lambda data: data.content)
        return {"keys": keys, "name": self._name, "folder": str(self._folder)}

    def _from_fields(self, fields: dict[str, Any]) -> None:
        settings = validated_whole(plain(_in_present_format(fields["keys"])))
        self._assign(settings, fields["name"], Path(fields["folder"]))

    def _assign(self, settings: Settings, name: str, folder: Path) -> None:
        for slot, value in (("_settings", settings), ("_name", name), ("_folder", folder)):
            object.__setattr__(self, slot, value)

    def _locate(self, path: str) -> Path:
        """A changed path is read from the working folder, or failing that the scenario's."""
        typed, beside = absolute(path, Path.cwd()), absolute(path, self._folder)
        return beside if os.path.lexists(beside) and not os.path.lexists(typed) else typed


ScenarioSource: TypeAlias = Scenario | str | os.PathLike[str] | Mapping[str, Any]


def load(source: ScenarioSource = "pjm") -> Scenario:
    """A scenario, with its keys checked. Its files are read when it is run or checked.

    Args:
        source: A built-in name, the path of a TOML file, or a mapping shaped like one.

    Example:
        >>> gas = {"kind": "fast", "capacity": 100, "cost_usd_per_mwh": 30}
        >>> town = si.load({"series": {"load": {"values": [60, 90]}}, "tech": {"gas": gas}})
        >>> si.simulate(town).total_cost_usd
        4500.0
    """
    return source if isinstance(source, Scenario) else Scenario(source)


def refused(name: str, refusal: Refusal) -> InputError:
    """The error for a fault in the scenario called `name`."""
    return InputError(f"{name}: {dotted(*refusal.key)} {refusal.reason}")


def title_of(scenario: Scenario) -> str:
    """Its `name`, or else that of its file without the folder. A period's ends with its year."""
    source, year = re.fullmatch(r"(.*?)( in \d+)?", scenario._name, re.DOTALL).groups("")  # type: ignore[union-attr]
    return (scenario._settings.name or Path(source).name.removesuffix(".toml")) + year


def settings_of(scenario: Scenario) -> Settings:
    return scenario._settings


def periods_of(scenario: Scenario) -> dict[int, Scenario]:
    """By first year. A scenario that is no pathway has none."""
    settings, name, folder = parts_of(scenario)
    return {
        year: from_parts(period, f"{name} in {year}", folder)
        for year, period in (each_period(settings) if settings.pathway else ())
    }


def parts_of(scenario: Scenario) -> tuple[Settings, str, Path]:
    """Its settings, name and folder. Unlike the scenario, they pickle for this release only."""
    return scenario._settings, scenario._name, scenario._folder


def from_parts(settings: Settings, name: str, folder: Path) -> Scenario:
    scenario = object.__new__(Scenario)
    scenario._assign(settings, name, folder)
    return scenario


def load_text(text: str, path: Path) -> Scenario:
    """The scenario that the file at `path` would be, if it held `text`."""
    return from_parts(*_read(Layer(str(path), parse(text.encode(), str(path)), path.parent)))


def unreadable(cause: str) -> Scenario:
    """Stands in for a scenario that is lost. Using it raises an InputError with `cause`."""
    scenario = object.__new__(_Unreadable)
    object.__setattr__(scenario, "_name", cause)
    return scenario


class _Unreadable(Scenario):
    __slots__ = ()

    def __getattr__(self, name: str) -> Any:
        raise InputError(self._name) if name in Scenario.__slots__ else AttributeError(name)

    def __repr__(self) -> str:
        return f"<Scenario that cannot be read: {self._name}>"


def _in_present_format(table: dict[str, Any]) -> dict[str, Any]:
    """A scenario need not state its version. One that cannot be read is refused with the keys."""
    version = table.get("format_version", 1)
    if not SCENARIO.reads(version):
        return table
    return SCENARIO.upgraded(table | {"format_version": version}, _UNNAMED)


def _read(source: object) -> tuple[Settings, str, Path]:
    if isinstance(source, Layer):
        top = source
    elif isinstance(source, Mapping):
        top = Layer(_UNNAMED, dict(source), Path.cwd())
        if isinstance(base := top.table.get("base"), os.PathLike):
            top.table["base"] = os.fspath(base)
    elif isinstance(source, str | os.PathLike):
        top = open_layer(source, Path.cwd())
    else:
        raise InputError(
            f"A {type(source).__name__} is not a scenario. Give a built-in name, the path of a "
            "TOML file, or a dict shaped like one."
        )
    layers = with_bases(top)
    table: dict[str, Any] = {}
    for layer in layers:
        try:
            stated = plain({key: value for key, value in layer.table.items() if key != "base"})
            locate_files(stated, partial(absolute, folder=layer.folder))
            table = merged(table, _in_present_format(stated))
        except Refusal as refusal:
            raise refused(layer.name, refusal) from None
    try:
        return validated_whole(table), top.name, top.folder
    except Refusal as refusal:
        # The file at fault is the last one to state the key.
        origin = next((layer for layer in layers[::-1] if _states(layer.table, refusal.key)), top)
        raise refused(origin.name, refusal) from None


def _states(table: object, key: Key) -> bool:
    if not key or isinstance(key[0], int):
        return True
    return isinstance(table, Mapping) and key[0] in table and _states(table[key[0]], key[1:])
