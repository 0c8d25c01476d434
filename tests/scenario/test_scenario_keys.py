"""Each bad key gets one message that names it and the mend."""

import math

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from smart_invest import _core

GAS = {"kind": "fast", "capacity": 1, "cost_usd_per_mwh": 1}

REFUSALS = [
    ({"economics.co2_usd_per_ton": 1}, "economics.co2_usd_per_ton", "Did you mean co2_usd_per_t?"),
    ({"economics.co2_tax": 1}, "economics.co2_tax", "Did you mean co2_usd_per_t?"),
    ({"operation.horizon": None}, "operation.horizon", "Did you mean horizon_h?"),
    ({"operations.theta": 1}, "operations", "Did you mean operation?"),
    ({"operation.zzz": 1}, "operation.zzz", "Choose from: horizon_h, theta"),
    ({"theta": 1}, "theta", "belongs in [operation]"),
    ({"tech.gas.seed": 1}, "tech.gas.seed", "at the top of the file"),
    ({"tech.gas.capcity": 1}, "tech.gas.capcity", "Did you mean capacity?"),
    ({"tech.gas.notice_h": 3}, "tech.gas.notice_h", "a key of slow technologies"),
    ({"tech.wind.ramp_up": 1}, "tech.wind.ramp_up", "slow and fast technologies"),
    ({"tech.battery.power.capcity": 1}, "tech.battery.power.capcity", "Did you mean capacity?"),
    ({"series.wind.forecast": {"rsme": 0.1}}, "series.wind.forecast.rsme", "Did you mean rmse?"),
    ({"tech.wnid.capacity": 1}, "tech.wnid", "Did you mean wind?"),
    ({"tech.batery": None}, "tech.batery", "Did you mean battery?"),
    ({"tech.new.capacity": 1}, "tech.new.kind", "is missing"),
    ({"tech.new.knid": "fast"}, "tech.new.knid", "Did you mean kind?"),
    ({"tech.gas.kind": "Fast"}, "tech.gas.kind", "Did you mean fast?"),
    ({"tech.gas.kind": ["fast"]}, "tech.gas.kind", "fast"),
    ({"operation.split": "month"}, "operation.split", "Did you mean months?"),
    ({"series.wind.forecast": "persistance"}, "series.wind.forecast", "Did you mean persistence?"),
    ({"operation": 3}, "operation", "Give a table"),
    ({"tech": 3}, "tech", "Give a table"),
    ({"tech.gas": 3}, "tech.gas", "Give a table"),
    ({"tech.gas.capacity": math.nan}, "tech.gas.capacity", "finite"),
    ({"tech.gas.cost_usd_per_mwh": -math.inf}, "tech.gas.cost_usd_per_mwh", "finite"),
    ({"tech.gas.capacity": 10**400}, "tech.gas.capacity", "finite"),
    ({"tech.gas.capacity": -1}, "tech.gas.capacity", "0 or more"),
    ({"tech.gas.capacity": True}, "tech.gas.capacity", "is true. Give a number"),
    ({"tech.gas.capacity": "5 GW"}, "tech.gas.capacity", "without quotes or units"),
    ({"tech.gas.optimize": 1}, "tech.gas.optimize", "true or false"),
    ({"tech.gas.capacity": None}, "tech.gas.capacity", "give it in MW"),
    ({"tech.wind.capacity": None}, "tech.wind.capacity", "optimize = true"),
    ({"tech.gas.cost_usd_per_mwh": None}, "tech.gas", "needs one of"),
    ({"tech.gas.cost_usd_per_mwh": 1, "tech.gas.bands": [[1, 1]]}, "tech.gas", "has both"),
    ({"tech.coal.bands": [[1, 2], [-1, 2]]}, "tech.coal.bands[1][0]", "0 or more"),
    ({"tech.coal.bands": [[1, 2, 3]]}, "tech.coal.bands[0]", "[mw, usd_per_mwh]"),
    ({"tech.coal.bands": 5}, "tech.coal.bands", "stack.bands"),
    ({"tech.gas.stack": {"file": "f", "bands": 0}}, "tech.gas.stack.bands", '"complete"'),
    (
        {"tech.gas.stack.file": "f", "tech.gas.co2_t_per_mwh": 1},
        "tech.gas.co2_t_per_mwh",
        "Remove it",
    ),
    ({"tech.battery.charge_efficiency": 0}, "tech.battery.charge_efficiency", "above 0"),
    ({"tech.battery.discharge_efficiency": 90}, "tech.battery.discharge_efficiency", "90% is 0.9"),
    ({"tech.battery.charge_usd_per_mwh": -1}, "tech.battery.charge_usd_per_mwh", "0 or more"),
    ({"tech.battery.incentive_usd_per_mwh": 1}, "tech.battery.incentive_usd_per_mwh", "Give 0"),
    ({"tech.coal.notice_h": 36}, "tech.coal.notice_h", "lengthen the horizon"),
    ({"operation.horizon_h": 24}, "tech.coal.notice_h", "operation.horizon_h, 24"),
    ({"operation.horizon_h": 36.5}, "operation.horizon_h", "whole number"),
    ({"operation.horizon_h": _core.MAX_HORIZON_H + 1}, "operation.horizon_h", "from 1 to"),
    ({"economics.interest_rate": 5}, "economics.interest_rate", "2% is 0.02"),
    ({"tech.wind.capital_cost": 1}, "tech.wind.life_years", "Give the years"),
    ({"tech.battery.power.capital_cost": 1}, "tech.battery.power.life_years", "Give the years"),
    (
        {"tech.wind.min_capacity": 2, "tech.wind.max_capacity": 1},
        "tech.wind.min_capacity",
        "above max_capacity",
    ),
    ({"search.min_step": 1e6}, "search.min_step", "above max_step"),
    ({"tech.wind.series": "wnd"}, "tech.wind.series", "Did you mean wind?"),
    ({"tech.wind.series": None}, "tech.wind.series", "is missing"),
    ({"series.load": None}, "series.load", "is missing"),
    ({"series.load.synthetic": "wind"}, "series.load.synthetic", '"load"'),
    ({"series.load.file": np.ones(3)}, "series.load.file", "`values`"),
    ({"series.load.values": np.ones((3, 2))}, "series.load.values", "shape (3, 2)"),
    ({"series.load.values": ["a", "b"]}, "series.load.values", "plain numbers"),
    ({"series.load.values": np.ones(3) * 1j}, "series.load.values", "plain numbers"),
    ({"series.load.values": pd.DataFrame(columns=["a", "a"])}, "series.load.values", "Rename"),
    ({"series.wind.forecast": np.ones(72)}, "series.wind.forecast", "(hours, operation.horizon_h)"),
    ({"series.wind.forecast": {"rmse": 10}}, "series.wind.forecast.rmse", "from 0 to 1"),
    ({"series.wind.divide_by": 0}, "series.wind.divide_by", "above 0"),
    (
        {"series.load.file": ["a", "b", "c"], "series.wind.file": ["a", "b"]},
        "series.wind.file",
        "3 weather years",
    ),
    ({"ensemble.held_out": [1]}, "ensemble.held_out", "at least one year"),
    ({"series.load.file": ["a", "b"], "ensemble.held_out": [3]}, "ensemble.held_out", "from 1"),
    ({"tech.load": GAS}, "tech.load", "load_mw. Rename it"),
    ({"tech.theta": GAS}, "tech.theta", "Rename it"),
    ({"tech.coal_committed": GAS}, "tech.coal_committed", "coal_committed_mw"),
    ({'tech."battery.power"': GAS}, 'tech."battery.power"', "Rename it"),
    ({f"tech.t{i}": GAS for i in range(_core.MAX_TECHNOLOGIES)}, "tech", "at most"),
    ({"format_version": 2}, "format_version", "later smart-invest"),
    ({"seed": -1}, "seed", "whole number"),
    ({"base": "pjm"}, "base", "Load the other"),
]


