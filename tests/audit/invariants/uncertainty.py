"""A standard error says how far the figure would move with another seed.

If it does, the variance of the seeds' means over the mean squared standard error follows an F
distribution, as in an analysis of variance. Members that share their draws report an error near 0,
which makes that ratio vast.
"""

import numpy as np
from scipy.stats import f

from audit.reading import ROUNDING, tables

_SEEDS, _MEMBERS = 7, 8
_BY_CHANCE = 1e-7  # at each end
_LEAST, _MOST = f.ppf([_BY_CHANCE, 1 - _BY_CHANCE], _SEEDS - 1, _SEEDS * (_MEMBERS - 1))


def errors_over_years(case):
    """The weather years are copies of one, so that all of their spread comes from the seed."""
    scenario = _with_outages(case.problem(hours=72))
    for series in scenario["series"].values():
        series["values"] = [series["values"]] * _MEMBERS
        if "rmse" in series.get("forecast", ()):  # a stated exception: years share these draws
            series["forecast"] = "persistence"
    yield from _mismatches(case, scenario)


def errors_over_samples(case):
    scenario = _with_outages(case.problem(hours=72))
    yield from _mismatches(case, scenario | {"ensemble": {"samples": _MEMBERS}})


def _with_outages(scenario):
    for plant in tables(scenario, "fast").values():
        plant |= {"outages": True, "units": 4, "forced_outage_rate": 0.2, "repair_h": 10}
    return scenario


def _mismatches(case, scenario):
    # Samples take consecutive seeds, so these are far enough apart to share none.
    results = [case.simulate(scenario | {"seed": case.seed + 100 * i}) for i in range(_SEEDS)]
    costs = [(each.total_cost_usd, each.total_cost_stderr_usd) for each in results]
    yield from _mismatch("total_cost_usd", costs, _LEAST)
    for key in ("unserved_mwh_per_year", "lost_load_hours_per_year", "lost_load_days_per_year"):
        pairs = [(each.reliability[key], each.reliability[f"{key}_stderr"]) for each in results]
        # Counts can come out equal for every seed by chance, so they have no least ratio.
        yield from _mismatch(key, pairs, 0)


def _mismatch(name, pairs, least):
    means, errors = np.transpose(pairs)
    spread, error = means.std(ddof=1), np.sqrt(np.mean(errors**2))
    varies = max(spread, error) > ROUNDING * np.abs(means).max()
    if varies and not least * error**2 <= spread**2 <= _MOST * error**2:
        yield f"{name} varies by {spread:.4g} over seeds, but its standard error is {error:.4g}"
