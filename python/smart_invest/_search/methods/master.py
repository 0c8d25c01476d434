"""The quadratic program that gives each step of the bundle method."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from smart_invest._types import Floats

# The model's value gets this much curvature, which makes the program a least-distance problem.
_CURVATURE_OF_VALUE = 0.05


class Step(NamedTuple):
    change: Floats
    value: float  # of the highest cut there
    weights: Floats  # of the cuts in the optimality conditions; they sum to 1


def best_step(
    heights: Floats, gradients: Floats, hessian: Floats, lower: Floats, upper: Floats
) -> Step:
    """Minimise max(heights + gradients @ d) + d @ hessian @ d / 2, with d within its bounds.

    It is solved as Lawson and Hanson's least-distance problem, by non-negative least squares.
    """
    count, root = len(lower), np.sqrt(_CURVATURE_OF_VALUE)
    # With d = to_change @ z and the value (w - 1 / root) / root, the objective is |(z, w)|² / 2.
    to_change = solve_triangular(np.linalg.cholesky(hessian), np.eye(count), lower=True).T
    rows = np.block(
        [
            [-gradients @ to_change, np.full((len(heights), 1), 1 / root)],
            [np.r_[to_change, -to_change], np.zeros((2 * count, 1))],
        ]
    )
    least = np.r_[heights + 1 / _CURVATURE_OF_VALUE, lower, -upper]
    norms = np.linalg.norm(rows, axis=1)
    matrix, target = np.c_[rows, least].T / norms, np.eye(count + 2)[-1]
    duals, _ = nnls(matrix, target, maxiter=100 * len(rows))
    residual = matrix @ duals - target
    change = np.clip(to_change @ (-residual[:count] / residual[-1]), lower, upper)
    weights = (duals / norms)[: len(heights)]
    return Step(change, float((heights + gradients @ change).max()), weights / (weights.sum() or 1))
