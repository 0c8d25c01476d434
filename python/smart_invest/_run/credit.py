"""Capacity credit: what one more MW does for unserved energy, beside a perfectly firm MW."""

import math
from collections.abc import Sequence

import numpy as np

from smart_invest import _core
from smart_invest._run.evaluator import Evaluator
from smart_invest._scenario import PlantSpec, StorageSpec, dotted
from smart_invest._scenario.arrays import Member, Point, Problem, Rating, Technology
from smart_invest._types import Floats

_FIRM = "perfectly firm plant"
# In place of none, each technology has this share of the mean load, so that it is in the LP.
_TINY = 1e-5
# A firm MW that saves less than this many MWh in all the members has nothing to save.
_ROUNDING_MWH = 1e-3
# A run keeps totals for each technology and derivative. This many take about 700 MB over a year.
_MOST_TOTALS = 40_000


def has_room_for_firm_plant(problem: Problem) -> bool:
    """Credits are measured against one more plant in each zone."""
    return len(problem.technologies) + len(problem.settings.loads) <= _core.MAX_TECHNOLOGIES


def capacity_credit(
    evaluator: Evaluator, point: Point, shedding: Sequence[Member]
) -> dict[str, float | None]:
    """By technology. Only the members that shed load need be run again."""
    given = evaluator.problem
    credits: dict[str, float | None] = dict.fromkeys(given.settings.tech)
    usd = _highest_usd_per_mwh(given)
    plant = {"kind": "fast", "capacity": 0, "cost_usd_per_mwh": usd}
    firm = {
        dotted("tech", f"{_FIRM} {index}"): plant | {"zone": zone}
        for index, zone in enumerate(given.settings.zones or [None])
    }
    if not (shedding and has_room_for_firm_plant(given)):
        return credits
    problem = given.with_keys(firm)
    at = problem.point.changed(point)
    ratings = problem.ratings(at)
    directions = np.array(
        [_one_more_mw(problem, at, tech, ratings[tech.name]) for tech in problem.technologies]
    )
    tiny_mw = _TINY * given.mean_load_mw
    are_missing = [at[tech.name] == 0 for tech in problem.technologies]
    near = at.array + tiny_mw * directions[are_missing].sum(axis=0)
    batches = np.array_split(directions, math.ceil(len(directions) ** 2 / _MOST_TOTALS))
    with evaluator.for_problem(problem) as other:
        saved_mwh = np.concatenate([_saved_mwh(other, near, shedding, each) for each in batches])
    # With zones, the firm MW stands where it does most.
    firm_mwh = saved_mwh[len(credits) :].max()
    if firm_mwh < _ROUNDING_MWH:
        return credits
    # Rounded to what the derivatives resolve, so that none is shown as none.
    return {
        n: round(float(mwh / firm_mwh), 6) + 0.0 for n, mwh in zip(credits, saved_mwh, strict=False)
    }


def _saved_mwh(
    evaluator: Evaluator, point: Floats, members: Sequence[Member], directions: Floats
) -> Floats:
    runs = evaluator.each_totals(point, members, directions)
    return -sum((each["unserved_mwh"][1:] for each in runs), np.zeros(1))


def _highest_usd_per_mwh(problem: Problem) -> float:
    """Firm plant runs after all other plant, so that it does nothing but keep the lights on."""
    lost_usd, prices = problem.settings.operation.unserved_usd_per_mwh, [0.0]
    for index, tech in enumerate(problem.technologies):
        if isinstance(tech.spec, PlantSpec):
            prices += problem.system.stack(index)[:, 1].tolist()
    return max(usd for usd in prices if usd < lost_usd)


def _one_more_mw(problem: Problem, point: Point, tech: Technology, rating: Rating) -> Floats:
    """For a store, a MW that it delivers, with as many hours behind it as the rest has."""
    more = {tech.name: 1.0}
    if isinstance(tech.spec, StorageSpec):
        has_own_hours = tech.power and point[tech.name] * point[tech.power.name] > 0
        power_mw = rating.power_mw
        hours = point[tech.name] / power_mw if has_own_hours else tech.spec.duration_h
        more = {tech.name: hours} | ({tech.power.name: 1.0} if tech.power else {})
        if charger := tech.parts.get("charge_power"):
            more[charger.name] = point[charger.name] / power_mw if power_mw else 1.0
        delivered_mw = problem.ratings(point.changed(more))[tech.name].delivered_mw
        more = {name: amount / delivered_mw for name, amount in more.items()}
    return np.array([more.get(name, 0.0) for name in point.names])
