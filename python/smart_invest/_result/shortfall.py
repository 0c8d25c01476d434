"""What stood idle while load was shed.

Each hour's shortfall is laid on plant first, then on full links and storage, and the rest on too
little capacity. That only says where to look: `_advice.shedding` tries what it suggests.
"""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from smart_invest._result.records import Cause
from smart_invest._result.zones import is_full
from smart_invest._run import lost_load
from smart_invest._scenario import suppliers
from smart_invest._scenario.arrays import Member, Point, Problem, Rating
from smart_invest._types import Floats

if TYPE_CHECKING:
    from smart_invest._core import Hourly

_EVENTS_RERUN = 3
_LONGEST_RERUN_H = 48
_HOURS_AFTER = 6
_GENERATORS_TRIED = 3
_FULL = 0.999


class Event(NamedTuple):
    """Hours in which load was shed, and where to begin running them again."""

    hours: range
    begin: int
    level_mwh: list[float]


class Shortfall(NamedTuple):
    """One member's unserved energy, by cause and technology. "policy" is for all idle plant."""

    member: Member
    mwh: dict[tuple[Cause, str], float]
    peak_mw: float
    peak_share: float  # of its hour's load
    events: list[Event]


def shortfall(problem: Problem, point: Point, member: Member, hourly: Hourly) -> Shortfall:
    lost_usd = problem.settings.operation.unserved_usd_per_mwh
    inputs, supply, ratings = (
        problem.known_inputs(member),
        problem.supply(point),
        problem.ratings(point),
    )
    followed: dict[int, dict[str, Floats]] = defaultdict(dict)
    for (index, key), series in zip(problem.system.followed_series, inputs.variable, strict=True):
        followed[index][key] = series.actual
    plant, expensive, stores = {}, {}, {}
    for index, tech in enumerate(problem.technologies):
        output_mw = hourly["output_mw"][index]
        if tech.traits.has_stack:
            widths_mw, prices = supply[index]
            hours = followed[index]
            share, below = hours.get("profile", 1), lost_usd - hours.get("price", 0)
            cheap_mw = np.r_[0, widths_mw.cumsum()][prices.searchsorted(below)]
            plant[tech.name] = (cheap_mw * share - output_mw).clip(0)
            expensive_mw = (widths_mw.cumsum()[-1] - cheap_mw) * share
            expensive[tech.name] = np.broadcast_to(expensive_mw, output_mw.shape).clip(0)
        elif tech.traits.buys:
            expensive[tech.name] = -output_mw
        elif tech.traits.has_level and point[tech.name] > 0:
            most_mw = ratings[tech.name].delivered_mw * tech.spec.availability
            stores[tech.name] = (most_mw - output_mw.clip(0)).clip(0)

    mwh: dict[tuple[Cause, str], float] = defaultdict(float)
    spare_mw = sum(plant.values(), hourly["curtailed_mw"].sum(axis=0))
    settings = problem.settings
    by_zone = hourly["zone_unserved_mw"] if settings.zones else [hourly["unserved_mw"]]
    for zone, unserved_mw in zip(settings.zones or [None], by_zone, strict=True):
        left_mw = unserved_mw.copy()
        own_plant, own_expensive, own_stores = (
            {name: mw for name, mw in idle.items() if settings.tech[name].zone == zone}
            for idle in (plant, expensive, stores)
        )
        on_plant = _lay(left_mw, own_plant)
        for name, laid_mw in _lay(left_mw, own_expensive).items():
            mwh["lost_load_price", name] += float(laid_mw.sum())
        others = {name: mw for name, mw in plant.items() if name not in own_plant}
        links = _full_links(
            problem, point, member, zone, hourly, spare_mw - sum(own_plant.values())
        )
        for name, laid_mw in _lay(left_mw, links).items():
            mwh["transmission", name] += float(laid_mw.sum())
        for name, laid_mw in _lay(left_mw, own_stores).items():
            mwh |= _why_empty(problem, point, name, ratings[name], hourly, laid_mw, spare_mw)
        # Plant elsewhere could have helped if no link stood in its way.
        reached = suppliers(zone, settings.tech) if zone else set()
        on_plant |= _lay(
            left_mw, {n: mw for n, mw in others.items() if settings.tech[n].zone in reached}
        )
        for name, laid_mw in on_plant.items():
            mwh["policy", name] += float(laid_mw.sum())
        # However the shortage came about, more plant is the remedy of last resort.
        for name in _plant_to_enlarge(problem, point, zone) if unserved_mw.any() else ():
            mwh["capacity", name] += float(left_mw.sum())
            left_mw = 0 * left_mw
    peak = hourly["unserved_mw"].argmax()
    peak_mw, load_mw = float(hourly["unserved_mw"][peak]), float(hourly["load_mw"][peak])
    return Shortfall(
        member, dict(mwh), peak_mw, peak_mw / max(load_mw, peak_mw), _worst_events(problem, hourly)
    )


