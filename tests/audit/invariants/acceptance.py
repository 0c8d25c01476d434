"""`check` accepts exactly what a run accepts."""

import math

import pandas as pd

import smart_invest as si
from audit.reading import sizes

_SLIPS_A_PROBLEM = 2
# What a slip of the hand, or of units, may leave in a key.
_NUMBERS = (0, -1, 0.5, 1, 1.02, 36, 100, 1e-6, 1e7, 1e13, math.nan)
# Keys that a scenario may add, beside those that it states.
_OF_OPERATION = ("theta", "horizon_h", "unserved_usd_per_mwh", "spill_usd_per_mwh")
_OF_SIZES = ("availability", "existing", "min_capacity", "max_capacity", "fixed_cost")
_OF_RESERVES = ("mw", "load_share", "variable_share", "shortfall_usd_per_mwh")


def check_agrees_with_a_run(case):
    """On the problem with one slip in it, which may or may not be allowed."""
    rng = case.stream("slips")
    for _ in range(_SLIPS_A_PROBLEM):
        scenario = case.problem(hours=48, members=None)
        slip = (_slip_in_a_series if rng.random() < 0.4 else _slip_in_a_key)(scenario, rng)
        checked, run = _refusal(case.check, scenario), _refusal(case.simulate, scenario)
        if (checked is None) != (run is None):
            yield f"with {slip}, check says {checked or 'yes'!r} and a run {run or 'yes'!r}"


def _refusal(verb, scenario):
    try:
        verb(scenario)
    except si.SmartInvestError as error:
        return str(error)
    return None


def _pick(rng, choices):
    return choices[rng.integers(len(choices))]


def _slip_in_a_key(scenario, rng):
    tables = [*sizes(scenario), scenario["economics"]]
    places = [(t, key) for t in tables for key in t if type(t[key]) in (int, float)]
    places += [(scenario["operation"], key) for key in _OF_OPERATION]
    places += [(_pick(rng, tables[:-1]), key) for key in _OF_SIZES]
    places += [(t, key) for t in scenario.get("reserve", {}).values() for key in _OF_RESERVES]
    table, key = _pick(rng, places)
    table[key] = _pick(rng, _NUMBERS)
    return f"{key} = {table[key]} ({table.get('kind', 'no kind')})"


def _slip_in_a_series(scenario, rng):
    """In one hour of the last weather year, or in `scale` or `add`."""
    name, number = _pick(rng, list(scenario["series"])), _pick(rng, _NUMBERS)
    series, place = scenario["series"][name], _pick(rng, ["scale", "add", "actual", "day_ahead"])
    if place in ("scale", "add"):
        series[place] = number
        return f"series.{name}.{place} = {number}"
    years = series["values"] if isinstance(series["values"], list) else [series["values"]]
    if not isinstance(years[0], pd.DataFrame):
        years = [pd.DataFrame({"actual": year, "day_ahead": year}) for year in years]
        series |= {"values": years if len(years) > 1 else years[0], "column": "actual"}
    if place == "day_ahead":
        series["forecast"] = {"column": "day_ahead"}
    years[-1].loc[30, place] = number
    return f"{number} in one hour of the {place} values of {name}"
