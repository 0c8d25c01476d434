"""Running a problem again under other keys, to see what a change would do."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from smart_invest import _core
from smart_invest._result.shortfall import Event
from smart_invest._run.evaluator import Evaluator
from smart_invest._run.metrics import mean_totals
from smart_invest._scenario.arrays import Member, Point, Problem

if TYPE_CHECKING:
    from smart_invest._core import Totals

# By dotted key.
Changes: TypeAlias = dict[str, Any]

# A trial runs no more of an ensemble than this.
MEMBERS_TRIED = 4


class Trials:
    """Changes to the problem at one point, tried on the evaluator's threads or executor."""

    def __init__(self, evaluator: Evaluator, point: Point, totals: Mapping[Member, Totals]) -> None:
        """`totals` are each member's at that point."""
        self.problem, self.point = evaluator.problem, point
        self._evaluator, self._totals = evaluator, totals
        self.first_members = self.problem.members[:MEMBERS_TRIED]

    def before(self, members: Sequence[Member]) -> Totals:
        return mean_totals(self._totals[member] for member in members)

    def after(self, changes: Changes, members: Sequence[Member]) -> Totals:
        """The members' mean totals over the whole span."""
        changed = self._changed(changes)
        with self._evaluator.for_problem(changed) as evaluator:
            return mean_totals(evaluator.each_totals(changed.point.array, members))

    def unserved_mwh(self, changes: Changes, member: Member, events: Sequence[Event]) -> float:
        """In a few events alone. Each starts from the levels that storage had in the run."""
        changed = self._changed(changes)
        inputs, stepper = changed.data(member).inputs, _core.Stepper(changed.system)
        fresh, unserved_mwh = stepper.state, 0.0
        for event in events:
            stepper.state = {**fresh, "level_mwh": event.level_mwh}
            for hour in range(event.begin, event.hours.stop):
                settled = stepper.step_at(inputs, hour)
                unserved_mwh += settled["unserved_mw"] if hour in event.hours else 0
        return unserved_mwh

    def described(self, members: Sequence[Member], hours: str = "the whole span") -> str:
        """What a trial ran, to follow "a rerun of"."""
        if len(members) == len(self.problem.members):
            return hours
        return f"{hours} of {'; '.join(member.label for member in members)}"

    def _changed(self, changes: Changes) -> Problem:
        return self.problem.with_keys(self.problem.keys_at(self.point) | changes)


def rounded_up(value: float) -> float:
    """To three figures, as a user would type it."""
    unit = 10.0 ** (np.floor(np.log10(value)) - 2)
    return float(f"{np.ceil(value / unit - 1e-9) * unit:.3g}")
