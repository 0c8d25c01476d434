import smart_invest as si
from villages import village


def test_a_start_outside_the_bounds_moves_to_the_nearer_one():
    scenario = village().set(
        {
            "tech.wind": {"capacity": 500, "max_capacity": 4},
            "tech.solar": {"min_capacity": 2, "max_capacity": 2},
            "tech.battery.min_capacity": 1,
            "search": {"tune_theta": True, "min_theta": 1.1, "max_theta": 1.2},
        }
    )
    best = si.optimize(scenario)
    assert best.history.loc[0, ["wind", "solar", "battery", "theta"]].tolist() == [4, 2, 1, 1.1]
    assert (best.capacity["wind"], best.capacity["solar"]) == (4, 2)
    assert si.simulate(scenario).capacity["wind"] == 500
