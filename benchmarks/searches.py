"""What a search costs, in plain simulated years of the same system."""

from statistics import fmean

import smart_invest as si

from .rows import Row
from .timing import best_of

_MODEL_ENERGY_USD = 8_038_294_998  # by PyPSA 1.4


def _in_years(scenario, effort, work):
    """The time of `work` over that of a plain year on one thread, which is timed either side."""
    whole = scenario.set({"operation.split": "none"})

    def year():
        return best_of(effort.repeats, lambda: si.simulate(whole, threads=1).seconds).seconds

    before, done, after = year(), work(), year()
    return done, done.seconds / min(before, after)


def _with_sizes(scenario, count):
    """More kinds of wind, solar and gas, each a little different."""
    tech = scenario.to_dict()["tech"]
    gas = {"kind": "fast", "optimize": True, "capacity": 1000, "life_years": 30}
    for index in range(count - sum(keys["optimize"] for keys in tech.values())):
        if index % 2:
            keys = gas | {"cost_usd_per_mwh": 50 + 4 * index, "capital_cost": 1.3e6 - 4e4 * index}
        else:
            keys = tech["solar" if index % 4 else "wind"] | {"capacity": 1000, "existing": 0}
            keys |= {"capital_cost": 1.1e6 + 3e4 * index, "max_capacity": 4000}
        scenario = scenario.set({f"tech.more_{index}": keys})
    return scenario


def _on_installed_ramps(scenario):
    slow = [name for name, keys in scenario.to_dict()["tech"].items() if "notice_h" in keys]
    return scenario.set({f"tech.{name}.ramp_basis": "installed" for name in slow})


def _eight_variables(data):
    eight = si.load(data.eight) if data.eight else _on_installed_ramps(data.scenario("aggregated"))
    return _with_sizes(eight.set({"search.tune_theta": True}), 7)


def gradients(data, effort):
    eight = _eight_variables(data)
    rounds = [
        [si.simulate(eight, threads=1, gradient=asked).seconds for asked in (False, True)]
        for _ in range(2 * effort.repeats)
    ]
    plain_s, gradient_s = map(min, zip(*rounds, strict=True))
    yield Row("8 variables", "a year with derivatives", gradient_s / plain_s, "years", at_most=2.5)

    row, _ = _search("8 variables", eight, effort, at_most=35)
    yield row
    yield _search("20 sizes", _with_sizes(eight, 20), effort, at_most=3 * row.value)[0]
    complete = _on_installed_ramps(si.load(data.fleet))
    yield _search("complete, installed", complete, effort, at_most=35)[0]


def _search(case, scenario, effort, at_most):
    limited = scenario.set({"search.max_evaluations": effort.max_evaluations})
    best, years = _in_years(scenario, effort, lambda: si.optimize(limited, threads=1))
    note = f"{best.evaluations} evaluations; ${best.total_cost_usd:,.0f}"
    return Row(case, "optimize, 1 thread", years, "years", note, at_most=at_most), best


def four_periods(data, effort):
    """Eight variables, with load growth, a rising tax and solar that gets cheaper."""
    eight = _eight_variables(data).set({"search.max_evaluations": effort.max_evaluations})
    keys, years = eight.to_dict(), [2030, 2035, 2040, 2045]
    changes = {"pathway.years": years}
    for later, year in enumerate(years[1:], 1):
        solar_usd = keys["tech"]["solar"]["capital_cost"] * 0.88**later
        changes |= {
            f"year.{year}.series.load.scale": 1.06**later,
            f"year.{year}.economics.co2_usd_per_t": keys["economics"]["co2_usd_per_t"] + 25 * later,
            f"year.{year}.tech.solar.capital_cost": solar_usd,
        }
    scenario = eight.set(changes)
    alone_s = [si.optimize(scenario.for_year(year), threads=1).seconds for year in years[::2]]
    plan = si.pathway(scenario, threads=1)
    alone_s += [si.optimize(scenario.for_year(year), threads=1).seconds for year in years[1::2]]
    note = f"{plan.evaluations} evaluations; {plan.seconds:.0f} s; against the mean of the four"
    ratio = plan.seconds / fmean(alone_s)
    yield Row("4 periods", "pathway / one period's search", ratio, "×", note, at_most=6)


def hard_searches(data, effort):
    """With a limit that binds, with 50 members, and with a seasonal store."""
    eight = _eight_variables(data)
    free, best = _search("8 variables", eight, effort, at_most=35)
    yield free
    capped = eight.set({"limits.max_co2_t": 0.7 * best.co2_t / best.years})
    yield _search("8, 30% less CO2", capped, effort, at_most=3 * free.value)[0]
    members = min(50, effort.samples // 10)
    many = eight.set(
        {"ensemble.samples": members, "search.max_evaluations": effort.max_evaluations}
    )
    best, years = _in_years(eight, effort, lambda: si.optimize(many, threads=1))
    what, note = f"optimize, {members} members", f"{best.evaluations} evaluations"
    yield Row("8 variables", what, years / members, "passes", note, at_most=20)
    if data.seasonal:
        # It starts with nothing built, so the plain year is that of the answer.
        seasonal = si.load(data.seasonal).set({"search.max_evaluations": effort.max_evaluations})
        best = si.optimize(seasonal, threads=1)
        keys = {f"tech.{name}.capacity": amount for name, amount in best.capacity.items()}
        keys |= {f"tech.{name}": value for name, value in best.policy.items() if "." in name}
        _, years = _in_years(seasonal.set(keys), effort, lambda: best)
        note = f"{best.evaluations} evaluations; {best.seconds:.0f} s"
        yield Row("model_energy", "optimize, 1 thread", years, "years", note, at_most=120)
        above = 100 * (best.total_cost_usd / _MODEL_ENERGY_USD - 1)
        yield Row("model_energy", "above PyPSA's optimum", above, "%", at_most=0.15)
