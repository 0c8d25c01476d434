"""Warnings about where time is cut off: at the ends of the span, and of each plan."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from smart_invest import _core
from smart_invest._result.records import ShedCause
from smart_invest._run.empty_start import storage_limited_by_empty_start
from smart_invest._run.evaluator import Evaluator
from smart_invest._scenario import dotted
from smart_invest._scenario.arrays import Point, Problem

if TYPE_CHECKING:
    from smart_invest._core import Totals

# A store ends far from its start if the difference is over these shares of its size and the load.
_FAR_OF_SIZE = 0.1
_FAR_OF_LOAD = 1e-3
# So that a year of 52 weeks, or one that lacks a few days, counts as whole.
_WHOLE_YEAR_H = 8400

_CYCLIC = 'Set operation.start = "cyclic".'


def unclosed_stores(problem: Problem, point: Point, totals: Totals) -> Iterator[str]:
    is_cyclic = problem.settings.operation.start == "cyclic"
    fix = "Give a longer operation.warmup_h." if is_cyclic else _CYCLIC
    least_mwh = _FAR_OF_LOAD * totals["load_mwh"].item()
    for tech, rise_mwh in zip(problem.technologies, totals["level_rise_mwh"][0], strict=True):
        if abs(rise_mwh) <= max(least_mwh, _FAR_OF_SIZE * point[tech.name]):
            continue
        way = "above" if rise_mwh > 0 else "below"
        effect = "is stored and never used" if rise_mwh > 0 else "is used and never paid for"
        yield (
            f"The store {tech.name} ends the span {abs(rise_mwh):,.0f} MWh {way} where it began. "
            f"That energy {effect}, so the cost depends on where the series is cut. {fix}"
        )


def unvalued_stores(problem: Problem, point: Point, cause: ShedCause | None) -> Iterator[str]:
    """Where the greedy path applies, a value changes nothing. `cause` has a warning of its own."""
    horizon_h = problem.settings.operation.horizon_h
    for tech in problem.technologies:
        key = dotted("tech", tech.name, "value_usd_per_mwh")
        if (
            tech.traits.has_level
            and point[tech.name] > horizon_h * problem.ratings(point)[tech.name].power_mw > 0
            and f"{tech.name}.value_usd_per_mwh" not in point
            and not (cause and cause["key"] == key)
            and not _core.is_greedy(
                problem.system.at(point.array), problem.data(problem.members[0]).inputs
            )
        ):
            yield (
                f"The store {tech.name} lasts longer than a plan's {horizon_h} hours, and no plan "
                "values what it leaves there. So it may be run short-sightedly, and seem worth "
                f"less than it is. Set {key}, or optimise with search.tune_policy = true."
            )


def part_year(problem: Problem) -> Iterator[str]:
    searched = any(size.optimize for size in problem.sizes)
    if searched and (hours := max(map(problem.hours, problem.members))) < _WHOLE_YEAR_H:
        yield (
            f"The sizes were chosen on {hours:,} hours, which is only part of a year, as though "
            "the whole year were like them. Give series of a whole year to plan by."
        )


def doubtful_sizes(evaluator: Evaluator, point: Point) -> Iterator[str]:
    """What limits the meaning of the sizes that a search ended at."""
    yield from part_year(evaluator.problem)
    for name in storage_limited_by_empty_start(evaluator, point):
        yield (
            f"The empty start limits the size of the store {name}: if it began the span as it "
            f"ends it, a larger one would cost less. {_CYCLIC}"
        )
