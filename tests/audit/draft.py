"""A scenario while it is being drawn."""

import numpy as np
import pandas as pd

from audit.weather import spells

INTEREST_RATE = 0.06
LIFE_YEARS = 25
FORECASTS = ("perfect", "persistence", "sampled", "column")
_RMSE = {"load": 0.03, "wind": 0.1, "solar": 0.03}


class Draft:
    """`loads_mw` is the mean load by zone. A system with no zones has the one key None."""

    def __init__(self, seed, hours, years, forecasts):
        self.seed, self.hours, self.years, self.forecasts = seed, hours, years, forecasts
        self.rng = self.stream("system")
        self.loads_mw = {}
        self.actuals = {}  # by series, an array for each weather year
        self.candidates = []  # tables whose capacity may be optimised
        self.scenario = {"seed": seed, "series": {}, "tech": {}, "operation": {}}
        self.scenario["economics"] = {"interest_rate": INTEREST_RATE}

    def stream(self, name):
        """Each feature has draws of its own, so a new feature leaves the others' as they are."""
        return np.random.default_rng([self.seed, *name.encode()])

    @property
    def tech(self):
        return self.scenario["tech"]

    @property
    def load_mw(self):
        return sum(self.loads_mw.values())

    def chance(self, share):
        return bool(self.rng.random() < share)

    def between(self, low, high):
        return float(f"{self.rng.uniform(low, high):.4g}")

    def of_load(self, low, high):
        return self.between(low * self.load_mw, high * self.load_mw)

    def one_of(self, choices):
        return list(choices)[self.rng.integers(len(choices))]

    def capital(self, low, high):
        """The keys of an overnight cost between `low` and `high` $/kW or $/kWh."""
        return {"capital_cost": 1000 * self.between(low, high), "life_years": LIFE_YEARS}

    def add(self, name, kind, *, candidate=False, **keys):
        """Adds a technology, in any zone unless `keys` place it."""
        table = {"kind": kind} | keys
        if kind != "link":
            table.setdefault("zone", self.one_of(self.loads_mw))
        self.tech[name] = {key: value for key, value in table.items() if value is not None}
        if candidate:
            self.candidates.append(self.tech[name])
        return self.tech[name]

    def add_series(self, name, shape, scale=1.0):
        """Adds `scale` times a shape of `weather`. Only load, wind and solar are misforecast."""
        rng, rmse = self.stream(f"series {name}"), _RMSE.get(shape.__name__)
        years = self.actuals[name] = [scale * shape(rng, self.hours) for _ in range(self.years)]
        keys = {"values": years}
        if rmse and self.forecasts == "persistence":
            keys["forecast"] = "persistence"
        elif rmse and self.forecasts == "sampled":
            keys["forecast"] = {"rmse": rmse, "kind": shape.__name__}
        elif rmse and self.forecasts == "column":
            most = np.inf if shape.__name__ == "load" else 1
            keys = {"values": [_with_day_ahead(rng, year, 2 * rmse, most) for year in years]}
            keys |= {"column": "actual", "forecast": {"column": "day_ahead"}}
            if rng.random() < 0.5:
                keys["forecast"]["fade_h"] = 6
        if self.years == 1:
            keys["values"] = keys["values"][0]
        self.scenario["series"][name] = keys
        return name


def _with_day_ahead(rng, actual, error, most):
    ahead = actual * (1 + error * spells(rng, len(actual), 6))
    return pd.DataFrame({"actual": actual, "day_ahead": np.clip(ahead, 0, most)})
