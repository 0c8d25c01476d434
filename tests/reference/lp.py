"""The hourly LP: assembled once, then patched and solved again from the last basis."""

from dataclasses import dataclass

import highspy
import numpy as np

STACK_TIE_USD = 0.001
DISCOUNT = 1 - 0.0001
LEVEL_REWARD_USD = 0.00001


@dataclass
class State:
    """By technology. `committed_mw` starts at the hour just settled, and is empty unless slow."""

    hour: int
    level_mwh: list
    output_mw: list
    committed_mw: list


@dataclass
class Plan:
    """By lead, or by technology and lead. A store's `output_mw` is its discharge."""

    objective: float
    unserved_mw: np.ndarray
    spilled_mw: np.ndarray
    output_mw: np.ndarray
    charge_mw: np.ndarray
    level_mwh: np.ndarray


class _Matrix:
    """Collects an LP in blocks that have one column or row for each lead."""

    def __init__(self, leads):
        self.leads = leads
        self.cost, self.tied_cost, self.upper, self.entries = [], [], [], []
        self.row_count = 0

    def columns(self, upper, cost=0.0, tie=0.0, reward=0.0):
        first = self.leads * len(self.cost)
        self.cost.append(np.full(self.leads, float(cost)))
        self.tied_cost.append((cost + tie) * DISCOUNT ** np.arange(self.leads) - reward)
        self.upper.append(np.full(self.leads, float(upper)))
        return np.arange(first, first + self.leads, dtype=np.int32)

    def rows(self):
        self.row_count += self.leads
        return np.arange(self.row_count - self.leads, self.row_count, dtype=np.int32)

    def put(self, rows, columns, value):
        self.entries.append((rows, columns, np.full(len(rows), float(value))))

    def difference_rows(self, columns):
        """Rows of x[l] − x[l − 1]. At lead 0 the earlier value goes into the row's bounds."""
        rows = self.rows()
        self.put(rows, columns, 1)
        self.put(rows[1:], columns[:-1], -1)
        return rows

    def to_highs(self, unit_mw):
        rows, columns, values = map(np.concatenate, zip(*self.entries, strict=True))
        order = np.argsort(columns, kind="stable")
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = self.leads * len(self.cost), self.row_count
        lp.col_cost_ = np.concatenate(self.tied_cost)
        lp.col_lower_ = np.zeros(lp.num_col_)
        lp.col_upper_ = np.concatenate(self.upper) / unit_mw
        lp.row_lower_ = lp.row_upper_ = np.zeros(self.row_count)
        lp.a_matrix_.start_ = np.searchsorted(columns[order], np.arange(lp.num_col_ + 1))
        lp.a_matrix_.index_, lp.a_matrix_.value_ = rows[order], values[order]
        return lp


def slow_limits(tech, committed_mw, horizon_h):
    """The cap, the largest fall and the largest rise of a slow technology at each lead."""
    online = np.full(horizon_h + 1, float(tech.usable))
    online[: len(committed_mw)] = committed_mw
    basis = online if tech.ramp_basis == "committed" else np.full_like(online, tech.usable)
    rise = tech.ramp_up * np.maximum(basis[:-1], basis[1:])
    return online[1:], tech.ramp_down * basis[:-1], rise


