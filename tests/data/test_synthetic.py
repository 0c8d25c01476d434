"""The synthetic years and fleet are like PJM's."""

import json

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from smart_invest._data.synthetic import FUELS, START, fleet, weather
from smart_invest._data.synthetic.weather_model import STATISTICS


@pytest.fixture(scope="module")
def years():
    """Ten years, with their local standard time."""
    time = pd.date_range(START, periods=8760, freq="h").tz_convert("Etc/GMT+5")
    return pd.concat(pd.DataFrame(weather(seed), time) for seed in range(10))


def test_a_seed_fixes_the_year():
    first, again, other = weather(3), weather(3), weather(4)
    assert list(first) == ["load", "wind", "solar"]
    for name, values in first.items():
        assert values.shape == (8760,)
        assert np.array_equal(values, again[name])
        assert not np.allclose(values, other[name])


def test_values_are_in_range_and_the_night_is_dark(years):
    assert years.load.between(55_000, 165_000).all()
    assert years.wind.between(0, 1).all()
    assert years.solar.between(0, 1).all()
    assert not years.solar.between_time("21:00", "02:00").any()


def test_days_weeks_and_seasons_have_their_shapes(years):
    by_hour, by_day, by_month = (
        years.groupby(part).mean()
        for part in (years.index.hour, years.index.day_of_week, years.index.month)
    )
    assert by_hour.solar.idxmax() in (11, 12)
    assert by_hour.load.idxmax() in (16, 17, 18)
    assert by_day.load[[5, 6]].max() < 0.97 * by_day.load[:5].min()
    assert by_month.load[4] < by_month.load[1] < by_month.load[7]
    assert by_month.wind[7] < 0.5 * by_month.wind[1]
    assert by_month.solar[12] < 0.5 * by_month.solar[6]


def test_calms_and_clouds_last_for_days(years):
    days = pd.DataFrame(years.to_numpy().reshape(-1, 24, 3).mean(axis=1), columns=years.columns)
    unusual = days - days.rolling(31, center=True).mean()
    assert unusual.wind.autocorr() > 0.25
    assert unusual.solar.autocorr() > 0.2
    assert days.wind.rolling(7).mean().min() < 0.07


@pytest.mark.parametrize(("gas", "low", "high"), [(100, 71.0, 77.0), (1000, 179.6, 204.1)])
def test_the_cheapest_system_costs_what_it_does_in_the_real_years(gas, low, high):
    scenario = si.load("backstop").set({"tech.gas.cost_usd_per_mwh": gas})
    best = [si.optimize(scenario.set({"seed": seed}), threads=1) for seed in range(10)]
    assert low < np.mean([result.lcoe_usd_per_mwh for result in best]) < high


def test_the_fleet_has_about_a_thousand_bands_in_four_classes():
    classes = fleet()
    by_type = [classes.pop(name)[:, 0].sum() for name in ("nuclear", "coal", "gas_cc", "peaker")]
    assert by_type == pytest.approx([33_432, 73_754, 25_570, 39_758])
    assert set(classes) == {"other_slow", "slow_fossil", "other_fast", "fast_fossil"}
    assert 950 <= sum(len(set(units[:, 1])) for units in classes.values()) <= 1050
    assert all(units.shape[1] == 5 and np.all(units >= 0) for units in classes.values())


def test_fast_plant_alone_covers_the_highest_load_of_any_seed():
    assert fleet()["fast_fossil"][:, 0].sum() > json.loads(STATISTICS.read_text())["load"]["high"]


@pytest.mark.parametrize("fuel", sorted(set(FUELS) - {"hydro"}))
def test_a_fuels_price_moves_its_units_by_their_heat_rates(fuel):
    cheap, dear = (np.vstack(list(fleet({fuel: usd}).values())) for usd in (0, 1))
    heat_rate = dear[:, 1] - cheap[:, 1]
    burning = heat_rate > 0
    assert 0 < burning.sum() < len(burning)
    assert 8 < np.average(heat_rate[burning], weights=cheap[burning, 0]) < 20
    assert np.array_equal(np.delete(cheap, 1, axis=1), np.delete(dear, 1, axis=1))


def mean_price(units, tax_usd_per_t, cheapest_mw):
    price = units[:, 1] + tax_usd_per_t * units[:, 2]
    order = np.argsort(price)
    used_mw = np.diff(np.minimum(np.cumsum(units[order, 0]), cheapest_mw), prepend=0)
    return np.average(price[order], weights=used_mw)


@pytest.mark.parametrize("name", ["other_slow", "slow_fossil", "fast_fossil"])
def test_the_stacks_cost_what_the_real_ones_do_under_any_tax(shared, name):
    table = pd.read_csv(shared / "data" / "pjm_fleet_2013.csv").query("`class` == @name")
    price = table.heat_rate_mmbtu_per_mwh * table.fuel_usd_per_mmbtu + table.vom_usd_per_mwh
    real = np.column_stack([table.capacity_mw, price, table.co2_t_per_mwh])
    for tax in (0, 50, 150):
        for mw in np.array([0.5, 0.85]) * table.capacity_mw.sum():
            ours = mean_price(fleet()[name], tax, mw)
            assert ours == pytest.approx(mean_price(real, tax, mw), rel=0.07)
