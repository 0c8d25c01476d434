"""A technology may have a name that looks like a store's power, or like a key of the policy."""

from dataclasses import replace

import pytest

import smart_invest as si
from villages import village

HOURS = 48


def scenario(*names):
    """A village with more wind farms, which have these names."""
    farm = {"kind": "variable", "series": "wind", "capacity": 1, "fixed_cost": 1e5}
    keys = village(hours=HOURS).to_dict()
    keys["tech"] |= {name: farm | {"optimize": True, "max_capacity": 2} for name in names}
    keys["tech"]["battery"]["power"] = {"optimize": True, "fixed_cost": 1e4, "capacity": 1}
    keys["tech"]["battery"].pop("duration_h", None)
    return si.load(keys)


@pytest.fixture(scope="module")
def beside_gas():
    return si.optimize(scenario("gas.power"))


def lines(figure):
    return {line.get_label(): line for axes in figure.axes for line in axes.lines}


def rows_of_capacities(result):
    table = next(block for block in str(result).split("\n\n") if "Existing" in block)
    return [row.split()[0] for row in table.splitlines()[1:]]


@pytest.mark.parametrize("name", ["gas.power", "oil.power", "gas.charge_power"])
def test_it_is_printed_in_its_own_place(name):
    result = si.simulate(scenario("last", name))
    expected = ["wind", "solar", "battery", "battery.power", "gas", "last", name]
    assert rows_of_capacities(result) == expected
    assert name in result._repr_html_()


def test_a_charging_power_is_printed_below_its_store():
    result = si.simulate(scenario())
    capacity = result.capacity | {"battery.charge_power": 1.0}
    sizes = result.sizes | {"battery.charge_power": result.sizes["battery.power"]}
    rows = rows_of_capacities(replace(result, capacity=capacity, sizes=sizes))
    assert rows[2:] == ["battery", "battery.power", "battery.charge_power", "gas"]


def test_the_mix_gives_each_its_own_bar_and_colour(beside_gas):
    [axes] = si.plots.mix(beside_gas).axes
    assert [text.get_text() for text in axes.texts][-2:] == ["30 MW", "2 MW"]
    assert len({bar.get_facecolor() for bar in axes.containers[1]}) == 5


def test_the_plot_of_a_search_dashes_only_a_stores_power(beside_gas):
    drawn = lines(si.plots.search(beside_gas))
    assert [drawn[name].get_linestyle() for name in ("gas.power", "battery.power")] == ["-", "--"]
    assert drawn["battery.power"].get_color() == drawn["battery"].get_color()


def test_the_plot_of_a_sweep_tells_it_from_gas():
    table = si.sweep(scenario("gas.power"), {'tech."gas.power".capacity': [1, 2]}, simulate=True)
    drawn = lines(si.plots.sweep(table))
    assert drawn["gas.power"].get_markerfacecolor() == drawn["gas.power"].get_color()
    assert drawn["gas.power"].get_color() != drawn["gas"].get_color()


def test_a_cost_map_gives_it_the_unit_of_a_capacity():
    points = {"gas.trust": [0, 50, 0, 50], "wind": [0, 0, 5, 5]}
    table = si.evaluate(scenario("gas.trust"), points)
    assert si.plots.cost_map(table, *points).axes[0].get_xlabel() == "gas.trust (MW)"
