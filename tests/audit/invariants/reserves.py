"""Operating reserves: the part of the invariants on ratings and on revenues that is theirs."""

from itertools import combinations

import numpy as np

from audit.reading import ROUNDING, tables


def held_within_headroom(hours):
    """Each requirement is as stated, and no set of reserves holds more than its providers can."""
    reserves = hours.scenario.get("reserve", {})
    for name, reserve in reserves.items():
        gap_mw = np.abs(hours[f"{name}_reserve_required_mw"] - _required_mw(hours, reserve))
        yield from hours.above(f"the error in the requirement of {name}", gap_mw, 0)
        yield from hours.above(f"negative reserve held for {name}", -_held_mw(hours, name), 0)
    for count in range(1, len(reserves) + 1):
        for names in combinations(reserves, count):
            providers = {each for name in names for each in reserves[name]["providers"]}
            held_mw = sum(_held_mw(hours, name) for name in names)
            room_mw = sum(_headroom_mw(hours, provider) for provider in providers)
            yield from hours.above(f"reserve held for {' and '.join(names)}", held_mw, room_mw)


def payments_add_up(hours):
    """Providers earn each reserve's price on what is held. If it is short, that is the penalty."""
    paid_usd = 0
    for name, reserve in hours.scenario.get("reserve", {}).items():
        price = hours[f"{name}_reserve_price_usd_per_mwh"]
        paid_usd += (price * _held_mw(hours, name)).sum()
        is_cheap = price < (1 - ROUNDING) * reserve["shortfall_usd_per_mwh"]
        short_mw = is_cheap * hours[f"{name}_reserve_shortfall_mw"]
        yield from hours.above(f"shortfall of {name} at a price below its penalty", short_mw, 0)
    usd = sum(each.get("reserve_revenue_usd", 0) for each in hours.result.technologies.values())
    if not abs(usd - paid_usd) <= ROUNDING * max(paid_usd, hours.result.load_mwh):
        yield f"reserves cost ${paid_usd:.9g}, but their revenues add up to ${usd:.9g}"


def _held_mw(hours, name):
    return hours[f"{name}_reserve_required_mw"] - hours[f"{name}_reserve_shortfall_mw"]


def _required_mw(hours, reserve):
    zones, plant = reserve.get("zones", hours.zones), tables(hours.scenario, "variable")
    load_mw = sum(hours.of_zone(zone, "load_mw") for zone in zones)
    could_mw = sum(hours.usable_mw(name) for name in plant if plant[name].get("zone") in zones)
    return reserve["mw"] + reserve["load_share"] * load_mw + reserve["variable_share"] * could_mw


def _headroom_mw(hours, name):
    table, mw = hours.scenario["tech"][name], hours[f"{name}_mw"]
    if table["kind"] == "demand":
        return -mw
    if table["kind"] == "slow":
        return hours[f"{name}_committed_mw"] - mw
    if table["kind"] == "fast":
        return hours.usable_mw(name) - mw
    figures, out = hours.result.technologies[name], table["discharge_efficiency"]
    # A stated exception: a plan may charge and discharge at once, and count the loss as headroom.
    burnt_mw = (1 - table["charge_efficiency"] * out) * figures["drawn_mw"]
    return np.minimum(figures["delivered_mw"] - mw + burnt_mw, out * hours[f"{name}_level_mwh"])
