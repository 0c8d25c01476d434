from itertools import combinations

from report.vision import distance
from smart_invest.plots import colors

USUAL = ["wind", "solar", "battery", "gas", "coal", "nuclear", "hydro"]


def test_usual_names_keep_their_colours_in_any_company():
    crowd = ["Wind 2", "a_wind", "big battery", *"abcdefghijklmnop", *USUAL]
    for name in USUAL:
        assert colors(crowd)[name] == colors([name])[name]


def test_a_word_in_a_name_decides_and_a_stores_power_follows_it():
    found = colors(["North Wind", "solar_pv2", "battery", "battery.power"])
    assert list(found.values()) == [*colors(USUAL[:3]).values(), found["battery"]]


def test_any_number_of_names_get_different_colours_whatever_their_order():
    names = [f"plant {number}" for number in range(100)]
    assert len(set(colors(names).values())) == 100
    assert colors(names) == colors(reversed(names))


def test_thirteen_colours_stay_apart_for_colour_blind_readers():
    palette = colors([*USUAL, *"abcdef"]).values()
    assert min(distance(*pair) for pair in combinations(palette, 2)) > 15
    assert distance("#D62728", "#2CA02C") < 15  # A red and a green that do not.
