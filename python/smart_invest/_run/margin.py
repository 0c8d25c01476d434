"""The planning reserve margin: by how much firm capacity exceeds the peak load."""

import numpy as np

from smart_invest._errors import InputError
from smart_invest._scenario import PlantSpec, dotted
from smart_invest._scenario.arrays import Problem
from smart_invest._types import Floats

MARGIN = "min_reserve_margin"


def firm_mw_per_unit(problem: Problem) -> Floats:
    """By entry of the point. Storage counts by the power that it delivers."""
    point, firm_mw = problem.point, {}
    ratings = problem.ratings(point.changed(dict.fromkeys(point.capacity, 1.0)))
    for tech in problem.technologies:
        share = tech.spec.firm_share
        if share is None:
            share = tech.spec.availability if isinstance(tech.spec, PlantSpec) else 0.0
        mw = ratings[tech.name].delivered_mw if tech.traits.has_level else 1.0
        firm_mw[(tech.power or tech.size).name] = share * mw
    return np.array([firm_mw.get(name, 0.0) for name in point.names])


def reserve_margin(problem: Problem, points: Floats) -> Floats:
    """At each row. A system must have load."""
    firm_mw: Floats = np.atleast_2d(points) @ firm_mw_per_unit(problem)
    return firm_mw / problem.peak_load_mw - 1


def required_firm_mw(problem: Problem) -> float | None:
    margin = problem.settings.limits.min_reserve_margin
    return None if margin is None else (1 + margin) * problem.peak_load_mw


def require_reachable_margin(problem: Problem) -> None:
    if (required_mw := required_firm_mw(problem)) is None:
        return
    # No capacity is searched beyond this, and infinity times a share of 0 would be NaN.
    most = {size.name: min(size.upper, 1e15) for size in problem.sizes if size.optimize}
    firm_mw = float(problem.point.changed(most).array @ firm_mw_per_unit(problem))
    if firm_mw < required_mw * (1 - 1e-9):
        raise unreachable_margin(problem, firm_mw)


def unreachable_margin(problem: Problem, firm_mw: float) -> InputError:
    return InputError(
        f"{problem.name}: limits.{MARGIN} needs {required_firm_mw(problem):,.1f} MW of firm "
        f"capacity, but at most {firm_mw:,.1f} MW can stand. Raise a max_build or max_capacity, "
        "give a technology a firm_share, or lower the margin."
    )


def without_firm_share(problem: Problem) -> list[str]:
    """A note on the sources that count for nothing towards a stated margin, if there are any."""
    names = [
        dotted("tech", tech.name)
        for tech in problem.technologies
        if tech.spec.firm_share is None and (tech.traits.is_curtailed or tech.traits.has_level)
    ]
    if not names or required_firm_mw(problem) is None:
        return []
    return [f"With no firm_share, these count as 0 MW towards {MARGIN}: {', '.join(names)}."]
