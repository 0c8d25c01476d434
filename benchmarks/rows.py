"""One measured figure."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """`value` is None where nothing was measured, and `note` then says why."""

    case: str
    what: str
    value: float | None
    unit: str = ""
    note: str = ""
    at_least: float | None = None
    at_most: float | None = None

    @property
    def met(self):
        if self.at_least is not None:
            return bool(self.value >= self.at_least)
        return None if self.at_most is None else bool(self.value <= self.at_most)

    def __str__(self):
        notes = [self.note] if self.note else []
        if self.met is not None:
            goal = f"≤ {self.at_most:.3g}" if self.at_least is None else f"≥ {self.at_least:.3g}"
            notes.append(f"target {goal}: {'met' if self.met else 'MISSED'}")
        value = ""
        if self.value is not None:
            value = f"{self.value:,.0f}" if self.value >= 100 else f"{self.value:.3g}"
        line = f"  {self.case:<20}{self.what:<38}{value:>9} {self.unit:<8}{'; '.join(notes)}"
        return line.rstrip()
