"""Which of the points in a sweep's folder still hold. Those that do not are set aside."""

import warnings
from collections.abc import Iterator

from smart_invest._api.runs import result_at
from smart_invest._api.sweep.points import PointResult, Sweep
from smart_invest._errors import SolveError
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.metrics import same_totals
from smart_invest._scenario.arrays import Match, Problem, match
from smart_invest._search.search import Search
from smart_invest._storage.sweep_folder import SweepFolder

_COMPARED = ("total_cost_usd", "operating_cost_usd", "load_mwh", "unserved_mwh", "co2_t")


def reusable_points(
    sweep: Sweep, folder: SweepFolder, threads: int
) -> Iterator[tuple[int, PointResult]]:
    """Each stored point that holds, with its position.

    Of the points known to be of this scenario, one of each release is simulated again and speaks
    for the rest. One whose scenario is in doubt is simulated again itself.
    """
    release_holds: dict[str, bool] = {}
    stale = []
    for position in range(len(sweep.grid)):
        name = sweep.grid.name(position)
        if (record := folder.get(name)) is None:
            continue
        problem, release, stored = sweep.job(position).problem, record["release"], record["result"]
        matched = match(problem, record)
        if matched is Match.SAME and release in release_holds:
            holds = release_holds[release]
        elif matched is Match.CHANGED:
            holds = False
        else:
            with Evaluator(problem, threads=threads, solver=sweep.solver) as evaluator:
                holds = _holds(evaluator, stored, in_doubt=matched is Match.UNKNOWN)
            if matched is Match.SAME:
                release_holds[release] = holds
        if holds:
            yield position, stored
        else:
            stale.append(name)
    if stale:
        warnings.warn(
            f"{len(stale):,} of the points in {folder.path} are not what this scenario, data and "
            f"release give, and are run again. They are kept in {folder.set_aside(stale)}.",
            stacklevel=1,
        )


def _holds(evaluator: Evaluator, stored: PointResult, *, in_doubt: bool) -> bool:
    problem = evaluator.problem
    values = {**stored.get("capacity", {}), "theta": stored.get("theta")}
    if values.keys() != problem.point.keys():
        return False
    point = problem.point.changed(values)
    if in_doubt and not _asks_the_same(problem, stored):
        return False
    try:
        fresh = result_at(evaluator, point, figures_only=True).to_dict()
        if not same_totals({key: fresh[key] for key in _COMPARED}, stored):
            return False
        if "search_status" not in stored:
            return point == problem.point
        # A change of bounds, or of the cost of something not built, shows only at other points.
        converged = stored["search_status"] == "converged"
        return not in_doubt or Search(evaluator).could_end_at(point, converged=converged)
    except SolveError:
        return False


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
