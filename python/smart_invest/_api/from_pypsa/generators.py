"""Generators as variable plant, slow or fast plant, and demand."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from smart_invest._api.from_pypsa.drafts import Context, Draft, Keys, rescaling, share_key, steady
from smart_invest._api.from_pypsa.parts import Part

# PyPSA has no word for what is renewable or follows the weather, so carriers and names must tell.
_WEATHER = re.compile(r"wind|solar|pv|csp|hydro(?!gen)|(?<![a-z])ror(?![a-z])|river|wave|tidal")
_STEADY_RENEWABLE = re.compile(r"geotherm|bio|landfill|digestion")
_THERMAL = re.compile(
    r"nuclear|uranium|coal|lignite|peat|gas|[co]cgt|oil|diesel|chp|steam|waste|hydrogen"
    r"|import|interconnect|market"
)
# A profile that stays above this share of its peak is taken for outages, and not for weather.
_LEAST_OF_THERMAL = 0.5
_QUADRATIC_BANDS = 10


def generator(part: Part, context: Context) -> Iterator[Draft]:
    """What no one technology can do is split: output that must run, and what it buys."""
    least, most = _bounds(part)
    unit = abs(part["sign"]) * (scale := rescaling(part, "p_max_pu", np.maximum(most, -least)))
    least, most = least / scale, most / scale
    size = context.size(part, "p_nom", unit) | {"zone": part["bus"]}
    _check_energy_limits(part, most * scale, context)
    life, sells, buys = context.life_of(part), np.max(most) > 0, np.min(least) < 0
    if np.min(most) < -1e-9:
        part.refuse("it must buy, so state that as a Load", "p_max_pu")
    if sells and buys and size.get("optimize"):
        part.refuse("an extendable generator cannot both sell and buy", "p_min_pu")
    if buys:
        name = f"{part.name} buying" if sells else part.name
        yield Draft(name, part, life, size | _demand(part, steady(np.maximum(-least, 0))))
        if not sells:
            return
    least, most = steady(np.maximum(least, 0)), steady(np.maximum(most, 0))
    is_whole = size.get("optimize") or part["committable"] or _has_curve(part)
    if is_whole or _share_of(least, most) is not None:
        yield _plant(part.name, part, size, least, most, context)
        return
    if any(part[f"ramp_limit_{way}"] < 1 for way in ("up", "down")):
        part.approximate("its ramp limits hold only for the output above it", "p_min_pu")
    yield _plant(part.name, part, size, 0.0, steady(np.maximum(most - least, 0)), context)
    must_run = _plant(f"{part.name} must-run", part, size, least, least, context)
    for key in ("ramp_up", "ramp_down", "ramp_basis"):
        must_run.keys.pop(key, None)
    must_run.keys["kind"] = "fast"
    yield must_run


def is_renewable(part: Part) -> bool | None:
    """None if neither its carrier nor its name tells."""
    for text in (str(part["carrier"]).lower(), part.name.lower()):
        if _WEATHER.search(text) or _STEADY_RENEWABLE.search(text):
            return True
        if _THERMAL.search(text):
            return False
    return None


def _bounds(part: Part) -> tuple[Any, Any]:
    """Of what it gives its bus, as shares of its capacity."""
    least, most, fixed_mw = map(part.by_snapshot, ("p_min_pu", "p_max_pu", "p_set"))
    if not np.isnan(fixed_mw).all():
        if part["p_nom_extendable"]:
            part.approximate("it is not held, as the generator is extendable", "p_set")
        elif part["p_nom"]:
            share = fixed_mw / part["p_nom"]
            least, most = (np.where(np.isnan(share), each, share) for each in (least, most))
    if np.any(least > most + 1e-9) or not part["sign"] or not np.isfinite(least + most).all():
        part.refuse("it is above p_max_pu or not finite, or the sign is 0", "p_min_pu")
        part.row["sign"], least, most = 1, 0.0, 1.0
    return (least, most) if part["sign"] > 0 else (-most, -least)


def _check_energy_limits(part: Part, most: Any, context: Context) -> None:
    mw = part["p_nom_max" if part["p_nom_extendable"] else "p_nom"]
    if part["e_sum_max"] < mw * np.sum(most * context.durations_h):
        part.refuse("state a limit on its energy as a StorageUnit with an inflow", "e_sum_max")
    if part["e_sum_min"] > 0:
        part.refuse("no output can be required over the span", "e_sum_min")


def _demand(part: Part, most: Any) -> Keys:
    if _has_curve(part):
        part.refuse("a generator that buys can have only one price in an hour", "marginal_cost")
    price = part.by_snapshot("marginal_cost") / part["sign"]
    value = {"price" if np.ndim(price) else "value_usd_per_mwh": price}
    return {"kind": "demand"} | share_key(most) | value


def _plant(name: str, part: Part, size: Keys, least: Any, most: Any, context: Context) -> Draft:
    fuel_co2 = context.co2_t_per_mwh.get(part["carrier"], 0)
    co2 = fuel_co2 / part["efficiency"] / part["sign"] if fuel_co2 else None
    keys = size | {"co2_t_per_mwh": co2} | _running(part, least, most, context)
    prices = _prices(part, most)
    renewable = is_renewable(part)
    if renewable is None and not co2:
        renewable = _seems_renewable(part)
    is_steady = _STEADY_RENEWABLE.search(f"{part['carrier']} {part.name}".lower())
    follows_weather = renewable and np.ndim(most) and not is_steady
    is_plain = not any(map(keys.get, ("co2_t_per_mwh", "min_output", "ramp_up", "ramp_down")))
    life = context.life_of(part)
    if (
        follows_weather
        and is_plain
        and keys["kind"] == "fast"
        and [*prices] == ["cost_usd_per_mwh"]
    ):
        return Draft(
            name, part, life, size | {"kind": "variable", "series": most} | prices, "series"
        )
    keys |= {"renewable": bool(renewable)} | prices
    return Draft(name, part, life, keys, "profile" if follows_weather else None)


def _seems_renewable(part: Part) -> bool:
    if not np.ndim(most := part.by_snapshot("p_max_pu")):
        return False
    is_weather = bool(np.min(most) < _LEAST_OF_THERMAL * np.max(most))
    taken = "renewable plant that follows the weather" if is_weather else "thermal plant"
    part.approximate(f"it is unknown, so from its p_max_pu this is taken as {taken}", "carrier")
    return is_weather


def _share_of(least: Any, most: Any) -> float | None:
    """The one share of `most` that `least` is, if there is one."""
    share = float(np.max(least) / (np.max(most) or 1))
    return min(share, 1.0) if np.allclose(least, share * most) else None


def _running(part: Part, least: Any, most: Any, context: Context) -> Keys:
    """Its kind, and the limits on its output."""
    if (min_output := _share_of(least, most)) is None:
        part.approximate("it is taken as one share of p_max_pu, with the same mean", "p_min_pu")
        min_output = float(np.mean(least) / np.mean(most))
    keys = share_key(most)
    for way in ("up", "down"):
        keys[f"ramp_{way}"] = _ramp(part, f"ramp_limit_{way}", most, context)
    keys |= {"kind": "fast", "min_output": min_output or None}
    if part["carrier"] in context.slow:
        keys |= {"kind": "slow", "ramp_basis": "installed"}
        if min_output and not part["committable"]:
            part.approximate("as slow plant it may go offline, so p_min_pu is of what is online")
    if not part["committable"]:
        return keys
    part.approximate("commitment is linear, so any part of the unit may be online")
    if part["shut_down_cost"]:
        part.approximate("it is charged with each start", "shut_down_cost")
    start_usd = _per_mw(part, "start_up_cost") + _per_mw(part, "shut_down_cost")
    notice = {} if keys["kind"] == "slow" else {"notice_h": 1}
    return keys | notice | {"kind": "slow", "min_output": min_output, "start_usd_per_mw": start_usd}


def _ramp(part: Part, attribute: str, most: Any, context: Context) -> float | None:
    share = part[attribute] / (1 if np.ndim(most) else most or 1)
    if not share < 1:
        return None
    if (snapshot_h := context.durations_h.mean()) != 1:
        part.approximate("it is spread evenly over the hours of a snapshot", attribute)
    return min(float(max(share, 0) / snapshot_h), 1.0)


def _per_mw(part: Part, attribute: str) -> float:
    """Of a cost that PyPSA states for the whole unit."""
    if not (usd := part[attribute]):
        return 0.0
    mw = part["p_nom"] * abs(part["sign"])
    if not mw:
        part.approximate("it is not charged, as p_nom is 0", attribute)
    return float(usd / mw) if mw else 0.0


def _has_curve(part: Part) -> bool:
    is_quadratic = np.any(part.by_snapshot("marginal_cost_quadratic"))
    return bool(is_quadratic) or part.curve("marginal_cost") is not None


def _prices(part: Part, most: Any) -> Keys:
    price = part.by_snapshot("marginal_cost") / part["sign"]
    if part["committable"] and (stand_by_usd := _per_mw(part, "stand_by_cost")):
        part.approximate("it is charged on output, as at full load", "stand_by_cost")
        price = price + stand_by_usd
    if not _has_curve(part):
        return {"price" if np.ndim(price) else "cost_usd_per_mwh": price}
    bands = _bands(part, most)
    if np.ndim(price):
        return {"price": price, "bands": bands}
    return {"bands": [[mw, usd + price] for mw, usd in bands]}


def _bands(part: Part, most: Any) -> list[list[float]]:
    """What its piecewise and quadratic costs add, up to the most that it can give."""
    mw, top = part["p_nom"], float(np.max(most)) or 1.0
    curve, quadratic = part.curve("marginal_cost"), part["marginal_cost_quadratic"]
    attribute = "marginal_cost_quadratic" if quadratic else "marginal_cost"
    ends, prices = np.array([[top, 0.0]]).T if curve is None else curve[curve[:, 0] > 0].T
    edges = np.linspace(0, top, _QUADRATIC_BANDS + 1 if quadratic else 2)
    edges = np.unique(np.r_[edges, ends[ends < top]])
    middles = (edges[1:] + edges[:-1]) / 2
    usd = prices[ends.searchsorted(middles).clip(max=len(ends) - 1)] + 2 * quadratic * mw * middles
    if part["p_nom_extendable"] or not 0 < mw < np.inf or (np.diff(usd) < 0).any():
        part.refuse("a cost curve must rise, and needs a fixed p_nom above 0", attribute)
    elif np.ndim(most):
        part.approximate("each band of its curve narrows with p_max_pu", attribute)
    if quadratic:
        part.approximate(f"it is cut into {_QUADRATIC_BANDS} bands", attribute)
    bands: list[list[float]] = np.c_[np.diff(edges) * mw, usd / part["sign"]].tolist()
    return bands
