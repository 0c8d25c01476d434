"""Derivatives of a run. The core gives them as further rows of its totals, one a direction."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from smart_invest._run.evaluator import Evaluator
from smart_invest._run.metrics import cvar, mean_totals, mean_years, renewable_share
from smart_invest._scenario.arrays import Point, Problem
from smart_invest._types import Floats

if TYPE_CHECKING:
    from smart_invest._core import Totals

# A figure that is not a sum is differentiated over this share of the mean load, or of a factor.
_STEP = 1e-7
# The keys of the policy that have derivatives. The cost is a step function of the others.
_FACTORS = ("theta", "trust")
# A capacity is on a kink if it is worth this many times its cost. A finite step from it is one MW
# or MWh, within these shares.
_ON_A_KINK = 1.05
_MOST_STEP_OF_LOAD, _LEAST_STEP_OF_SIZE = 0.05, 0.005


class Margin(NamedTuple):
    """What one more unit of a size saves in a year's operation, and what it costs a year."""

    worth_usd: float
    cost_usd: float


def feasible_sides(problem: Problem, point: Point) -> dict[str, float]:
    """The entries that `gradient=True` reports on: 1 for each that can rise, and otherwise -1."""
    sizes = [size for size in problem.sizes if size.optimize]
    sizes = sizes or [size for size in problem.sizes if not size.follows]
    upper = {size.name: size.upper if size.upper > 0 else np.inf for size in sizes}
    upper |= {n: point.range_of(n).high for n in point.policy if point.key_of(n) in _FACTORS}
    search = problem.settings.search
    if (search.tune_theta or search.tune_policy) and point["theta"] == search.max_theta:
        upper["theta"] = search.max_theta
    return {name: -1.0 if point[name] == most else 1.0 for name, most in upper.items()}


def stepped(totals: Totals, steps: Floats) -> Totals:
    """A point's totals, and then what they become over each step along its derivative."""
    if not steps.size:
        return totals
    moved = {}
    for key, rows in cast("dict[str, Floats]", totals).items():
        moved[key] = rows[0] + (rows.T * np.r_[0, steps]).T
    return cast("Totals", moved)


def gradient(
    problem: Problem, members: Sequence[Totals], sides: Mapping[str, float]
) -> dict[str, dict[str, float]]:
    """By figure and by name. `sides` has the sign of each direction of the members' runs."""
    mean, signs = mean_totals(members), np.array(list(sides.values()))
    load_mw = problem.mean_load_mw
    steps = _STEP * np.array([load_mw if n in problem.point.capacity else 1 for n in sides])
    share = renewable_share(problem, stepped(mean, steps))
    slopes = {
        "total_cost_usd": mean["total_cost_usd"][1:],
        "unserved_mwh": mean["unserved_mwh"][1:],
        "co2_t": mean["emissions_t"][1:, :, 0].sum(axis=1),
        "renewable_share": (share[1:] - share[0]) / steps,
    }
    if len(members) > 1:
        tail_usd = cvar(problem, [stepped(each, steps)["total_cost_usd"] for each in members])
        slopes["cvar_usd"] = (tail_usd[1:] - tail_usd[0]) / steps
    return {
        figure: dict(zip(sides, (signs * values + 0.0).tolist(), strict=True))
        for figure, values in slopes.items()
    }


def margins(
    problem: Problem, members: Sequence[Totals], sides: Mapping[str, float]
) -> dict[str, Margin]:
    """Of each size among `sides`, as the members' mean."""
    years = mean_years(problem, problem.members)
    saved_usd = -np.mean([each["operating_cost_usd"][1:] for each in members], axis=0) / years
    paid_usd = np.mean([each["investment_cost_usd"][1:] for each in members], axis=0) / years
    return {
        name: Margin(float(sign * saved + 0.0), float(sign * paid + 0.0))
        for (name, sign), saved, paid in zip(sides.items(), saved_usd, paid_usd, strict=True)
        if name in problem.point.capacity
    }


def past_kinks(evaluator: Evaluator, point: Point, found: dict[str, Margin]) -> dict[str, Margin]:
    """At a search's answer, a capacity is worth from 0 to what it costs, unless it is on a kink.

    There the derivative holds for a few kW, such as the last of some lost load. So the saving is
    that of a finite step instead.
    """
    problem = evaluator.problem
    unit_step = min(1.0, _MOST_STEP_OF_LOAD * problem.mean_load_mw)
    steps = {
        name: max(unit_step, _LEAST_STEP_OF_SIZE * point[name])
        for name, (worth_usd, cost_usd) in found.items()
        if not (1 - _ON_A_KINK) * cost_usd <= worth_usd <= _ON_A_KINK * cost_usd
    }
    if not steps:
        return found
    larger = (point.changed({name: point[name] + step}).array for name, step in steps.items())
    here_usd, *there_usd = mean_totals(evaluator.each_totals([point.array, *larger]))[
        "operating_cost_usd"
    ] / mean_years(problem, problem.members)
    return found | {
        name: found[name]._replace(worth_usd=float(here_usd - usd) / step)
        for (name, step), usd in zip(steps.items(), there_usd, strict=True)
    }
