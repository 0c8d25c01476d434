"""One weather's perfect-foresight operation: the core's rows and flows, repeated over the span.

It allows whatever the simulation can do, so its cost is a lower bound. It takes each flow's widest
bounds, so there are no commitments; and it has no tie terms, and free spill.
"""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import Any

import numpy as np
from scipy import sparse

from smart_invest import _core
from smart_invest._run.foresight.span_lp import Activity, Model
from smart_invest._scenario.arrays import Problem
from smart_invest._types import Floats

# The multiplier whose value is always 1.
ONE = -1
# A budget may be overspent at this many times the price of lost load, so every mix has a cost.
OVERSPENDING = 1e3


def formulate(
    problem: Problem, actuals: Mapping[str, Floats], limits: dict[str, float], retiring: Set[int]
) -> Model:
    """The multipliers are the problem's sizes, then a budget for each of `limits`, then 1.

    The sizes in `retiring` are known to be below their stack's total.
    """
    return _Span(problem, actuals, limits, retiring).model()


def _multiplier(flow: _core.Flow) -> int:
    return ONE if flow["size"] is None else flow["size"]


def _has_cost(flow: _core.Flow) -> bool:
    return bool(flow["bands"][:, 1].any())


class _Span:
    """Rows come in numbered families, the core's first. Terms are coefficients, by family."""

    def __init__(
        self,
        problem: Problem,
        actuals: Mapping[str, Floats],
        limits: dict[str, float],
        retiring: Set[int],
    ) -> None:
        self._problem, self._retiring = problem, retiring
        self._load_mw = problem.load_mw(actuals)
        # By zone. The balances are the first rows.
        self._loads_mw = [
            actuals[name] if name else 0 * self._load_mw for name in problem.settings.loads
        ]
        self._series = [
            np.prod([actuals[name] for name in names], axis=0) for names in problem.settings.inputs
        ]
        self._hours = len(self._load_mw)
        operation = problem.settings.operation
        self._spill_usd = operation.spill_penalty
        # One bus keeps the looser bound of a cyclic store, which it has always had.
        is_cold = operation.start == "empty" and operation.warmup_h == 0
        self._starts_empty = is_cold and bool(problem.settings.zones)
        self._each_hour = sparse.identity(self._hours, format="csr")
        self._multipliers = len(problem.sizes) + len(limits) + 1
        self._rows: list[tuple[Any, ...]] = []
        self._activities: list[tuple[dict[int, Any], int, Floats, Floats, Floats]] = []
        self._core = problem.formulation
        self._add_core_rows()
        self._spill: dict[tuple[int, bool], int] = {}  # its rows, by zone and if non-renewable
        self._budgets = {
            key: self._add_rows(1, len(problem.sizes) + index, -np.inf, 1)
            for index, key in enumerate(limits)
        }

    def model(self) -> Model:
        self._add_shortfalls()
        for flow in self._core["flows"]:
            # A span has no last lead, and a slack that costs nothing is all in its row's range.
            if flow["role"] != "last_level" and (flow["role"] != "slack" or _has_cost(flow)):
                self._add_flow(flow)
        activities = [
            Activity(self._stacked(terms, self._hours), multiplier, reach, usd, *bands.T)
            for terms, multiplier, reach, usd, bands in self._activities
        ]
        rows = (np.concatenate(column) for column in zip(*self._rows, strict=True))
        multiplier, lower, upper = rows
        co2 = {self._budgets["max_co2_t"]: np.ones((1, 1))} if "max_co2_t" in self._budgets else {}
        mw = float(self._load_mw.mean()) / 100 or 1.0
        return Model(activities, multiplier, lower, upper, self._stacked(co2, 1), mw)

    def _add_core_rows(self) -> None:
        """A row's slack is written as its range, but for positive values that have a cost."""
        ranges: dict[int, tuple[int, Any, Any]] = {
            zone: (ONE, mw, mw) for zone, mw in enumerate(self._loads_mw)
        }
        for flow in self._core["flows"]:
            if flow["role"] == "slack":
                [(row, _, _)] = flow["entries"]
                ranges[row] = (
                    _multiplier(flow),
                    0 if _has_cost(flow) else -flow["most"],
                    -flow["least"],
                )
        for row, is_cyclic in enumerate(self._core["cyclic"]):
            self._add_rows(self._hours - (not is_cyclic), *ranges.get(row, (ONE, 0, 0)))

    def _add_flow(self, flow: _core.Flow) -> None:
        hour_before = self._each_hour[np.roll(np.arange(self._hours), 1)]
        if flow["role"] == "level" and self._starts_empty:
            hour_before = sparse.eye(self._hours, k=-1, format="csr")
        terms: dict[int, Any] = {}
        for row, coefficient, in_next_hour in flow["entries"]:
            block = coefficient * (hour_before if in_next_hour else self._each_hour)
            terms[row] = terms.get(row, 0) + (block if self._core["cyclic"][row] else block[1:])
        reach = np.full(self._hours, flow["most"])
        if flow["series"] is not None:
            reach = reach * self._series[flow["series"]]
        multiplier = _multiplier(flow)
        if flow["least"] > 0:
            least = reach * flow["least"] / flow["most"]
            terms[self._add_rows(self._hours, multiplier, least, reach)] = self._each_hour
        added_usd = np.zeros(self._hours)
        if flow["price_series"] is not None:
            added_usd = flow["price_sign"] * self._series[flow["price_series"]]
        technology = self._problem.technologies[flow["technology"]]
        if flow["role"] == "inflow":
            terms |= self._spending("min_renewable_share", technology.non_renewable_per_inflow)
        if flow["role"] == "output":
            if technology.is_non_renewable:
                terms |= self._spending("min_renewable_share", 1)
            if flow["may_spill"] or flow["bands"][0, 1] + added_usd.min() <= -self._spill_usd:
                terms |= self._spillable(
                    flow["entries"][0][0], multiplier, reach, technology.is_non_renewable
                )
        elif flow["may_spill"]:
            for zone, _, _ in flow["entries"]:
                terms |= self._spillable(zone, multiplier, reach, False)
        if multiplier in self._retiring and flow["least_stack_mw"] > 0:
            # The bands keep their widths, and the size only caps their sum.
            terms[self._add_rows(self._hours, multiplier, -np.inf, reach)] = self._each_hour
            multiplier, reach = ONE, reach * flow["least_stack_mw"] / flow["most"]
        self._activities.append((terms, multiplier, reach, added_usd, flow["bands"]))

    def _add_shortfalls(self) -> None:
        """Unserved load, and overspending each budget."""
        usd_per_mwh = self._problem.settings.operation.unserved_usd_per_mwh
        terms = self._spending("max_unserved_share", 1) | self._spending("min_renewable_share", 1)
        for zone, load_mw in enumerate(self._loads_mw):
            self._add({zone: self._each_hour} | terms, ONE, load_mw, usd_per_mwh)
        once = np.zeros(self._hours)
        once[0] = 1e4 * (self._load_mw.sum() or 1)
        for key in self._budgets:
            self._add(self._spending(key, -1), ONE, once, OVERSPENDING * usd_per_mwh)

    def _spillable(
        self, zone: int, multiplier: int, reach: Floats, is_non_renewable: bool
    ) -> dict[int, Any]:
        """Adds free spill for a source, and gives the terms by which its output permits that.

        A run spills only what it cannot or will not curtail. Were all output free to spill,
        an incentive would be earned on energy that nobody uses.
        """
        if (zone, is_non_renewable) not in self._spill:
            self._spill[zone, is_non_renewable] = self._add_rows(self._hours, ONE, -np.inf, 0)
        row = self._spill[zone, is_non_renewable]
        terms = {zone: -self._each_hour, row: self._each_hour}
        if is_non_renewable:
            terms |= self._spending("min_renewable_share", -1)
        self._add(terms, multiplier, reach, 0)
        return {row: -self._each_hour}

    def _spending(self, limit: str, per_mwh: float) -> dict[int, Any]:
        if limit not in self._budgets:
            return {}
        return {self._budgets[limit]: np.full((1, self._hours), per_mwh)}

    def _add(self, terms: dict[int, Any], multiplier: int, reach: Floats, price: float) -> None:
        band = np.array([[1.0, price, 0.0]])
        self._activities.append((terms, multiplier, reach, np.zeros(self._hours), band))

    def _add_rows(
        self, count: int, multiplier: int, lower: Floats | float, upper: Floats | float
    ) -> int:
        bounds = (np.full(count, bound, dtype=float) for bound in (lower, upper))
        self._rows.append((np.full(count, multiplier % self._multipliers), *bounds))
        return len(self._rows) - 1

    def _stacked(self, terms: dict[int, Any], columns: int) -> Any:
        blocks = [
            sparse.csr_array(terms.get(family, (len(rows[0]), columns)), dtype=float)
            for family, rows in enumerate(self._rows)
        ]
        return sparse.csc_array(sparse.vstack(blocks))
