"""Benders' decomposition: the sizes that minimise investment plus the weathers' operating cost.

Sizes touch every hour, which makes the whole LP slow to solve. With the sizes fixed it is quick,
and each solve gives a plane that lies below the operating cost at all sizes.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import linprog

from smart_invest._errors import SolveError
from smart_invest._run.foresight.span_lp import SpanLp
from smart_invest._run.scheduler import in_order
from smart_invest._types import Floats

# The bound ends within this share of the LP's optimum.
GAP = 2e-6
FIRST_GAP = 1e-2
# The master LP resolves no finer than GAP times this share of the reference cost.
LEAST_OF_REFERENCE = 1e-3
MAX_ROUNDS = 2000
# Each round moves at most this share of the scale, so that the last basis stays a good start.
FIRST_RADIUS = 0.05
# The master LP counts a reference cost as this much, which puts GAP well above its tolerances.
MASTER_COST = 1e4


@dataclass(frozen=True)
class Choices:
    """What the master LP chooses. Each array of the first seven has an entry per choice."""

    start: Floats
    lower: Floats
    upper: Floats
    scale: Floats
    existing: Floats
    usd_per_unit: Floats  # on all of it
    usd_per_new_unit: Floats  # in addition, above `existing`
    sums: Floats  # sums @ choices = totals
    totals: Floats
    rows: Floats  # rows @ choices <= limits
    limits: Floats


@dataclass(frozen=True)
class Weather:
    """`multipliers` says which choices are those of its LP, but for the last, which is 1."""

    lp: SpanLp
    weight: float
    multipliers: list[int]


def solve(
    choices: Choices,
    weathers: Sequence[Weather],
    reference_usd: float,
    threads: int,
    on_round: Callable[[], None],
) -> tuple[float, Floats]:
    """The lower bound, and the best choices. `reference_usd` is a cost of about the right size."""
    # Even one weather is solved on another thread, so that this one can take Ctrl-C.
    with ThreadPoolExecutor(threads, "smart-invest-foresight") as pool:
        try:
            master = _Master(choices, weathers, reference_usd, pool)
            return _close_gap(master, choices, reference_usd, on_round)
        finally:
            for weather in weathers:
                weather.lp.cancel()


def _close_gap(
    master: "_Master", choices: Choices, reference_usd: float, on_round: Callable[[], None]
) -> tuple[float, Floats]:
    best, best_usd, radius = choices.start, np.inf, FIRST_RADIUS
    trial, hoped_usd, gap_usd = best, 0.0, FIRST_GAP * reference_usd
    for _ in range(MAX_ROUNDS):
        # Far from the optimum, rough planes do as well and need few columns.
        cost_usd = master.try_out(trial, gap_usd / 4)
        on_round()
        if cost_usd < best_usd:
            at_edge = np.max(np.abs(trial - best) / choices.scale) > 0.99 * radius
            if at_edge and best_usd - cost_usd > (best_usd - hoped_usd) / 2:
                radius *= 2
            best, best_usd = trial, cost_usd
        elif cost_usd - best_usd > best_usd - hoped_usd:
            radius /= 2
        bound_usd, _ = master.minimum(best, np.inf)
        gap_usd = min(gap_usd, best_usd - bound_usd)
        # The reference may be the cost of a mix that sheds much load, which would be too coarse.
        size_usd = max(abs(best_usd), _investment_usd(choices, best))
        if gap_usd <= GAP * np.clip(size_usd, LEAST_OF_REFERENCE * reference_usd, reference_usd):
            return bound_usd, best
        hoped_usd, trial = master.minimum(best, radius)
        while best_usd - hoped_usd <= gap_usd / 2:
            radius *= 2
            hoped_usd, trial = master.minimum(best, radius)
    raise SolveError(f"The perfect-foresight LP did not converge in {MAX_ROUNDS:,} rounds.")


def _investment_usd(choices: Choices, amounts: Floats) -> float:
    built = np.maximum(amounts - choices.existing, 0)
    return float(choices.usd_per_unit @ amounts + choices.usd_per_new_unit @ built)


class _Master:
    """Its columns are the scaled choices, their parts above `existing`, and each weather's cost."""

    def __init__(
        self, choices: Choices, weathers: Sequence[Weather], reference_usd: float, pool: Executor
    ) -> None:
        self._choices, self._weathers, self._pool = choices, weathers, pool
        self._usd = reference_usd / MASTER_COST
        count = len(choices.start)
        self._rows = list(np.c_[np.eye(count), -np.eye(count), np.zeros((count, len(weathers)))])
        self._limits = list(choices.existing / choices.scale)
        self._rows += list(
            np.pad(choices.rows * choices.scale, ((0, 0), (0, count + len(weathers))))
        )
        self._limits += list(choices.limits)

    def try_out(self, trial: Floats, tolerance_usd: float) -> float:
        """The cost of some choices. Each weather's plane there becomes a row."""
        choices = self._choices
        cost_usd = _investment_usd(choices, trial)
        tasks = (
            self._pool.submit(each.lp.solve, np.r_[trial[each.multipliers], 1], tolerance_usd)
            for each in self._weathers
        )
        cuts = in_order(tasks, len(self._weathers))
        for index, (weather, cut) in enumerate(zip(self._weathers, cuts, strict=True)):
            cost_usd += weather.weight * cut.cost_usd
            row = np.zeros(2 * len(trial) + len(self._weathers))
            row[weather.multipliers] = (
                cut.slope[:-1] * choices.scale[weather.multipliers] / self._usd
            )
            row[2 * len(trial) + index] = -1
            self._rows.append(row)
            self._limits.append(-cut.slope[-1] / self._usd)
        return cost_usd

    def minimum(self, centre: Floats, radius: float) -> tuple[float, Floats]:
        """The least cost that the planes allow within `radius` of `centre`, and where."""
        choices, count, weathers = self._choices, len(centre), len(self._weathers)
        lower = np.maximum(choices.lower, centre - radius * choices.scale)
        upper = np.minimum(choices.upper, centre + radius * choices.scale)
        box = zip(lower / choices.scale, upper / choices.scale, strict=True)
        solve = partial(
            linprog,
            np.r_[
                choices.usd_per_unit * choices.scale / self._usd,
                choices.usd_per_new_unit * choices.scale / self._usd,
                [weather.weight for weather in self._weathers],
            ],
            A_ub=self._rows,
            b_ub=self._limits,
            A_eq=np.pad(choices.sums * choices.scale, ((0, 0), (0, count + weathers))),
            b_eq=choices.totals,
            bounds=[*box, *[(0, None)] * count, *[(None, None)] * weathers],
        )
        # The planes of a missed limit are so steep that presolve can find the LP unbounded.
        if not (found := solve()).success:
            found = solve(options={"presolve": False})
        if not found.success:
            raise SolveError(f"HiGHS could not size the perfect-foresight LP: {found.message}")
        return found.fun * self._usd, np.clip(found.x[:count] * choices.scale, lower, upper)
