"""Units that differ only in price, as one stack. That changes no optimum."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from smart_invest._api.from_pypsa.drafts import Draft
from smart_invest._api.from_pypsa.findings import Findings

# Up to this many, each component keeps its own name and results.
_FEW = 200
# In a stack, these would hold for the whole and not for each unit.
_OF_EACH_UNIT = ("min_output", "start_usd_per_mw", "ramp_up", "ramp_down")


def merged(drafts: Sequence[Draft], findings: Findings) -> list[Draft]:
    """Variable plant of one price, and parallel lines, are merged too."""
    if len(drafts) <= _FEW:
        return list(drafts)
    groups = defaultdict(list)
    for draft in drafts:
        groups[_likeness(draft)].append(draft)
    if len(groups) < len(drafts):
        findings.approximate(
            f"Units of one bus and carrier that differ only in price are merged into stacks, and "
            f"parallel lines into one, so {len(drafts):,} technologies are {len(groups):,}."
        )
    return [_as_one(group) if len(group) > 1 else group[0] for group in groups.values()]


def _likeness(draft: Draft) -> Hashable:
    keys = dict(draft.keys)
    if keys.get("optimize") or keys["kind"] == "storage" or "bands" in keys:
        return draft
    del keys["capacity"]
    keys.pop("series", None)
    if keys["kind"] in ("slow", "fast") and keys.keys().isdisjoint(_OF_EACH_UNIT):
        keys.pop("cost_usd_per_mwh", None)
        if "price" in keys:
            # Adding 0 makes a negative zero the same bytes as a positive one.
            keys["price"] = (keys["price"] - keys["price"][0]).round(7) + 0.0
    described = (draft.carrier, draft.life, draft.weather_key)
    return (*described, *((key, _hashable(value)) for key, value in keys.items()))


def _hashable(value: Any) -> Hashable:
    return value.tobytes() if isinstance(value, np.ndarray) else repr(value)


def _as_one(group: Sequence[Draft]) -> Draft:
    first, widths_mw = group[0], np.array([each.keys["capacity"] for each in group], float)
    keys = first.keys | {"capacity": widths_mw.sum()}
    if keys["kind"] == "link":
        return replace(first, name=f"{first.name} and {len(group) - 1} more", keys=keys)
    if "series" in keys and widths_mw.any():
        keys["series"] = np.average([each.keys["series"] for each in group], 0, widths_mw).clip(
            0, 1
        )
    if keys["kind"] in ("slow", "fast") and widths_mw.any():
        prices = [
            each.keys["price"][0] - keys["price"][0]
            if "price" in keys
            else each.keys["cost_usd_per_mwh"]
            for each in group
        ]
        usd, band = np.unique(prices, return_inverse=True)
        keys.pop("cost_usd_per_mwh", None)
        keys["bands"] = np.c_[np.bincount(band, widths_mw), usd].tolist()
    return replace(first, name=f"{keys['zone']} {first.carrier or keys['kind']}", keys=keys)
