"""A checkpoint as a cache of evaluations. Replaying them resumes a deterministic search."""

from __future__ import annotations

import warnings
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Final, cast

import numpy as np

from smart_invest._errors import InputError
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.metrics import rows_of, same_totals
from smart_invest._scenario.arrays import Match, Point, fingerprint, match
from smart_invest._storage.checkpoint import Checkpoint, Line
from smart_invest._storage.formats import TOTALS_SINCE_0_1_0, Record
from smart_invest._types import Floats

if TYPE_CHECKING:
    from smart_invest._core import Totals

_TELLING: Final = ("total_cost_usd", "unserved_mwh", "generation_mwh", "curtailed_mwh")


class Replay:
    """Stored evaluations are used only if simulating some of them again gives the same totals."""

    def __init__(self, checkpoint: Checkpoint, evaluator: Evaluator) -> None:
        self._checkpoint, self._evaluator = checkpoint, evaluator
        self._heading = {
            "fingerprint": fingerprint(evaluator.problem, of_search=False),
            "solver": evaluator.solver,
            "method": evaluator.problem.settings.search.method,
        }
        self._shadows = list(evaluator.problem.settings.shadow_prices)
        # Lines are kept as they are: parsed, a large ensemble's would take far more memory.
        self._lines: dict[str, deque[bytes]] = {}
        self._others: list[list[float]] = []
        heading, lines = checkpoint.read()
        if heading is None:
            return
        if heading["solver"] != evaluator.solver:
            raise checkpoint.refusal(
                f"holds an unfinished search with the solver {heading['solver']!r}",
                "Use that solver to resume it. Or move",
            )
        # One that was run under the shadow price of a limit that has gone is of no use now.
        lines = [
            line for line in lines if {*checkpoint.parse(line).shadow_prices} <= {*self._shadows}
        ]
        if fault := self._fault(heading, lines):
            message = (
                f"{checkpoint.path} {fault}, so the search starts afresh. The file is kept as "
                f"{checkpoint.set_aside().name}."
            )
            warnings.warn(message, stacklevel=1)
            return
        is_of_another_method = heading.get("method") != "auto"
        for line in lines:
            parsed = checkpoint.parse(line)
            point = self._point_of(parsed)
            self._lines.setdefault(_key(point, parsed.derivatives), deque()).append(line)
            is_of_another_method &= not (parsed.derivatives or parsed.shadow_prices)
            if is_of_another_method:
                self._others.append(point)

    def points_of_another_method(self) -> list[Point]:
        """Those that were stored before "auto" took the file over, which it would not ask for."""
        own = self._evaluator.problem.point
        return [replace(own, array=np.array(point)) for point in self._others]

    def totals(self, rows: Floats, directions: Floats | None) -> list[list[Totals]]:
        """For each point, each member's totals. What is not stored is simulated, and then is."""
        moved = [] if directions is None else (directions != 0).argmax(axis=1).tolist()
        found = [self._take(_key(row, moved)) for row in rows.tolist()]
        if missing := [index for index, members in enumerate(found) if not members]:
            fresh = self._evaluator.totals_by_point(rows[missing], directions)
            lines = [
                self._line(*each, moved) for each in zip(rows[missing].tolist(), fresh, strict=True)
            ]
            self._checkpoint.append(self._heading, lines)
            for index, members in zip(missing, fresh, strict=True):
                found[index] = members
        return found

    def _take(self, key: str) -> list[Totals]:
        lines = self._lines.get(key)
        return self._parse(lines.popleft())[1] if lines else []

    def _line(self, point: list[float], members: list[Totals], derivatives: list[int]) -> Line:
        count = len(point) - len(self._shadows)
        prices = zip(self._shadows, point[count:], strict=True)
        return Line(point[:count], members, {key: usd for key, usd in prices if usd}, derivatives)

    def _point_of(self, line: Line) -> list[float]:
        return [*line.point, *(line.shadow_prices.get(key, 0.0) for key in self._shadows)]

    def _fault(self, heading: Record, lines: list[bytes]) -> str | None:
        matched = match(self._evaluator.problem, heading, of_search=False)
        if matched is Match.CHANGED:
            return "is of another scenario or other data"
        needs_share = self._evaluator.problem.settings.limits.min_renewable_share is not None
        if needs_share and lines and TOTALS_SINCE_0_1_0 - self._parse(lines[0])[1][0].keys():
            return "lacks the figures that the renewable share now needs"
        counts_days = self._evaluator.problem.settings.limits.max_lost_load_days is not None
        if counts_days and any(b'"lost_load_days"' not in line for line in lines):
            return "lacks the days of lost load that a limit now needs"
        if lines and not all(self._holds(lines[i]) for i in self._to_try(lines, matched)):
            return "has evaluations that this scenario and release no longer give"
        return None

    def _to_try(self, lines: list[bytes], matched: Match) -> list[int]:
        """One with as much as possible in use. Where the scenario itself is in doubt, a change may
        show only at some points, so those where each size and each total is largest."""
        figures = [
            np.concatenate([point, *(np.ravel(members[0][key][:1]) for key in _TELLING)])
            for point, members in map(self._parse, lines)
        ]
        if len(set(map(len, figures))) > 1:
            raise self._checkpoint.refusal("is damaged")
        if matched is Match.SAME:
            return [int(np.count_nonzero(figures, axis=1).argmax())]
        return sorted(set(np.argmax(figures, axis=0).tolist()))

    def _holds(self, line: bytes) -> bool:
        point, stored = self._parse(line)
        try:
            self._evaluator.problem.system.at(point)
        except InputError:
            return False
        [fresh] = self._evaluator.totals_by_point(np.array([point]))
        plain = [rows_of(each, slice(1)) for each in stored]
        return len(fresh) == len(stored) and all(map(same_totals, fresh, plain))

    def _parse(self, line: bytes) -> tuple[list[float], list[Totals]]:
        parsed = self._checkpoint.parse(line)
        try:
            arrays = [
                {key: np.array(each[key], dtype=float, ndmin=1) for key in each}
                for each in parsed.members
            ]
        except (ValueError, TypeError):
            arrays = []
        if not arrays or any(key not in each for each in arrays for key in _TELLING):
            raise self._checkpoint.refusal("is damaged")
        return self._point_of(parsed), cast("list[Totals]", arrays)


def _key(point: Iterable[float], derivatives: list[int]) -> str:
    """Another processor or NumPy takes the same steps, but for the last digits."""
    return " ".join(f"{value:z.11g}" for value in point) + str(derivatives)
