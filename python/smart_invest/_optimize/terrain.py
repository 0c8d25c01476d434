"""What the make-up of a system says about the shape of its cost."""

import numpy as np

from smart_invest import _core
from smart_invest._optimize.variables import Variables
from smart_invest._problem import Problem
from smart_invest._search import Terrain


def terrain(problem: Problem, variables: Variables) -> Terrain:
    specs = [tech.spec for tech in problem.technologies]
    # With commitments or ramps, a little more wind can turn one day into a shortage.
    if any(
        spec.kind == "slow" or (spec.kind == "fast" and min(spec.ramp_up, spec.ramp_down) < 1)
        for spec in specs
    ):
        return "rugged"
    # Where forecasts do not steer the dispatch, it is that of one LP, whose cost is convex.
    space = variables.space
    typical = problem.system.at(variables.point(np.minimum(space.lower + space.scale, space.upper)))
    greedy = _core.is_greedy(typical, problem.data(problem.members[0]).inputs)
    return "convex" if greedy or all(spec.kind != "storage" for spec in specs) else "bumpy"
