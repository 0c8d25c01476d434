"""Rules that a scenario may hold without its author meaning them: where storage starts and what
it is worth, and plant that must run."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from smart_invest import _core
from smart_invest._advice.trials import Changes, Trials, rounded_up
from smart_invest._result.records import Advice, Concern, TechnologyFigures
from smart_invest._result.result_data import earned_usd
from smart_invest._run.metrics import renewable_share
from smart_invest._scenario import SHADOW_PRICES, FastSpec, dotted
from smart_invest._scenario.arrays import storage_values

if TYPE_CHECKING:
    from smart_invest._core import Totals

# A store ends far from its start if the difference is over these shares of its size and the load.
_FAR_OF_SIZE, _FAR_OF_LOAD = 0.1, 1e-3
# A change is worth a warning if it saves this share of the cost.
_WORTHWHILE = 1e-3
# Plant is often made to run on purpose, so that must cost more.
_COSTLY_MUST_RUN = 0.05
_LARGER = 1.25
# Each takes a run of its own.
_STORES_TRIED = 5


def unclosed_stores(trials: Trials) -> Iterator[Advice]:
    """Where no change helps, the advice has none."""
    problem, members = trials.problem, trials.first_members
    operation, before = problem.settings.operation, trials.before(members)
    changes: Changes = {"operation.start": "cyclic"}
    if operation.start == "cyclic":
        longer_h = operation.warmup_h + 3 * problem.hours(members[0])
        changes = {"operation.warmup_h": min(longer_h, _core.MAX_HOURS)}
    after = None
    for index, tech in enumerate(problem.technologies):
        rise_mwh = float(before["level_rise_mwh"][0, index])
        far_mwh = max(
            _FAR_OF_LOAD * before["load_mwh"].item(), _FAR_OF_SIZE * trials.point[tech.name]
        )
        if abs(rise_mwh) > far_mwh:
            after = after or trials.after(changes, members)
            left_mwh = float(after["level_rise_mwh"][0, index])
            yield Advice(
                reason="unclosed_store",
                technology=tech.name,
                changes=changes if abs(left_mwh) < abs(rise_mwh) / 2 else {},
                figure="level_change_mwh",
                before=rise_mwh,
                after=left_mwh,
                tried_on=trials.described(members),
            )


def unvalued_stores(trials: Trials) -> Iterator[Advice]:
    """All the long storage is given a value together. On the greedy path that changes nothing."""
    problem, point = trials.problem, trials.point
    ratings, horizon_h = problem.ratings(point), problem.settings.operation.horizon_h
    names = [
        tech.name
        for tech in problem.technologies
        if tech.traits.has_level
        and point[tech.name] > horizon_h * ratings[tech.name].power_mw > 0
        and f"{tech.name}.value_usd_per_mwh" not in point
    ]
    inputs = problem.data(problem.members[0]).inputs
    if names and not _core.is_greedy(problem.system.at(point.array), inputs):
        changes = storage_values(problem, *names)
        yield from if_cheaper(trials, "unvalued_store", names[0], changes, _WORTHWHILE)


def limited_stores(trials: Trials) -> Iterator[Advice]:
    """Searched storage of which more would pay with a cyclic start, but not with the empty one.

    Storage that the warm-up just fills ends as it began, so only a larger one shows the fault.
    """
    problem, members = trials.problem, trials.first_members
    if problem.settings.operation.start == "cyclic":
        return
    cyclic: Changes = {"operation.start": "cyclic"}
    before = trials.before(members)
    searched = [t for t in problem.technologies if t.traits.has_level and t.size.optimize]
    largest = sorted((t.name for t in searched), key=lambda name: -trials.point[name])
    for tech in (each for each in searched if each.name in largest[:_STORES_TRIED]):
        larger_mwh = rounded_up(max(_LARGER * trials.point[tech.name], problem.mean_load_mw))
        larger = {problem.key_of(tech.name): min(larger_mwh, tech.size.upper)}
        if min(larger.values()) <= _FAR_OF_LOAD * before["load_mwh"].item():
            continue
        for advice in if_cheaper(trials, "limited_store", tech.name, cyclic | larger, _WORTHWHILE):
            apart_usd = min(_cost_usd(trials.after(each, members)) for each in (cyclic, larger))
            if apart_usd - advice["after"] > _WORTHWHILE * abs(apart_usd):
                yield advice


def must_run_plant(trials: Trials, figures: Mapping[str, TechnologyFigures]) -> Iterator[Advice]:
    """Fast plant that `min_output` keeps running at a loss."""
    operating_usd = abs(trials.before(trials.problem.members)["operating_cost_usd"].item())
    for name, spec in trials.problem.settings.tech.items():
        loss_usd = figures[name]["operating_cost_usd"] - earned_usd(figures[name])
        if (
            isinstance(spec, FastSpec)
            and spec.min_output
            and loss_usd > _COSTLY_MUST_RUN * operating_usd
        ):
            changes = {dotted("tech", name, "min_output"): 0.0}
            yield from if_cheaper(trials, "must_run", name, changes, _COSTLY_MUST_RUN)


def if_cheaper(
    trials: Trials, reason: Concern, technology: str | None, changes: Changes, least_share: float
) -> Iterator[Advice]:
    """A saving does not count as far as it comes of using more of what a limit rations."""
    members = trials.first_members
    before, after = trials.before(members), trials.after(changes, members)
    before_usd, after_usd = _cost_usd(before), _cost_usd(after)
    rationed_usd = max(_shadow_cost_usd(trials, after) - _shadow_cost_usd(trials, before), 0)
    is_cheaper = before_usd - after_usd - rationed_usd > least_share * abs(before_usd)
    if is_cheaper and _is_as_reliable(trials, before, after):
        yield Advice(
            reason=reason,
            technology=technology,
            changes=changes,
            figure="total_cost_usd",
            before=before_usd,
            after=after_usd,
            tried_on=trials.described(members),
        )


def _cost_usd(totals: Totals) -> float:
    return float(totals["total_cost_usd"].item())


def _shadow_cost_usd(trials: Trials, totals: Totals) -> float:
    non_renewable_mwh = (1 - renewable_share(trials.problem, totals)) * totals["load_mwh"]
    amounts = {
        "max_co2_t": totals["emissions_t"][0, :, 0].sum(),
        "min_renewable_share": non_renewable_mwh.item(),
    }
    return float(sum(trials.point.get(SHADOW_PRICES[key], 0) * amounts[key] for key in amounts))


def _is_as_reliable(trials: Trials, before: Totals, after: Totals) -> bool:
    """Under a limit on lost load, a change must not shed more."""
    limits = trials.problem.settings.limits
    is_limited = (limits.max_unserved_share, limits.max_lost_load_days) != (None, None)
    return not is_limited or after["unserved_mwh"].item() <= before["unserved_mwh"].item()
