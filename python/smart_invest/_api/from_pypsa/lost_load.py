"""The value of lost load: that of the generators that shed load, or else one too high to matter."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from smart_invest._api.from_pypsa.drafts import Context, Draft
from smart_invest._api.from_pypsa.findings import Findings
from smart_invest._api.from_pypsa.parts import Part
from smart_invest._scenario import OperationSpec

_SHEDDING = re.compile(
    r"^load$|(?<![a-z])(shed(ding)?|loadshed(ding)?|voll|unserved|lost.load|ens)(?![a-z])",
    re.IGNORECASE,
)
# A price above this many times the highest that the network can have leaves its optimum alone.
_MARGIN = 3


def shedding(
    generators: Sequence[Part], loads_mw: Mapping[str, Any], findings: Findings
) -> tuple[list[Part], float | None]:
    """The generators that stand for lost load, and its value.

    Only the most expensive at each bus does, and only if no plant costs more. Cheaper ones are
    demand response, and stay as plant.
    """
    named = sorted(filter(_sheds, generators), key=_usd_per_mwh)
    plant_usd = max((_usd_per_mwh(part) for part in generators if part not in named), default=0)
    by_bus = {part["bus"]: part for part in named if _usd_per_mwh(part) >= plant_usd}
    if not by_bus:
        return [], None
    usd = float(np.median([_usd_per_mwh(part) for part in by_bus.values()]))
    for bus, part in by_bus.items():
        part.approximate(f"it is taken as lost load, at {usd:,.6g} $/MWh")
        if not np.allclose(part.by_snapshot("marginal_cost") / part["sign"], usd, rtol=1e-4):
            part.approximate("one value of lost load serves all buses and hours", "marginal_cost")
        mw = part["p_nom_max" if part["p_nom_extendable"] else "p_nom"] * part["sign"]
        if np.any(mw * np.asarray(part.by_snapshot("p_max_pu")) < 0.999 * loads_mw.get(bus, 0)):
            part.approximate("all of its bus's load may be shed", "p_nom")
    for bus in sorted(loads_mw.keys() - by_bus.keys()):
        findings.approximate("it may shed load at that price too", f"Bus {bus!r}")
    return list(by_bus.values()), usd


def harmless_usd_per_mwh(
    network: Any, drafts: Sequence[Draft], context: Context, findings: Findings
) -> float:
    """For a network that sheds nothing: so high that the same optimum sheds nothing here."""
    prices = network.buses_t["marginal_price"].to_numpy()
    if context.is_solved and prices.size:
        highest_usd = max(prices.max(), *map(_running_usd_per_mwh, drafts), 0)
    else:
        # One hour may have to pay for a MW of plant, and for the links that bring it.
        by_kind: dict[str, float] = defaultdict(float)
        for draft in drafts:
            usd = _usd_per_mw(draft) / context.timelines[0].weight + _running_usd_per_mwh(draft)
            by_kind[draft.keys["kind"]] = max(by_kind[draft.keys["kind"]], usd)
        least = min([1, *(draft.keys.get("efficiency", 1) for draft in drafts)])
        highest_usd = sum(by_kind.values()) / least
    usd = max(float(f"{_MARGIN * highest_usd:.2g}"), OperationSpec().unserved_usd_per_mwh)
    findings.approximate(
        f"PyPSA never sheds load. Here that costs {usd:,.0f} $/MWh, so as to leave its optimum "
        "alone. Set operation.unserved_usd_per_mwh to your value of lost load (VOLL)."
    )
    return usd


def _sheds(part: Part) -> bool:
    is_named = any(_SHEDDING.search(str(text)) for text in (part["carrier"], part.name))
    is_free = not (part["p_nom_extendable"] and part["capital_cost"])
    is_plain = part["sign"] > 0 and not np.any(part.by_snapshot("p_min_pu"))
    return is_named and is_free and is_plain and _usd_per_mwh(part) > 0


def _usd_per_mwh(part: Part) -> float:
    return float(np.mean(part.by_snapshot("marginal_cost")) / (part["sign"] or 1))


def _usd_per_mw(draft: Draft) -> float:
    keys = draft.keys
    parts = (keys.get(name, {}).get("fixed_cost", 0) for name in ("power", "charge_power"))
    return float(keys.get("fixed_cost", 0) * keys.get("duration_h", 1) + sum(parts))


def _running_usd_per_mwh(draft: Draft) -> float:
    """The most that a MWh costs, with a start."""
    keys = draft.keys
    own_usd = max([keys.get("cost_usd_per_mwh", 0), *(usd for _, usd in keys.get("bands", ()))])
    return float(own_usd + np.max(keys.get("price", 0)) + keys.get("start_usd_per_mw", 0))
