"""Why load was shed.

Each hour's shortfall is laid on what stood idle in it: plant first, then full links and
stores, and the rest on too little capacity. Why plant stood idle does not show in the hours, so the
worst events are run again under other rules.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from smart_invest import _core
from smart_invest._result.records import Cause, ShedCause
from smart_invest._result.zones import is_full
from smart_invest._run import lost_load
from smart_invest._scenario import SlowSpec, dotted, suppliers
from smart_invest._scenario.arrays import Member, Point, Problem, Technology, core_system
from smart_invest._types import Floats

if TYPE_CHECKING:
    from smart_invest._core import Hourly

_EVENTS_RERUN = 3
_LONGEST_RERUN_H = 48
# A rule is the cause if the events shed less than this share without it.
_MENDED = 0.5
_FULL = 0.999
_LOW_SPILL_USD_PER_MWH = 1.0
_KEYS: dict[Cause, str] = {
    "capacity": "{name}.capacity",
    "transmission": "{name}.capacity",
    "lost_load_price": "operation.unserved_usd_per_mwh",
    "empty_start": "operation.start",
    "horizon": "{name}.value_usd_per_mwh",
    "store_value": "{name}.value_usd_per_mwh",
    "store_policy": "search.tune_theta",
}


class _Event(NamedTuple):
    """Hours in which plant stood idle, and where to begin running them again."""

    hours: range
    unserved_mwh: float
    begin: int
    level_mwh: list[float]


class Shortfall(NamedTuple):
    """One member's unserved energy, by cause and technology. "policy" is for all idle plant."""

    member: Member
    mwh: dict[tuple[Cause, str], float]
    events: list[_Event]


def shortfall(problem: Problem, point: Point, member: Member, hourly: Hourly) -> Shortfall:
    lost_usd = problem.settings.operation.unserved_usd_per_mwh
    inputs, supply, ratings = (
        problem.known_inputs(member),
        problem.supply(point),
        problem.ratings(point),
    )
    followed = dict(zip(problem.system.followed_series, inputs.variable, strict=True))
    plant, dear, stores = {}, {}, {}
    for index, tech in enumerate(problem.technologies):
        output_mw = hourly["output_mw"][index]
        if tech.traits.has_stack:
            widths_mw, prices = supply[index]
            hours = {key: series.actual for (of, key), series in followed.items() if of == index}
            share, below = hours.get("profile", 1), lost_usd - hours.get("price", 0)
            cheap_mw = np.r_[0, widths_mw.cumsum()][prices.searchsorted(below)]
            plant[tech.name] = (cheap_mw * share - output_mw).clip(0)
            dear_mw = (widths_mw.cumsum()[-1] - cheap_mw) * share
            dear[tech.name] = np.broadcast_to(dear_mw, output_mw.shape).clip(0)
        elif tech.traits.buys:
            dear[tech.name] = -output_mw
        elif tech.traits.has_level and point[tech.name] > 0:
            most_mw = ratings[tech.name].delivered_mw * tech.spec.availability
            stores[tech.name] = (most_mw - output_mw.clip(0)).clip(0)

    mwh: dict[tuple[Cause, str], float] = defaultdict(float)
    laid_on_plant_mw = np.zeros_like(hourly["unserved_mw"])
    spare_mw = sum(plant.values(), hourly["curtailed_mw"].sum(axis=0))
    settings = problem.settings
    by_zone = hourly["zone_unserved_mw"] if settings.zones else [hourly["unserved_mw"]]
    for zone, unserved_mw in zip(settings.zones or [None], by_zone, strict=True):
        left_mw = unserved_mw.copy()
        own_plant, own_dear, own_stores = (
            {name: mw for name, mw in idle.items() if settings.tech[name].zone == zone}
            for idle in (plant, dear, stores)
        )
        on_plant = _lay(left_mw, own_plant)
        for name, laid_mw in _lay(left_mw, own_dear).items():
            mwh["lost_load_price", name] += float(laid_mw.sum())
        others = {name: mw for name, mw in plant.items() if name not in own_plant}
        links = _full_links(problem, point, zone, hourly, spare_mw - sum(own_plant.values()))
        for name, laid_mw in _lay(left_mw, links).items():
            mwh["transmission", name] += float(laid_mw.sum())
        for name, laid_mw in _lay(left_mw, own_stores).items():
            mwh |= _why_empty(problem, point, name, hourly, laid_mw, spare_mw)
        # Plant elsewhere could have helped if no link stood in its way.
        reached = suppliers(zone, settings.tech) if zone else set()
        on_plant |= _lay(
            left_mw, {n: mw for n, mw in others.items() if settings.tech[n].zone in reached}
        )
        for name, laid_mw in on_plant.items():
            mwh["policy", name] += float(laid_mw.sum())
            laid_on_plant_mw += laid_mw
        mwh["capacity", _plant_to_enlarge(problem, point, zone)] += float(left_mw.sum())
    return Shortfall(member, dict(mwh), _worst_events(problem, hourly, laid_on_plant_mw))


def _full_links(
    problem: Problem, point: Point, zone: str | None, hourly: Hourly, spare_mw: Floats
) -> dict[str, Floats]:
    """What each link that was full could have brought nearer to a zone. Its own come first."""
    leading = suppliers(zone, problem.settings.tech) if zone else set()
    full = {
        tech.name: is_full(tech, point, hourly["flow_mw"][index])
        for index, tech in enumerate(problem.technologies)
        if tech.traits.joins and leading.issuperset(tech.spec.places)
    }
    own = {name for name in full if zone in problem.settings.tech[name].places}
    is_own_full = np.any([full[name] for name in own], axis=0)
    return {
        name: spare_mw * (hours & (name in own or ~is_own_full)) for name, hours in full.items()
    }


