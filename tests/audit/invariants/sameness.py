"""Changes to a scenario that must change no cost, price or reliability figure."""

import numpy as np

from audit.invariants import ties
from audit.reading import ROUNDING, sizes, tables


def order_of_tables(case):
    """Stores keep their order, which is a stated tie."""
    found = list(differences(case.result, case.simulate(_reversed(case.problem(), "storage"))))
    if found and not _is_from_the_tie_of_plant(case):
        yield from found


def _is_from_the_tie_of_plant(case):
    """Only the order of plant matters, and with its tie terms undone the plant runs as before."""
    plant_kept = case.simulate(_reversed(case.problem(), "storage", *ties.PLANT))
    undone = case.simulate(ties.with_ties_of(case.problem(), _reversed(case.problem(), "storage")))
    columns = [f"{name}_mw" for name in tables(case.problem(), "storage", *ties.PLANT)]
    moved_mw = (undone.hourly[columns] - case.result.hourly[columns]).abs().to_numpy().max()
    is_undone = moved_mw <= ROUNDING * case.result.hourly["load_mw"].max()
    return is_undone and not any(differences(case.result, plant_kept))


def _reversed(scenario, *but_kinds):
    kept = tables(scenario, *but_kinds)
    for key in scenario.keys() & {"tech", "zone", "series", "reserve"}:
        scenario[key] = dict(reversed(scenario[key].items()))
    for reserve in scenario.get("reserve", {}).values():
        reserve["providers"].reverse()
    scenario["tech"] = kept | scenario["tech"]
    return scenario


def unit_of_power(case):
    """A system that is a thousand times as large, or as small, has the same figures a MW."""
    scenario, factor = case.problem(), (1e3, 1e-3)[case.seed % 2]
    for name, table in scenario["tech"].items():
        # A stack's unstated capacity would be rounded to the watt.
        table.setdefault("capacity", case.result.capacity[name])
    for table in sizes(scenario):
        for key in table.keys() & {"capacity", "existing", "min_capacity", "max_capacity"}:
            table[key] *= factor
        for band in table.get("bands", ()):
            band[0] *= factor
    for reserve in scenario.get("reserve", {}).values():
        reserve["mw"] = factor * reserve.get("mw", 0)
    for name, series in scenario["series"].items():
        if name.startswith(("load", "river", "boilers")):
            series["scale"] = factor
    yield from differences(case.result, case.simulate(scenario), factor)


def idle_plant(case):
    """A peaker that costs more than other plant or, if that one runs, more than lost load."""
    for usd_per_mwh in (400, 20000):
        scenario = case.problem()
        peaker = {"kind": "fast", "capacity": case.result.hourly["load_mw"].max() / 4}
        scenario["tech"]["idle"] = peaker | {"cost_usd_per_mwh": usd_per_mwh} | _place(scenario)
        result = case.simulate(scenario)
        if result.generation_mwh["idle"] == 0:
            found = list(differences(case.result, result))
            is_same_policy = result.policy == case.result.policy
            if found and not (is_same_policy and ties.is_ever_planned("idle", result)):
                yield from found
            return
    yield f"plant that costs more than lost load made {result.generation_mwh['idle']:.8g} MWh"


def no_capacity(case):
    """One technology of each kind, on terms so good that any capacity would be used."""
    scenario = case.problem()
    added = [
        {"kind": "variable", "series": "wind", "incentive_usd_per_mwh": 200},
        {"kind": "fast", "cost_usd_per_mwh": -5},
        {"kind": "slow", "cost_usd_per_mwh": 1, "ramp_up": 0.2},
        {"kind": "slow", "cost_usd_per_mwh": 1, "min_output": 0.5, "start_usd_per_mw": 10},
        {"kind": "storage", "duration_h": 100},
        {"kind": "demand", "value_usd_per_mwh": 500},
    ]
    added = [table | _place(scenario) for table in added]
    if zones := [name for name in scenario.get("zone", ()) if name != "pipeline"]:
        added.append({"kind": "link", "zones": [zones[0], zones[-1]], "efficiency": 0.9})
    for index, table in enumerate(added):
        scenario["tech"][f"none{index}"] = table | {"capacity": 0, "fixed_cost": 1000}
    for reserve in scenario.get("reserve", {}).values():
        reserve["providers"] += ["none1", "none3", "none4", "none5"]
    yield from differences(case.result, case.simulate(scenario))


def named_zone(case):
    scenario = case.problem()
    if "zone" not in scenario:
        scenario["zone"] = {"all": {"load": "load"}}
        for table in scenario["tech"].values():
            table["zone"] = "all"
        yield from differences(case.result, case.simulate(scenario))


def _place(scenario):
    return {"zone": next(iter(scenario["zone"]))} if "zone" in scenario else {}


def differences(first, second, factor=1):
    """One line for the figures of `first` that differ in `second`, which is `factor` as large."""
    ours, theirs, found = _figures(first, 1), _figures(second, factor), []
    if ties.splits_a_shortage_anew(first, second, factor):
        of_shortage = tuple(f"{z}.{key}" for z in first.zones for key in ("unserved", "lost_load"))
        ours = {name: each for name, each in ours.items() if not name.startswith(of_shortage)}
    for name, (values, scale) in ours.items():
        values, others = np.atleast_1d(values, theirs[name][0])
        gaps = np.abs(values - others)
        if not (gaps <= ROUNDING * np.maximum(scale, np.abs(values))).all():
            worst = gaps.argmax()
            hour = f" in hour {worst}" if len(values) > 1 else ""
            found.append(f"{name} {values[worst]:.9g} became {others[worst]:.9g}{hour}")
    if found:
        yield "; ".join(found[:3]) + (f"; and {len(found) - 3} more" if len(found) > 3 else "")


def _figures(result, factor):
    """By name, each figure at the first system's size, and the scale of its rounding."""
    usd_per_mwh, mwh = 100, result.load_mwh / factor
    usd = usd_per_mwh * mwh
    found = {
        "total_cost_usd": (result.total_cost_usd / factor, usd),
        "investment_cost_usd": (result.investment_cost_usd / factor, usd),
        "lcoe_usd_per_mwh": (result.lcoe_usd_per_mwh, usd_per_mwh),
    }
    for zone, figures in {"system": result.to_dict(), **(result.zones or {})}.items():
        found[f"{zone}.unserved_mwh"] = figures["unserved_mwh"] / factor, mwh
        found[f"{zone}.mean_price"] = figures["mean_price_usd_per_mwh"], usd_per_mwh
        for key in ("lost_load_hours_per_year", "lost_load_days_per_year"):
            found[f"{zone}.{key}"] = figures["reliability"][key], 1
    for column in result.hourly.filter(like="price_usd_per_mwh"):
        found[column] = result.hourly[column].to_numpy(), usd_per_mwh
    for name, figures in result.technologies.items():
        for key in ("operating_cost_usd", "revenue_usd", "reserve_revenue_usd"):
            found[f"{name}.{key}"] = figures.get(key, 0) / factor, usd
    for name, figures in (result.reserves or {}).items():
        found[f"{name}.shortfall_mwh"] = figures["shortfall_mwh"] / factor, mwh
    return found
