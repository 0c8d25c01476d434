"""The search on cost functions whose minima are known."""

import numpy as np
import pytest

from smart_invest._search.methods import (
    Descent,
    EvaluationCache,
    OutOfEvaluations,
    Score,
    Space,
    Steering,
    Steps,
    hopping,
    meet,
    minimize,
)

PAPER = Steps(max_step=30_000, min_step=250, patience=3)


def cache_of(cost, start, *, constraints=None, max_evaluations=None, batches=None, **space):
    fields = {"start": start, "lower": 0, "upper": 1e8, "scale": 1e5, "unit": 1, "kink": 0}
    fields |= {"jump": 0} | space
    arrays = {key: np.full(len(start), value, dtype=float) for key, value in fields.items()}
    steps = 1e-8 * arrays["scale"]

    def figures(x):
        return np.array([cost(x), *(constraints(x) if constraints else [])])

    def score(x, wanted):
        here = figures(x)
        gradients = np.array([figures(near) - here for near in x + np.diag(steps)]).T / steps
        return Score(
            here[0], here[1:], abs(here[0]), None if wanted is None else gradients * wanted
        )

    def scores(points, _parameters, wanted):
        if batches is not None:
            batches.append(points.tolist())
        return [score(x, wanted) for x in points]

    return EvaluationCache(scores, Space(**arrays, least_step=0 * steps), max_evaluations)


def search(cache, method="auto", steps=PAPER, hops=0, **keys):
    return minimize(Descent(cache, True, hops), method, steps, [cache.space.start], **keys)


def solve_within_limit(cache):
    """Dispatch cannot respond to its price."""
    steering = Steering(amounts=np.ones(1), most=np.zeros(1), markup=1.05, blends={})
    cache.begin_phase((0.0,))
    return meet(Descent(cache, thorough=True), steering, search(cache), np.zeros(1))


def search_within_limit(cache):
    return solve_within_limit(cache).evaluation


def bowl(*centre):
    return lambda x: 1e10 + float(np.sum((x - centre) ** 2))


def path(cache):
    return [evaluation.x.tolist() for evaluation in cache.history if evaluation.on_path]


def test_stepsize_follows_the_papers_rule():
    batches = []
    cache = cache_of(lambda x: 2 * abs(x[0] - 40_000) + x[1], [0, 100_000], batches=batches)
    search(cache, "stepsize")
    assert batches[:5] == [
        [[0, 100_000]],
        [[1, 100_000], [0, 100_001]],  # a gradient is one batch
        [[30_000, 85_000]],  # the largest change is δ_max
        [[30_001, 85_000], [30_000, 85_001]],
        [[60_000, 70_000]],  # more expensive, so the step is halved
    ]
    assert path(cache)[:3] == [[0, 100_000], [30_000, 85_000], [45_000, 77_500]]


def test_stepsize_accepts_its_shortest_step_and_stops_after_k_max():
    cache = cache_of(lambda x: abs(x[0] - 1000) * (1 if x[0] > 1000 else 2), [1000])
    search(cache, "stepsize", Steps(800, 200, patience=1))
    assert [evaluation.x[0] for evaluation in cache.history] == [1000, 1001, 200, 600, 800]
    assert path(cache) == [[1000], [800]]
    assert cache.best().x == [1000]


def test_stepsize_is_not_slowed_by_a_blocked_direction_and_stops_in_a_corner():
    cache = cache_of(lambda x: 1000 * x[0] - x[1], [0, 0], upper=50_000)
    search(cache, "stepsize")
    assert path(cache) == [[0, 0], [0, 30_000], [0, 50_000]]
    assert cache.history[-1].x.tolist() == [0, 49_999]


@pytest.mark.parametrize("method", ["auto", "trust-region"])
@pytest.mark.parametrize("scale", [1e-2, 10, 1e5, 1e8])
def test_a_minimum_on_a_bound_is_exact_at_any_scale(method, scale):
    batches = []
    centre = np.array([2.5, -1, 9]) * scale
    cache = cache_of(
        lambda x: 1 + float(np.sum(((x - centre) / scale) ** 2)),
        np.array([20, 7, 0]) * scale,
        upper=np.array([1e3, 1e3, 0.3]) * scale,
        scale=scale,
        batches=batches,
    )
    best = search(cache, method).x
    assert best[0] == pytest.approx(2.5 * scale, rel=1e-2)
    assert best[1:].tolist() == [0, 0.3 * scale]
    points = [tuple(point) for batch in batches for point in batch]
    assert len(points) == len(set(points)) == len(cache)