def main_cause(problem: Problem, point: Point, members: Sequence[Shortfall]) -> ShedCause:
    mwh: dict[Cause, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for member in members:
        for (each, name), amount in member.mwh.items():
            mwh[each][name] += amount
    cause = max(mwh, key=lambda each: sum(mwh[each].values()))
    names = [name for name, amount in mwh[cause].items() if amount > 0]
    names.sort(key=lambda name: -mwh[cause][name])
    if cause == "policy":
        worst = max(members, key=lambda each: sum(event.unserved_mwh for event in each.events))
        return _why_idle(problem, point, worst, names)
    return {"cause": cause, "key": _KEYS[cause].format(name=dotted("tech", names[0]))}


def _plant_to_enlarge(problem: Problem, point: Point, zone: str | None) -> str:
    """The zone's largest plant, fast before slow."""
    plant = [
        tech for tech in problem.technologies if tech.traits.has_stack and tech.spec.zone == zone
    ]
    ranked = sorted(plant, key=lambda tech: (tech.traits.has_commitments, -point[tech.name]))
    return ranked[0].name if ranked else "NAME"


def _lay(left_mw: Floats, idle_mw: dict[str, Floats]) -> dict[str, Floats]:
    """Takes from `left_mw` what the idle technologies could have given, and shares that out."""
    total_mw = sum(idle_mw.values(), np.zeros_like(left_mw))
    share = np.minimum(left_mw, total_mw) / np.where(total_mw > 0, total_mw, 1)
    left_mw -= share * total_mw
    return {name: share * each for name, each in idle_mw.items()}


def _why_empty(
    problem: Problem, point: Point, name: str, hourly: Hourly, laid_mw: Floats, spare_mw: Floats
) -> dict[tuple[Cause, str], float]:
    """A store had the power and did not give it. `spare_mw` could have charged or spared it."""
    index = point.names.index(name)
    store, operation = problem.technologies[index], problem.settings.operation
    rating = problem.ratings(point)[name]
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


def _worst_events(problem: Problem, hourly: Hourly, laid_mw: Floats) -> list[_Event]:
    operation, levels = problem.settings.operation, hourly["level_mwh"]
    spans = lost_load.events(lost_load.is_lost(hourly["load_mw"], laid_mw))
    events = []
    for first, end in sorted(spans, key=lambda span: -laid_mw[slice(*span)].sum())[:_EVENTS_RERUN]:
        hours = range(first, min(end, first + _LONGEST_RERUN_H))
        # Early enough for the commitments of those hours to be made as they were.
        begin = first - 3 * operation.horizon_h // 2
        level_mwh = levels[:, (begin - 1) % levels.shape[1]]
        if begin <= 0 and operation.start == "empty":
            begin, level_mwh = max(begin, -operation.warmup_h), 0 * level_mwh
        events.append(_Event(hours, hourly["unserved_mw"][hours].sum(), begin, level_mwh.tolist()))
    return events


def _why_idle(problem: Problem, point: Point, worst: Shortfall, names: list[str]) -> ShedCause:
    """`names` are of the plant that stood idle, the most first."""
    settings, technologies = problem.settings, problem.technologies
    specs = {name: settings.tech[name] for name in names}
    slow = [name for name, spec in specs.items() if spec.traits.has_commitments]
    printed = [
        tech.name for tech in technologies if _has_printed_ramps(tech) and tech.name in specs
    ]
    trials: list[tuple[ShedCause, _core.System]] = []
    if printed:
        key = dotted("tech", min(printed, key=names.index), "ramp_basis")
        system = core_system(settings, tuple(map(_on_installed_ramps, technologies)))
        trials.append(({"cause": "ramp_rule", "key": key}, system))
    operation = settings.operation
    if operation.spill_penalty > _LOW_SPILL_USD_PER_MWH:
        system = problem.with_operation(spill_usd_per_mwh=_LOW_SPILL_USD_PER_MWH).system
        trials.append(({"cause": "spill", "key": "operation.spill_usd_per_mwh"}, system))

    most_mwh = _MENDED * sum(event.unserved_mwh for event in worst.events)
    for cause, system in trials:
        # A rerun begins from a simpler state, so it must first be seen to shed as the run did.
        if (mwh := _rerun_mwh(problem, system, point, worst)) < most_mwh:
            if mwh < _MENDED * _rerun_mwh(problem, problem.system, point, worst):
                return cause
            break
    if printed and problem.has_no_surprises and operation.theta >= 1:
        return trials[0][0]
    if slow and (names[0] in slow or not problem.has_no_surprises):
        return {"cause": "policy", "key": "search.tune_theta"}
    return {"cause": "ramps", "key": dotted("tech", names[0], "ramp_up")}


def _has_printed_ramps(tech: Technology) -> bool:
    return isinstance(tech.spec, SlowSpec) and tech.spec.ramps_on_committed


def _on_installed_ramps(tech: Technology) -> Technology:
    if not _has_printed_ramps(tech):
        return tech
    return replace(tech, spec=tech.spec.model_copy(update={"ramp_basis": "installed"}))


def _rerun_mwh(problem: Problem, system: _core.System, point: Point, worst: Shortfall) -> float:
    inputs = problem.data(worst.member).inputs
    stepper = _core.Stepper(system.at(point.array))
    fresh, unserved_mwh = stepper.state, 0.0
    for event in worst.events:
        stepper.state = {**fresh, "level_mwh": event.level_mwh}
        for hour in range(event.begin, event.hours.stop):
            settled = stepper.step_at(inputs, hour)
            unserved_mwh += settled["unserved_mw"] if hour in event.hours else 0
    return unserved_mwh
