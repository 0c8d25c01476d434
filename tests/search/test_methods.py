"""The search on cost functions whose minima are known."""

from itertools import takewhile

import numpy as np
import pytest

from smart_invest._search.methods import (
    Ledger,
    OutOfEvaluations,
    Score,
    Space,
    Steps,
    meet,
    minimize,
)

PAPER = Steps(max_step=30_000, min_step=250, patience=3)
NO_CONSTRAINT = np.zeros(0)


def ledger_of(cost, start, *, excess=None, max_evaluations=None, batches=None, **space):
    def outcomes(points):
        if batches is not None:
            batches.append(points.tolist())
        return [Score(cost(x), np.array(excess(x) if excess else [])) for x in points]

    fields = {"start": start, "lower": 0, "upper": 1e8, "scale": 1e5, "unit": 1, "kink": 0} | space
    arrays = {key: np.full(len(start), value, dtype=float) for key, value in fields.items()}
    return Ledger(outcomes, Space(**arrays), max_evaluations)


def bowl(*centre):
    return lambda x: 1e10 + float(np.sum((x - centre) ** 2))


def path(ledger):
    return [seen.x.tolist() for seen in ledger.history if seen.on_path]


def test_stepsize_follows_the_papers_rule():
    batches = []
    ledger = ledger_of(lambda x: 2 * abs(x[0] - 40_000) + x[1], [0, 100_000], batches=batches)
    minimize(ledger, "stepsize", PAPER, "convex")
    assert batches[:5] == [
        [[0, 100_000]],
        [[1, 100_000], [0, 100_001]],  # a gradient is one batch
        [[30_000, 85_000]],  # the largest change is δ_max
        [[30_001, 85_000], [30_000, 85_001]],
        [[60_000, 70_000]],  # dearer, so the step is halved
    ]
    assert path(ledger)[:3] == [[0, 100_000], [30_000, 85_000], [45_000, 77_500]]


def test_stepsize_accepts_its_shortest_step_and_stops_after_k_max():
    ledger = ledger_of(lambda x: abs(x[0] - 1000) * (1 if x[0] > 1000 else 2), [1000])
    minimize(ledger, "stepsize", Steps(800, 200, patience=1), "convex")
    assert [seen.x[0] for seen in ledger.history] == [1000, 1001, 200, 600, 800]
    assert path(ledger) == [[1000], [800]]
    assert ledger.best(NO_CONSTRAINT).x == [1000]


def test_stepsize_is_not_slowed_by_a_blocked_direction_and_stops_in_a_corner():
    ledger = ledger_of(lambda x: 1000 * x[0] - x[1], [0, 0], upper=50_000)
    minimize(ledger, "stepsize", PAPER, "convex")
    assert path(ledger) == [[0, 0], [0, 30_000], [0, 50_000]]
    assert ledger.history[-1].x.tolist() == [0, 49_999]


@pytest.mark.parametrize("method", ["auto", "trust-region"])
@pytest.mark.parametrize("scale", [1e-2, 10, 1e5, 1e8])
def test_a_minimum_on_a_bound_is_exact_at_any_scale(method, scale):
    batches = []
    centre = np.array([2.5, -1, 9]) * scale
    ledger = ledger_of(
        lambda x: 1 + float(np.sum(((x - centre) / scale) ** 2)),
        np.array([20, 7, 0]) * scale,
        upper=np.array([1e3, 1e3, 0.3]) * scale,
        scale=scale,
        batches=batches,
    )
    minimize(ledger, method, PAPER, "convex")
    best = ledger.best(NO_CONSTRAINT).x
    assert best[0] == pytest.approx(2.5 * scale, rel=1e-2)
    assert best[1:].tolist() == [0, 0.3 * scale]
    points = [tuple(point) for batch in batches for point in batch]
    assert len(points) == len(set(points)) == len(ledger)


@pytest.mark.parametrize("start", [0, 70_000, 900_000])
@pytest.mark.parametrize(("wanted", "expected"), [(40_000, 40_000), (80_000, 70_000), (2e5, 1.5e5)])
def test_a_kink_is_landed_on_or_crossed(start, wanted, expected):
    def cost(x):
        return bowl(wanted, 3e5)(x) + 1e5 * max(x[0] - 70_000, 0)

    ledger = ledger_of(cost, [start, 0], kink=[70_000, 0])
    minimize(ledger, "trust-region", PAPER, "convex")
    best = ledger.best(NO_CONSTRAINT).x
    assert best == pytest.approx([expected, 3e5], rel=1e-2)
    assert (best[0] == 70_000) == (expected == 70_000)


@pytest.mark.parametrize("start", [[0, 0, 0], [9e5, 1e5, 0], [2e5, 8e5, 5e5]])
def test_a_sharp_ridge_is_followed(start):
    def cost(x):
        off_ridge = abs(x[0] - 2 * x[1]) + abs(x[1] + x[2] - 5e5)
        return 1e6 + 20 * off_ridge + abs(x[0] - 6e5)

    ledger = ledger_of(cost, start)
    minimize(ledger, "auto", PAPER, "convex")
    assert ledger.best(NO_CONSTRAINT).cost == pytest.approx(1e6, rel=1e-3)


def test_auto_leaves_a_local_minimum_of_a_rugged_cost():
    def cost(x):
        return 100 + ((x[0] - 6e4) / 4e4) ** 2 - np.cos((x[0] - 6e4) / 2500)

    ledger = ledger_of(cost, [28_000])
    minimize(ledger, "auto", PAPER, "rugged")
    assert ledger.best(NO_CONSTRAINT).x[0] == pytest.approx(6e4, abs=200)
    before = takewhile(lambda seen: seen.method != "scatter", ledger.history)
    assert min(before, key=lambda seen: seen.cost).x[0] != pytest.approx(6e4, abs=5000)


def test_max_evaluations_holds_even_inside_a_batch():
    ledger = ledger_of(bowl(1e5, 1e5, 1e5), [0, 0, 0], max_evaluations=3)
    with pytest.raises(OutOfEvaluations):
        minimize(ledger, "auto", PAPER, "convex")
    assert len(ledger) == 3


def test_a_constraint_that_is_flat_along_every_axis_is_met():
    ledger = ledger_of(
        lambda x: 1e5 + x[0] + 4 * x[1],
        [0, 0],
        excess=lambda x: [np.log(2 / (1 + x.prod() / 4e10))],
    )
    minimize(ledger, "auto", PAPER, "convex")
    best = ledger.best(meet(ledger, np.zeros(1)))
    assert best.excess[0] <= 0
    assert best.cost == pytest.approx(1e5 + 4e5 + 4e5, rel=1e-4)


def test_a_constraint_out_of_reach_gives_the_cheapest_of_the_nearest_points():
    ledger = ledger_of(np.sum, [0, 0], upper=[5e4, 1e8], excess=lambda x: [1 - x[0] / 1e5])
    minimize(ledger, "auto", PAPER, "convex")
    allowed = meet(ledger, np.zeros(1))
    assert allowed == pytest.approx([0.5])
    assert ledger.best(allowed).x == pytest.approx([5e4, 0])
