"""Setting up the foresight LP: a span for each weather, and what is chosen for them all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import compress, product
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from scipy.linalg import block_diag

from smart_invest import _core
from smart_invest._run.foresight.investment import Choices, Weather, solve
from smart_invest._run.foresight.span_lp import SpanLp
from smart_invest._run.margin import MARGIN, firm_mw_per_unit
from smart_invest._run.metrics import mean_years
from smart_invest._scenario.arrays import Member, Point, Problem
from smart_invest._types import Floats

if TYPE_CHECKING:
    from smart_invest._core import Hourly, Totals

# By each hour that follows a warm-up: how much more each technology held than the hour before left.
LevelJumps: TypeAlias = dict[int, Floats]

# A weather's part of a limit may be this many times its scale, either way: in effect, anything.
_WIDE = 1e4
_BUDGETS = {
    "max_co2_t": _core.Budget.co2_t,
    "min_renewable_share": _core.Budget.non_renewable_mwh,
    "max_unserved_share": _core.Budget.unserved_mwh,
}


@dataclass(frozen=True)
class Foresight:
    lower_bound_usd: float
    capacity: dict[str, float]


def foresight(
    problem: Problem,
    start: Point,
    bounds: tuple[Point, Point],
    limits: dict[str, float],
    jumps: Sequence[tuple[Member, LevelJumps]],
    reference_usd: float,
    threads: int,
    on_round: Callable[[], None],
) -> Foresight:
    """The least mean cost over the members, with the sizes within finite `bounds`.

    `limits` are by key of [limits]. The answer does not depend on `start`, but the time does.
    The LP's storage may gain or lose as much between its ends as it did in any run of `jumps`.
    The bound's precision is a share of `reference_usd`.
    """
    stated = each_lp(problem, start, bounds, limits, jumps)
    found = [solve(*each, reference_usd, threads, on_round) for each in stated]
    bound_usd, best = min(found, key=lambda each: each[0])
    return Foresight(bound_usd, dict(zip(start.capacity, best.tolist(), strict=False)))


def each_lp(
    problem: Problem,
    start: Point,
    bounds: tuple[Point, Point],
    limits: dict[str, float],
    jumps: Sequence[tuple[Member, LevelJumps]],
) -> Iterator[tuple[Choices, list[Weather]]]:
    """One for each of `_ranges`. The sizes are its first choices."""
    # A share is clipped at 0, so a limit of 0 holds even where a store's losses make it negative.
    limits = {key: limit for key, limit in limits.items() if limit or key != "min_renewable_share"}
    # An LP cannot count days. Without that limit it is still a bound.
    limits.pop("max_lost_load_days", None)
    margin = limits.pop(MARGIN, None)
    sizes, distinct = start.size_count, _distinct_weathers(problem)
    weights = list(distinct.values())
    loads_mw = {member: problem.load_mw(problem.actuals(member)) for member in distinct}
    load_mwh = sum(weight * float(loads_mw[member].sum()) for member, weight in distinct.items())
    limited = [_BUDGETS[key] for key in limits]
    for retiring, lower, upper in _ranges(problem, *(point.array[:sizes] for point in bounds)):
        firm_mw = firm_mw_per_unit(problem)[:sizes]
        if margin is not None and firm_mw @ upper < (1 + margin) * problem.peak_load_mw * (
            1 - 1e-9
        ):
            continue
        weathers = []
        for index, (member, weight) in enumerate(distinct.items()):
            budgets = range(sizes + index * len(limits), sizes + (index + 1) * len(limits))
            stated = _core.span_lp(
                problem.system,
                problem.known_inputs(member),
                budgets=limited,
                non_renewable_per_bought_mwh=1 - limits.get("min_renewable_share", 0),
                retiring=retiring,
                fresh_starts=_fresh_starts(problem, member, jumps),
            )
            lp = SpanLp(stated, unit_mw=float(loads_mw[member].mean()) / 100 or 1.0)
            weathers.append(Weather(lp, weight, [*range(sizes), *budgets]))
        first = np.clip(start.array[:sizes], lower, upper)
        choices = _choices(problem, first, (lower, upper), limits, weights, load_mwh)
        if margin is not None:
            choices = _with_margin(choices, firm_mw / problem.peak_load_mw, 1 + margin)
        yield choices, weathers


def _with_margin(choices: Choices, per_size: Floats, least: float) -> Choices:
    """The start must meet it too, so it is moved towards the upper bounds if need be."""
    row = np.pad(per_size, (0, len(choices.start) - len(per_size)))
    room = (choices.upper - choices.start) * (row > 0)
    share = np.clip((least - row @ choices.start) / (row @ room or 1), 0, 1)
    start = choices.start + share * room
    return replace(choices, start=start, rows=-row[None], limits=np.array([-least]))


def _ranges(
    problem: Problem, lower: Floats, upper: Floats
) -> Iterator[tuple[list[int], Floats, Floats]]:
    """Ranges of the sizes that are each one LP, with the sizes that are below their stack's total.

    A stack that can retire loses bands below its total and stretches above it. That is not convex,
    so a size that may lie on either side has a range for each.
    """
    totals = _core.retiring_stacks(problem.system)
    sides = [
        [True] * bool(lower[size] < total)
        + [False] * bool(lower[size] >= total or upper[size] > total * (1 + 1e-9))
        for size, total in totals.items()
    ]
    for are_below in product(*sides):
        low, high = lower.copy(), upper.copy()
        for (size, total), is_below in zip(totals.items(), are_below, strict=True):
            if is_below:
                high[size] = min(high[size], total)
            else:
                low[size] = max(low[size], total)
        yield list(compress(totals, are_below)), low, high


def _distinct_weathers(problem: Problem) -> dict[Member, float]:
    """Members that differ only in their forecasts are one weather here. Each has its weight."""
    alike = defaultdict(list)
    for member in problem.members:
        alike[_weather_of(problem, member)].append(member)
    return {members[0]: len(members) / len(problem.members) for members in alike.values()}


def _weather_of(problem: Problem, member: Member) -> tuple[int, int]:
    is_drawn = problem.years[member.year - 1].synthetic or problem.outages
    return member.year, member.seed if is_drawn else 0


def level_jumps(problem: Problem, member: Member, totals: Totals, hourly: Hourly) -> LevelJumps:
    """Of one run, as the evaluator's `Digest`."""
    return {
        hour: level_mwh - hourly["level_mwh"][:, hour - 1]
        for hour, level_mwh in hourly["restarts"].items()
    }


