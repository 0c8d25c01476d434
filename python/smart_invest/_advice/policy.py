"""Whether the policy or the horizon that a search was given holds its answer back."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from smart_invest import _core
from smart_invest._advice.rules import if_cheaper
from smart_invest._advice.trials import Changes, Trials
from smart_invest._errors import InputError
from smart_invest._result.records import Advice
from smart_invest._scenario import PlantSpec, SlowSpec, VariableSpec, dotted

_WORTHWHILE = 5e-3
# Factors are tried in turn for as long as they save more. The second list is tried only if the
# first saves nothing.
_OF_THETA = ((1.05, 1.15, 1.4, 2), (0.95, 0.85))
_OF_TRUST = ((0.8, 0.5, 0), (1.2,))
_OF_VALUES = ((0.5, 0.2), (2, 5))


def for_the_answer(trials: Trials) -> Iterator[Advice]:
    problem = trials.problem
    system = problem.system.at(trials.point.array)
    is_greedy = _core.is_greedy(system, problem.data(problem.members[0]).inputs)
    if not (is_greedy or problem.settings.search.tune_policy):
        yield from _cheapest(list(_other_policies(trials)))
    if not any(year.forecast_tables for year in problem.years):
        yield from _cheapest(list(_longer_horizons(trials, is_greedy=is_greedy)))


def _cheapest(found: list[Advice]) -> list[Advice]:
    """The one that saves most, if that is worth a warning."""
    return [
        advice
        for advice in sorted(found, key=lambda advice: advice["after"])[:1]
        if advice["before"] - advice["after"] > _WORTHWHILE * abs(advice["before"])
    ]


def _other_policies(trials: Trials) -> Iterator[Advice]:
    """θ, every trust together, and every value of storage together."""
    problem, point, settings = trials.problem, trials.point, trials.problem.settings
    is_imperfect = not problem.has_perfect_forecasts
    trusts = {
        dotted("tech", name, "trust"): point.get(f"{name}.trust", 1.0)
        for name, spec in settings.tech.items()
        if isinstance(spec, VariableSpec)
        and settings.series[spec.series].forecast != "perfect"
        and point[name] > 0
    }
    values = {
        problem.key_of(name): usd for name, usd in point.items() if ".value_" in name and usd > 0
    }
    if is_imperfect and not settings.search.tune_theta:
        most = point.range_of("theta").high
        yield from _along(
            trials, partial(_times, {"operation.theta": point["theta"]}, most), _OF_THETA
        )
    for keys, factors in ((trusts, _OF_TRUST), (values, _OF_VALUES)):
        if keys:
            yield from _along(trials, partial(_times, keys, _core.MAX_MAGNITUDE), factors)


def _times(keys: dict[str, float], most: float, factor: float) -> Changes:
    return {key: min(float(f"{value * factor:.3g}"), most) for key, value in keys.items()}


def _along(
    trials: Trials, changes_at: Callable[[float], Changes], ways: Sequence[Sequence[float]]
) -> list[Advice]:
    best: list[Advice] = []
    for factors in ways:
        for factor in factors:
            found = list(if_cheaper(trials, "untuned_policy", None, changes_at(factor), 0))
            if not found or (best and found[0]["after"] >= best[0]["after"]):
                break
            best = found
        if best:
            break
    return best


def _longer_horizons(trials: Trials, *, is_greedy: bool) -> Iterator[Advice]:
    """Twice the horizon. Plant whose starts it could not repay may have been closed, or not built,
    so that is also tried with the capacity that it began with.
    """
    problem, point = trials.problem, trials.point
    longer_h = min(2 * problem.settings.operation.horizon_h, _core.MAX_HORIZON_H)
    longer: Changes = {"operation.horizon_h": longer_h}
    try:
        problem.with_keys(longer)
    except InputError:  # the LP would be too large
        return
    restored: Changes = {}
    ties_hours = False
    for tech in problem.technologies:
        spec, size = tech.spec, tech.size
        began_mw = min(max(size.start, size.existing), size.upper)
        if isinstance(spec, SlowSpec) and spec.start_usd_per_mw and point[tech.name] < began_mw:
            restored[problem.key_of(tech.name)] = began_mw
        has_ramps = isinstance(spec, PlantSpec) and min(spec.ramp_up, spec.ramp_down) < 1
        is_tied = tech.traits.has_level or isinstance(spec, SlowSpec) or has_ramps
        ties_hours |= is_tied and point[tech.name] > 0 and not is_greedy
    for changes in [longer] * ties_hours + [longer | restored] * bool(restored):
        yield from if_cheaper(trials, "short_horizon", None, changes, 0)
