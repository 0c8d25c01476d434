"""What a problem may have. To add a feature, write a function of the draft under `@feature`.

Features are drawn in this order, so a later one may change what an earlier one added.
"""

from itertools import pairwise

from audit import weather

FEATURES = {}
_EFFICIENCIES = ("charge_efficiency", "discharge_efficiency")


def feature(share):
    """Registers a feature that this share of problems has."""

    def register(add):
        FEATURES[add.__name__] = (share, add)
        return add

    return register


def _plants(draft):
    return [table for table in draft.tech.values() if table["kind"] in ("slow", "fast")]


@feature(1)
def loads(draft):
    """One bus, or two to four zones, of which the last may have no load."""
    total_mw = 10 ** draft.between(1, 4.7)
    if draft.chance(0.55):
        draft.loads_mw[None] = total_mw
        draft.add_series("load", weather.load, total_mw)
        return
    names = ["north", "south", "east", "west"][: draft.one_of([2, 2, 3, 3, 4])]
    weights = [draft.between(1, 3) for _ in names]
    if draft.chance(0.3):
        weights[-1] = 0
    zones = draft.scenario["zone"] = {}
    for name, weight in zip(names, weights, strict=True):
        mw = draft.loads_mw[name] = total_mw * weight / sum(weights)
        zones[name] = {"load": draft.add_series(f"load_{name}", weather.load, mw)} if mw else {}


@feature(1)
def links(draft):
    """A chain through the zones. A further link, which may be one-way, closes a loop."""
    names = list(draft.loads_mw)
    pairs = list(pairwise(names))
    has_loop = len(names) > 1 and draft.chance(0.6 if len(names) > 2 else 0.25)
    for index, pair in enumerate(pairs + [(names[-1], names[0])] * has_loop):
        link = draft.add(f"link{index + 1}", "link", zones=list(pair), candidate=True)
        link |= {"capacity": draft.of_load(0.1, 0.6), **draft.capital(150, 600)}
        if draft.chance(0.5):
            link["efficiency"] = draft.between(0.92, 0.99)
        if draft.chance(0.25):
            link["cost_usd_per_mwh"] = draft.between(0.5, 3)
        if index == len(pairs) and draft.chance(0.5):
            link["one_way"] = True


@feature(1)
def gas(draft):
    """Each zone with load has fast plant. The first can be built, and the rest exist."""
    draft.scenario["economics"]["fuel_usd_per_mmbtu"] = {"gas": draft.between(4, 10)}
    for index, (zone, mw) in enumerate(item for item in draft.loads_mw.items() if item[1]):
        heat_rate = draft.between(7, 11)
        plant = draft.add(f"gas_{zone}" if zone else "gas", "fast", zone=zone, fuel="gas")
        plant |= {"heat_rate_mmbtu_per_mwh": heat_rate, "co2_t_per_mwh": 0.053 * heat_rate}
        plant["cost_usd_per_mwh"] = draft.between(2, 6)
        if index == 0:
            plant |= {"capacity": mw * draft.between(0.5, 1.3), "optimize": True}
            plant |= draft.capital(600, 1100)
        else:
            plant["capacity"] = mw * draft.between(0.8, 1.4)


@feature(1)
def renewables(draft):
    wind = draft.add("wind", "variable", series=draft.add_series("wind", weather.wind))
    wind |= {"capacity": draft.of_load(0.4, 2), "optimize": True, **draft.capital(1100, 1700)}
    solar = draft.add("solar", "variable", series=draft.add_series("solar", weather.solar))
    solar |= {"capacity": draft.of_load(0.3, 1.5), "optimize": True, **draft.capital(550, 950)}


@feature(0.2)
def second_wind_site(draft):
    series = draft.add_series("offshore", weather.wind)
    site = draft.add("offshore", "variable", series=series, candidate=True)
    site |= {"capacity": draft.of_load(0.2, 0.8), **draft.capital(1400, 2000)}
    if draft.chance(0.5):
        site["cost_usd_per_mwh"] = draft.between(1, 4)


@feature(0.35)
def online_plant(draft):
    plant = draft.add("ccgt", "slow", capacity=draft.of_load(0.2, 0.6), candidate=True)
    plant |= {"fuel": "gas", "heat_rate_mmbtu_per_mwh": draft.between(6, 6.9)}
    plant |= {"min_output": draft.between(0.2, 0.5), "start_usd_per_mw": draft.between(20, 100)}
    plant |= {"notice_h": draft.one_of([2, 4, 8, 12]), "co2_t_per_mwh": 0.35}
    plant |= draft.capital(900, 1300)
    if draft.chance(0.4):
        plant["ramp_up"] = plant["ramp_down"] = draft.between(0.3, 0.6)


