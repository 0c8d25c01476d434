"""Investment periods as a pathway."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.optimize import brentq

from smart_invest import _core
from smart_invest._api.from_pypsa.drafts import Keys
from smart_invest._api.from_pypsa.findings import Findings
from smart_invest._api.from_pypsa.timeline import Timeline
from smart_invest._scenario import PathwaySpec

_HIGHEST_RATE = 0.5
_SAME = 1e-6


def pathway_table(network: Any, timelines: Sequence[Timeline], findings: Findings) -> Keys:
    """With the discount rate at which the periods weigh as nearly as can be as in PyPSA."""
    weights = network.investment_period_weightings
    years = [int(each.year or 0) for each in timelines]
    wanted = weights["objective"].to_numpy() * [each.years * each.weight for each in timelines]
    is_stated = (weights["years"] != 1).any()
    last_years = max(round(weights["years"].iloc[-1]), 1) if is_stated else years[-1] - years[-2]
    table: Keys = {"years": years, "end_year": years[-1] + last_years}

    def factors(rate: float) -> Any:
        return np.array(PathwaySpec(**table).weights(rate)) / wanted

    def tilt(rate: float) -> float:
        first, *_, last = factors(rate)
        return float(np.log(last / first))

    rate = 0.0 if tilt(0) <= _SAME else _HIGHEST_RATE
    if tilt(0) > _SAME and tilt(_HIGHEST_RATE) < 0:
        rate = round(brentq(tilt, 0, _HIGHEST_RATE), 10)
    found = factors(rate)
    if np.ptp(found) > _SAME * found[0]:
        listed = ", ".join(f"{each:.3g}" for each in found)
        findings.approximate(
            f"No discount rate gives the periods PyPSA's weightings. At {rate:.2%}, they weigh "
            f"{listed} times as much here."
        )
    elif abs(found[0] - 1) > _SAME:
        findings.approximate(f"The net present value is PyPSA's objective times {found[0]:.6g}.")
    return table | {"discount_rate": rate}


def year_tables(by_year: dict[int, Keys]) -> Keys:
    """For each later period, the keys that differ from those of the period before."""
    first, *later = by_year
    return {
        str(year): _changes(by_year[before], by_year[year])
        for before, year in zip([first, *later], later, strict=False)
    }


def _changes(before: Keys, after: Keys) -> Keys:
    if "limits" in before and "limits" not in after:
        after = after | {"limits": {"max_co2_t": _core.MAX_MAGNITUDE}}
    changed: Keys = dict.fromkeys([key for key in before if key not in after], False)
    for key, value in after.items():
        if isinstance(value, dict) and key in before:
            changed |= {key: inner} if (inner := _changes(before[key], value)) else {}
        elif key == "values" or key not in before or before[key] != value:
            changed[key] = value
    return changed