def _full_links(
    problem: Problem,
    point: Point,
    member: Member,
    zone: str | None,
    hourly: Hourly,
    spare_mw: Floats,
) -> dict[str, Floats]:
    """What each link that was full could have brought nearer to a zone. Its own come first."""
    leading = suppliers(zone, problem.settings.tech) if zone else set()
    full = {
        tech.name: is_full(tech, point, problem.data(member).actuals, hourly["flow_mw"][index])
        for index, tech in enumerate(problem.technologies)
        if tech.traits.joins and leading.issuperset(tech.spec.places)
    }
    own = {name for name in full if zone in problem.settings.tech[name].places}
    is_own_full = np.any([full[name] for name in own], axis=0)
    return {
        name: spare_mw * (hours & (name in own or ~is_own_full)) for name, hours in full.items()
    }


def _plant_to_enlarge(problem: Problem, point: Point, zone: str | None) -> list[str]:
    """A few generators that can reach a zone: its own first, then fast, slow and variable plant."""
    reached = suppliers(zone, problem.settings.tech) if zone else {None}
    generators = [
        tech
        for tech in problem.technologies
        if (tech.traits.has_stack or tech.traits.is_curtailed) and tech.spec.zone in reached
    ]
    generators.sort(
        key=lambda tech: (
            tech.traits.is_curtailed,
            tech.spec.zone != zone,
            tech.traits.has_commitments,
            -point[tech.name],
        )
    )
    return [tech.name for tech in generators[:_GENERATORS_TRIED]]


def _lay(left_mw: Floats, idle_mw: dict[str, Floats]) -> dict[str, Floats]:
    """Takes from `left_mw` what the idle technologies could have given, and shares that out."""
    total_mw = sum(idle_mw.values(), np.zeros_like(left_mw))
    share = np.minimum(left_mw, total_mw) / np.where(total_mw > 0, total_mw, 1)
    left_mw -= share * total_mw
    return {name: share * each for name, each in idle_mw.items()}


def _why_empty(
    problem: Problem,
    point: Point,
    name: str,
    rating: Rating,
    hourly: Hourly,
    laid_mw: Floats,
    spare_mw: Floats,
) -> dict[tuple[Cause, str], float]:
    """A store had the power and did not give it. `spare_mw` could have charged or spared it."""
    index = point.names.index(name)
    store, operation = problem.technologies[index], problem.settings.operation
    level_mwh, hours = hourly["level_mwh"][index], np.arange(len(laid_mw))
    is_filled = level_mwh >= _FULL * point[name] * store.spec.availability
    last_full = np.maximum.accumulate(np.where(is_filled, hours, -1))

    kept_mwh = 0.0
    if point.get(f"{name}.value_usd_per_mwh", 0) > 0:
        kept_mw = np.where(level_mwh > laid_mw, laid_mw, 0)
        kept_mwh, laid_mw = kept_mw.sum(), laid_mw - kept_mw
    # A cyclic start would hand the first hours what the last one leaves.
    before_full = (last_full < 0) & (operation.start == "empty")
    started_mwh = min(laid_mw[before_full].sum(), max(level_mwh[-1] - level_mwh[0], 0))
    unused_mw = (rating.drawn_mw + hourly["output_mw"][index]).clip(0)
    missed_mwh = np.minimum(spare_mw, unused_mw).cumsum()
    missed_mwh -= np.where(last_full < 0, 0, missed_mwh[last_full])
    uncharged_mwh = min(np.minimum(laid_mw, missed_mwh).sum(), laid_mw.sum() - started_mwh)
    is_long = point[name] > rating.power_mw * operation.horizon_h / 2
    uncharged: Cause = "horizon" if is_long or problem.has_no_surprises else "store_policy"
    return {
        ("store_value", name): kept_mwh,
        ("empty_start", name): started_mwh,
        (uncharged, name): uncharged_mwh,
        ("capacity", name): laid_mw.sum() - started_mwh - uncharged_mwh,
    }


def _worst_events(problem: Problem, hourly: Hourly) -> list[Event]:
    operation, levels = problem.settings.operation, hourly["level_mwh"]
    spans = lost_load.events(lost_load.lost_hours(hourly))
    spans.sort(key=lambda span: -hourly["unserved_mw"][slice(*span)].sum())
    events = []
    for first, end in spans[:_EVENTS_RERUN]:
        # A change may only put the shortage off, so some hours after it count too.
        hours = range(first, min(end, first + _LONGEST_RERUN_H) + _HOURS_AFTER)
        # Early enough for the commitments of those hours to be made as they were.
        begin = first - 3 * operation.horizon_h // 2
        level_mwh = levels[:, (begin - 1) % levels.shape[1]]
        if begin <= 0 and operation.start == "empty":
            begin, level_mwh = max(begin, -operation.warmup_h), 0 * level_mwh
        events.append(Event(hours, begin, level_mwh.tolist()))
    return events
