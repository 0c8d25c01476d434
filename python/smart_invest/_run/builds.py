"""What a pathway chooses: how much to build in each period, and how much old capacity to keep.

A *schedule* has a number for each such choice. The capacities that stand in a period, what they
cost, and every rule that ties the periods together are linear in it.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog

from smart_invest._errors import InputError
from smart_invest._run.margin import firm_mw_per_unit, required_firm_mw, unreachable_margin
from smart_invest._scenario.arrays import Period, Point, Size
from smart_invest._types import Floats

# A reserve margin is aimed at with this much to spare, so that rounding does not miss it.
_SPARE = 1e-8


class Choice(NamedTuple):
    period: int
    size: Size
    is_build: bool  # if not, it is the existing capacity that is kept


class Rules(NamedTuple):
    """rows @ schedule <= limits"""

    rows: Floats
    limits: Floats


class Builds:
    """Periods are given by their positions."""

    def __init__(self, periods: Sequence[Period]) -> None:
        self.periods = periods
        self.sizes = [[size for size in p.problem.sizes if size.optimize] for p in periods]
        self.choices = [
            Choice(period, size, is_build)
            for period, sizes in enumerate(self.sizes)
            for size in sizes
            for is_build in (True, False)
        ]
        self._places = {(c.period, c.size.name, c.is_build): i for i, c in enumerate(self.choices)}
        self.lower, self.upper = np.reshape(list(map(_bounds, self.choices)), (-1, 2)).T
        self.scale = np.array([periods[c.period].problem.mean_load_mw for c in self.choices])
        # For each period, a row for each of its optimised sizes.
        self._new = [self._matrix(period, is_build=True) for period in range(len(periods))]
        self._kept = [self._matrix(period, is_build=False) for period in range(len(periods))]
        self.standing = [new + kept for new, kept in zip(self._new, self._kept, strict=True)]

    def place(self, period: int, name: str, *, is_build: bool) -> int:
        return self._places[period, name, is_build]

    def capacities(self, period: int, schedule: Floats) -> dict[str, float]:
        return self._by_name(period, self.standing[period] @ schedule)

    def inherited(self, period: int, schedule: Floats) -> dict[str, tuple[float, float]]:
        """By size: what stands of earlier builds, and the most existing capacity that is left."""
        earlier = schedule * [choice.period < period for choice in self.choices]
        built = self._by_name(period, self._new[period] @ earlier)
        return {
            size.name: (built[size.name], self._most_kept(period, size, schedule))
            for size in self.sizes[period]
        }

    def with_period(self, period: int, schedule: Floats, point: Point) -> Floats:
        """The schedule, with the choices by which a period comes to the capacities of `point`."""
        schedule = schedule.copy()
        for name, (built, existing) in self.inherited(period, schedule).items():
            more = max(point[name] - built, 0)
            schedule[self.place(period, name, is_build=False)] = min(more, existing)
            schedule[self.place(period, name, is_build=True)] = max(more - existing, 0)
        return schedule

    def yearly_usd(self, period: int, schedule: Floats) -> float:
        """What all the capacity that stands in a period costs a year, optimised or not."""
        problem = self.periods[period].problem
        kept = problem.point.changed(self._by_name(period, self._kept[period] @ schedule))
        new_usd = self._usd_per_build(period) @ schedule
        return problem.system.at(kept.array).yearly_usd + float(new_usd)

    def present_usd_per_unit(self) -> Floats:
        """What each choice adds to the net present value, leaving operation aside."""
        usd = np.zeros(len(self.choices))
        for index, period in enumerate(self.periods):
            usd += period.weight * self._usd_per_build(index)
            none = self.yearly_usd(index, 0 * usd)
            for size in self.sizes[index]:
                place, schedule = self.place(index, size.name, is_build=False), 0 * usd
                if size.existing:
                    schedule[place] = size.existing
                    more_usd = self.yearly_usd(index, schedule) - none
                    usd[place] += period.weight * more_usd / size.existing
        return usd

    def rules(self, periods: int | None = None, *, with_margins: bool = True) -> Rules:
        """Those of so many first periods, or of all. The bounds are not among them."""
        found = [
            rule
            for period in range(len(self.periods))[:periods]
            for rule in (*self._rules_of(period), *self._margin_of(period)[: int(with_margins)])
        ]
        rows = np.reshape([row for row, _ in found], (len(found), len(self.choices)))
        return Rules(rows, np.array([limit for _, limit in found]))

    def allows(self, schedule: Floats) -> bool:
        rows, limits = self.rules(with_margins=False)
        rounding = 1e-9 * self.scale.max(initial=1)
        is_bounded = np.all(np.abs(schedule.clip(self.lower, self.upper) - schedule) <= rounding)
        return bool(is_bounded and np.all(rows @ schedule <= limits + rounding))

    def nearest_allowed(self, schedule: Floats) -> Floats:
        (rows, limits), one = self.rules(), np.eye(len(schedule))
        found = linprog(
            np.r_[0 * schedule, 1 / self.scale],
            A_ub=np.block([[rows, 0 * rows], [one, -one], [-one, -one]]),
            b_ub=np.r_[limits, schedule, -schedule],
            bounds=[*zip(self.lower, self.upper, strict=True), *[(0, None)] * len(schedule)],
        )
        nearest: Floats = found.x[: len(schedule)].clip(self.lower, self.upper)
        return nearest

    def require_possible(self) -> None:
        """Raises InputError for the first period whose bounds or margin no schedule can meet."""
        for index, period in enumerate(self.periods if self.choices else ()):
            rules = list(zip(*self.rules(index), strict=True))
            for size in self.sizes[index]:
                rules += self._rules_of(index, [size])
                if self._least(0 * self.lower, rules) is None:
                    raise InputError(
                        f"{period.problem.name}: no builds can bring {size.name} within its "
                        "min_capacity and max_capacity. Widen those, or raise max_build."
                    )
            for row, limit in self._margin_of(index):
                if (least := self._least(row, rules) or 0) > limit:
                    required_mw = required_firm_mw(period.problem) or 0
                    raise unreachable_margin(period.problem, required_mw - (least - limit))

    def _least(self, cost: Floats, rules: list[tuple[Floats, float]]) -> float | None:
        """None if the rules cannot hold."""
        rows, limits = zip((0 * cost, 0.0), *rules, strict=True)
        found = linprog(cost, rows, limits, bounds=np.c_[self.lower, self.upper])
        return float(found.fun) if found.success else None if found.status == 2 else -np.inf

    def _rules_of(
        self, period: int, sizes: Sequence[Size] | None = None
    ) -> Iterator[tuple[Floats, float]]:
        for size in sizes or self.sizes[period]:
            position = self.sizes[period].index(size)
            if size.lower > 0:
                yield -self.standing[period][position], -size.lower
            if np.isfinite(size.max_capacity):
                yield self.standing[period][position], size.max_capacity
            if (before := self._kept_before(period, size)) is not None:
                row = self._kept[period][position].copy()
                row[before] = -1
                yield row, max(size.existing - self.choices[before].size.existing, 0)

    def _margin_of(self, period: int) -> list[tuple[Floats, float]]:
        problem = self.periods[period].problem
        if (required_mw := required_firm_mw(problem)) is None:
            return []
        names, firm_mw = [size.name for size in self.sizes[period]], firm_mw_per_unit(problem)
        per_size = problem.point.directions(dict.fromkeys(names, 1.0)) @ firm_mw
        given_mw = problem.point.changed(dict.fromkeys(names, 0.0)).array @ firm_mw
        return [(-per_size @ self.standing[period], float(given_mw) - required_mw * (1 + _SPARE))]

    def _kept_before(self, period: int, size: Size) -> int | None:
        """What has been closed stays closed. This is the choice that may have closed some."""
        before = self._places.get((period - 1, size.name, False))
        return before if before is not None and self.choices[before].size.retire else None

    def _most_kept(self, period: int, size: Size, schedule: Floats) -> float:
        if (before := self._kept_before(period, size)) is None:
            return size.existing
        added = max(size.existing - self.choices[before].size.existing, 0)
        return min(size.existing, float(schedule[before]) + added)

    def _matrix(self, period: int, *, is_build: bool) -> Floats:
        positions = {size.name: position for position, size in enumerate(self.sizes[period])}
        matrix = np.zeros((len(positions), len(self.choices)))
        for place, choice in enumerate(self.choices):
            age = self.periods[period].year - self.periods[choice.period].year
            stands = 0 <= age < choice.size.life_years if is_build else age == 0
            if stands and choice.is_build == is_build:
                matrix[positions[choice.size.name], place] = 1
        return matrix

    def _usd_per_build(self, period: int) -> Floats:
        """A build pays the annuity of the year in which it was made, and today's fixed O&M."""
        annuities = np.zeros(len(self.choices))
        for earlier in range(period + 1):
            places = [self.place(earlier, s.name, is_build=True) for s in self.sizes[earlier]]
            annuities[places], fixed_usd = self._prices(earlier)
        usd: Floats = annuities * self._new[period].sum(axis=0) + fixed_usd @ self._new[period]
        return usd

    def _prices(self, period: int) -> tuple[Floats, Floats]:
        """The annuity and the fixed O&M of a unit of each optimised size, with what follows it."""
        problem = self.periods[period].problem
        units = problem.point.directions({size.name: 1 for size in self.sizes[period]})
        fixed_usd = np.array([size.fixed_cost for size in problem.sizes])
        units = units[:, : len(fixed_usd)]
        return units @ (problem.system.yearly_usd_per_unit - fixed_usd), units @ fixed_usd

    def _by_name(self, period: int, amounts: Floats) -> dict[str, float]:
        return dict(zip((size.name for size in self.sizes[period]), amounts.tolist(), strict=True))


def _bounds(choice: Choice) -> tuple[float, float]:
    size = choice.size
    if choice.is_build:
        return 0, size.max_build
    most = min(size.existing, size.max_capacity)
    return 0 if size.retire else most, most
