import copy
import pickle

import numpy as np
import pandas as pd
import pytest

import smart_invest as si


def tech(scenario, name):
    return scenario.to_dict()["tech"][name]


def test_set_leaves_the_original_alone(small):
    before = copy.deepcopy(small)
    changed = small.set({"economics.co2_usd_per_t": 100})
    small.to_dict()["series"]["load"]["values"][:] = 0
    assert changed.to_dict()["economics"]["co2_usd_per_t"] == 100
    assert small == before != changed
    with pytest.raises(AttributeError, match="cannot be changed"):
        small.seed = 3


def test_a_scenario_survives_pickle_and_to_dict(small, frame):
    scenario = small.set({"series.load.values": frame.load, "series.wind.forecast.rmse": 0.1})
    for again in (pickle.loads(pickle.dumps(scenario)), si.load(scenario.to_dict())):
        assert again == scenario
        assert hash(again) == hash(scenario)
    assert repr(scenario) == "<Scenario from scenario: wind, battery, coal, gas>"


def test_equality_sees_order_values_and_times_but_not_stated_defaults(small, frame):
    table = small.to_dict()
    table["tech"] = dict(reversed(table["tech"].items()))
    assert si.load(table) != small
    assert small.set({"operation.horizon_h": 36}) == small
    timed = small.set({"series.load.values": frame.load})
    assert timed != timed.set({"series.load.values": frame.load.shift(freq="1h")})
    assert timed != timed.set({"series.load.values": frame.load + 1e-9})


def test_arrays_and_frames_are_copied(small, frame):
    wind = frame.wind.to_numpy().copy()
    scenario = small.set({"series.load.values": frame, "series.wind.values": wind})
    expected = frame.copy(), wind.copy()
    frame.iloc[0, 0] = wind[0] = -1
    series = scenario.to_dict()["series"]
    pd.testing.assert_frame_equal(series["load"]["values"], expected[0])
    np.testing.assert_array_equal(series["wind"]["values"], expected[1])


def test_masked_values_are_gaps(small):
    scenario = small.set({"series.load.values": np.ma.masked_equal([1, -999, 3], -999)})
    np.testing.assert_array_equal(scenario.to_dict()["series"]["load"]["values"], [1, np.nan, 3])


def test_numpy_values_count_as_plain_ones(small):
    given = {
        "seed": np.int64(3),
        "operation.horizon_h": np.float64(48),
        "tech.gas.optimize": np.True_,
        "tech.gas.capacity": np.float32(2),
        "tech.coal.bands": np.array([[1, 2]]),
    }
    assert small.set(given) == small.set({key: value.tolist() for key, value in given.items()})


def test_technologies_are_added_last_removed_and_otherwise_keep_their_place(small):
    oil = {"tech.oil.kind": "fast", "tech.oil.bands": [[5, 200]]}
    replaced = {"tech.wind": {"kind": "storage", "capacity": 1}}
    changed = small.set(oil | replaced | {"tech.battery": None})
    assert list(changed.to_dict()["tech"]) == ["wind", "coal", "gas", "oil"]


def test_none_restores_a_default(small):
    assert tech(small.set({"tech.coal.ramp_up": None}), "coal")["ramp_up"] == 1
    assert small.set({"limits.max_co2_t": 5}).set({"limits": None}) == small
    priced = small.set({"economics.fuel_usd_per_mmbtu.gas": 5})
    assert priced.set({"economics.fuel_usd_per_mmbtu.gas": None}) == small


def test_a_table_merges_unless_it_stands_on_its_own(small):
    assert tech(small.set({"tech.coal": {"capacity": 9}}), "coal")["ramp_up"] == 0.2
    whole = {"kind": "slow", "bands": [[1, 1]]}
    assert tech(small.set({"tech.coal": whole}), "coal")["ramp_up"] == 1


def test_a_new_way_of_pricing_replaces_the_old(small):
    rated = small.set({"tech.gas.co2_t_per_mwh": 0.5})
    banded = tech(rated.set({"tech.gas.bands": [[1, 2]]}), "gas")
    assert "cost_usd_per_mwh" not in banded
    assert banded["co2_t_per_mwh"] == 0.5
    stacked = tech(rated.set({"tech.gas.stack.synthetic": "fast_fossil"}), "gas")
    assert not {"cost_usd_per_mwh", "co2_t_per_mwh"} & stacked.keys()


def test_slow_plant_can_be_made_fast(small):
    coal = tech(small.set({"tech.coal.kind": "fast"}), "coal")
    assert coal["ramp_up"] == 0.2
    assert "notice_h" not in coal


@pytest.mark.parametrize("complete", [None, "complete"])
def test_a_stack_goes_back_to_complete(complete):
    key, pjm = "tech.slow_fossil.stack.bands", si.load("pjm")
    assert pjm.set({key: 5}) != pjm
    assert pjm.set({key: 5}).set({key: complete}) == pjm


def test_a_new_source_replaces_the_old_with_its_reading_keys(on_files):
    def wind(scenario):
        return scenario.to_dict()["series"]["wind"]

    assert wind(on_files.set({"series.wind.file": "other.csv"}))["column"] == "wind"
    synthetic = on_files.set({"series.wind.synthetic": "wind"})
    assert not {"file", "column"} & wind(synthetic).keys()
    back = synthetic.set({"series.wind.column": "w", "series.wind.file": "other.csv"})
    assert wind(back)["column"] == "w"
    assert "synthetic" not in wind(back)
    sampled = on_files.set({"series.wind.forecast.column": "c"})
    assert wind(sampled.set({"series.wind.forecast.rmse": 0.1}))["forecast"] == {"rmse": 0.1}


def test_a_where_table_replaces_the_filter_and_a_dotted_key_adds_to_it(on_files):
    def where(changes):
        filtered = on_files.set({"series.load.where": {"zone": "A"}})
        return filtered.set(changes).to_dict()["series"]["load"]["where"]

    assert where({"series.load.where": {"area": 1}}) == {"area": 1}
    assert where({"series.load.where.area": 1}) == {"zone": "A", "area": 1}


def test_a_name_with_a_dot_is_quoted(small):
    scenario = small.set({'tech."No. 2 oil"': {"kind": "fast", "bands": [[1, 2]]}})
    assert tech(scenario.set({'tech."No. 2 oil".capacity': 7}), "No. 2 oil")["capacity"] == 7


@pytest.mark.parametrize("removed", [None, False])
def test_slow_plant_becomes_fast_while_its_notice_is_removed(removed):
    changes = {"tech.slow_fossil.kind": "fast", "tech.slow_fossil.notice_h": removed}
    assert si.load("pjm").set(changes) == si.load("pjm").set({"tech.slow_fossil.kind": "fast"})
