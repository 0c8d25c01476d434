"""Why load was shed: the change that stops it when it is tried.

What stood idle in those hours suggests the changes, and the order in which to try them.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from smart_invest import _core
from smart_invest._advice.trials import MEMBERS_TRIED, Changes, Trials, rounded_up
from smart_invest._result.records import Advice, Cause
from smart_invest._result.result_data import ResultData
from smart_invest._result.shortfall import Shortfall
from smart_invest._run.metrics import LIMITED, is_met
from smart_invest._scenario import SHADOW_PRICES, PlantSpec, SlowSpec, StorageSpec, dotted
from smart_invest._scenario.arrays import earnings_usd_per_mwh, storage_values

_MOST_TRIALS = 10
# A change is the answer if it removes this share of the shed load. Failing that, the best one is,
# unless it removes less than the second share.
_ENOUGH, _LEAST = 0.3, 0.01
# A span up to this long is run whole. Of a longer one, only the worst events are.
_SHORT_SPAN_H = 1000
# What storage holds when an event begins is decided long before it.
_NEED_THE_WHOLE_SPAN: set[Cause] = {"empty_start", "horizon", "store_value"}
# Any optimum sheds a little, so a limit is blamed only for more than this.
_NOTABLE_SHARE_OF_LOAD = 1e-3
_LOW_SPILL_USD_PER_MWH = 1.0
_LEAST_RISE_OF_THETA = 0.05


class _Remedy(NamedTuple):
    cause: Cause
    technology: str | None
    changes: Changes


def against_shedding(trials: Trials, shortfalls: Sequence[Shortfall]) -> Advice | None:
    """None if no change that was tried helps."""
    shedding, tried = _Shedding(trials, shortfalls), []
    for remedy in islice(shedding.remedies(), _MOST_TRIALS):
        tried.append(shedding.tried(remedy))
        if _share_removed(tried[-1]) >= _ENOUGH:
            return tried[-1]
    return max(
        (each for each in tried if _share_removed(each) >= _LEAST), key=_share_removed, default=None
    )


def limit_that_sheds(
    result: ResultData, free_figures: Mapping[str, float], free_unserved_share: float
) -> Iterator[Advice]:
    """Whether a search met its limits by shedding. The other arguments are of the optimum that it
    found without them."""
    free_mwh = free_unserved_share * result.load_mwh
    relaxed = {
        dotted("limits", key): free_figures[LIMITED[key]]
        for key, limit in (result.limits or {}).items()
        if key in SHADOW_PRICES and not is_met(key, limit["limit"], free_figures[LIMITED[key]])
    }
    is_notable = result.unserved_mwh > _NOTABLE_SHARE_OF_LOAD * result.load_mwh
    if relaxed and is_notable and free_mwh < (1 - _ENOUGH) * result.unserved_mwh:
        yield Advice(
            reason="limit",
            technology=None,
            changes=relaxed,
            figure="unserved_mwh",
            before=result.unserved_mwh,
            after=free_mwh,
            tried_on="the search",
        )


def _share_removed(advice: Advice) -> float:
    return 1 - advice["after"] / advice["before"] if advice["before"] > 0 else 0.0


class _Shedding:
    def __init__(self, trials: Trials, shortfalls: Sequence[Shortfall]) -> None:
        self._trials, self._problem, self._point = trials, trials.problem, trials.point
        self._worst = sorted(shortfalls, key=lambda each: -sum(each.mwh.values()))[:MEMBERS_TRIED]
        self._mwh: dict[Cause, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        for shortfall in shortfalls:
            for (cause, name), mwh in shortfall.mwh.items():
                self._mwh[cause][name] += mwh

    def remedies(self) -> Iterator[_Remedy]:
        """Those of the likeliest cause first, and none twice."""
        seen = []
        for cause in sorted(self._mwh, key=lambda cause: -sum(self._mwh[cause].values())):
            by_name = self._mwh[cause]
            names = [name for name in by_name if by_name[name] > 0 or cause == "capacity"]
            names.sort(key=lambda name: -by_name[name])
            for remedy in self._remedies_of(cause, names) if names else ():
                if remedy.changes not in seen:
                    seen.append(remedy.changes)
                    yield remedy

    def tried(self, remedy: _Remedy) -> Advice:
        trials, worst = self._trials, self._worst[0]
        is_short = self._problem.hours(worst.member) <= _SHORT_SPAN_H
        # A rerun of events starts from a simpler state, so it may not shed as the run did.
        if is_short or remedy.cause in _NEED_THE_WHOLE_SPAN or self._in_events_mwh == 0:
            members = [each.member for each in self._worst]
            before = trials.before(members)["unserved_mwh"].item()
            after = trials.after(remedy.changes, members)["unserved_mwh"].item()
            tried_on = trials.described(members)
        else:
            before = self._in_events_mwh
            after = trials.unserved_mwh(remedy.changes, worst.member, worst.events)
            tried_on = trials.described([worst.member], "the worst events")
        return Advice(
            reason=remedy.cause,
            technology=remedy.technology,
            changes=remedy.changes,
            figure="unserved_mwh",
            before=before,
            after=after,
            tried_on=tried_on,
        )

    @cached_property
    def _in_events_mwh(self) -> float:
        return self._trials.unserved_mwh({}, self._worst[0].member, self._worst[0].events)

    def _remedies_of(self, cause: Cause, names: list[str]) -> Iterator[_Remedy]:
        """`names` are of the technologies that the shortfall was laid on, the most first."""
        name = names[0]
        if cause == "policy":
            yield from self._for_idle_plant(names)
        elif cause in ("capacity", "transmission"):
            yield from (_Remedy(cause, each, self._enlarged(each)) for each in names)
        elif cause == "lost_load_price":
            usd = min(self._above_price(name), _core.MAX_MAGNITUDE)
            yield _Remedy(cause, name, {"operation.unserved_usd_per_mwh": usd})
        elif cause == "empty_start":
            yield _Remedy(cause, name, {"operation.start": "cyclic"})
        elif cause == "store_policy":
            yield _Remedy(cause, name, self._higher_theta())
        elif cause == "store_value":
            # Without any value, long storage may shed as much for running empty.
            yield _Remedy(cause, name, dict(storage_values(self._problem, name)))
            yield _Remedy(cause, name, self._valued_at(name, 0.0))
        elif f"{name}.value_usd_per_mwh" not in self._point:
            yield _Remedy(cause, name, dict(storage_values(self._problem, name)))

    def _for_idle_plant(self, names: list[str]) -> Iterator[_Remedy]:
        settings, point = self._problem.settings, self._point
        if steering := {
            dotted("operation", k): 0.0 for k in SHADOW_PRICES.values() if point.get(k)
        }:
            yield _Remedy("shadow_price", None, dict(steering))
        slow = {name: spec for name, spec in settings.tech.items() if isinstance(spec, SlowSpec)}
        if held_back := [name for name, spec in slow.items() if spec.ramps_on_committed]:
            held_back.sort(key=lambda name: [*names, name].index(name))
            keys = (dotted("tech", name, "ramp_basis") for name in held_back)
            yield _Remedy("ramp_rule", held_back[0], dict.fromkeys(keys, "installed"))
        if settings.operation.spill_penalty > _LOW_SPILL_USD_PER_MWH:
            yield _Remedy("spill", None, {"operation.spill_usd_per_mwh": self._low_spill_usd()})
        if slow.keys() & set(names):
            yield _Remedy("policy", None, self._higher_theta())
        for name in names:
            if isinstance(spec := settings.tech[name], PlantSpec) and spec.ramp_up < 1:
                yield _Remedy("ramps", name, {dotted("tech", name, "ramp_up"): 1.0})
                return

    def _enlarged(self, name: str) -> Changes:
        """By the largest shortage. Storage keeps its hours."""
        problem, point, spec = self._problem, self._point, self._problem.settings.tech[name]
        more_mw = max(each.peak_mw for each in self._worst) / (spec.availability or 1)
        if not isinstance(spec, StorageSpec):
            return {problem.key_of(name): rounded_up(point[name] + more_mw)}
        factor = 1 + more_mw / (problem.ratings(point)[name].delivered_mw or more_mw)
        entries = [name, *(f"{name}.{key}" for key in spec.parts)]
        return {
            problem.key_of(entry): rounded_up(factor * point[entry])
            for entry in entries
            if point[entry] > 0 and entry not in point.followers
        }

    def _above_price(self, name: str) -> float:
        problem = self._problem
        _, prices = problem.supply(self._point)[self._point.names.index(name)]
        series = getattr(problem.settings.tech[name], "price", None)
        added_usd = (
            max(year.aligned.values[series].max() for year in problem.years) if series else 0
        )
        lost_usd = problem.settings.operation.unserved_usd_per_mwh
        return rounded_up(2 * max(abs(prices).max() + added_usd, lost_usd))

    def _low_spill_usd(self) -> float:
        """Still above what anything earns by being made, or it would be made to be spilled."""
        earned_usd = max([0.0, *earnings_usd_per_mwh(self._problem).values()])
        return rounded_up(earned_usd + _LOW_SPILL_USD_PER_MWH)

    def _higher_theta(self) -> Changes:
        rise = min(max(self._worst[0].peak_share, _LEAST_RISE_OF_THETA), 1)
        theta = rounded_up(max(self._point["theta"] * (1 + rise), 1))
        return {"operation.theta": min(theta, self._point.range_of("theta").high)}

    def _valued_at(self, name: str, usd: float) -> Changes:
        return dict.fromkeys(storage_values(self._problem, name), usd)
