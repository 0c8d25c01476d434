"""Which of the points in a sweep's folder still hold. Those that do not are set aside."""

import math
import warnings
from collections.abc import Iterator
from typing import Any

from smart_invest._api.runs import result_at
from smart_invest._api.sweep.points import PointResult, Sweep
from smart_invest._errors import SolveError
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.metrics import same_totals
from smart_invest._scenario import SHADOW_PRICES
from smart_invest._scenario.arrays import Match, Problem, match
from smart_invest._search.search import Search
from smart_invest._storage.sweep_folder import SweepFolder

_COMPARED = ("total_cost_usd", "operating_cost_usd", "load_mwh", "unserved_mwh", "co2_t")


def reusable_points(
    sweep: Sweep, folder: SweepFolder, threads: int
) -> Iterator[tuple[int, PointResult]]:
    """Each stored point that holds, with its position.

    Of the points known to be of this scenario, one of each release is simulated again and speaks
    for the rest. One whose scenario is in doubt is simulated again itself. So is one of 0.1.0,
    whose figures have been corrected since, and it then takes the new ones.
    """
    release_holds: dict[str, bool] = {}
    stale = []
    for position in range(len(sweep.grid)):
        name = sweep.grid.name(position)
        if (record := folder.get(name)) is None:
            continue
        problem, release, stored = sweep.job(position).problem, record["release"], record["result"]
        matched = match(problem, record)
        speaks_for_others = matched is Match.SAME and release != "0.1.0"
        if matched is Match.CHANGED or (speaks_for_others and release in release_holds):
            result = stored if speaks_for_others and release_holds[release] else None
        else:
            with Evaluator(problem, threads=threads, solver=sweep.solver) as evaluator:
                result = _renewed(evaluator, stored, in_doubt=matched is Match.UNKNOWN)
            if speaks_for_others:
                release_holds[release] = result is not None
                result = result and stored
            elif result and _search_was_corrected(problem, stored, result):
                result = None
        if result:
            yield position, result
        else:
            stale.append(name)
    if stale:
        warnings.warn(
            f"{len(stale):,} of the points in {folder.path} are not what this scenario, data and "
            f"release give, and are run again. They are kept in {folder.set_aside(stale)}.",
            stacklevel=1,
        )


def _renewed(evaluator: Evaluator, stored: PointResult, *, in_doubt: bool) -> PointResult | None:
    """The stored result with the figures of a new run of its point, if the totals are the same."""
    problem, was_searched = evaluator.problem, "search_status" in stored
    values: dict[str, Any] = dict.fromkeys(problem.settings.shadow_prices, 0.0)
    values |= {**stored.get("capacity", {}), "theta": stored.get("theta")}
    values |= stored.get("policy", {})
    if values.keys() != problem.point.keys() or (in_doubt and not _asks_the_same(problem, stored)):
        return None
    point = problem.point.changed(values)
    if not was_searched and point != problem.point:
        return None
    try:
        fresh = result_at(evaluator, point, figures_only=True).to_dict()
        if not same_totals({key: fresh[key] for key in _COMPARED}, stored):
            return None
        # A change of bounds, or of the cost of something not built, shows only at other points.
        converged = stored.get("search_status") == "converged"
        if (
            in_doubt
            and was_searched
            and not Search(evaluator).could_end_at(point, converged=converged)
        ):
            return None
    except SolveError:
        return None
    if "limits" in fresh:
        fresh["limits"] = {key: stored["limits"][key] | new for key, new in fresh["limits"].items()}
    return stored | fresh | {"seconds": stored.get("seconds")}


def _search_was_corrected(problem: Problem, stored: PointResult, fresh: PointResult) -> bool:
    """Whether a search of 0.1.0 met a rule that has changed since, and may now end elsewhere."""
    if "search_status" not in stored:
        return False
    searched = {size.name for size in problem.sizes if size.optimize}
    return any(
        (size.follows and size.follows[0] in searched)
        or (size.optimize and stored["capacity"][size.name] < min(size.existing, size.upper))
        # It could stall with no store, where energy and power were both searched.
        or (size.optimize and size.name not in problem.settings.tech)
        for size in problem.sizes
    ) or any(
        not math.isclose(limit["value"], fresh["limits"][key]["value"], rel_tol=1e-6, abs_tol=1e-12)
        or (key in SHADOW_PRICES and limit.get("cost_usd") != 0)
        for key, limit in stored.get("limits", {}).items()
    )


def _asks_the_same(problem: Problem, stored: PointResult) -> bool:
    """As far as a result shows the keys that change no simulation."""
    settings = problem.settings
    limits = {key: each["limit"] for key, each in stored.get("limits", {}).items()}
    was_cut_short = stored.get("search_status") == "max_evaluations"
    return (
        limits == {key: limit for key, limit in settings.limits if limit is not None}
        and stored.get("cvar_level") in (None, settings.ensemble.cvar_level)
        and (not was_cut_short or stored["evaluations"] == settings.search.max_evaluations)
    )
