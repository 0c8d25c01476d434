"""Hourly prices against the year's cost of one more MWh, at the backstop case's optimum."""

import numpy as np
import pandas as pd
import pytest

import smart_invest as si
from smart_invest import _core
from smart_invest._scenario.arrays import build

OPTIMUM = {
    "tech.wind.capacity": 483_626,
    "tech.solar.capacity": 180_954,
    "tech.battery.capacity": 397_187,
}


def every_seventh_hour(scenario):
    """With what one more MWh of load costs over the year, and what one less saves."""
    problem = build(scenario)
    data = problem.data(problem.members[0])

    def cost_usd(hour, extra_mwh):
        load = data.actuals["load"] + extra_mwh * (np.arange(data.hours) == hour)
        variable = [data.series["wind"], data.series["solar"]]
        inputs = _core.Inputs(_core.Series.perfect(load), variable)
        totals = _core.evaluate(problem.system, inputs, [problem.system.point], _core.Options())
        return totals["total_cost_usd"].item()

    hours, base_usd = range(0, data.hours, 7), cost_usd(0, 0)
    changes = pd.DataFrame(
        [(cost_usd(hour, 1) - base_usd, base_usd - cost_usd(hour, -1)) for hour in hours],
        columns=["more_usd", "less_usd"],
    )
    table = changes.join(si.simulate(scenario).hourly.iloc[::7].reset_index(drop=True))
    return table[abs(table.more_usd - table.less_usd) < 0.01]  # away from a breakpoint


def test_prices_are_the_years_marginal_cost_where_the_store_is_not_at_the_margin(shared):
    hours = every_seventh_hour(si.load(shared / "cases/backstop.toml").set(OPTIMUM))
    settled = hours[(hours.gas_mw > 1) | (hours.curtailed_mw > 1)]
    assert len(settled) > 900
    assert set(settled.price_usd_per_mwh.round()) == {0, 1000}
    assert settled.price_usd_per_mwh.tolist() == pytest.approx(settled.more_usd.tolist(), abs=0.05)


def test_with_perfect_forecasts_the_stores_prices_agree_too(shared):
    perfect = {f"series.{name}.forecast": "perfect" for name in ("wind", "solar")}
    scenario = si.load(shared / "cases/backstop.toml").set(OPTIMUM | perfect)
    # The plan must see as far as the hour in which stored energy runs out.
    hours = every_seventh_hour(scenario.set({"operation.horizon_h": 72}))
    assert len(hours) > 1200
    assert 810 in set(hours.price_usd_per_mwh.round())
    assert hours.price_usd_per_mwh.tolist() == pytest.approx(hours.more_usd.tolist(), abs=0.05)
