"""Lines, transformers and PyPSA's links as links."""

from collections.abc import Collection, Iterator
from typing import Any

import numpy as np

from smart_invest._api.from_pypsa.drafts import Context, Draft, rescaling, share_key, steady
from smart_invest._api.from_pypsa.parts import Part


def line(part: Part, context: Context) -> Draft:
    part.approximate("power flow is taken as transport, with no loop flows and no losses")
    if part.component == "Transformer" and part["type"]:
        ratings = part.table.n.transformer_types["s_nom"]
        if part["type"] not in ratings:
            part.refuse("it is not among the network's transformer_types", "type")
        part.row["s_nom"] = ratings.get(part["type"], 0)
    return _branch(part.name, part, "s_nom", part.by_snapshot("s_max_pu"), context)


def is_two_way(link: Part) -> bool:
    return bool(np.min(link.by_snapshot("p_min_pu")) < 0 < np.max(link.by_snapshot("p_max_pu")))


def link(part: Part, non_electric: Collection[str], context: Context) -> Iterator[Draft]:
    """One that has another rating backwards is two one-way links."""
    most, least = part.by_snapshot("p_max_pu"), part.by_snapshot("p_min_pu")
    efficiency, usd = part["efficiency"], part["marginal_cost"]
    if np.max(least) > 0 or np.min(most) < 0:
        part.approximate("no flow is required of it, so a link may always stand idle")
    forward, back = steady(np.maximum(most, 0)), steady(np.maximum(-least, 0))
    may_gain = part["bus1"] in non_electric and not np.any(back)
    if efficiency <= 0 or (efficiency > 1 and not may_gain):
        part.refuse("it must be above 0, and above 1 only into a bus of heat or fuel", "efficiency")
    if usd < 0:
        part.refuse("a link cannot be paid to run", "marginal_cost")
    if np.any(back) and (efficiency != 1 or usd):
        part.approximate("a flow backwards loses and pays too, where in PyPSA it gains")
    is_split = np.any(back) and not np.array_equal(forward, back)
    if is_split and np.any(forward) and part["p_nom_extendable"]:
        part.approximate("an extendable link has the rating of p_max_pu both ways", "p_min_pu")
        is_split = False
    keys = {"efficiency": efficiency, "cost_usd_per_mwh": usd}
    keys["one_way"] = bool(is_split or not np.any(back))
    if np.any(forward) or not is_split:
        draft = _branch(part.name, part, "p_nom", forward, context)
        draft.keys |= keys
        yield draft
    if is_split:
        name = f"{part.name} back" if np.any(forward) else part.name
        draft = _branch(name, part, "p_nom", back, context)
        draft.keys |= keys | {"zones": draft.zones[::-1]}
        yield draft


def _branch(name: str, part: Part, size: str, shares: Any, context: Context) -> Draft:
    scale = rescaling(part, f"{size[0]}_max_pu", shares)
    keys = context.size(part, size, scale) | {"kind": "link", "zones": [part["bus0"], part["bus1"]]}
    return Draft(name, part, context.life_of(part), keys | share_key(shares / scale))