@pytest.mark.parametrize("method", ["auto", "trust-region"])
@pytest.mark.parametrize("start", [0, 70_000, 900_000])
@pytest.mark.parametrize(("wanted", "expected"), [(40_000, 40_000), (80_000, 70_000), (2e5, 1.5e5)])
def test_a_kink_is_landed_on_or_crossed(method, start, wanted, expected):
    def cost(x):
        return bowl(wanted, 3e5)(x) + 1e5 * max(x[0] - 70_000, 0)

    cache = cache_of(cost, [start, 0], kink=[70_000, 0], jump=[1e5, 0])
    best = search(cache, method).x
    assert best == pytest.approx([expected, 3e5], rel=1e-2)
    assert (best[0] == 70_000) == (expected == 70_000)


@pytest.mark.parametrize("start", [[0, 0, 0], [9e5, 1e5, 0], [2e5, 8e5, 5e5]])
def test_a_sharp_ridge_is_followed(start):
    def cost(x):
        off_ridge = abs(x[0] - 2 * x[1]) + abs(x[1] + x[2] - 5e5)
        return 1e6 + 20 * off_ridge + abs(x[0] - 6e5)

    cache = cache_of(cost, start)
    search(cache)
    assert cache.best().cost == pytest.approx(1e6, rel=1e-3)


def test_auto_leaves_a_local_minimum_of_a_rugged_cost():
    def cost(x):
        return 100 + ((x[0] - 6e4) / 4e4) ** 2 - np.cos((x[0] - 6e4) / 2500)

    assert search(cache_of(cost, [12_000]), is_rugged=True).x[0] == pytest.approx(6e4, abs=200)


def test_a_finite_step_finds_what_gradients_cannot():
    def cost(x):
        return bowl(5e4, 3e4)(x) - 1e8 * (x[0] > 51_000)

    best = search(cache_of(cost, [5e4, 3e4]))
    assert best.x[0] > 51_000


def test_a_negligible_capacity_is_not_left_in_the_answer():
    assert search(cache_of(bowl(3e5, 20), [0, 9e4])).x[1] == 0


def test_max_evaluations_holds_even_inside_a_batch():
    cache = cache_of(bowl(1e5, 1e5, 1e5), [0, 0, 0], max_evaluations=3)
    with pytest.raises(OutOfEvaluations):
        search(cache)
    assert len(cache) == 3


def test_a_constraint_that_is_flat_along_every_axis_is_met():
    cache = cache_of(
        lambda x: 1e5 + x[0] + 4 * x[1],
        [0, 0],
        constraints=lambda x: [np.log(2 / (1 + x.prod() / 4e10))],
    )
    best = search_within_limit(cache)
    assert best.constraints[0] <= 0
    assert best.cost == pytest.approx(1e5 + 4e5 + 4e5, rel=1e-4)


def test_a_constraint_out_of_reach_gives_the_cheapest_of_the_nearest_points():
    cache = cache_of(np.sum, [0, 0], upper=[5e4, 1e8], constraints=lambda x: [1 - x[0] / 1e5])
    assert search_within_limit(cache).x == pytest.approx([5e4, 0])


def test_a_multiplier_is_the_slope_of_the_optimal_cost():
    cache = cache_of(bowl(1e5, 1e5), [0, 0], constraints=lambda x: [x.sum() / 1e5 - 1])
    best, [multiplier] = solve_within_limit(cache)
    assert best.x == pytest.approx([5e4, 5e4], rel=1e-2)
    assert multiplier == pytest.approx(2 * 5e4 * 1e5, rel=1e-2)