@pytest.mark.parametrize(("changes", "key", "words"), REFUSALS, ids=[row[1] for row in REFUSALS])
def test_a_bad_key_is_named_with_its_mend(small, changes, key, words):
    with pytest.raises(si.InputError) as error:
        small.set(changes)
    assert f": {key} " in str(error.value)
    assert words in str(error.value)


def leaves(table, prefix=""):
    for name, value in table.items():
        if isinstance(value, dict):
            yield from leaves(value, f"{prefix}{name}.")
        else:
            yield prefix + name


def test_every_misspelt_key_is_refused_and_the_right_one_offered():
    scenario = si.load("pjm")
    for key in leaves(scenario.to_dict()):
        with pytest.raises(si.InputError, match=f"Did you mean {key.split('.')[-1]}\\?"):
            scenario.set({key + key[-1]: 1})


@pytest.mark.parametrize("value", [math.nan, math.inf, [math.nan], {"x": 1}, b"x", object()])
def test_no_key_takes_nonsense(small, value):
    for key in leaves(small.to_dict()):
        # NaN in a series is a gap, which is judged when the series is read.
        if not key.endswith("values"):
            with pytest.raises(si.InputError, match=key):
                small.set({key: value})


@pytest.mark.parametrize("key", ["", "a..b", 'tech."gas', 3])
def test_a_malformed_dotted_key_is_refused(small, key):
    with pytest.raises(si.InputError, match="not a dotted key"):
        small.set({key: 1})


def test_a_mapping_that_holds_itself_is_refused():
    table = {}
    table["tech"] = table
    with pytest.raises(si.InputError, match="nested too deeply"):
        si.load(table)
