"""A checkpoint as a cache of evaluations. Replaying them resumes a deterministic search."""

from __future__ import annotations

import warnings
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, cast

import numpy as np

from smart_invest import _core
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.metrics import rows_of
from smart_invest._run.stored_work import (
    MAIN_TOTALS,
    Evaluation,
    fault_of_evaluations,
    is_of_earlier_release,
)
from smart_invest._scenario.arrays import Point, fingerprint
from smart_invest._storage.checkpoint import Checkpoint, Line
from smart_invest._storage.files import DamagedError
from smart_invest._types import Floats

if TYPE_CHECKING:
    from smart_invest._core import Totals


class Replay:
    """Gives stored evaluations where they still hold, and stores the new ones."""

    def __init__(self, checkpoint: Checkpoint, evaluator: Evaluator) -> None:
        self._checkpoint, self._evaluator = checkpoint, evaluator
        self._heading = {
            "fingerprint": fingerprint(evaluator.problem, of_search=False),
            "solver": evaluator.solver,
            "method": evaluator.problem.settings.search.method,
            "release": _core.__version__,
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
        # An evaluation under a shadow price is of no use once that price's limit is removed.
        lines = [
            line for line in lines if {*checkpoint.parse(line).shadow_prices} <= {*self._shadows}
        ]
        try:
            fault = fault_of_evaluations(evaluator, heading, lines, self._parse)
        except DamagedError:
            raise checkpoint.refusal("is damaged") from None
        if fault:
            message = (
                f"{checkpoint.path} {fault}, so the search starts afresh. The file is kept as "
                f"{checkpoint.set_aside().name}."
            )
            warnings.warn(message, stacklevel=1)
            return
        is_of_another_method = heading.get("method") != "auto"
        is_earlier = is_of_earlier_release(heading)
        for line in lines:
            parsed = checkpoint.parse(line)
            point = self._point_of(parsed)
            self._lines.setdefault(_key(point, parsed.derivatives), deque()).append(line)
            is_of_another_method &= not (parsed.derivatives or parsed.shadow_prices)
            if is_of_another_method or (is_earlier and not parsed.shadow_prices):
                self._others.append(point)
                if parsed.derivatives:
                    self._lines.setdefault(_key(point, []), deque()).append(line)

    def points_of_another_search(self) -> list[Point]:
        """Those that another method or release stored. "auto" would never ask for them itself."""
        own = self._evaluator.problem.point
        return [replace(own, array=np.array(point)) for point in self._others]

    def totals(self, rows: Floats, directions: Floats | None) -> list[list[Totals]]:
        """For each point, each member's totals. What is not stored is simulated, and then is."""
        moved = [] if directions is None else (directions != 0).argmax(axis=1).tolist()
        found = [self._take(row, moved) for row in rows.tolist()]
        if missing := [index for index, members in enumerate(found) if not members]:
            fresh = self._evaluator.totals_by_point(rows[missing], directions)
            lines = [
                self._line(*each, moved) for each in zip(rows[missing].tolist(), fresh, strict=True)
            ]
            self._checkpoint.append(self._heading, lines)
            for index, members in zip(missing, fresh, strict=True):
                found[index] = members
        return found

    def _take(self, point: list[float], derivatives: list[int]) -> list[Totals]:
        lines = self._lines.get(_key(point, derivatives))
        members = self._parse(lines.popleft())[1] if lines else []
        return [rows_of(each, slice(1 + len(derivatives))) for each in members]

    def _line(self, point: list[float], members: list[Totals], derivatives: list[int]) -> Line:
        count = len(point) - len(self._shadows)
        prices = zip(self._shadows, point[count:], strict=True)
        return Line(point[:count], members, {key: usd for key, usd in prices if usd}, derivatives)

    def _point_of(self, line: Line) -> list[float]:
        return [*line.point, *(line.shadow_prices.get(key, 0.0) for key in self._shadows)]

    def _parse(self, line: bytes) -> Evaluation:
        parsed = self._checkpoint.parse(line)
        try:
            arrays = [
                {key: np.array(each[key], dtype=float, ndmin=1) for key in each}
                for each in parsed.members
            ]
        except (ValueError, TypeError):
            arrays = []
        if not arrays or any(key not in each for each in arrays for key in MAIN_TOTALS):
            raise self._checkpoint.refusal("is damaged")
        return self._point_of(parsed), cast("list[Totals]", arrays)


def _key(point: Iterable[float], derivatives: list[int]) -> str:
    """Another processor or NumPy takes the same steps, but for the last digits."""
    return " ".join(f"{value:z.11g}" for value in point) + str(derivatives)