@feature(0.4)
def slow_plant(draft):
    """An existing stack of three units."""
    prices = sorted(draft.between(22, 55) for _ in range(3))
    plant = draft.add("coal", "slow", bands=[[draft.of_load(0.07, 0.2), usd] for usd in prices])
    plant |= {"co2_t_per_mwh": draft.between(0.85, 1.05), "notice_h": draft.one_of([6, 12, 24])}
    if draft.chance(0.6):
        plant["ramp_up"] = plant["ramp_down"] = draft.between(0.15, 0.5)


@feature(0.2)
def must_run(draft):
    plant = draft.add("nuclear", "fast", capacity=draft.of_load(0.08, 0.25))
    plant |= {"cost_usd_per_mwh": draft.between(7, 13), "min_output": draft.between(0.5, 0.95)}


@feature(0.3)
def retirement(draft):
    """The coal stack if there is one, or else old steam plant at one price or in a stack."""
    plant = draft.tech.get("coal")
    if plant is None:
        prices = sorted(draft.between(50, 110) for _ in range(draft.one_of([1, 3])))
        bands = [[draft.of_load(0.1, 0.2), usd] for usd in prices]
        plant = draft.add("steam", "fast", bands=bands, co2_t_per_mwh=0.65)
    existing = sum(mw for mw, _ in plant["bands"])
    plant |= {"existing": existing, "max_capacity": existing, "retire": True, "optimize": True}
    plant |= {"capacity": existing * draft.between(0.5, 1)}
    plant["fixed_cost"] = 1000 * draft.between(40, 120)


@feature(0.6)
def battery(draft):
    mw, duration_h = draft.of_load(0.1, 0.4), draft.one_of([2, 4, 6])
    store = draft.add("battery", "storage", capacity=mw * duration_h, candidate=True)
    store |= {key: draft.between(0.88, 0.97) for key in _EFFICIENCIES}
    if draft.chance(0.3):
        store["discharge_usd_per_mwh"] = draft.between(0.5, 4)
    if draft.chance(0.6):
        store |= {"duration_h": duration_h, **draft.capital(90, 220)}
        return
    store |= {"power": {"capacity": mw, **draft.capital(120, 300)}, **draft.capital(60, 150)}
    draft.candidates.append(store["power"])
    if draft.chance(0.4):
        store["charge_power"] = {"capacity": mw * draft.between(0.4, 1), **draft.capital(30, 90)}
        draft.candidates.append(store["charge_power"])


@feature(0.2)
def long_storage(draft):
    mw, duration_h = draft.of_load(0.1, 0.3), draft.one_of([48, 72, 100])
    store = draft.add("hydrogen", "storage", capacity=mw * duration_h, candidate=True)
    store |= {key: draft.between(0.55, 0.75) for key in _EFFICIENCIES}
    if draft.chance(0.3):
        store["loss_per_h"] = draft.between(0.0001, 0.002)
    if draft.chance(0.5):
        store |= {"duration_h": duration_h, **draft.capital(6, 18)}
        return
    store |= {"power": {"capacity": mw, **draft.capital(400, 800)}, **draft.capital(1, 4)}
    store["charge_power"] = {"capacity": mw * draft.between(0.6, 2), **draft.capital(200, 500)}
    draft.candidates += [store["power"], store["charge_power"]]


@feature(0.25)
def reservoir(draft):
    inflow_mw, duration_h = draft.of_load(0.04, 0.15), draft.one_of([6, 24, 100])
    dam = draft.add("dam", "storage", capacity=2.5 * inflow_mw * duration_h, duration_h=duration_h)
    dam |= {"inflow": draft.add_series("river", weather.inflow, inflow_mw), "renewable": True}
    dam["charges"] = draft.chance(0.3)
    if draft.chance(0.4):
        dam["value_usd_per_mwh"] = draft.between(30, 70)
        dam["value_when_full_usd_per_mwh"] = draft.between(0, 25)


