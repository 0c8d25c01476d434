"""Generators, storage units and branches as the keys of technologies.

Where a key names a series, its value here is the array itself.
"""

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from smart_invest._api.from_pypsa.parts import Part

Keys: TypeAlias = dict[str, Any]

_RENEWABLE = re.compile(r"wind|solar|pv|hydro(?!gen)|ror|geotherm|bio|wave|tidal", re.IGNORECASE)
_COMMITMENT = (
    *("start_up_cost", "shut_down_cost", "stand_by_cost", "min_up_time", "min_down_time"),
    *("ramp_limit_start_up", "ramp_limit_shut_down"),
)


@dataclass(frozen=True)
class Translator:
    """`approximated` gathers, for each way of differing from PyPSA, the components that do."""

    years: float  # what a capital cost is for, with the snapshots' weighting
    is_solved: bool
    co2_t_per_mwh: Mapping[str, float]  # of each carrier's fuel
    slow: Collection[str]
    approximated: dict[str, list[str]]

    def generator(self, part: Part) -> Keys:
        most, least = part.hourly("p_max_pu"), part.hourly("p_min_pu")
        keys = self._size(part, "p_nom") | {"zone": part["bus"]}
        if np.max(most) <= 0 and np.min(least) < 0:
            return keys | self._demand(part)
        price, co2 = part.hourly("marginal_cost"), self.co2_t_per_mwh.get(part["carrier"], 0)
        part.ignore("efficiency")
        keys["co2_t_per_mwh"] = co2 / part["efficiency"] if co2 else None
        keys |= self._running(part, most, least)
        is_plain = not any(
            keys.get(key) for key in ("co2_t_per_mwh", "min_output", "ramp_up", "ramp_down")
        )
        if keys["kind"] == "fast" and is_plain and np.ndim(most) and not np.ndim(price):
            plant_only = ("profile", "ramp_up", "ramp_down")
            shared = {key: value for key, value in keys.items() if key not in plant_only}
            return shared | {"kind": "variable", "series": most, "cost_usd_per_mwh": price}
        keys["renewable"] = bool(_RENEWABLE.search(part["carrier"]))
        return keys | {"price" if np.ndim(price) else "cost_usd_per_mwh": price}

    def storage_unit(self, part: Part) -> Keys:
        hours, most, least = part["max_hours"], part["p_max_pu"], part["p_min_pu"]
        into, out = part["efficiency_store"], part["efficiency_dispatch"]
        if hours <= 0 or most <= 0:
            part.refuse("max_hours" if hours <= 0 else "p_max_pu", "is not above 0")
        if least not in (0, -most):
            part.refuse("p_min_pu", "is neither 0 nor minus its p_max_pu")
        if part["cyclic_state_of_charge"]:
            part.ignore("state_of_charge_initial")
        inflow = part.hourly("inflow")
        return self._size(part, "p_nom", hours) | {
            "kind": "storage",
            "zone": part["bus"],
            "rating": "grid",
            "duration_h": hours / most,
            "charges": bool(least and into),
            "charge_efficiency": into or 1,
            "discharge_efficiency": out,
            "discharge_usd_per_mwh": part["marginal_cost"] * out,
            "loss_per_h": part["standing_loss"],
            "inflow": np.atleast_1d(inflow) if np.any(inflow) else None,
            "renewable": bool(np.any(inflow)),
        }

    def line(self, part: Part) -> Keys:
        self._note(part, "power flow is taken as transport, with no loop flows and no losses")
        return self._branch(part, "s_nom") | {"availability": part["s_max_pu"]}

    def link(self, part: Part) -> Keys:
        most, least = part["p_max_pu"], part["p_min_pu"]
        keys = {"efficiency": part["efficiency"], "cost_usd_per_mwh": part["marginal_cost"]}
        if least not in (0, -most):
            part.refuse("p_min_pu", "is neither 0 nor minus its p_max_pu")
        if least and (keys["efficiency"] != 1 or keys["cost_usd_per_mwh"]):
            self._note(part, "a flow backwards loses and pays too, where in PyPSA it gains")
        part.ignore(*_COMMITMENT, "up_time_before", "down_time_before", "cyclic_delay")
        return self._branch(part, "p_nom") | keys | {"availability": most, "one_way": not least}

    def _branch(self, part: Part, size: str) -> Keys:
        return self._size(part, size) | {"kind": "link", "zones": [part["bus0"], part["bus1"]]}

    def _size(self, part: Part, size: str, per_unit: float = 1) -> Keys:
        """`per_unit` of our size make one of PyPSA's."""
        given, least, most = (part[size + end] * per_unit for end in ("", "_min", "_max"))
        usd = part.capital_cost()
        if not part[f"{size}_extendable"]:
            return {"capacity": given}
        if given > least and usd:
            self._note(
                part, f"all of its size is paid for, where PyPSA's objective leaves out {size}"
            )
        return {
            "capacity": max(part[f"{size}_opt"] * per_unit if self.is_solved else given, least),
            "optimize": True,
            "existing": given if given <= least else 0,
            "min_capacity": least,
            "max_capacity": most if math.isfinite(most) else None,
            "fixed_cost": usd / per_unit / self.years,
        }

    def _demand(self, part: Part) -> Keys:
        if np.any(part.hourly("p_max_pu")):
            part.refuse("p_max_pu", "is below 0")
        most, price = -part.hourly("p_min_pu"), part.hourly("marginal_cost")
        return {
            "kind": "demand",
            "profile" if np.ndim(most) else "availability": most,
            "price" if np.ndim(price) else "value_usd_per_mwh": price,
        }

    def _running(self, part: Part, most: Any, least: Any) -> Keys:
        """Its kind, and the limits on its output."""
        shares = np.broadcast_to(least, np.broadcast(least, most).shape) / np.where(
            most > 0, most, np.nan
        )
        min_output = float(np.nan_to_num(shares).max())
        if np.min(least) < 0 or not np.allclose(least, min_output * most):
            part.refuse("p_min_pu", "is not one share of its p_max_pu")
        keys: Keys = {"profile" if np.ndim(most) else "availability": most}
        for way in ("up", "down"):
            ramp = part[f"ramp_limit_{way}"] / (keys.get("availability") or 1)
            if ramp <= 0:
                part.refuse(f"ramp_limit_{way}", "is not above 0")
            keys[f"ramp_{way}"] = ramp if ramp < 1 else None
        keys |= {"kind": "fast", "min_output": min_output or None}
        if part["carrier"] in self.slow:
            keys |= {"kind": "slow", "ramp_basis": "installed"}
            if min_output and not part["committable"]:
                self._note(
                    part, "as slow plant it may go offline, so p_min_pu is of what is online"
                )
        part.ignore("up_time_before", "down_time_before")
        if not part["committable"]:
            part.ignore(*_COMMITMENT)
            return keys
        self._note(part, "commitment is linear, so any part of the unit may be online")
        start_usd = part["start_up_cost"] / part["p_nom"] if part["p_nom"] else 0
        notice = {} if keys["kind"] == "slow" else {"notice_h": 1}
        return (
            keys
            | notice
            | {"kind": "slow", "min_output": min_output, "start_usd_per_mw": start_usd}
        )

    def _note(self, part: Part, how: str) -> None:
        self.approximated.setdefault(how, []).append(str(part))
