"""The planning reserve margin: by how much firm capacity exceeds the peak load."""

import numpy as np

from smart_invest._errors import InputError
from smart_invest._scenario import LinkSpec, PlantSpec, TechnologySpec, dotted
from smart_invest._scenario.arrays import Problem
from smart_invest._types import Floats

MARGIN = "min_reserve_margin"


def firm_mw_per_unit(problem: Problem) -> Floats:
    """By entry of the point. Storage counts by the power that it delivers."""
    point, firm_mw = problem.point, {}
    ratings = problem.ratings(point.changed(dict.fromkeys(point.capacity, 1.0)))
    for tech in problem.technologies:
        share = _firm_share(tech.spec, problem.settings.non_electric_zones)
        mw = ratings[tech.name].delivered_mw if tech.traits.has_level else 1.0
        firm_mw[(tech.power or tech.size).name] = share * mw
    return np.array([firm_mw.get(name, 0.0) for name in point.names])


def _firm_share(spec: TechnologySpec, non_electric_zones: list[str]) -> float:
    """Fuel is firm where a link turns it into electricity, and not where it is bought."""
    if spec.firm_share is not None:
        return spec.firm_share
    are_electric = [zone not in non_electric_zones for zone in spec.places]
    if isinstance(spec, LinkSpec):
        return spec.availability * spec.efficiency if are_electric == [False, True] else 0.0
    return spec.availability if isinstance(spec, PlantSpec) and all(are_electric) else 0.0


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