@feature(0.3)
def flexible_demand(draft):
    """Its margin on free energy is too small to pay for new wind without end."""
    demand = draft.add("electrolyser", "demand", capacity=draft.of_load(0.1, 0.4), candidate=True)
    demand |= {"value_usd_per_mwh": draft.between(20, 60), **draft.capital(300, 700)}
    demand["max_capacity"] = 3 * demand["capacity"]


@feature(0.3)
def incentives(draft):
    """A site is finite, so that a subsidy cannot pay for plant without end."""
    plant = draft.tech[draft.one_of(["wind", "wind", "solar"])]
    plant |= {"incentive_usd_per_mwh": draft.between(5, 28), "max_capacity": draft.of_load(4, 6)}


@feature(0.3)
def market(draft):
    """Imports and exports at a neighbour's price, which is often negative."""
    shape = weather.price_with_gluts if draft.chance(0.7) else weather.price
    keys = {"price": draft.add_series("market", shape), "zone": draft.one_of(draft.loads_mw)}
    imports = draft.add("imports", "fast", capacity=draft.of_load(0.1, 0.4), **keys)
    imports |= {"cost_usd_per_mwh": draft.between(1, 5), "co2_t_per_mwh": 0.3}
    if draft.chance(0.5):
        draft.add("exports", "demand", capacity=draft.of_load(0.1, 0.3), **keys)


@feature(0.25)
def profiles(draft):
    draft.one_of(_plants(draft))["profile"] = draft.add_series("in_use", weather.maintenance)


@feature(0.25)
def outages(draft):
    plant = draft.one_of(_plants(draft))
    plant |= {"outages": True, "units": draft.one_of([2, 4, 8])}
    plant |= {"forced_outage_rate": draft.between(0.04, 0.15), "repair_h": draft.between(6, 30)}


@feature(0.15)
def derating(draft):
    draft.one_of(_plants(draft))["availability"] = draft.between(0.85, 0.97)


@feature(0.25)
def carbon_tax(draft):
    draft.scenario["economics"]["co2_usd_per_t"] = draft.between(10, 90)


@feature(0.3)
def value_of_lost_load(draft):
    draft.scenario["operation"]["unserved_usd_per_mwh"] = draft.one_of([1000, 5000, 10000])


@feature(0.15)
def warm_up(draft):
    draft.scenario["operation"]["warmup_h"] = draft.one_of([0, 48])


@feature(0.3)
def operating_reserves(draft):
    """One or two, which may share providers. Each is cheaper to miss than load."""
    kinds = ("fast", "storage", "demand")
    able = [n for n, t in draft.tech.items() if t["kind"] in kinds or "start_usd_per_mw" in t]
    for name in ["spinning", "standing"][: draft.one_of([1, 1, 2])]:
        providers = [each for each in able if draft.chance(0.6)] or [draft.one_of(able)]
        reserve = {"providers": providers, "shortfall_usd_per_mwh": draft.between(150, 700)}
        parts = {
            "mw": draft.of_load(0.02, 0.1),
            "load_share": draft.between(0.02, 0.1),
            "variable_share": draft.between(0.03, 0.15),
        }
        reserve |= {key: value for key, value in parts.items() if draft.chance(0.7)}
        if "zone" in draft.scenario and draft.chance(0.4):
            reserve["zones"] = [draft.one_of(draft.loads_mw)]
        draft.scenario.setdefault("reserve", {})[name] = reserve


@feature(0.3)
def line_ratings(draft):
    if links := [table for table in draft.tech.values() if table["kind"] == "link"]:
        draft.one_of(links)["profile"] = draft.add_series("rating", weather.maintenance)


@feature(0.3)
def fuel_zone(draft):
    """Gas is bought in a zone that is not electric, which may have a load, and burnt in a link."""
    if "zone" not in draft.scenario:
        return
    mw, efficiency = draft.of_load(0.1, 0.3), draft.between(0.35, 0.55)
    zone = draft.scenario["zone"]["pipeline"] = {"electric": False}
    if draft.chance(0.5):
        zone["load"] = draft.add_series("boilers", weather.load, mw)
    supply = draft.add("supply", "fast", zone="pipeline", capacity=5 * mw, co2_t_per_mwh=0.2)
    supply["cost_usd_per_mwh"] = draft.between(15, 35)
    ends = ["pipeline", draft.one_of(draft.loads_mw)]
    turbine = draft.add("turbine", "link", zones=ends, one_way=True, candidate=True)
    turbine |= {"capacity": mw / efficiency, "efficiency": efficiency, **draft.capital(250, 450)}
