"""A technology on its way from a network to a scenario, and the keys of its capacity."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from smart_invest._api.from_pypsa.parts import Part
from smart_invest._api.from_pypsa.timeline import Timeline
from smart_invest._scenario import STORAGE_PARTS
from smart_invest._types import Floats

Keys: TypeAlias = dict[str, Any]

# What PyPSA has no limit on is given this many times the peak load, in every hour.
_UNLIMITED = 100


class Life(NamedTuple):
    """The years in which a component stands. They matter only with investment periods."""

    first: float = -math.inf
    end: float = math.inf

    def covers(self, year: int | None) -> bool:
        return year is None or self.first <= year < self.end


@dataclass(frozen=True)
class Context:
    """What every component's keys depend on."""

    timelines: Sequence[Timeline]
    is_solved: bool
    peak_load_mw: float
    co2_t_per_mwh: Mapping[str, float]  # of each carrier's fuel
    slow: Collection[str]

    @property
    def durations_h(self) -> Floats:
        return np.concatenate([each.durations_h for each in self.timelines])

    def life_of(self, part: Part) -> Life:
        if self.timelines[0].year is None:
            return Life()
        return Life(part["build_year"], part["build_year"] + part["lifetime"])

    def size(self, part: Part, size: str, per_unit: float = 1) -> Keys:
        """`per_unit` of our capacity make one of PyPSA's. `fixed_cost` is still for its span."""
        given, least, most = (part[size + end] * per_unit for end in ("", "_min", "_max"))
        if not part[f"{size}_extendable"]:
            hours = self.durations_h.sum() if size == "e_nom" else 1
            unlimited = _UNLIMITED * self.peak_load_mw * hours
            return {"capacity": given if math.isfinite(given) else unlimited}
        if not math.isnan(fixed := part[f"{size}_set"]):
            least = most = fixed * per_unit
        is_kept = given <= least or math.isclose(given, least)
        if not is_kept and part["capital_cost"]:
            part.approximate(
                f"all of its capacity is paid for, where PyPSA's objective leaves out {size}"
            )
        if min(least, part["capital_cost"]) < 0 or least > most:
            part.refuse(f"its capital cost or {size}_min is below 0, or that is above {size}_max")
        return {
            "capacity": max(part[f"{size}_opt"] * per_unit if self.is_solved else given, least),
            "optimize": True,
            "existing": min(given, least) if is_kept else 0,
            "min_capacity": least,
            "max_capacity": most if math.isfinite(most) else None,
            "fixed_cost": part["capital_cost"] / per_unit,
        }


@dataclass(eq=False)
class Draft:
    """Where a key names a series, its value here is the array itself, by snapshot."""

    name: str
    part: Part  # the component that it stands for, or the first of several
    life: Life
    keys: Keys
    weather_key: str | None = None  # the series that follows the weather, and so is forecast
    is_cyclic: bool | None = None  # of storage
    water_usd_per_mwh: float | None = None  # what its energy is worth in a solved network

    def __post_init__(self) -> None:
        self.keys = {key: value for key, value in self.keys.items() if value is not None}

    @property
    def carrier(self) -> str:
        return str(self.part.row.get("carrier", ""))

    @property
    def is_extendable(self) -> bool:
        sizes = [self.keys, *(self.keys.get(part, {}) for part in STORAGE_PARTS)]
        return any(size.get("optimize") for size in sizes)

    @property
    def zones(self) -> list[str]:
        return list(self.keys.get("zones") or [self.keys["zone"]])


def share_key(shares: Any) -> Keys:
    """A share of capacity that may change with the snapshot."""
    return {"profile" if np.ndim(shares) else "availability": shares}


def steady(values: Any) -> Any:
    """A number, if the values are all the same."""
    return float(np.max(values)) if np.ptp(values) == 0 else values


def rescaling(part: Part, attribute: str, shares: Any) -> float:
    """What the capacity is multiplied by, so that no share of it is above 1."""
    if (peak := float(np.max(shares))) > 1 + 1e-9:
        part.approximate("it passes 1, so the capacity here is its peak times PyPSA's", attribute)
    return max(peak, 1.0)
