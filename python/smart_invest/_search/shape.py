"""What the make-up of a system says about the shape of its cost."""

import numpy as np

from smart_invest import _core
from smart_invest._scenario.arrays import Problem
from smart_invest._search.methods import Shape
from smart_invest._search.variables import Variables


def cost_shape(problem: Problem, variables: Variables) -> Shape:
    # With commitments or ramps, a little more wind can turn one day into a shortage.
    if any(tech.spec.has_ramps_or_notice for tech in problem.technologies):
        return "rugged"
    if variables.space.grids:
        return "rugged"
    # Where forecasts do not steer the dispatch, it is that of one LP, whose cost is convex.
    space = variables.space
    typical = variables.point(np.minimum(space.lower + space.scale, space.upper))
    inputs = problem.data(problem.members[0]).inputs
    is_greedy = _core.is_greedy(problem.system.at(typical.array), inputs)
    has_stores = any(tech.traits.has_level for tech in problem.technologies)
    return "bumpy" if has_stores and not is_greedy else "convex"
