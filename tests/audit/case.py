"""One problem under audit, and the runs of it that several invariants share."""

import warnings
from functools import cached_property

import numpy as np

import smart_invest as si
from audit.problems import problem

HOURS = (72, 96, 168)


class Case:
    """Invariants reach the product only through `simulate`, `compare`, `pathway` and `check`."""

    def __init__(self, seed):
        self.seed, self.hours = seed, HOURS[seed % len(HOURS)]

    def problem(self, **choices):
        """A fresh copy of the scenario. `members=None` gives it all its weather years."""
        return problem(self.seed, **{"hours": self.hours, "members": 1} | choices)

    def stream(self, name):
        return np.random.default_rng([self.seed, *f"audit {name}".encode()])

    def simulate(self, scenario):
        return _quietly(si.simulate, scenario, threads=1)

    def compare(self, scenario):
        return _quietly(si.compare, scenario, threads=1)

    def pathway(self, scenario):
        return _quietly(si.pathway, scenario, threads=1, compare=True)

    def check(self, scenario):
        return si.check(scenario)

    @cached_property
    def result(self):
        """On one weather year, so that its hourly table covers all that it sums."""
        return self.simulate(self.problem())

    @cached_property
    def of_all_years(self):
        scenario = self.problem(members=None)
        has_several = isinstance(scenario["series"]["wind"]["values"], list)
        return self.simulate(scenario) if has_several else self.result


def _quietly(verb, scenario, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", si.DataWarning)
        return verb(scenario, **options)
