"""The plots of the tables that `sweep` and `evaluate` give."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import smart_invest as si
from report.conftest import searchable
from report.drawn import labelled, legend
from smart_invest import plots
from smart_invest._report import sweep_picture, sweep_plot
from systems import gas_only, mixed

WIND, BATTERY, GAS = "tech.wind.capacity", "tech.battery.capacity", "tech.gas.cost_usd_per_mwh"


@pytest.fixture(scope="module")
def grid():
    return si.sweep(mixed(hours=50), {WIND: [200, 0, 100], BATTERY: [10, 80]}, simulate=True)


def test_one_key_shows_cost_changing_capacities_and_output(grid):
    table = grid[grid[BATTERY] == 80]
    figure = plots.sweep(table)
    cost, capacity, output = figure.axes
    ordered = table.sort_values(WIND)
    assert_allclose(cost.lines[0].get_data(), [[0, 100, 200], ordered["lcoe_usd_per_mwh"]])
    assert [line.get_label() for line in capacity.lines] == ["wind"]
    assert (capacity.get_ylabel(), output.get_ylabel()) == ("Capacity\n(MW)", "Net output\n(GWh)")
    assert_allclose(1e3 * labelled(output, "coal").get_ydata(), ordered["generation_mwh.coal"])
    assert labelled(output, "coal").get_color() == plots.colors("coal")["coal"]
    assert figure.get_suptitle() == "Sweep"


def test_a_second_key_gives_several_lines_even_from_csv(grid, tmp_path):
    grid.to_csv(tmp_path / "sweep.csv", index=False)
    figure = plots.sweep(pd.read_csv(tmp_path / "sweep.csv"), key=BATTERY)
    _, _, stores, share = figure.axes
    assert stores.get_ylabel() == "Capacity\n(MWh)"
    assert legend(figure)[-3:] == [f"wind.capacity = {mw}" for mw in (200, 0, 100)]
    expected = 100 * grid["renewable_share"][grid[WIND] == 100]
    assert_allclose(labelled(share, "wind.capacity = 100").get_data(), [[10, 80], expected])


def test_a_failed_point_leaves_a_gap_and_is_counted(grid):
    table = grid[grid[BATTERY] == 80].copy()
    table.loc[table[WIND] == 100, ["total_cost_usd", "lcoe_usd_per_mwh"]] = np.nan
    figure = plots.sweep(table.assign(synthetic=True))
    assert np.isnan(figure.axes[0].lines[0].get_ydata()).tolist() == [False, True, False]
    assert figure.get_suptitle() == "Sweep: 1 of 3 points failed (synthetic data)"


def test_a_key_of_words_keeps_its_order():
    words = ["persistence", "perfect"]
    table = si.sweep(mixed(hours=50), {"series.wind.forecast": words}, simulate=True)
    axes = plots.sweep(table).axes
    assert [label.get_text() for label in axes[-1].get_xticklabels()] == words
    assert_allclose(axes[0].lines[0].get_ydata(), table["lcoe_usd_per_mwh"])


@pytest.mark.parametrize(("prices", "scale"), [([1, 10, 100], "log"), ([1, 50, 100], "linear")])
def test_values_that_grow_by_factors_get_a_log_axis(prices, scale):
    axes = plots.sweep(si.sweep(gas_only([50, 60]), {GAS: prices}, simulate=True)).axes[-1]
    assert (axes.get_xscale(), axes.get_xlabel()) == (scale, f"{GAS} ($/MWh)")


def test_a_sweep_with_nothing_to_show_says_why(grid):
    with pytest.raises(si.InputError, match=f"no column 'tech.wind.capacty'.*{WIND}"):
        plots.sweep(grid, "tech.wind.capacty")
    with pytest.raises(si.InputError, match="12 sets of values"):
        plots.sweep(pd.concat([grid, grid]).assign(**{BATTERY: range(12)}))
    with pytest.raises(si.InputError, match="No point"):
        plots.sweep(grid.assign(total_cost_usd=np.nan))
    assert sweep_picture(sweep_plot(grid.assign(total_cost_usd=np.nan))) is None
    assert sweep_picture(sweep_plot(grid)).startswith(b"\x89PNG")


def test_a_sweep_builds_its_plot_once_for_its_picture_and_its_page(tmp_path, monkeypatch):
    built, sweep = [], plots.sweep
    monkeypatch.setattr(plots, "sweep", lambda table: built.append(table) or sweep(table))
    si.sweep(gas_only([50, 60]), {GAS: [1, 2]}, simulate=True, out=tmp_path)
    assert len(built) == 1
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "report.html").read_text().count("data:image/svg+xml") == 2


def test_the_contours_of_a_cost_map_hold_the_costs_that_they_say():
    x, y = (each.ravel() for each in np.meshgrid(np.linspace(0, 8e3, 41), np.linspace(0, 2, 41)))
    bowl_usd = -500 + ((x - 3e3) / 200) ** 2 + (20 * (y - 1.5)) ** 2
    table = pd.DataFrame({"wind": x, "theta": y, "total_cost_usd": bowl_usd})
    dearer = table.assign(total_cost_usd=bowl_usd + 1e3)
    figure = plots.cost_map(pd.concat([dearer, table]), "wind", "theta")
    axes = figure.axes[0]
    assert_allclose(axes.lines[0].get_xydata(), [[3, 1.5]])
    assert legend(figure) == ["Cheapest: -$500.00"]
    contours = axes.collections[0]
    for low, high, path in zip(
        contours.levels, contours.levels[1:], contours.get_paths(), strict=False
    ):
        gw, theta = path.vertices.T
        excess = (5 * (gw - 3)) ** 2 + (20 * (theta - 1.5)) ** 2
        assert low - 1 <= excess.min() <= excess.max() <= high + 1e-9
    assert contours.levels[-1] >= np.ptp(bowl_usd)


def test_a_cost_map_of_evaluate_has_units_and_paths(compared):
    wind, battery = np.meshgrid([0, 200, 400], [0, 2e3, 4e3])
    table = si.evaluate(searchable(hours=50), {"wind": wind.ravel(), "battery": battery.ravel()})
    axes = plots.cost_map(table, "wind", "battery").axes[0]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("wind (MW)", "battery (GWh)")
    axes = plots.cost_map(table, "wind", "battery", {"ours": compared}).axes[0]
    path = compared.history[compared.history["on_path"]]
    assert_allclose(labelled(axes, "ours").get_data(), [path["wind"], path["battery"] / 1e3])


def test_a_cost_map_of_synthetic_data_says_so():
    table = si.evaluate("backstop", {"wind": [0, 1e5, 0], "solar": [0, 0, 1e5]})
    assert plots.cost_map(table, "wind", "solar").get_suptitle() == "Cost map (synthetic data)"


@pytest.mark.parametrize(("y", "cause"), [("b", "one line"), ("a", "both"), ("c", "no column 'c'")])
def test_a_cost_map_needs_an_area(y, cause):
    table = pd.DataFrame({"a": [1, 2, 3], "b": [2, 4, 6], "total_cost_usd": [3, 1, 2]})
    with pytest.raises(si.InputError, match=cause):
        plots.cost_map(table, "a", y)
