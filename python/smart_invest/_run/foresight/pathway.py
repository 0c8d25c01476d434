"""The foresight LP of a pathway: each period's own, tied together by the builds."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from smart_invest import _core
from smart_invest._errors import InputError
from smart_invest._run.builds import Builds
from smart_invest._run.foresight.investment import Choices, Weather, solve
from smart_invest._run.metrics import mean_years
from smart_invest._types import Floats


def require_one_lp(builds: Builds) -> None:
    """A stack that loses bands below its total and stretches above it is not convex."""
    for index, period in enumerate(builds.periods):
        problem, most = period.problem, most_standing(builds, index)
        for position, total_mw in _core.retiring_stacks(problem.system).items():
            name = problem.point.names[position]
            if most.get(name, 0) > total_mw * (1 + 1e-9):
                raise InputError(
                    f"{problem.name}: the lower bound of a pathway cannot take tech.{name}, whose "
                    "stack may both close and grow. Set its max_build = 0, and state new plant of "
                    "that kind as another technology."
                )


def most_standing(builds: Builds, period: int) -> dict[str, float]:
    return {
        size.name: min(float(builds.upper[row > 0].sum()), size.max_capacity)
        for size, row in zip(builds.sizes[period], builds.standing[period], strict=True)
    }


def pathway_bound_usd(
    builds: Builds,
    schedule: Floats,
    lps: Sequence[tuple[Choices, list[Weather]]],
    reference_usd: float,
    threads: int,
    on_round: Callable[[], None],
) -> float:
    """`lps` are by period, and start at the capacities of `schedule`."""
    own = [choices for choices, _ in lps]
    firsts = np.cumsum([len(schedule), *(len(each.start) for each in own)])
    weathers, ties = [], []
    for index, (period, (_, its_weathers)) in enumerate(zip(builds.periods, lps, strict=True)):
        problem, first = period.problem, int(firsts[index])
        weight = period.weight / mean_years(problem, problem.members)
        weathers += [
            replace(w, weight=weight * w.weight, multipliers=[first + i for i in w.multipliers])
            for w in its_weathers
        ]
        for size, row in zip(builds.sizes[index], builds.standing[index], strict=True):
            ties.append(np.pad(row, (0, firsts[-1] - len(row))) / problem.mean_load_mw)
            ties[-1][first + problem.point.names.index(size.name)] = -1 / problem.mean_load_mw

    def joined(first: Floats, field: str) -> Floats:
        return np.concatenate([first, *(getattr(each, field) for each in own)])

    def diagonal(first: Floats, field: str) -> Floats:
        blocks: Floats = block_diag(first, *(getattr(each, field) for each in own))
        return blocks

    usd, rules = builds.present_usd_per_unit(), builds.rules(with_margins=False)
    per_mw, zeros = 1 / builds.periods[0].problem.mean_load_mw, np.zeros(firsts[-1])
    sums = diagonal(np.zeros((0, len(schedule))), "sums")
    choices = Choices(
        start=joined(schedule, "start"),
        lower=joined(np.minimum(builds.lower, schedule), "lower"),
        upper=joined(builds.upper, "upper"),
        scale=joined(np.maximum(builds.scale, schedule), "scale"),
        existing=zeros,
        usd_per_unit=np.r_[usd, zeros[len(usd) :]],
        usd_per_new_unit=zeros,
        sums=np.r_[np.reshape(ties, (-1, len(zeros))), sums],
        totals=joined(np.zeros(len(ties)), "totals"),
        rows=diagonal(rules.rows * per_mw, "rows"),
        limits=joined(rules.limits * per_mw, "limits"),
    )
    bound_usd, _ = solve(choices, weathers, reference_usd, threads, on_round)
    # What no choice changes: the capacities that are given.
    capacity_usd = sum(
        p.weight * builds.yearly_usd(i, schedule) for i, p in enumerate(builds.periods)
    )
    return bound_usd + capacity_usd - float(usd @ schedule)
