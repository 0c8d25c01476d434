"""The plots of one result show its numbers."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest
from matplotlib import dates
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose

import smart_invest as si
from report.conftest import LOAD_MW, ODD_NAMES
from report.drawn import extents, hour_middles, labelled, legend
from smart_invest import plots
from systems import gas_only, hourly, mixed


def test_dispatch_stacks_each_output_up_to_the_load(simulated):
    [axes] = plots.dispatch(simulated, start=100, hours=300).axes
    hours, places = simulated.hourly.iloc[100:400], hour_middles(axes, 300)
    charging = hours["battery_mw"].clip(upper=0)
    layers = {
        name: hours[f"{name}_mw"].clip(lower=0) for name in ("coal", "gas", "wind", "battery")
    }
    top = np.zeros(300)
    for name, power_mw in layers.items():
        assert_allclose(extents(labelled(axes, name), places), [top, top + power_mw], atol=1e-9)
        top = top + power_mw
    assert_allclose(extents(labelled(axes, "battery charging"), places)[0], charging)
    low, high = extents(labelled(axes, "Curtailed"), places)
    assert_allclose(high - low, hours["curtailed_mw"], atol=1e-9)
    assert_allclose(low + charging - hours["spilled_mw"], hours["load_mw"])
    assert_allclose(labelled(axes, "Load").get_ydata()[:-1], hours["load_mw"])
    assert_allclose(labelled(axes, "coal committed").get_ydata()[:-1], hours["coal_committed_mw"])


def test_dispatch_shows_shed_load_and_cuts_the_week_to_the_run(nine_hours):
    figure = plots.dispatch(nine_hours)
    [axes] = figure.axes
    low, high = extents(labelled(axes, "Shed load"), np.arange(9) + 0.5)
    assert_allclose([high - low, high], [[0, 0, 0, 20, 30, 0, 0, 0, 0], LOAD_MW])
    assert legend(figure) == ["gas", "Shed load", "Load", "2 h with load shed"]
    assert (axes.get_xlim(), axes.get_xlabel()) == ((0, 9), "Hour of the run")


@pytest.mark.parametrize("peak_mw", [150, 95], ids=["load shed", "largest swing"])
def test_the_default_week_is_where_something_happens(peak_mw):
    load_mw = np.full(2000, 50.0)
    load_mw[1500:1503] = peak_mw
    first, last = plots.dispatch(si.simulate(gas_only(load_mw))).axes[0].get_xlim()
    assert first <= 1500 < 1503 <= last == first + 168


@pytest.mark.parametrize(
    "start", [48, np.int64(48), "2021-01-03", "2021-01-02T19:00-05:00", pd.Timestamp("2021-01-03")]
)
def test_start_is_an_hour_or_a_time(simulated, start):
    limits = plots.dispatch(simulated, start, hours=24).axes[0].get_xlim()
    assert_allclose(limits, dates.datestr2num(["2021-01-03", "2021-01-04"]), rtol=1e-12)


@pytest.mark.parametrize("start", [-1, 1500, 2.5, "2020-12-31 23:30", "soon", "03/01/2021"])
def test_a_start_outside_the_run_is_refused(simulated, start):
    with pytest.raises(si.InputError, match="from 0 to 1499, or a time from 2021-01-01 00:00"):
        plots.dispatch(simulated, start)


@pytest.mark.parametrize("hours", [0, 1.5, float("nan")])
def test_hours_must_be_whole(simulated, hours):
    with pytest.raises(si.InputError, match="hours is"):
        plots.dispatch(simulated, hours=hours)


@pytest.mark.parametrize(("mw", "unit"), [(1e-3, "kW"), (1, "MW"), (1e3, "GW"), (1e6, "TW")])
def test_units_follow_the_size_of_the_system(mw, unit):
    result = si.simulate(gas_only([50 * mw, 80 * mw], capacity=100 * mw))
    [axes] = plots.dispatch(result).axes
    assert axes.get_ylabel() == f"Power ({unit})"
    assert_allclose(labelled(axes, "Load").get_ydata()[:2], [50, 80])


def test_storage_is_hourly_for_a_short_run(oddly_named):
    [axes] = plots.storage(oddly_named).axes
    levels, capacity = axes.lines
    assert_allclose(levels.get_ydata(), oddly_named.hourly[f"{ODD_NAMES['battery']}_level_mwh"])
    assert capacity.get_ydata()[0] == 120


def test_storage_is_by_day_and_week_for_a_long_run(simulated):
    [axes] = plots.storage(simulated).axes
    levels = simulated.hourly["battery_level_mwh"].to_numpy()
    days, noons = levels[: 62 * 24].reshape(62, 24), axes.get_xlim()[0] + np.arange(62) + 0.5
    assert_allclose(extents(axes.collections[0], noons), [days.min(axis=1), days.max(axis=1)])
    assert_allclose(axes.lines[0].get_ydata()[:8], levels[: 8 * 168].reshape(8, 168).mean(axis=1))


def test_forecasts_stand_at_the_hour_that_they_were_for():
    wind = np.linspace(0, 1, 100)
    table = np.repeat(np.arange(100)[:, None] / 200, 36, axis=1)
    scenario = mixed(hours=100)
    scenario["series"]["wind"] = {"values": hourly(wind), "forecast": table}
    figure = plots.forecasts(si.simulate(scenario))
    [axes] = figure.axes  # The load is foreseen perfectly.
    places, forecast = axes.lines[0].get_data()
    assert legend(figure)[1] == "Forecast 24 h before"
    assert_allclose(places, hour_middles(axes, 100), rtol=1e-12)
    assert_allclose(forecast[24:], np.arange(76) / 2)
    corners = labelled(axes, "wind").get_paths()[0].vertices
    assert_allclose([corners[corners[:, 0] == x, 1].max() for x in places], 100 * wind)


def test_the_supply_stack_is_in_merit_order_after_tax():
    scenario = si.load(mixed(hours=50)).set({"economics.co2_usd_per_t": 70})
    [axes] = plots.supply_stack(si.simulate(scenario)).axes
    edges, usd_per_mwh = axes.lines[0].get_data()
    assert_allclose([edges[1:], usd_per_mwh[:-1]], [[40, 70, 100, 130], [90, 95, 98, 125]])
    gas = [path.get_extents().extents for path in labelled(axes, "gas").get_paths()]
    assert_allclose(gas, [[40, 0, 70, 95], [100, 0, 130, 125]])


def test_the_cost_bars_add_up_to_the_total_with_a_subsidy_and_shed_load():
    changes = {"tech.wind.incentive_usd_per_mwh": 50, "tech.gas": None}
    result = si.simulate(si.load(mixed(hours=300)).set(changes))
    [axes] = plots.costs(result).axes
    investment, operation = axes.containers
    size = {"Cost ($ thousand)": 1e3, "Cost ($ million)": 1e6}[axes.get_xlabel()]
    assert [name.get_text() for name in axes.get_yticklabels()][-1] == "Shed load"
    assert size * sum(bar.get_width() for bar in axes.patches) == pytest.approx(
        result.total_cost_usd
    )
    assert operation[0].get_x() == 0 > operation[0].get_width()
    assert size * investment[0].get_width() == pytest.approx(150 * 9e4 * 300 / 8760)


def test_prices_fall_from_the_highest(nine_hours):
    curve, mean = plots.prices(nine_hours).axes[0].lines
    assert_allclose(curve.get_ydata()[:-1], [3000] * 2 + [10] * 7)
    assert_allclose(curve.get_xdata()[2], 100 * 2 / 9)
    assert mean.get_ydata()[0] == pytest.approx(6070 / 9)


def test_search_shows_every_evaluation_the_path_and_the_answer(compared):
    costs, sizes = plots.search(compared).axes
    tried, path, answer = costs.lines
    history = compared.history
    size = compared.total_cost_usd / answer.get_ydata()[0]
    assert costs.get_ylabel() == f"Total cost\n($ {'thousand' if size < 2e3 else 'million'})"
    assert_allclose(size * tried.get_ydata(), history["total_cost_usd"])
    assert_allclose(path.get_xdata(), np.flatnonzero(history["on_path"]) + 1)
    assert_allclose(labelled(sizes, "wind").get_ydata(), history["wind"][history["on_path"]])


def test_members_shows_the_seen_and_the_unseen(compared):
    [axes] = plots.members(compared).axes
    seen, unseen, mean, cvar = (np.array(line.get_xdata()) for line in axes.lines)
    size = compared.total_cost_usd / mean[0]
    assert [name.get_text() for name in axes.get_yticklabels()] == ["year 1", "year 2", "year 3"]
    assert_allclose(size * seen, [member["total_cost_usd"] for member in compared.members])
    assert_allclose(size * unseen, [compared.unseen["total_cost_usd"]])
    assert size * cvar[0] == pytest.approx(compared.cvar_usd)


def test_many_members_make_a_distribution():
    result = si.simulate(gas_only([hourly([load_mw] * 2) for load_mw in range(50, 0, -2)]))
    usd, percent = plots.members(result).axes[0].lines[0].get_data()
    assert_allclose([usd, percent], [np.arange(1000, 0, -40), np.arange(100, 0, -4)])


@pytest.mark.parametrize(
    ("plot", "result", "cause"),
    [
        (plots.storage, "nine_hours", "no storage"),
        (plots.forecasts, "nine_hours", "no imperfect forecast"),
        (plots.search, "nine_hours", "no search history"),
        (plots.members, "nine_hours", "a single run"),
        (plots.dispatch, "interrupted", "no hourly table"),
        (plots.storage, "interrupted", "no hourly table"),
        (plots.prices, "interrupted", "no hourly table"),
    ],
)
def test_a_plot_that_does_not_apply_says_why(plot, result, cause, request):
    with pytest.raises(si.InputError, match=cause):
        plot(request.getfixturevalue(result))


def test_a_technology_has_one_colour_in_every_figure(simulated, nine_hours):
    found = [
        labelled(plot(result).axes[0], "gas").get_facecolor()[0]
        for plot in (plots.dispatch, plots.supply_stack)
        for result in (simulated, nine_hours)
    ]
    found.append(plots.costs(simulated).axes[0].patches[3].get_facecolor())
    assert {to_hex(color).upper() for color in found} == {plots.colors(["gas"])["gas"]}


@pytest.mark.filterwarnings("ignore:Glyph")
def test_names_are_plain_text(oddly_named):
    # As a formula, "$wind^$" would not even parse.
    dispatch, costs = plots.dispatch(oddly_named), plots.costs(oddly_named)
    for figure in (dispatch, costs):
        figure.savefig(io.BytesIO(), format="svg")
    assert set(ODD_NAMES.values()) <= set(legend(dispatch))
    assert set(ODD_NAMES.values()) <= {name.get_text() for name in costs.axes[0].get_yticklabels()}


def test_only_synthetic_data_is_marked(simulated):
    assert plots.costs(si.simulate("backstop")).get_suptitle() == "Costs (synthetic data)"
    assert plots.costs(simulated).get_suptitle() == "Costs"


def test_a_figure_shows_in_a_notebook_and_pickles(nine_hours):
    figure = pickle.loads(pickle.dumps(plots.dispatch(nine_hours)))
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert figure.canvas.manager is None  # pyplot does not hold it.


@pytest.mark.parametrize(("gas_mw", "right", "note"), [(10, 82.4, False), (1000, 120, True)])
def test_the_supply_stack_shows_the_peak_but_not_all_of_a_vast_backstop(gas_mw, right, note):
    [axes] = plots.supply_stack(si.simulate(gas_only([40, 80], capacity=gas_mw))).axes
    assert [line.get_xdata()[0] for line in axes.lines[1:]] == [60, 80]
    assert axes.get_xlim() == pytest.approx((0, right))
    assert axes.get_xlabel().endswith("of 1,000 in all") == note
