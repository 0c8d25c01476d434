"""Storage units, and Stores with the links that fill and empty them, as storage."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from smart_invest._api.from_pypsa.drafts import Context, Draft, Keys
from smart_invest._api.from_pypsa.generators import is_renewable
from smart_invest._api.from_pypsa.parts import Part

# A Store that may be built for less than this a year for each MWh is taken to be seasonal.
_SEASONAL_USD_PER_MWH = 2000
# A Store has no limit on its power. This many times the peak load stands for none.
_UNLIMITED = 10


class Bank(NamedTuple):
    """A Store on a bus of its own, and the only links there, which join it to one other bus."""

    store: Part
    charger: Part | None
    discharger: Part


def banks(parts: Mapping[str, Sequence[Part]], context: Context) -> dict[str, Bank]:
    """By the bus of each."""
    at_bus = defaultdict(list)
    for component in parts.keys() - {"Bus", "Carrier", "GlobalConstraint"}:
        for part in parts[component]:
            for end in part.row.keys() & {"bus", "bus0", "bus1"}:
                at_bus[part[end]].append(part)
    found: dict[str, Bank] = {}
    for store in parts["Store"]:
        bus, life = store["bus"], context.life_of(store)
        links = [part for part in at_bus[bus] if part is not store]
        if not all(_is_plain_link(each) and context.life_of(each) == life for each in links):
            continue
        chargers = [link for link in links if link["bus1"] == bus]
        dischargers = [link for link in links if link["bus0"] == bus]
        other_ends = {link[end] for link in links for end in ("bus0", "bus1")} - {bus}
        if len(chargers) <= len(dischargers) == len(other_ends) == 1 and not other_ends & {*found}:
            found[bus] = Bank(store, chargers[0] if chargers else None, dischargers[0])
    return found


def bank(parts: Bank, context: Context) -> Draft:
    store, charger, discharger = parts
    draft, out = _store(store, context), discharger["efficiency"]
    draft.keys |= {
        "zone": discharger["bus1"],
        "discharge_efficiency": out,
        "discharge_usd_per_mwh": discharger["marginal_cost"] + draft.keys["discharge_usd_per_mwh"],
        "power": context.size(discharger, "p_nom", discharger["p_max_pu"] * out),
        "charges": charger is not None,
    }
    if charger:
        draft.keys |= {
            "charge_efficiency": charger["efficiency"],
            "charge_usd_per_mwh": charger["marginal_cost"],
            "charge_power": context.size(charger, "p_nom", charger["p_max_pu"]),
        }
    return draft


def lone_store(part: Part, context: Context) -> Draft:
    """Its power is unlimited, but a low one is what marks it as outlasting the horizon."""
    draft, most_mw = _store(part, context), _UNLIMITED * context.peak_load_mw
    keys, first = draft.keys, context.timelines[0]
    is_cheap = keys.get("fixed_cost", np.inf) / first.years / first.weight < _SEASONAL_USD_PER_MWH
    if is_cheap or (not keys.get("optimize") and keys["capacity"] > most_mw):
        keys["power"] = {"capacity": most_mw}
    else:
        keys["duration_h"] = 1
    return draft


def storage_unit(part: Part, context: Context) -> Draft:
    hours, most, least = part["max_hours"], part["p_max_pu"], part["p_min_pu"]
    into, out = part["efficiency_store"], part["efficiency_dispatch"]
    is_extendable = part["p_nom_extendable"]
    if not (0 <= into <= 1 and 0 < out <= 1):
        part.refuse("its efficiencies must be at most 1, and that of dispatch above 0")
    if least > 0 or most < 0 or (is_extendable and min(hours, most) <= 0):
        part.refuse("p_min_pu is above 0, or p_max_pu or max_hours is too low to size it by")
        most = hours = 1
    charges = bool(least and into)
    keys = context.size(part, "p_nom", hours) | _level_keys(part, out)
    mw = context.size(part, "p_nom")["capacity"]
    keys |= {"duration_h": hours / most} if hours * most else {"power": {"capacity": mw * most}}
    keys |= {"charges": charges, "charge_efficiency": into or 1, "discharge_efficiency": out}
    if charges and least != -most and is_extendable:
        part.approximate("an extendable unit charges as fast as it discharges", "p_min_pu")
    elif charges and least != -most:
        keys["charge_power"] = {"capacity": -least * mw}
    if np.min(inflow := part.by_snapshot("inflow")) < 0:
        part.approximate("it is taken as 0 where it is negative", "inflow")
    is_cyclic = _is_cyclic(part, "cyclic_state_of_charge", context)
    first_mwh = 0 if is_cyclic else part["state_of_charge_initial"]
    each_period = part["state_of_charge_initial_per_period"]
    keys |= _inflow(part, np.maximum(inflow, 0), first_mwh, each_period, context)
    draft = Draft(part.name, part, context.life_of(part), keys, is_cyclic=is_cyclic)
    if context.is_solved:
        draft.water_usd_per_mwh = _water_value(part, mw * most, out, context)
    return draft


def start_keys(drafts: Sequence[Draft]) -> Keys:
    """One rule serves all storage. Without any, the planning default stands."""
    stores = [draft for draft in drafts if draft.is_cyclic is not None]
    if not any(draft.is_cyclic for draft in stores):
        return {"start": "empty", "warmup_h": 0} if stores else {}
    for draft in stores:
        if not draft.is_cyclic:
            draft.part.approximate("it starts as it ends, as the network's cyclic storage does")
    return {"start": "cyclic"}


def _is_plain_link(part: Part) -> bool:
    """Whether it runs one way, and the same in every snapshot."""
    if part.component != "Link":
        return False
    attributes = ("p_min_pu", "p_max_pu", "efficiency", "marginal_cost")
    least, most, efficiency, usd = values = list(map(part.by_snapshot, attributes))
    is_steady = not any(map(np.ndim, values))
    return bool(is_steady and least == 0 < most and 0 < efficiency <= 1 and usd >= 0)


def _store(part: Part, context: Context) -> Draft:
    """Only the range from e_min_pu to e_max_pu is its capacity here."""
    least, most = part["e_min_pu"], part["e_max_pu"]
    is_cyclic = _is_cyclic(part, "e_cyclic", context)
    if least >= most or (least and part["e_nom_extendable"] and not is_cyclic):
        part.refuse("it must be below e_max_pu, and 0 if the Store is extendable", "e_min_pu")
        least, most = 0, 1
    if least and part["standing_loss"]:
        part.approximate("the energy below e_min_pu loses nothing", "standing_loss")
    keys = context.size(part, "e_nom", most - least) | _level_keys(part, 1)
    keys |= {"charge_efficiency": 1, "discharge_efficiency": 1}
    # A Store earns its marginal cost back as it fills, so over a cycle it pays none.
    if is_cyclic:
        keys["discharge_usd_per_mwh"] = 0
    if part["marginal_cost"] and (part["standing_loss"] or not is_cyclic):
        part.approximate("charging does not earn it back", "marginal_cost")
    floor_mwh = least * keys["capacity"] / (most - least)
    first_mwh = 0 if is_cyclic else max(part["e_initial"] - floor_mwh, 0)
    keys |= _inflow(part, 0, first_mwh, part["e_initial_per_period"], context)
    draft = Draft(part.name, part, context.life_of(part), keys, is_cyclic=is_cyclic)
    if context.is_solved and (prices := _prices_at(part)) is not None:
        draft.water_usd_per_mwh = float(np.average(prices, weights=context.durations_h))
    return draft


def _level_keys(part: Part, discharge_efficiency: float) -> Keys:
    if part["sign"] != 1:
        part.refuse("only 1 can be carried", "sign")
    if (usd := part["marginal_cost"]) < 0:
        part.approximate("it is negative, and is taken as 0", "marginal_cost")
    return {
        "kind": "storage",
        "zone": part["bus"],
        "rating": "grid",
        "discharge_usd_per_mwh": max(usd, 0) * discharge_efficiency,
        "loss_per_h": part["standing_loss"],
    }


def _is_cyclic(part: Part, attribute: str, context: Context) -> bool:
    is_cyclic = part[attribute]
    if context.timelines[0].year is None:
        return bool(is_cyclic)
    initial = "e_initial" if part.component == "Store" else "state_of_charge_initial"
    if len(context.timelines) > 1 and not any(
        part[f"{a}_per_period"] for a in (attribute, initial)
    ):
        part.approximate("it carries no energy from one investment period to the next")
    return bool(is_cyclic or part[f"{attribute}_per_period"])


def _inflow(part: Part, mw: Any, first_mwh: float, each_period: bool, context: Context) -> Keys:
    """A run starts empty, so the energy that PyPSA starts with flows in at once."""
    is_natural = bool(np.any(mw))
    if not (is_natural or first_mwh):
        return {"renewable": False}
    inflow = np.zeros(len(context.durations_h)) + mw
    starts = context.timelines if each_period else context.timelines[:1]
    for timeline in starts if first_mwh else ():
        inflow[timeline.is_own.argmax()] += first_mwh / timeline.durations_h[0]
        part.approximate("the energy that it starts with is an inflow in the first snapshot")
    return {"inflow": inflow, "renewable": is_natural and is_renewable(part) is not False}


def _prices_at(part: Part) -> Any:
    prices = part.table.n.buses_t["marginal_price"]
    return prices[part["bus"]].to_numpy() if part["bus"] in prices else None


def _water_value(part: Part, most_mw: float, efficiency: float, context: Context) -> float | None:
    """The price at which its turbines are run at part load, or failing that run at all."""
    prices, output_mw = _prices_at(part), np.zeros(len(context.durations_h))
    output_mw += np.nan_to_num(part.by_snapshot("p_dispatch"))
    runs = output_mw > 1e-6 * most_mw
    is_marginal = runs & (output_mw < (1 - 1e-6) * most_mw)
    if prices is None or not runs.any():
        return None
    usd = np.median(prices[is_marginal if is_marginal.any() else runs]) - part["marginal_cost"]
    return float(usd * efficiency)
