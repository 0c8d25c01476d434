"""The hourly LP: assembled once, then patched and solved again from the last basis."""

from dataclasses import dataclass

import highspy
import numpy as np

from .limits import offered_mw, online_limits, plant_limits, ramp_limits
from .waste import Waste

STACK_TIE_USD = 0.001
DISCOUNT = 1 - 0.0001
LEVEL_REWARD_USD = 0.00001
ONLINE_REWARD_USD = 0.0001
RESERVOIR_TIE_USD = 0.000001
LINK_TIE_USD = 0.0001
SHORTFALL_TIE_USD = 0.00025
# With zones, the present hour's load is shed in slices of these shares. Each costs a tie more.
SLICE_SHARES = np.diff([0, 1, 2, 4, 6, 8, 12, 16, 24, 32, 40, 48, 56, 64]) / 64
SLICE_TIE_USD = 0.000005


@dataclass
class State:
    """By technology. `committed_mw` starts at the hour just settled, and is empty unless slow."""

    hour: int
    level_mwh: list
    output_mw: list
    committed_mw: list

    def online_mw(self, i):
        """In the hour just settled. A run begins with nothing online."""
        return self.committed_mw[i][0] if self.hour else 0.0


@dataclass
class Plan:
    """By lead, or by technology and lead. A store's `output_mw` is its discharge."""

    objective: float
    unserved_mw: np.ndarray
    spilled_mw: np.ndarray
    output_mw: np.ndarray
    charge_mw: np.ndarray
    level_mwh: np.ndarray
    inflow_mw: np.ndarray
    online_mw: np.ndarray
    flow_mw: np.ndarray
    back_mw: np.ndarray | None = None  # what a link takes the other way, within `flow_mw`
    reserve_shortfall_mw: np.ndarray | None = None  # by reserve and lead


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

    def difference_rows(self, columns, kept=1):
        """Rows of x[l] − kept × x[l − 1]. At lead 0 the earlier value goes into their bounds."""
        rows = self.rows()
        self.put(rows, columns, 1)
        self.put(rows[1:], columns[:-1], -kept)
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


