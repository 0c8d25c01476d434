"""Energy is conserved, and stays within what plant can carry."""

import numpy as np

from audit.invariants import reserves
from audit.reading import Hours, tables


def energy_balances(case):
    """In each zone and each store, hour by hour. The hours add up to the totals."""
    hours, result = Hours(case.result), case.result
    surplus_mw = {zone: hours.surplus_mw(zone) for zone in hours.zones}
    for zone, mw in surplus_mw.items():
        yield from hours.above(f"energy from nowhere in {zone or 'the system'}", -mw, 0)
    missing_mw = np.abs(sum(surplus_mw.values()) - hours["spilled_mw"])
    yield from hours.above("surplus that is not reported as spill", missing_mw, 0)
    for name, store in tables(hours.scenario, "storage").items():
        level = hours[f"{name}_level_mwh"]
        gain = level - (1 - store["loss_per_h"]) * np.roll(level, 1) - hours.stored_mwh(name)
        gain[0] = 0  # the level before the first hour is not reported
        yield from hours.above(f"the gain of {name}", gain, hours.series(store.get("inflow"), 0))
        yield from hours.above(f"energy that vanished from {name}", -gain, 0)
    totals = {key: getattr(result, f"{key}_mwh") for key in ("load", "unserved", "spilled")}
    for name, mwh in (totals | result.generation_mwh).items():
        if not abs((summed := hours[f"{name}_mw"].sum()) - mwh) <= hours.noise_mw:
            yield f"the hours of {name} add up to {summed:.9g} MWh, but its total is {mwh:.9g}"


def flows_within_ratings(case):
    hours = Hours(case.result)
    for name, table in hours.scenario["tech"].items():
        for column, (least, most) in _ranges(hours, name, table).items():
            yield from hours.above(column, hours[column], most)
            yield from hours.above(f"the least of {column}", least, hours[column])
    yield from reserves.held_within_headroom(hours)


def _ranges(hours, name, table):
    """By hourly column of a technology, its least and its most."""
    if table["kind"] == "storage":
        return _storage_ranges(hours, name, table)
    mw, least_share = hours.usable_mw(name), table.get("min_output", 0)
    if table["kind"] == "link":
        return {f"{name}_flow_mw": (0 if table["one_way"] else -mw, mw)}
    if table["kind"] == "demand":
        return {f"{name}_mw": (-mw, 0)}
    if table["kind"] == "slow":
        mw = np.minimum(mw, hours[f"{name}_committed_mw"])
    return {f"{name}_mw": (least_share * mw, mw)}


def _storage_ranges(hours, name, table):
    capacity = hours.result.capacity
    drawn = delivered = capacity.get(f"{name}.power", capacity[name] / table["duration_h"])
    if table["rating"] == "level":
        drawn /= table["charge_efficiency"]
        delivered *= table["discharge_efficiency"]
    drawn = capacity.get(f"{name}.charge_power", drawn) if table["charges"] else 0
    return {f"{name}_mw": (-drawn, delivered), f"{name}_level_mwh": (0, capacity[name])}


def lost_load_within_load(case):
    hours = Hours(case.result)
    for zone in hours.zones:
        lost_mw, what = hours.of_zone(zone, "unserved_mw"), f"lost load in {zone or 'the system'}"
        yield from hours.above(what, lost_mw, hours.of_zone(zone, "load_mw"))
        yield from hours.above(f"negative {what}", -lost_mw, 0)