class HourlyLP:
    def __init__(self, system, *, warm=True, dual_tolerance=1e-7):
        self.system, self.warm = system, warm
        # HiGHS's tolerances are absolute, so count power in about a thousandth of the peak.
        self.unit_mw = 2.0 ** np.round(np.log2((system.load.actual.max() or 1) / 1000))
        self.theta = np.r_[1, np.full(system.horizon_h - 1, system.theta)]
        self.output, self.charge, self.level = {}, {}, {}
        self.total, self.ramp_rows, self.level_rows = {}, {}, {}

        matrix = _Matrix(system.horizon_h)
        self.balance_rows = matrix.rows()
        self.unserved = self._supply(matrix, 1, np.inf, system.unserved_usd_per_mwh)
        # The penalty on spill only steers, as the tie terms do.
        self.spilled = self._supply(matrix, -1, np.inf, 0, tie=system.spill_penalty)
        for i, tech in system.of("variable"):
            self.output[i] = self._supply(matrix, 1, 0, tech.net_usd_per_mwh)[None]
        for k, (i, tech) in enumerate(system.of("slow", "fast"), start=1):
            self._add_stack(matrix, i, tech, k * STACK_TIE_USD)
        for j, (i, tech) in enumerate(system.of("storage")):
            self._add_store(matrix, i, tech, LEVEL_REWARD_USD * (1 + 0.1 * j))
        self.untied_cost = np.concatenate(matrix.cost)

        self.highs = highspy.Highs()
        options = {"output_flag": False, "presolve": "off", "solver": "simplex"}
        options |= {"parallel": "off", "dual_feasibility_tolerance": dual_tolerance}
        for name, value in options.items():
            _require(self.highs.setOptionValue(name, value))
        _require(self.highs.passModel(matrix.to_highs(self.unit_mw)))

    def _supply(self, matrix, sign, upper, cost, tie=0.0):
        columns = matrix.columns(upper, cost, tie)
        matrix.put(self.balance_rows, columns, sign)
        return columns

    def _add_stack(self, matrix, i, tech, tie):
        stack = self.system.stacks[i]
        bands = list(zip(stack.width_mw, stack.rates[:, 0], strict=True))
        if tech.kind == "fast" and min(tech.ramp_up, tech.ramp_down) >= 1:
            self.output[i] = np.array([self._supply(matrix, 1, *band, tie) for band in bands])
            return
        # A column for the total keeps the ramp rows short and makes a commitment a bound.
        self.total[i] = self._supply(matrix, 1, tech.usable, 0)
        self.output[i] = self.total[i][None]
        sum_rows = matrix.rows()
        matrix.put(sum_rows, self.total[i], -1)
        for band in bands:
            matrix.put(sum_rows, matrix.columns(*band, tie), 1)
        self.ramp_rows[i] = matrix.difference_rows(self.total[i])

    def _add_store(self, matrix, i, tech, reward):
        into, out = tech.charge_efficiency, tech.discharge_efficiency
        charge = self._supply(matrix, -1, tech.power_mw / into, tech.charge_usd_per_mwh)
        discharge = self._supply(matrix, 1, tech.power_mw * out, tech.discharge_usd_per_mwh / out)
        self.charge[i], self.output[i] = charge, discharge[None]
        self.level[i] = matrix.columns(tech.usable, reward=reward)
        self.level_rows[i] = matrix.difference_rows(self.level[i])
        matrix.put(self.level_rows[i], charge, -into)
        matrix.put(self.level_rows[i], discharge, 1 / out)

    def _bounds(self, state, load_mw, shares):
        """This hour's column caps as (indices, upper) and rows as (indices, lower, upper)."""
        demand_mw = self.theta * load_mw
        caps, rows = [], [(self.balance_rows, demand_mw, demand_mw)]
        for (i, tech), share in zip(self.system.of("variable"), shares, strict=True):
            caps.append((self.output[i][0], tech.usable * share))
        for i, level_rows in self.level_rows.items():
            rows.append((level_rows[:1], [state.level_mwh[i]], [state.level_mwh[i]]))
        for i, ramp_rows in self.ramp_rows.items():
            tech = self.system.technologies[i]
            # Fast plant has no commitments, which leaves it all of its capacity.
            cap, fall, rise = slow_limits(tech, state.committed_mw[i], len(ramp_rows))
            lower, upper = -fall, rise
            if state.hour == 0:
                lower[0], upper[0] = 0, tech.usable
            else:
                lower[0] += state.output_mw[i]
                upper[0] += state.output_mw[i]
            caps.append((self.total[i], cap))
            rows.append((ramp_rows, lower, upper))
        return caps, rows

    def _patch(self, caps, rows):
        if caps:
            index, upper = map(np.concatenate, zip(*caps, strict=True))
            upper = upper / self.unit_mw
            _require(self.highs.changeColsBounds(len(index), index, 0 * upper, upper))
        index, lower, upper = map(np.concatenate, zip(*rows, strict=True))
        lower, upper = lower / self.unit_mw, upper / self.unit_mw
        _require(self.highs.changeRowsBounds(len(index), index, lower, upper))

    def _run(self, cold):
        if cold:
            self.highs.clearSolver()
        self.highs.run()
        return self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    def solve(self, state, load_mw, shares):
        self._patch(*self._bounds(state, load_mw, shares))
        if not (self._run(cold=not self.warm) or self._run(cold=True)):
            raise RuntimeError(f"hour {state.hour}: {self.highs.getModelStatus()}")
        self.x = x = np.array(self.highs.getSolution().col_value) * self.unit_mw
        output, charge, level = np.zeros((3, len(self.system.technologies), len(load_mw)))
        for i, columns in self.output.items():
            output[i] = x[columns].sum(axis=0)
        for i in self.level:
            charge[i], level[i] = x[self.charge[i]], x[self.level[i]]
        objective = self.highs.getObjectiveValue() * self.unit_mw
        return Plan(objective, x[self.unserved], x[self.spilled], output, charge, level)

    def untied_usd(self):
        """The cost of the last plan without the terms that break ties."""
        return self.untied_cost @ self.x


def _require(status):
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a call")