def test_a_dozen_capacities_take_few_evaluations_where_the_cost_is_smooth():
    centre, weights = np.r_[np.full(9, -4e4), 3e4, 8e4, 5e3], np.linspace(0.2, 3, 12)
    cache = cache_of(lambda x: 1e10 + float(weights @ (x - centre) ** 2), [5e4] * 12)
    best = minimize(Descent(cache, thorough=False), "auto", PAPER, [cache.space.start])
    assert best.x == pytest.approx(centre.clip(0), abs=1000)
    assert len(cache) <= 20


def test_hops_find_a_basin_that_no_step_along_an_axis_reaches():
    def cost(x):
        upper, lower = (np.hypot(*(x - centre)) / 1e5 for centre in ([1e5, 1e5], [5e4, 6e4]))
        return 100 + min(upper, 2 * lower - 0.5) * 10

    assert search(cache_of(cost, [1.2e5, 1.2e5])).cost == pytest.approx(100, rel=1e-3)
    assert search(cache_of(cost, [1.2e5, 1.2e5]), hops=500).cost == pytest.approx(95, rel=1e-3)


def test_a_far_hop_finds_a_narrow_basin_at_the_end_of_a_range():
    """The second variable is like a trust. Wide hops draw it between 0.2 and 1.8."""

    def cost(x):
        return 100 + 10 * (x[0] / 1e5 - 1) ** 2 + min(10 * (x[1] - 1) ** 2, 200 * x[1] - 5)

    trust = {"upper": [1e8, 2], "scale": [1e5, 0.2], "unit": [1, 1e-5]}
    best = search(cache_of(cost, [1.2e5, 1.2], **trust), hops=800)
    assert (best.cost, best.x[1]) == (pytest.approx(95, rel=1e-3), 0)


@pytest.fixture
def hop_starts(monkeypatch):
    starts, descended = [], hopping._descended

    def recorded(cache, x, *others):
        starts.append(x)
        return descended(cache, x, *others)

    monkeypatch.setattr(hopping, "_descended", recorded)
    return starts


def cones(*minima):
    """Each minimum is its place on both axes, in units of 100,000, and its cost."""
    return lambda x: min(usd + 40 * np.hypot(*(x / 1e5 - at)) for at, usd in minima)


@pytest.mark.parametrize(("minima", "hops"), [([(1, 100)], 12), ([(1, 100), (0.6, 102)], 24)])
def test_each_minimum_that_is_found_earns_more_hops(hop_starts, minima, hops):
    search(cache_of(cones(*minima), [1.2e5, 1.2e5]), hops=4000)
    assert len(hop_starts) == hops


@pytest.mark.parametrize(("most", "allowed"), [(1e4, [100]), (8e4, [100, 400]), (2e5, [400])])
def test_hops_are_few_until_they_lead_to_a_minimum_within_the_limit(monkeypatch, most, allowed):
    """The first minimum is at 100,000, and the lower one at 60,000."""
    given, explore = [], hopping.explore

    def recorded(*arguments, **keys):
        given.append(keys["most_evaluations"])
        return explore(*arguments, **keys)

    monkeypatch.setattr(hopping, "explore", recorded)
    cost = cones((1, 100), (0.6, 95))
    cache = cache_of(cost, [9e4, 9e4], constraints=lambda x: [x[0] / most - 1])
    descent = Descent(cache, True, 400, thresholds=np.zeros(1))
    assert minimize(descent, "auto", PAPER, [cache.space.start]).cost < 96
    assert given == allowed


@pytest.mark.parametrize("noise", [-1e-15, 1e-15])
@pytest.mark.parametrize("beyond", [0, 0.5])
def test_of_points_that_differ_only_in_the_last_digits_the_first_is_best(noise, beyond):
    cache = cache_of(
        lambda x: 1e8 * (1 + noise * x[0]), [0], constraints=lambda x: [beyond * (1 + noise * x[0])]
    )
    first, _ = cache.evaluate([np.zeros(1), np.ones(1)], "probe")
    assert cache.best(np.zeros(1)) is first


def test_the_last_digits_of_the_cost_do_not_move_the_points_that_are_tried():
    def tried(factor):
        cache = cache_of(lambda x: factor * (bowl(3e4, 8e4)(x) + 1e5 * abs(x[0] - x[1])), [0, 0])
        search(cache)
        return [evaluation.x.tolist() for evaluation in cache.history[:8]]

    assert tried(1) == tried(1 + 1e-12)
