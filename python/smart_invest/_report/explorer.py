"""What the report's interactive chart of the hours draws. templates/explorer.js draws it."""

from __future__ import annotations

import base64
import hashlib
import zlib
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal, NamedTuple

import numpy as np

from smart_invest._report.explanations import worst_event_shown
from smart_invest._result import region
from smart_invest._result.result_data import ResultData, traits_by_name
from smart_invest._types import Floats
from smart_invest.plots._canvas import ALARM, INK, MUTED, unit_for
from smart_invest.plots._colors import colors_of
from smart_invest.plots._groups import groups, stacking_order

# These keep the page to a size that can be sent by mail, and that a phone can draw.
_MOST_HOURS = 3 * 8784
_MOST_VALUES = 4_000_000
# A float is kept to this many of its 23 bits, about five digits, so that it packs well.
_BITS = 16
_NEGLIGIBLE = 1e-7
_LINKS, _CURTAILED, _PRICE = "#999999", "#DDDDDD", "#882255"


class Trace(NamedTuple):
    name: str
    color: str
    role: Literal["output", "unserved", "curtailed", "load", "price", "level"]
    values: Floats


class Explorer(NamedTuple):
    data: dict[str, Any]
    scripts: tuple[str, ...]
    allowed_scripts: str  # their hashes, for the page's content security policy
    notes: list[str]


def explorer(result: ResultData) -> Explorer | None:
    if result.hourly is None:
        return None
    hours = min(len(result.hourly), _MOST_HOURS)
    notes = [f"The chart has the first {hours:,} hours."] * (hours < len(result.hourly))
    views: list[dict[str, Any]] = []
    columns: list[Floats] = []
    for zone in _views(result):
        traces = list(_traces(result, zone))
        if views and (len(columns) + len(traces)) * hours > _MOST_VALUES:
            notes.append(
                f"It has the {len(views) - 1} zones with the most load; hourly.csv has all."
            )
            break
        views.append(_view(zone, traces))
        columns += [trace.values[:hours] for trace in traces]
    event = worst_event_shown(result)
    data = {
        "hours": hours,
        "views": views,
        "values": _packed(np.array(columns)),
        "worst": event and event["first_hour"] < hours and [event["first_hour"], event["hours"]],
        **_clock(result, hours),
    }
    return Explorer(data, *_scripts(), notes)


def _views(result: ResultData) -> list[str | None]:
    """None is the whole system."""
    zones = result.zones or {}
    by_load = sorted(zones, key=lambda name: -zones[name]["load_mwh"])
    return [None, *(by_load if len(zones) > 1 else ())]


def _view(zone: str | None, traces: list[Trace]) -> dict[str, Any]:
    def unit(base: str, *roles: str) -> Mapping[str, Any]:
        largest = [np.abs(each.values).max() for each in traces if each.role in roles]
        return unit_for(base, [0, *largest])._asdict()

    return {
        "zone": zone,
        "power": unit("MW", "output", "load"),
        "energy": unit("MWh", "level"),
        "traces": [{"name": name, "color": color, "role": role} for name, color, role, _ in traces],
    }


def _traces(result: ResultData, zone: str | None) -> Iterator[Trace]:
    hourly, by_label = region.hours_of(result), groups(result)
    palette, prefix = colors_of(by_label), "" if zone is None else f"{zone}_"
    zones = region.electric_zones(result) if zone is None else [zone]
    given = region.output_mw(result, zones)
    load_mw = hourly[f"{prefix}load_mw"].to_numpy()
    least_mw = _NEGLIGIBLE * max([load_mw.max(), *(np.abs(mw).max() for mw in given.values())])
    # A link is drawn by name only where it turns another carrier into the system's electricity.
    lines = {
        name
        for name in given
        if "zones" in result.technologies[name]
        and (zone or not region.crosses(result, name, zones))
    }
    layers, levels, traits = [], [], traits_by_name(result)
    for label in stacking_order(result, by_label):
        names = [name for name in by_label[label] if name in given and name not in lines]
        layers.append(Trace(label, palette[label], "output", _sum([given[n] for n in names])))
        stored = [hourly[f"{n}_level_mwh"] for n in names if traits[n].has_level]
        levels.append(Trace(f"{label} level", palette[label], "level", _sum(stored)))
    across = _sum([given[name] for name in given if name in lines])
    layers.append(
        Trace("Lost in links" if zone is None else "Net imports", _LINKS, "output", across)
    )
    unserved_mw = _sum([hourly[f"{each}_unserved_mw"] for each in zones] or [hourly["unserved_mw"]])
    spilled_mw = sum(each.values for each in layers) + unserved_mw - load_mw
    layers.append(Trace("Spilled", MUTED, "output", -spilled_mw))
    layers.append(Trace("Shed load", ALARM, "unserved", unserved_mw))
    if zone is None:
        layers.append(
            Trace("Curtailed", _CURTAILED, "curtailed", hourly["curtailed_mw"].to_numpy())
        )
    yield from (each for each in (*layers, *levels) if np.abs(each.values).max() > least_mw)
    yield Trace("Load", INK, "load", load_mw)
    yield Trace("Price", _PRICE, "price", hourly[f"{prefix}price_usd_per_mwh"].to_numpy())


def _sum(arrays: list[Any]) -> Floats:
    total: Floats = np.sum(arrays, axis=0) if arrays else np.zeros(1)
    return total


def _packed(values: Floats) -> str:
    """32-bit floats, with all their first bytes first, and so on: like bytes pack better."""
    half = 1 << (22 - _BITS)
    bits = (values.astype("<f4").view("<u4") + np.uint32(half)) & ~np.uint32(2 * half - 1)
    by_byte = bits.astype("<u4").reshape(-1, 1).view(np.uint8).T
    return base64.b64encode(zlib.compress(by_byte.tobytes(), 3)).decode()


def _clock(result: ResultData, hours: int) -> dict[str, Any]:
    """The first hour's local time, and each row that does not follow the last by an hour."""
    if (seconds := region.local_times(result)) is None:
        return {"clock": None}
    rows = np.flatnonzero(np.diff(seconds[:hours], prepend=seconds[0]) != 3600)
    return {"clock": region.clock_name(result), "times": np.c_[rows, seconds[rows]].tolist()}


@cache
def _scripts() -> tuple[tuple[str, ...], str]:
    """Only Plotly's JavaScript is used, so its Python is not imported."""
    spec = find_spec("plotly")
    assert spec is not None
    assert spec.origin is not None
    library = Path(spec.origin).with_name("package_data") / "plotly.min.js"
    own = files("smart_invest._report") / "templates" / "explorer.js"
    scripts = tuple(each.read_text(encoding="utf-8") for each in (library, own))
    digests = (hashlib.sha256(script.encode()).digest() for script in scripts)
    return scripts, " ".join(f"'sha256-{base64.b64encode(each).decode()}'" for each in digests)
