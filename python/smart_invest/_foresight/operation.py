"""The LP of running a system with perfect foresight, as a function of its sizes.

A column per band and hour would be millions. So neighbouring bands share a column at their mean
price, which is split only in the hours where the margin falls inside it. Whatever has been split,
the duals priced against every single band give a true lower bound.
"""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from smart_invest._errors import SolveError
from smart_invest._metrics import Floats

Ints: TypeAlias = NDArray[np.int64]

# A column is split into at most this many.
FAN = 5


@dataclass(frozen=True)
class Activity:
    """A flow in every hour, from 0 to `reach` times one of the links, in bands of rising price."""

    pattern: Any  # sparse (rows, hours): what one MW in each hour adds to the rows
    link: int
    reach: Floats
    share: Floats
    usd_per_mwh: Floats
    co2_t_per_mwh: Floats


@dataclass(frozen=True)
class Model:
    """Every bound is a multiple of one *link*: a size, a limit's budget or, last, the number 1."""

    activities: list[Activity]
    row_link: Ints
    row_lower: Floats
    row_upper: Floats
    co2_row: Any  # sparse (rows, 1): what one tonne adds to the rows
    mw: float  # the LP's unit of power, which keeps HiGHS's tolerances apt at any scale


@dataclass(frozen=True)
class Cut:
    """`cost_usd` can be reached at the links given. At any links, no less than slope · links."""

    cost_usd: float
    slope: Floats


@dataclass(frozen=True)
class _Block:
    """Neighbouring bands of an activity, as one column in each of some hours."""

    activity: int
    bands: tuple[int, int]
    hours: Ints
    columns: Ints


class Operation:
    """Keeps its columns and basis from one solve to the next."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.HandleUserInterrupt = True
        rows = len(model.row_link)
        none = np.zeros(0)
        _check(self._highs.addRows(rows, np.zeros(rows), np.zeros(rows), 0, none, none, none))
        self._blocks: dict[tuple[int, tuple[int, int]], _Block] = {}
        for index, activity in enumerate(model.activities):
            self._add_parts(index, (0, len(activity.share)), np.flatnonzero(activity.reach))

    def solve(self, links: Floats, tolerance_usd: float) -> Cut:
        while True:
            self._set_bounds(links)
            self._run()
            cost_usd = self._highs.getObjectiveValue() * self._model.mw
            slope, losses = self._price(links)
            if cost_usd - slope @ links <= tolerance_usd or not self._split(losses, tolerance_usd):
                return Cut(cost_usd, slope)

    def _add_parts(self, activity: int, bands: tuple[int, int], hours: Ints) -> None:
        edges = np.unique(np.linspace(*bands, FAN + 1).astype(int)).tolist()
        for part in pairwise(edges):
            columns = self._add_columns(self._model.activities[activity], slice(*part), hours)
            block = _Block(activity, part, hours, columns)
            if old := self._blocks.get((activity, part)):
                block = _Block(activity, part, np.r_[old.hours, hours], np.r_[old.columns, columns])
            self._blocks[activity, part] = block

    def _add_columns(self, activity: Activity, bands: slice, hours: Ints) -> Ints:
        share, count, first = activity.share[bands], len(hours), self._highs.getNumCol()
        price = np.full(count, np.average(activity.usd_per_mwh[bands], weights=share))
        co2 = np.full((1, count), np.average(activity.co2_t_per_mwh[bands], weights=share))
        matrix = sparse.csc_array(
            activity.pattern[:, hours] + self._model.co2_row @ sparse.csr_array(co2)
        )
        entries = matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        _check(self._highs.addCols(count, price, np.zeros(count), np.zeros(count), *entries))
        return np.arange(first, first + count)

    def _set_bounds(self, links: Floats) -> None:
        model, scaled = self._model, links / self._model.mw
        upper = np.zeros(self._highs.getNumCol())  # a column that has been split stays at 0
        for block in self._blocks.values():
            activity = model.activities[block.activity]
            width = activity.share[slice(*block.bands)].sum() * scaled[activity.link]
            upper[block.columns] = width * activity.reach[block.hours]
        columns, rows = np.arange(len(upper)), np.arange(len(model.row_link))
        _check(self._highs.changeColsBounds(len(columns), columns, np.zeros_like(upper), upper))
        size = scaled[model.row_link]
        lower = np.multiply(
            model.row_lower, size, out=model.row_lower.copy(), where=np.isfinite(model.row_lower)
        )
        _check(self._highs.changeRowsBounds(len(rows), rows, lower, model.row_upper * size))

    def _run(self) -> None:
        # HiGHS runs on another thread, so that this one can take Ctrl-C.
        with ThreadPoolExecutor(1) as pool:
            try:
                solving = pool.submit(self._highs.run)
                # An endless wait would miss it on Windows.
                while not wait([solving], timeout=0.1).done:
                    pass
                solving.result()
            except KeyboardInterrupt:
                self._highs.cancelSolve()
                raise
        status = self._highs.getModelStatus()
        if status != highspy.HighsModelStatus.kOptimal:
            reason = self._highs.modelStatusToString(status)
            raise SolveError(f"HiGHS could not solve the perfect-foresight LP: {reason}.")

    def _price(self, links: Floats) -> tuple[Floats, list[tuple[_Block, Floats]]]:
        """The Lagrangian's slope in the links, and what each column loses by mixing its bands."""
        model = self._model
        duals = np.array(self._highs.getSolution().row_dual)
        duals[(duals > 0) & np.isinf(model.row_lower)] = 0
        bounds = np.where(duals > 0, model.row_lower, model.row_upper)
        slope = np.bincount(model.row_link, duals * bounds, len(links)).astype(float)
        co2_usd_per_t = -(duals @ model.co2_row).item()
        worth = [duals @ activity.pattern for activity in model.activities]
        losses = []
        for block in self._blocks.values():
            activity, bands = model.activities[block.activity], slice(*block.bands)
            price = activity.usd_per_mwh[bands] + co2_usd_per_t * activity.co2_t_per_mwh[bands]
            margin = worth[block.activity][block.hours, None] - price
            reach, share = activity.reach[block.hours], activity.share[bands]
            rent = reach * (np.maximum(margin, 0) @ share)
            slope[activity.link] -= rent.sum()
            mixed_rent = reach * np.maximum(margin @ share, 0)
            losses.append((block, (rent - mixed_rent) * links[activity.link]))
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
