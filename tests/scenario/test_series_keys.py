"""The unit, scale and forecast of a series, and the keys that follow one."""

import numpy as np
import pytest

import smart_invest as si

EXPORTS = {"kind": "demand", "capacity": 5, "price": "price"}


def forecasts(scenario, name, hour=0):
    return si.Stepper(scenario).forecasts(hour)[name]


def test_scale_and_add_follow_the_divisor_and_move_forecasts(on_files, frame):
    keys = {"divide_by": 2, "scale": 3, "add": 1, "forecast": {"column": "ahead"}}
    seen = forecasts(on_files.set({"series.load": keys}), "load")
    assert seen == pytest.approx(np.r_[frame.load[:1], frame.ahead[1:36]] * 1.5 + 1)


def test_scale_moves_tables_and_synthetic_series(small):
    table = {"series.load.forecast": np.full((72, 36), 7.0), "series.load.scale": 2}
    assert forecasts(small.set(table), "load")[1:].tolist() == [14] * 35
    grown = si.load("backstop").set({"series.load.scale": 1.2})
    assert si.simulate(grown).load_mwh == pytest.approx(1.2 * si.simulate("backstop").load_mwh)


def test_an_error_fades_and_stays_in_range(on_files, frame, tmp_path):
    frame.assign(ahead=0.9).to_csv(tmp_path / "year.csv")
    fading = on_files.set({"series.wind.forecast": {"column": "ahead", "fade_h": 4}})
    expected = 0.9 + (frame.wind.iloc[30] - 0.9) * np.exp(-np.arange(36) / 4)
    assert forecasts(fading, "wind", 30) == pytest.approx(expected)

    frame.assign(ahead=[0, 0.9] * 36).to_csv(tmp_path / "year.csv")
    assert forecasts(fading, "wind")[1] == 1


def test_a_forecast_column_may_be_in_another_table(on_files, frame, tmp_path):
    other = tmp_path / "ahead.csv"
    frame[["ahead"]][::-1].to_csv(other)
    beside = on_files.set({"series.load.forecast": {"column": "ahead", "fade_h": 3}})
    apart = beside.set({"series.load.forecast.file": other})
    assert apart.to_dict()["series"]["load"]["forecast"]["file"] == str(other)
    assert forecasts(apart, "load", 5) == pytest.approx(forecasts(beside, "load", 5))


@pytest.mark.parametrize("forecast", ["persistence", "sampled"])
def test_prices_may_be_negative_under_any_forecast(small, forecast):
    usd = 40 * np.sin(np.arange(72) / 5)
    scenario = small.set({"series.price": {"values": usd, "forecast": forecast}, "tech.x": EXPORTS})
    assert forecasts(scenario, "price", 20).min() < 0
    assert si.check(scenario).to_dict()["series"]["price"]["unit"] == "$/MWh"
    assert si.simulate(scenario).generation_mwh["x"] < 0


def test_one_fuel_price_moves_old_and_new_plant():
    def cheapest(usd):
        found = si.check(si.load("modern").set({"economics.fuel_usd_per_mmbtu.gas": usd}))
        plant = found.to_dict()["technologies"]
        return np.array([plant[name]["min_price_usd_per_mwh"] for name in ("gas_cc", "new_gas")])

    old_usd, new_usd = cheapest(5) - cheapest(4)
    assert new_usd == pytest.approx(9.72)
    assert 6 < old_usd < 8


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"tech.gas.price": "wind"}, "tech.gas.price is .wind., whose unit is share of capacity"),
        ({"tech.gas.profile": "load"}, "tech.gas.profile is .load., whose unit is MW"),
        ({"series.mw": {"values": [50] * 72}, "tech.gas.profile": "mw"}, "series.mw.*a share"),
        ({"series.q": {"values": [-1] * 72}, "tech.battery.inflow": "q"}, "series.q.*negative"),
        ({"series.wind.scale": 2}, "series.wind.*once `scale`"),
        ({"series.p": {"synthetic": "load"}, "tech.gas.price": "p"}, "series.p.synthetic"),
        ({"series.wind.forecast": {"rmse": 0.1, "fade_h": 3}}, "forecast.fade_h"),
        ({"tech.coal.min_output": 1.2}, "tech.coal.min_output is 1.2"),
        ({"tech.gas.start_usd_per_mw": 5}, "start_usd_per_mw is a key of slow"),
        ({"tech.wind.trust": -1}, "tech.wind.trust"),
        ({"tech.battery.value_when_full_usd_per_mwh": 5}, "value_when_full_usd_per_mwh is 5"),
        ({"tech.gas.fuel": "gas"}, "tech.gas.heat_rate_mmbtu_per_mwh is missing"),
        ({"tech.gas": {"fuel": "gas", "heat_rate_mmbtu_per_mwh": 7}}, "fuel_usd_per_mmbtu.gas"),
    ],
)
def test_bad_input_names_its_key(small, changes, words):
    with pytest.raises(si.InputError, match=words):
        si.check(small.set(changes))
