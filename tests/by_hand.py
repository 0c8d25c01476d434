"""Short constructors for scenarios whose results are worked out by hand."""

import smart_invest as si

SUN = [1] * 10 + [0] * 14


def system(load_mw, series=None, **tech):
    given = {"load": load_mw} | (series or {})
    return si.load({"series": {name: {"values": v} for name, v in given.items()}, "tech": tech})


def zoned(loads_mw, series=None, **tech):
    """`loads_mw` is by zone, with None for one that has no load."""
    loads = {f"{zone}_load": mw for zone, mw in loads_mw.items() if mw is not None}
    zones = {zone: {} if mw is None else {"load": f"{zone}_load"} for zone, mw in loads_mw.items()}
    given = {name: {"values": values} for name, values in (loads | (series or {})).items()}
    return si.load({"series": given, "zone": zones, "tech": tech})


def fast(mw, usd, **keys):
    return {"kind": "fast", "capacity": mw, "cost_usd_per_mwh": usd} | keys


def slow(mw, usd, **keys):
    return fast(mw, usd, **keys) | {"kind": "slow"}


def variable(series, **keys):
    return {"kind": "variable", "series": series} | keys


def store(mwh, hours, **keys):
    lossless = {"charge_efficiency": 1, "discharge_efficiency": 1}
    return {"kind": "storage", "capacity": mwh, "duration_h": hours} | lossless | keys


def dam(mwh, hours, **keys):
    """Fed by the series "river"."""
    return store(mwh, hours, inflow="river", charges=False, renewable=True, **keys)


def demand(mw, **keys):
    return {"kind": "demand", "capacity": mw} | keys


def link(start, end, mw, **keys):
    return {"kind": "link", "zones": [start, end], "capacity": mw} | keys


def prices(scenario, solver):
    return si.simulate(scenario, solver=solver).hourly["price_usd_per_mwh"].tolist()


def words(printed):
    """The text without its line breaks and alignment."""
    return " ".join(str(printed).split())
