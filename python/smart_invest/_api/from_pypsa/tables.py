"""The tables of a scenario, and its hours, for one period of a translated network."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from smart_invest._api.from_pypsa.drafts import Draft, Keys
from smart_invest._api.from_pypsa.network import Translated
from smart_invest._api.from_pypsa.timeline import Timeline
from smart_invest._scenario import STORAGE_PARTS, ZONE_COLUMNS

# Results have columns named after these.
_RESERVED = {"load", "curtailed", "unserved", "spilled", "theta", "method", "iteration", "on_path"}


class Forecasts(NamedTuple):
    weather: Any
    load: Any


class Period(NamedTuple):
    """Each series' table lacks its values, which are the column of `hours` that has its name."""

    year: int | None
    tables: Keys
    hours: pd.DataFrame


class Names:
    """PyPSA's names wherever they will do. Each differs from the others of its kind."""

    def __init__(self, network: Translated) -> None:
        self.zones = dict(zip(network.zones, _distinct(network.zones), strict=True))
        taken = {f"{zone}_{end}" for zone in self.zones.values() for end in ZONE_COLUMNS}
        taken = _RESERVED | {name.removesuffix("_mw") for name in taken}
        self.tech: dict[Draft, str] = {}
        for draft in network.drafts:
            name = _printable(draft.name)
            name = f"{name} {draft.part.component}" if name in taken else name
            self.tech[draft] = _free(name, taken)
            taken.add(self.tech[draft])
        self._series: dict[tuple[object, str], str] = {}
        self._columns: set[str] = set()

    def series(self, owner: Draft | str, key: str) -> str:
        """Columns are found whatever their case and spaces, so more must tell them apart."""
        if (owner, key) not in self._series:
            name = self.tech[owner] if isinstance(owner, Draft) else self.zones[owner]
            name = " ".join(f"{name} {key}".split())
            folded = _free(name.casefold(), self._columns)
            self._columns.add(folded)
            self._series[owner, key] = name + folded.removeprefix(name.casefold())
        return self._series[owner, key]


def period(
    network: Translated, names: Names, timeline: Timeline, forecasts: Forecasts, cap_t: float | None
) -> Period:
    series: dict[str, Keys] = {}
    columns: dict[str, Any] = {}

    def named(owner: Draft | str, key: str, values: Any, forecast: Any) -> str:
        name = names.series(owner, key)
        columns[name], series[name] = timeline.hourly(values), {"forecast": forecast}
        return name

    zones: dict[str, Keys] = {names.zones[zone]: {} for zone in network.zones}
    for zone, mw in network.loads_mw.items():
        zones[names.zones[zone]]["load"] = named(zone, "load", mw, forecasts.load)
    for zone in network.non_electric:
        zones[names.zones[zone]]["electric"] = False
    tech = {}
    for draft in network.drafts:
        if (keys := _keys_in(timeline, draft, network)) is None:
            continue
        places = [names.zones[zone] for zone in draft.zones]
        keys |= {"zones": places} if "zones" in keys else {"zone": places[0]}
        for key in [key for key, value in keys.items() if isinstance(value, np.ndarray)]:
            forecast = forecasts.weather if key == draft.weather_key else "perfect"
            keys[key] = named(draft, key, keys[key], forecast)
        tech[names.tech[draft]] = keys
    tables = {"defaults": "planning", "series": series, "zone": zones}
    tables |= {"operation": dict(network.operation), "tech": tech}
    tables |= {} if cap_t is None else {"limits": {"max_co2_t": cap_t}}
    return Period(timeline.year, tables, pd.DataFrame(columns, index=timeline.hours))


def _keys_in(timeline: Timeline, draft: Draft, network: Translated) -> Keys | None:
    """None if it is not there. What a pathway has optimised stays in it, though at 0."""
    years = [each.year for each in network.context.timelines]
    standing = [year for year in years if draft.life.covers(year)]
    is_later = years.index(timeline.year) > years.index(standing[0])
    stands = timeline.year in standing
    if not (stands or (is_later and draft.is_extendable)):
        return None

    def sized(given: Mapping[str, Any]) -> Keys:
        keys = {
            key: value.item() if isinstance(value, np.generic) else value
            for key, value in given.items()
            if value is not None
        }
        if not stands:
            keys |= dict.fromkeys(keys.keys() & {"capacity", "existing", "min_capacity"}, 0)
        if not keys.get("optimize"):
            return keys
        keys["fixed_cost"] /= timeline.years * timeline.weight
        # PyPSA sizes a component once, for its whole life.
        if is_later:
            keys["max_build"] = 0
        if len(years) > 1 and math.isfinite(draft.life.end):
            keys["life_years"] = float(draft.life.end - (standing[0] or 0))
        return keys

    keys = sized(draft.keys)
    return keys | {part: sized(keys[part]) for part in STORAGE_PARTS if part in keys}


def _printable(name: str) -> str:
    printable = "".join(each if each.isprintable() else " " for each in name)
    return printable if printable.strip() else "unnamed"


def _distinct(names: Iterable[str]) -> list[str]:
    found: dict[str, None] = {}
    for name in names:
        found[_free(_printable(name), found)] = None
    return list(found)


def _free(name: str, taken: Any) -> str:
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name} {count}"
    return candidate
