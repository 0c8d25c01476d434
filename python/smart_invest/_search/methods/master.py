"""The quadratic program that gives each step of the bundle method."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from smart_invest._types import Floats

# The model's value gets this much curvature, which makes the program a least-distance problem.
_CURVATURE_OF_VALUE = 0.05


class Cuts(NamedTuple):
    """The function max(heights + gradients @ d), which counts `weight` times."""

    heights: Floats
    gradients: Floats
    weight: float = 1.0

    def at(self, change: Floats) -> float:
        return self.weight * float((self.heights + self.gradients @ change).max())


class Step(NamedTuple):
    change: Floats
    weights: list[Floats]  # of each function's cuts in the optimality conditions; they sum to 1


def best_step(
    functions: Sequence[Cuts],
    hessian: Floats,
    lower: Floats,
    upper: Floats,
    *,
    rules: tuple[Floats, Floats] | None = None,
) -> Step:
    """Minimise the sum of the functions and d @ hessian @ d / 2, with d within its bounds.

    With `rules`, also rules[0] @ d <= rules[1]. It is solved as Lawson and Hanson's least-distance
    problem, by non-negative least squares.
    """
    count = len(lower)
    limited, most = rules or (np.zeros((0, count)), np.zeros(0))
    # With d = to_change @ z and each value (w - weight / root) / root, it is |(z, w)|² / 2.
    to_change = solve_triangular(np.linalg.cholesky(hessian), np.eye(count), lower=True).T
    per_root = np.diag([1 / np.sqrt(_CURVATURE_OF_VALUE * each.weight) for each in functions])
    on_change = np.r_[to_change, -to_change, -limited @ to_change]
    rows = np.block(
        [
            *(
                [-each.gradients @ to_change, np.tile(own, (len(each.heights), 1))]
                for each, own in zip(functions, per_root, strict=True)
            ),
            [on_change, np.zeros((len(on_change), len(functions)))],
        ]
    )
    heights = np.concatenate([each.heights for each in functions])
    least = np.r_[heights + 1 / _CURVATURE_OF_VALUE, lower, -upper, -most]
    norms = np.linalg.norm(rows, axis=1)
    matrix, target = np.c_[rows, least].T / norms, np.eye(rows.shape[1] + 1)[-1]
    duals, _ = nnls(matrix, target, maxiter=100 * len(rows))
    residual = matrix @ duals - target
    change = np.clip(to_change @ (-residual[:count] / residual[-1]), lower, upper)
    *weights, _ = np.split(duals / norms, np.cumsum([len(each.heights) for each in functions]))
    return Step(change, [each / (each.sum() or 1) for each in weights])
