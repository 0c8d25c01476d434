"""One weather's perfect-foresight operation, as rows and activities.

It allows whatever the simulation can do, so its cost is a lower bound: no commitments, ramps on
installed capacity, no tie terms, and free spill. Stores end the span as they began it.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from smart_invest._foresight.operation import Activity, Model
from smart_invest._metrics import Floats
from smart_invest._problem import Problem, Technology
from smart_invest._scenario import PlantSpec, StorageSpec, VariableSpec

# The link whose value is always 1.
ONE = -1
# A budget may be overspent at this many times the price of lost load, so every mix has a cost.
OVERSPENDING = 1e3


def formulate(problem: Problem, actuals: Mapping[str, Floats], limits: dict[str, float]) -> Model:
    """The links are the problem's sizes, then a budget for each of `limits`, then 1."""
    return _Formulation(problem, actuals, limits).model()


class _Formulation:
    """Rows come in numbered families. An activity's terms are its coefficients, by family."""

    def __init__(
        self, problem: Problem, actuals: Mapping[str, Floats], limits: dict[str, float]
    ) -> None:
        self._problem, self._actuals, self._limits = problem, actuals, limits
        self._load_mw = actuals["load"]
        self._hours = len(self._load_mw)
        self._each_hour = sparse.identity(self._hours, format="csr")
        self._links = len(problem.sizes) + len(limits) + 1
        self._rows: list[tuple[Any, ...]] = []
        self._activities: list[tuple[dict[int, Any], int, Floats, Floats]] = []
        self._balance = self._add_rows(self._hours, ONE, self._load_mw, self._load_mw)
        self._spill: int | None = None
        self._budgets = {
            key: self._add_rows(1, len(problem.sizes) + index, -np.inf, 1)
            for index, key in enumerate(limits)
        }

    def model(self) -> Model:
        self._add_slack()
        for index, technology in enumerate(self._problem.technologies):
            if isinstance(technology.spec, StorageSpec):
                self._add_store(index, technology, technology.spec)
            else:
                self._add_generator(index, technology)
        activities = [
            Activity(self._stacked(terms, self._hours), link, reach, *bands.T)
            for terms, link, reach, bands in self._activities
        ]
        link, lower, upper = (np.concatenate(column) for column in zip(*self._rows, strict=True))
        co2 = {self._budgets["max_co2_t"]: np.ones((1, 1))} if "max_co2_t" in self._budgets else {}
        mw = float(self._load_mw.mean()) / 100 or 1.0
        return Model(activities, link, lower, upper, self._stacked(co2, 1), mw)

    def _add_slack(self) -> None:
        """Unserved load, and overspending each budget."""
        usd_per_mwh = self._problem.settings.operation.unserved_usd_per_mwh
        terms = {self._balance: self._each_hour} | self._spending("max_unserved_share", 1)
        # The share is of served load, so shedding shrinks what other plant may give.
        terms |= self._spending(
            "min_renewable_share", 1 - self._limits.get("min_renewable_share", 0)
        )
        self._add(terms, ONE, self._load_mw, usd_per_mwh)
        once = np.zeros(self._hours)
        once[0] = 1e4 * (self._load_mw.sum() or 1)
        for key in self._budgets:
            self._add(self._spending(key, -1), ONE, once, OVERSPENDING * usd_per_mwh)

    def _add_generator(self, index: int, technology: Technology) -> None:
        spec, reach = technology.spec, np.full(self._hours, technology.availability)
        terms = {self._balance: self._each_hour}
        if not technology.renewable:
            terms |= self._spending("min_renewable_share", 1)
        if isinstance(spec, VariableSpec):
            reach = reach * self._actuals[spec.series]
            bands = np.array([[1, spec.cost_usd_per_mwh - spec.incentive_usd_per_mwh, 0]])
            may_spill = bands[0, 1] <= -self._problem.settings.operation.unserved_usd_per_mwh
        else:
            assert isinstance(spec, PlantSpec)
            bands = self._problem.system.stack(index)[:, :3]
            ramped = min(spec.ramp_up, spec.ramp_down) < 1
            may_spill = ramped or bands[0, 1] < 0
            if ramped:
                up, down = np.array([spec.ramp_up, spec.ramp_down]) * technology.availability
                # As in a run, the first hour has no ramp limit.
                ramp = self._add_rows(self._hours - 1, index, -down, up)
                terms[ramp] = self._each_hour[1:] - self._each_hour[:-1]
        if may_spill:
            terms |= self._spillable(index, reach)
        self._activities.append((terms, index, reach, bands))

    def _add_store(self, index: int, technology: Technology, store: StorageSpec) -> None:
        each_hour, into, out = self._each_hour, store.charge_efficiency, store.discharge_efficiency
        link, mw = index, technology.availability / store.duration_h
        if technology.power:
            link, mw = self._problem.sizes.index(technology.power), technology.availability
        storing = self._add_rows(self._hours, ONE, 0, 0)
        next_hour = each_hour[np.roll(np.arange(self._hours), 1)]
        self._add({storing: each_hour - next_hour}, index, technology.availability, 0)
        charge = {self._balance: -each_hour, storing: -into * each_hour}
        self._add(charge, link, mw / into, store.charge_usd_per_mwh)
        discharge = {self._balance: each_hour, storing: each_hour / out}
        if store.charge_usd_per_mwh or store.discharge_usd_per_mwh:
            # A run that burns energy in a store pays for the net flow only, and spills the rest.
            discharge |= self._spillable(link, mw * out)
        self._add(discharge, link, mw * out, store.discharge_usd_per_mwh / out)

    def _spillable(self, link: int, reach: Floats | float) -> dict[int, Any]:
        """Adds free spill for a source, and gives the terms by which its output permits that.

        A run spills only what it cannot or will not curtail. Were all output free to spill,
        an incentive would be earned on energy that nobody uses.
        """
        if self._spill is None:
            self._spill = self._add_rows(self._hours, ONE, -np.inf, 0)
        terms = {self._balance: -self._each_hour, self._spill: self._each_hour}
        self._add(terms | self._spending("min_renewable_share", -1), link, reach, 0)
        return {self._spill: -self._each_hour}

    def _spending(self, limit: str, per_mwh: float) -> dict[int, Any]:
        if limit not in self._budgets:
            return {}
        return {self._budgets[limit]: np.full((1, self._hours), per_mwh)}

    def _add(
        self, terms: dict[int, Any], link: int, reach: Floats | float, usd_per_mwh: float
    ) -> None:
        bands = np.array([[1.0, usd_per_mwh, 0.0]])
        self._activities.append((terms, link, np.broadcast_to(reach, self._hours), bands))

    def _add_rows(self, count: int, link: int, lower: Floats | float, upper: Floats | float) -> int:
        bounds = (np.full(count, bound, dtype=float) for bound in (lower, upper))
        self._rows.append((np.full(count, link % self._links), *bounds))
        return len(self._rows) - 1

    def _stacked(self, terms: dict[int, Any], columns: int) -> Any:
        blocks = [
            sparse.csr_array(terms.get(family, (len(rows[0]), columns)), dtype=float)
            for family, rows in enumerate(self._rows)
        ]
        return sparse.csc_array(sparse.vstack(blocks))
