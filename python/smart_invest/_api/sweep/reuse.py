"""Taking up the points in a sweep's folder. Those that no longer hold are set aside."""

import warnings
from collections.abc import Iterator

from smart_invest import _core
from smart_invest._api.runs import result_at
from smart_invest._api.searching import with_unseen
from smart_invest._api.sweep.points import PointResult, Sweep
from smart_invest._errors import SolveError
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.stored_work import Origin, origin_of, point_of_result, result_holds
from smart_invest._scenario.arrays import Point, Problem, fingerprint
from smart_invest._search.search import Search
from smart_invest._storage.formats import Record
from smart_invest._storage.sweep_folder import SweepFolder


def reusable_points(
    sweep: Sweep, folder: SweepFolder, threads: int
) -> Iterator[tuple[int, PointResult]]:
    """Each stored point that holds, with its position.

    A point of an earlier release is simulated again, and is stored with today's figures. Of the
    other points, one of each release is simulated again, and speaks for the rest. A pathway holds
    only in the release that planned it.
    """

    def evaluator_of(problem: Problem) -> Evaluator:
        return Evaluator(problem, threads=threads, solver=sweep.solver)

    release_holds: dict[str, bool] = {}
    stale = set()  # of names: a value that the grid repeats has only one file
    for position in range(len(sweep.grid)):
        name = sweep.grid.name(position)
        if (stored := folder.get(name)) is None:
            continue
        job, release, result = sweep.job(position), stored["release"], None
        problem = job.problem
        if job.pathway:
            ours = job.fingerprinted().fingerprint, _core.__version__
            result = stored["result"] if (stored["fingerprint"], release) == ours else None
        elif (origin := origin_of(problem, stored)) is Origin.SAME:
            if release not in release_holds:
                with evaluator_of(problem) as evaluator:
                    release_holds[release] = _rerun(evaluator, stored, origin) is not None
            result = stored["result"] if release_holds[release] else None
        elif origin is not Origin.CHANGED:
            with evaluator_of(problem) as evaluator:
                result = _rerun(evaluator, stored, origin)
            if result:
                folder.put(name, fingerprint(problem), stored["varied"], result)
        if result:
            yield position, result
        else:
            stale.add(name)
    if stale:
        warnings.warn(
            f"{len(stale):,} of the points in {folder.path} are not what this scenario, data and "
            f"release give, and are run again. They are kept in {folder.set_aside(stale)}.",
            stacklevel=1,
        )


def _rerun(evaluator: Evaluator, stored: Record, origin: Origin) -> PointResult | None:
    """The stored result with the figures of a new run of its point. None if it does not hold."""
    problem, old = evaluator.problem, stored["result"]
    if (point := point_of_result(problem, old, origin)) is None:
        return None
    status = old.get("search_status")
    try:
        # Where the run only speaks for other points, its main figures are all that is needed.
        fresh = _figures_at(evaluator, point, None if origin is Origin.SAME else status)
        if not result_holds(problem, stored, fresh):
            return None
        # A change of bounds, or of the cost of something not built, shows only at other points.
        if (
            origin is Origin.UNKNOWN
            and status
            and not Search(evaluator).could_end_at(point, converged=status == "converged")
        ):
            return None
    except SolveError:
        return None
    return _updated(old, fresh)


def _figures_at(evaluator: Evaluator, point: Point, search_status: str | None) -> PointResult:
    """Those of a simulation or, given its status, of a search that ended at the point."""
    result = result_at(evaluator, point, figures_only=True, search_status=search_status)
    return (with_unseen(result, evaluator, point) if search_status else result).to_dict()


def _updated(old: PointResult, fresh: PointResult) -> PointResult:
    """The new figures, with those of the old ones that only a search can give."""
    updated = old | fresh | {"seconds": old.get("seconds")}
    # A search adds its cost to each limit, and marginal values to each capacity.
    for table in fresh.keys() & {"limits", "sizes"}:
        updated[table] = {
            name: old.get(table, {}).get(name, {}) | figures
            for name, figures in fresh[table].items()
        }
    for remark in {"warnings", "shed_cause", "advice"} - fresh.keys():
        updated.pop(remark, None)
    return updated