class HourlyLP:
    """The limits on lost load and on waste seldom bind, so an hour is first solved without them.

    Where that plan breaks one, the limit is added and the hour is solved again.
    """

    def __init__(self, system, *, warm=True, tolerance=1e-7):
        self.system, self.warm = system, warm
        # HiGHS's tolerances are absolute, so count power in about a thousandth of the peak.
        self.unit_mw = 2.0 ** np.round(
            np.log2((max(each.actual.max() for each in system.loads) or 1) / 1000)
        )
        sizes = [tech.usable for _, tech in system.of("variable", "slow", "fast", "storage")]
        self.noise_mw = 1e-11 * max(1000 * self.unit_mw, *sizes, 0)
        self.theta = np.r_[1, np.full(system.horizon_h - 1, system.theta)]
        self.output, self.charge, self.level = {}, {}, {}
        self.total, self.ramp_rows, self.level_rows = {}, {}, {}
        self.bands, self.inflow, self.online, self.start_rows = {}, {}, {}, {}
        self.open_rows = []  # those that are at most 0
        self.headroom_rows = {}  # by technology: of its output, or its power, plus its reserves

        matrix = _Matrix(system.horizon_h)
        self.balance_rows = [matrix.rows() for _ in system.loads]
        zones = range(len(system.loads))
        self.unserved = np.array(
            [self._supply(matrix, z, 1, np.inf, system.unserved_usd_per_mwh) for z in zones]
        )
        # The penalty on spill only steers, as the tie terms do.
        self.spilled = np.array(
            [self._supply(matrix, z, -1, np.inf, 0, system.spill_penalty) for z in zones]
        )
        for i, tech in system.of("variable"):
            self.output[i] = self._supply(matrix, tech.zone, 1, 0, tech.net_usd_per_mwh)[None]
        self.forward = {i: self._add_way(matrix, t, t.zone, t.to) for i, t in system.of("link")}
        self.back = {
            i: self._add_way(matrix, t, t.to, t.zone) for i, t in system.of("link") if not t.one_way
        }
        for k, (i, tech) in enumerate(system.of("slow", "fast"), start=1):
            self._add_stack(matrix, i, tech, k * STACK_TIE_USD)
        for j, (i, tech) in enumerate(system.of("storage")):
            self._add_store(matrix, i, tech, LEVEL_REWARD_USD * (1 + 0.1 * j))
        for i, tech in system.of("demand"):
            self.bands[i] = self._supply(
                matrix, tech.zone, -1, tech.usable, -(tech.value_usd_per_mwh or 0)
            )[None]
        self._add_reserves(matrix)
        self.own_cost, self.own_tied_cost = map(np.concatenate, (matrix.cost, matrix.tied_cost))
        self.untied_cost = self.own_cost.copy()
        self.own_upper = np.concatenate(matrix.upper)
        self.waste = Waste(system, self)
        self.slices = None  # by zone, the columns of all slices but the first, once any is needed
        self.narrowed = []  # the columns whose upper bounds hold for the last hour only
        self.closed = []  # those of them that would have wasted energy

        self.highs = highspy.Highs()
        options = {"output_flag": False, "presolve": "off", "solver": "simplex", "parallel": "off"}
        options |= {f"{side}_feasibility_tolerance": tolerance for side in ("primal", "dual")}
        for name, value in options.items():
            _require(self.highs.setOptionValue(name, value))
        _require(self.highs.passModel(matrix.to_highs(self.unit_mw)))
        for rows in self.open_rows:
            _require(self.highs.changeRowsBounds(len(rows), rows, rows - np.inf, 0.0 * rows))

    def _supply(self, matrix, zone, sign, upper, cost, tie=0.0):
        columns = matrix.columns(upper, cost, tie)
        matrix.put(self.balance_rows[zone], columns, sign)
        return columns

    def _add_way(self, matrix, link, start, end):
        taken = self._supply(matrix, start, -1, link.usable, link.cost_usd_per_mwh, LINK_TIE_USD)
        matrix.put(self.balance_rows[end], taken, link.efficiency)
        return taken

    def _add_stack(self, matrix, i, tech, tie):
        stack = self.system.stacks[i]
        bands = list(zip(stack.width_mw, stack.rates[:, 0], strict=True))
        has_ramps = min(tech.ramp_up, tech.ramp_down) < 1
        if tech.kind == "fast" and not (has_ramps or tech.min_output):
            self.bands[i] = np.array(
                [self._supply(matrix, tech.zone, 1, *band, tie) for band in bands]
            )
            self.output[i] = self.bands[i]
            return
        # A column for the total keeps the ramp rows short and makes a commitment a bound.
        self.total[i] = self._supply(matrix, tech.zone, 1, tech.usable, 0)
        self.output[i] = self.total[i][None]
        sum_rows = matrix.rows()
        matrix.put(sum_rows, self.total[i], -1)
        self.bands[i] = np.array([matrix.columns(*band, tie) for band in bands])
        for columns in self.bands[i]:
            matrix.put(sum_rows, columns, 1)
        if has_ramps or (tech.kind == "slow" and not tech.is_online):
            self.ramp_rows[i] = matrix.difference_rows(self.total[i])
        if tech.is_online:
            self._add_online(matrix, i, tech)

    def _add_online(self, matrix, i, tech):
        self.online[i] = matrix.columns(tech.usable, tie=-ONLINE_REWARD_USD)
        for of_output, of_online in ((1, -1), (-1, tech.min_output or 0)):
            self.open_rows.append(matrix.rows())
            matrix.put(self.open_rows[-1], self.total[i], of_output)
            if of_online:
                matrix.put(self.open_rows[-1], self.online[i], of_online)
        self.headroom_rows[i] = self.open_rows[-2]
        start_usd = tech.start_usd_per_mw or 0
        self.start_rows[i] = matrix.difference_rows(self.online[i])
        # The plan pays half on a rise and half on a fall.
        matrix.put(self.start_rows[i], matrix.columns(np.inf, start_usd, -start_usd / 2), -1)
        matrix.put(self.start_rows[i], matrix.columns(np.inf, 0, start_usd / 2), 1)

    def _add_store(self, matrix, i, tech, reward):
        into, out = tech.charge_efficiency, tech.discharge_efficiency
        drawn_mw, delivered_mw = tech.flow_limits_mw
        tie = RESERVOIR_TIE_USD if tech.inflow else 0
        charge = self._supply(matrix, tech.zone, -1, drawn_mw, tech.charge_usd_per_mwh, tie)
        discharge = self._supply(
            matrix, tech.zone, 1, delivered_mw, tech.discharge_usd_per_mwh / out, tie
        )
        self.charge[i], self.output[i] = charge, discharge[None]
        self.level[i] = matrix.columns(tech.usable, reward=reward)
        self.level_rows[i] = matrix.difference_rows(self.level[i], 1 - tech.loss_per_h)
        matrix.put(self.level_rows[i], charge, -into)
        matrix.put(self.level_rows[i], discharge, 1 / out)
        if tech.inflow:
            self.inflow[i] = matrix.columns(0)
            matrix.put(self.level_rows[i], self.inflow[i], -1)
        if tech.slice_values.any():
            # Only the last lead of these rows and columns is used: slices sum to the level.
            last_row = matrix.rows()[-1:]
            matrix.put(last_row, self.level[i][-1:], -1)
            for usd in tech.slice_values:
                matrix.put(last_row, matrix.columns(tech.usable / 8, -usd)[-1:], 1)
                matrix.upper[-1][:-1] = 0

    def _add_reserves(self, matrix):
        reserves, self.reserve_rows, self.held = self.system.reserves, [], []
        self.shortfall = np.zeros((len(reserves), matrix.leads), dtype=np.int32)
        for k, reserve in enumerate(reserves):
            tie = SHORTFALL_TIE_USD * (len(reserves) - 1 - k)
            self.shortfall[k] = matrix.columns(np.inf, reserve.shortfall_usd_per_mwh, tie)
            self.reserve_rows.append(matrix.rows())
            matrix.put(self.reserve_rows[k], self.shortfall[k], 1)
        for i, tech in enumerate(self.system.technologies):
            served = [k for k, each in enumerate(reserves) if tech.name in each.providers]
            limits = self._add_headroom(matrix, i, tech) if served else []
            for k in served:
                held = matrix.columns(np.inf)
                self.held.append((i, k, held))
                for rows, coefficient in [(self.reserve_rows[k], 1), *limits]:
                    matrix.put(rows, held, coefficient)

    def _add_headroom(self, matrix, i, tech):
        """The rows that limit what a provider holds, each with the coefficient of that."""
        if tech.is_online:
            return [(self.headroom_rows[i], 1)]
        rows = self.headroom_rows[i] = matrix.rows()
        if tech.kind == "demand":
            matrix.put(rows, self.bands[i][0], -1)
            self.open_rows.append(rows)
            return [(rows, 1)]
        for columns in self.output[i]:
            matrix.put(rows, columns, 1)
        if tech.kind == "fast":
            return [(rows, 1)]
        matrix.put(rows, self.charge[i], -1)
        self.open_rows.append(matrix.rows())
        matrix.put(self.open_rows[-1], self.level[i], -1)
        return [(rows, 1), (self.open_rows[-1], 1 / tech.discharge_efficiency)]

    def _reserve_bounds(self, load_mw, seen):
        for reserve, rows in zip(self.system.reserves, self.reserve_rows, strict=True):
            required_mw = reserve.required_mw(self.system, load_mw, seen)
            yield rows, required_mw, required_mw
        for i, rows in self.headroom_rows.items():
            tech, ones = self.system.technologies[i], np.ones(len(rows))
            if tech.kind == "fast":
                yield rows, -np.inf * ones, tech.usable * seen.get((i, "profile"), ones)
            elif tech.kind == "storage":
                yield rows, -np.inf * ones, tech.flow_limits_mw[1] * ones

    def _bounds(self, state, load_mw, seen):
        """This hour's columns and rows, each as (indices, lower, upper)."""
        columns, rows, none = [], [], 0 * load_mw
        for zone, balance in enumerate(self.balance_rows):
            demand_mw = self.theta * seen.get((zone, "load"), load_mw)
            rows.append((balance, demand_mw, demand_mw))
        for i, tech in enumerate(self.system.technologies):
            if tech.kind == "variable":
                columns.append((self.output[i][0], none, offered_mw(tech, seen[i, "series"])))
            elif tech.kind == "storage":
                kept = [(1 - tech.loss_per_h) * state.level_mwh[i]]
                rows.append((self.level_rows[i][:1], kept, kept))
            if tech.inflow and tech.is_active_store:
                columns.append((self.inflow[i], none, seen[i, "inflow"]))
            if tech.profile and tech.kind == "link":
                ways = [way[i] for way in (self.forward, self.back) if i in way]
                columns += [(way, none, tech.usable * seen[i, "profile"]) for way in ways]
            elif tech.profile:
                widths = (
                    self.system.stacks[i].width_mw if i in self.system.stacks else [tech.usable]
                )
                for band, width in zip(self.bands[i], widths, strict=True):
                    columns.append((band, none, width * seen[i, "profile"]))
            if i in self.total:
                share = seen.get((i, "profile"), none + 1)
                columns.append((self.total[i], *plant_limits(tech, i, state, share)))
                if i in self.ramp_rows:
                    rows.append((self.ramp_rows[i], *self._ramp_bounds(tech, i, state, share)))
                if i in self.online:
                    columns.append((self.online[i], *online_limits(tech, i, state, share)))
                    before = [state.online_mw(i)]
                    rows.append((self.start_rows[i][:1], before, before))
        return columns, [*rows, *self._reserve_bounds(load_mw, seen)]

    @staticmethod
    def _ramp_bounds(tech, i, state, share):
        lower, upper = ramp_limits(tech, i, state, share)
        before = state.output_mw[i] if state.hour else 0
        lower[0] += before
        upper[0] += before
        return lower, upper

    def _patch(self, columns, rows):
        for bounds, change in (
            (columns, self.highs.changeColsBounds),
            (rows, self.highs.changeRowsBounds),
        ):
            if bounds:
                index, lower, upper = map(np.concatenate, zip(*bounds, strict=True))
                _require(change(len(index), index, lower / self.unit_mw, upper / self.unit_mw))

    def _patch_prices(self, seen):
        for (i, key), usd in seen.items():
            if key == "price":
                added = -usd if self.system.technologies[i].kind == "demand" else usd
                bands = self.bands[i]
                self.untied_cost[bands] = self.own_cost[bands] + added
                tied = self.own_tied_cost[bands] + added * DISCOUNT ** np.arange(len(usd))
                _require(self.highs.changeColsCost(bands.size, bands.ravel(), tied.ravel()))

    def _run(self, cold):
        if cold:
            self.highs.clearSolver()
        self.highs.run()
        return self.highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    def _run_unperturbed(self):
        """HiGHS perturbs large costs by more than a slice's tie, and cannot always undo that."""
        option = "dual_simplex_cost_perturbation_multiplier"
        _require(self.highs.setOptionValue(option, 0.0))
        is_solved = self._run(cold=True)
        _require(self.highs.setOptionValue(option, 1.0))
        return is_solved

    def _solution(self, hour):
        if not (self._run(cold=not self.warm) or self._run(cold=True) or self._run_unperturbed()):
            raise RuntimeError(f"hour {hour}: {self.highs.getModelStatus()}")
        return np.array(self.highs.getSolution().col_value) * self.unit_mw

    def _set_upper(self, columns, upper_mw):
        columns = np.asarray(columns, dtype=np.int32)
        self._patch([(columns, np.zeros(len(columns)), upper_mw)], [])

    def _narrow(self, columns, upper_mw):
        self.narrowed += list(columns)
        self._set_upper(columns, upper_mw)

    def _add_slices(self):
        zones, count = len(self.balance_rows), len(SLICE_SHARES) - 1
        usd = np.full(zones * count, float(self.system.unserved_usd_per_mwh))
        tied = usd + np.tile(SLICE_TIE_USD * np.arange(1, count + 1), zones)
        rows, none = np.repeat([each[0] for each in self.balance_rows], count), 0 * usd
        starts = np.arange(len(usd), dtype=np.int32)
        _require(self.highs.addCols(len(usd), tied, none, none, len(usd), starts, rows, none + 1))
        self.slices = len(self.own_upper) + starts.reshape(zones, count)
        self.untied_cost, self.own_upper = np.r_[self.untied_cost, usd], np.r_[self.own_upper, none]

    def _limit_shedding(self, unserved_mw, load_mw, seen):
        """Holds each zone to its planned load, if the plan needs that. Returns whether it did."""
        if not unserved_mw.any():
            return False
        loads_mw = [seen.get((zone, "load"), load_mw) for zone in range(len(unserved_mw))]
        most_mw = self.theta * np.maximum(loads_mw, 0)
        has_zones = len(most_mw) > 1
        if not (has_zones and unserved_mw[:, 0].any()) and (unserved_mw <= most_mw).all():
            return False
        if has_zones:
            if self.slices is None:
                self._add_slices()
            self._narrow(self.slices.ravel(), np.outer(most_mw[:, 0], SLICE_SHARES[1:]).ravel())
            most_mw[:, 0] *= SLICE_SHARES[0]
        self._narrow(self.unserved.ravel(), most_mw.ravel())
        return True

    def _solve_within_limits(self, hour, load_mw, seen):
        is_limited, self.closed = False, []
        while True:
            x = self._solution(hour)
            if not is_limited and self._limit_shedding(x[self.unserved], load_mw, seen):
                is_limited = True
            elif wasting := self.waste.to_close(x, seen):
                self.closed += wasting
                self._narrow(wasting, np.zeros(len(wasting)))
            else:
                return x

    def solve(self, state, load_mw, others):
        seen = self.system.named(others)
        if self.narrowed:
            self._set_upper(self.narrowed, self.own_upper[self.narrowed])
            self.narrowed = []
        self._patch(*self._bounds(state, load_mw, seen))
        self._patch_prices(seen)
        self.x = x = self._solve_within_limits(state.hour, load_mw, seen)
        tables = np.zeros((7, len(self.system.technologies), len(load_mw)))
        output = tables[0]
        for i, columns in self.output.items():
            output[i] = x[columns].sum(axis=0)
        for i, _ in self.system.of("demand"):
            output[i] = -x[self.bands[i][0]]
        for table, of in zip(
            tables[1:],
            (self.charge, self.level, self.inflow, self.online, self.forward, self.back),
            strict=True,
        ):
            for i, columns in of.items():
                table[i] = x[columns]
        objective = self.highs.getObjectiveValue() * self.unit_mw
        flow, back = tables[-2:]
        for i, tech in self.system.of("link"):
            output[i] = (tech.efficiency - 1) * (flow[i] + back[i])
        flow -= back
        unserved = x[self.unserved].sum(axis=0)
        if self.slices is not None:
            unserved[0] += x[self.slices].sum()
        return Plan(objective, unserved, x[self.spilled].sum(axis=0), *tables, x[self.shortfall])

    def untied_usd(self):
        """The cost of the last plan without the terms that break ties."""
        return self.untied_cost @ self.x


def _require(status):
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("HiGHS refused a call")