def _fresh_starts(
    problem: Problem, member: Member, jumps: Sequence[tuple[Member, LevelJumps]]
) -> dict[int, Floats]:
    """By hour, each technology's largest gain and largest loss in the runs of this weather."""
    found: dict[int, Floats] = {}
    for other, by_hour in jumps:
        if _weather_of(problem, other) == _weather_of(problem, member):
            for hour, mwh in by_hour.items():
                found[hour] = np.maximum(found.get(hour, 0), [mwh, -mwh])
    return found


def _choices(
    problem: Problem,
    start: Floats,
    bounds: tuple[Floats, Floats],
    limits: dict[str, float],
    weights: list[float],
    load_mwh: float,
) -> Choices:
    """The sizes, then each weather's budget for each limit: a limit binds their mean."""
    years = mean_years(problem, problem.members)
    totals = np.array([_budget(key, limit, load_mwh, years) for key, limit in limits.items()])
    mean_load_mw = problem.mean_load_mw
    scale = np.maximum(totals, 1e-4 * mean_load_mw * problem.hours(problem.members[0]))
    budgets, budget_scale = np.tile(totals, len(weights)), np.tile(scale, len(weights))
    free = np.zeros_like(budgets)
    kept_usd = problem.system.yearly_usd_per_existing_unit
    followers = _follower_rows(problem) / mean_load_mw
    return Choices(
        start=np.r_[start, budgets],
        lower=np.r_[bounds[0], -_WIDE * budget_scale],
        upper=np.r_[bounds[1], _WIDE * budget_scale],
        scale=np.r_[np.maximum(start, mean_load_mw), budget_scale],
        existing=np.r_[[size.existing for size in problem.sizes], free],
        usd_per_unit=np.r_[years * kept_usd, free],
        usd_per_new_unit=np.r_[years * (problem.system.yearly_usd_per_unit - kept_usd), free],
        sums=block_diag(followers, np.kron([weights], np.diag(1 / scale))),
        totals=np.r_[np.zeros(len(followers)), totals / scale],
        rows=np.zeros((0, len(start) + len(budgets))),
        limits=np.zeros(0),
    )


def _follower_rows(problem: Problem) -> Floats:
    """Each times the sizes is 0, where a store's power follows its energy."""
    point = problem.point
    rows = np.zeros((len(point.followers), point.size_count))
    for row, (name, (leader, divisor)) in zip(rows, point.followers.items(), strict=True):
        row[point.names.index(name)], row[point.names.index(leader)] = 1, -1 / divisor
    return rows


def _budget(key: str, limit: float, load_mwh: float, years: float) -> float:
    """A limit in MWh or tonnes over the span."""
    if key == "max_co2_t":
        return limit * years
    return (1 - limit if key == "min_renewable_share" else limit) * load_mwh
