"""Solving the core's LP of a span with perfect foresight, at one set of sizes after another.

A column per band and hour would be millions. So neighbouring bands share a column at their mean
price, which is split only in the hours where the margin falls inside it. Whatever has been split,
the duals priced against every single band give a true lower bound.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import highspy
import numpy as np
from scipy import sparse

from smart_invest import _core
from smart_invest._errors import SolveError
from smart_invest._types import Floats, Ints

# A column is split into at most this many.
FAN = 5


@dataclass(frozen=True)
class Activity:
    """A flow in every hour, from 0 to `reach` times a multiplier, in bands of rising price."""

    pattern: Any  # sparse (rows, hours): what one MW in each hour adds to the rows
    multiplier: int
    reach: Floats
    added_usd_per_mwh: Floats  # by hour
    share: Floats
    usd_per_mwh: Floats
    co2_t_per_mwh: Floats

    @classmethod
    def of(cls, given: "_core.Activity", rows: int) -> Self:
        entries = given["entry_value"], given["entry_row"], given["column_start"]
        pattern = sparse.csc_array(entries, shape=(rows, len(given["reach"])))
        pattern.sum_duplicates()
        share, usd, co2_t, *_ = given["bands"].T
        return cls(
            pattern,
            given["multiplier"],
            given["reach"],
            given["added_usd_per_mwh"],
            share,
            usd,
            co2_t,
        )


@dataclass(frozen=True)
class Cut:
    """`cost_usd` can be reached at the multipliers given. At any, no less than `slope` · those."""

    cost_usd: float
    slope: Floats


@dataclass(frozen=True)
class _Block:
    """Neighbouring bands of an activity, as one column in each of some hours."""

    activity: int
    bands: tuple[int, int]
    hours: Ints
    columns: Ints


class SpanLp:
    """Keeps its columns and basis from one solve to the next."""

    def __init__(self, lp: "_core.SpanLp", unit_mw: float) -> None:
        """`unit_mw` is the LP's unit of power, which keeps HiGHS's tolerances apt at any scale."""
        self._lp, self._unit_mw = lp, unit_mw
        rows = len(lp["row_multiplier"])
        self._activities = [Activity.of(each, rows) for each in lp["activities"]]
        self._per_tonne = sparse.csc_array(np.arange(rows)[:, None] == lp["co2_row"], dtype=float)
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.HandleUserInterrupt = True
        # The dual simplex is serial, so threads go to other weathers instead.
        _check(self._highs.setOptionValue("threads", 1))
        none = np.zeros(0)
        _check(self._highs.addRows(rows, np.zeros(rows), np.zeros(rows), 0, none, none, none))
        self._blocks: dict[tuple[int, tuple[int, int]], _Block] = {}
        for index, activity in enumerate(self._activities):
            self._add_parts(index, (0, len(activity.share)), np.flatnonzero(activity.reach))

    def solve(self, multipliers: Floats, tolerance_usd: float) -> Cut:
        while True:
            self._set_bounds(multipliers)
            self._run()
            cost_usd = self._highs.getObjectiveValue() * self._unit_mw
            slope, losses = self._price(multipliers)
            if cost_usd - slope @ multipliers <= tolerance_usd or not self._split(
                losses, tolerance_usd
            ):
                return Cut(cost_usd, slope)

    def cancel(self) -> None:
        """Ends a solve on another thread, and any later one."""
        self._highs.cancelSolve()

    def _add_parts(self, activity: int, bands: tuple[int, int], hours: Ints) -> None:
        edges = np.unique(np.linspace(*bands, FAN + 1).astype(int)).tolist()
        for part in pairwise(edges):
            columns = self._add_columns(self._activities[activity], slice(*part), hours)
            block = _Block(activity, part, hours, columns)
            if old := self._blocks.get((activity, part)):
                block = _Block(activity, part, np.r_[old.hours, hours], np.r_[old.columns, columns])
            self._blocks[activity, part] = block

    def _add_columns(self, activity: Activity, bands: slice, hours: Ints) -> Ints:
        share, count, first = activity.share[bands], len(hours), self._highs.getNumCol()
        mean_usd = np.average(activity.usd_per_mwh[bands], weights=share)
        price = mean_usd + activity.added_usd_per_mwh[hours]
        co2 = np.full((1, count), np.average(activity.co2_t_per_mwh[bands], weights=share))
        matrix = sparse.csc_array(
            activity.pattern[:, hours] + self._per_tonne @ sparse.csr_array(co2)
        )
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        _check(self._highs.addCols(count, price, np.zeros(count), np.zeros(count), *entries))
        return np.arange(first, first + count)

    def _set_bounds(self, multipliers: Floats) -> None:
        lp, scaled = self._lp, multipliers / self._unit_mw
        upper = np.zeros(self._highs.getNumCol())  # a column that has been split stays at 0
        for block in self._blocks.values():
            activity = self._activities[block.activity]
            width = activity.share[slice(*block.bands)].sum() * scaled[activity.multiplier]
            upper[block.columns] = width * activity.reach[block.hours]
        columns, rows = np.arange(len(upper)), np.arange(len(lp["row_multiplier"]))
        _check(self._highs.changeColsBounds(len(columns), columns, np.zeros_like(upper), upper))
        size = scaled[lp["row_multiplier"]]
        lower = np.multiply(
            lp["row_lower"], size, out=lp["row_lower"].copy(), where=np.isfinite(lp["row_lower"])
        )
        _check(self._highs.changeRowsBounds(len(rows), rows, lower, lp["row_upper"] * size))

    def _run(self) -> None:
        self._highs.run()
        status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            reason = self._highs.modelStatusToString(status)
            raise SolveError(f"HiGHS could not solve the perfect-foresight LP: {reason}.")

    def _price(self, multipliers: Floats) -> tuple[Floats, list[tuple[_Block, Floats]]]:
        """The Lagrangian's slope in the multipliers, and each column's loss from mixing bands."""
        lp = self._lp
        duals = np.array(self._highs.getSolution().row_dual)
        duals[(duals > 0) & np.isinf(lp["row_lower"])] = 0
        bounds = np.where(duals > 0, lp["row_lower"], lp["row_upper"])
        slope = np.bincount(lp["row_multiplier"], duals * bounds, len(multipliers)).astype(float)
        co2_usd_per_t = -(duals @ self._per_tonne).item()
        worth = [duals @ each.pattern - each.added_usd_per_mwh for each in self._activities]
        losses = []
        for block in self._blocks.values():
            activity, bands = self._activities[block.activity], slice(*block.bands)
            price = activity.usd_per_mwh[bands] + co2_usd_per_t * activity.co2_t_per_mwh[bands]
            margin = worth[block.activity][block.hours, None] - price
            reach, share = activity.reach[block.hours], activity.share[bands]
            rent = reach * (np.maximum(margin, 0) @ share)
            slope[activity.multiplier] -= rent.sum()
            mixed_rent = reach * np.maximum(margin @ share, 0)
            losses.append((block, (rent - mixed_rent) * multipliers[activity.multiplier]))
        return slope, losses

    def _split(self, losses: list[tuple[_Block, Floats]], tolerance_usd: float) -> bool:
        """Split all columns but those whose losses together are half the tolerance."""
        ordered = np.sort(np.concatenate([loss for _, loss in losses]))
        least = ordered[np.cumsum(ordered) > tolerance_usd / 2].min(initial=np.inf)
        chosen = [(block, loss >= least) for block, loss in losses if (loss >= least).any()]
        for block, split in chosen:
            kept = _Block(block.activity, block.bands, block.hours[~split], block.columns[~split])
            self._blocks[block.activity, block.bands] = kept
        for block, split in chosen:
            self._add_parts(block.activity, block.bands, block.hours[split])
        return bool(chosen)


def _check(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise SolveError("HiGHS refused the perfect-foresight LP: a number in it is out of range.")
