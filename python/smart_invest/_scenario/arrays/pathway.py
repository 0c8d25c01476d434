"""A pathway with everything read: a Problem for each period."""

from dataclasses import dataclass

from smart_invest._errors import InputError
from smart_invest._scenario import Scenario, periods_of, settings_of
from smart_invest._scenario.arrays.cache import Cache
from smart_invest._scenario.arrays.problem import Problem, build


@dataclass(frozen=True, eq=False)
class Period:
    year: int  # its first
    weight: float  # the present value of a dollar in each of its years
    problem: Problem  # as if nothing had been built before it


@dataclass(frozen=True, eq=False)
class Pathway:
    scenario: Scenario
    periods: tuple[Period, ...]
    end_year: int
    discount_rate: float
    is_myopic: bool


def build_pathway(scenario: Scenario, cache: Cache | None = None, *, warn: bool = True) -> Pathway:
    spec = settings_of(scenario).pathway
    if spec is None:
        raise InputError(
            f"{scenario._name} has no [pathway]. Add one, with years = [2030, 2035, 2040], or use "
            "optimize for a single year."
        )
    cache = cache or Cache()
    problems = [build(each, cache, warn=warn) for each in periods_of(scenario).values()]
    rate = spec.discount_rate
    if rate is None:
        rate = problems[0].settings.economics.interest_rate
    periods = tuple(map(Period, spec.years, spec.weights(rate), problems))
    return Pathway(scenario, periods, spec.spans[-1].stop, rate, spec.myopic)
