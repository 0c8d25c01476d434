"""What a Stepper gives: a settled hour, its plan, and the state after it."""

import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

from smart_invest._storage.formats import STATE, Record
from smart_invest._storage.pickles import Pickled
from smart_invest._storage.state_file import not_a_state, read_state, write_state
from smart_invest._types import Floats


@dataclass(frozen=True)
class State(Pickled, stored_as="State"):
    """All that one hour hands to the next, by technology. It is a copy: steps never change it."""

    technologies: dict[str, str]  # the kind of each
    hours_settled: int  # warm-up included; the first hour has no ramp limit
    level_mwh: dict[str, float]
    output_mw: dict[str, float]  # of plant, for its ramps; 0 if it is fast and has none
    committed_mw: dict[str, list[float]]  # notice_h + 1 values, from the hour just settled

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON that `State.load` reads back exactly."""
        write_state(Path(path), asdict(self))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "State":
        """Read what `save` wrote. The values are checked when a Stepper takes the state."""
        try:
            return cls(**read_state(Path(path)))
        except TypeError:
            raise not_a_state(Path(path)) from None

    def _to_fields(self) -> Record:
        return {"state": STATE.stamped(asdict(self))}

    def _from_fields(self, fields: Record) -> None:
        vars(self).update(STATE.upgraded(fields["state"], "the pickle of a State"))


@dataclass(frozen=True)
class Dispatch(Pickled, stored_as="Dispatch"):
    """A settled hour. Each dict has the technologies that it applies to."""

    load_mw: float
    unserved_mw: float
    spilled_mw: float
    price_usd_per_mwh: float
    cost_usd: float
    output_mw: dict[str, float]  # for a store, discharge less charge; negative for demand
    curtailed_mw: dict[str, float]
    level_mwh: dict[str, float]
    committed_mw: dict[str, float]  # for this hour
    commitment_mw: dict[str, float]  # made now, for notice_h hours ahead
    co2_t: float
    so2_t: float
    nox_t: float
    inflow_mw: dict[str, float] = field(default_factory=dict)  # what entered a store
    flow_mw: dict[str, float] = field(default_factory=dict)  # from a link's first zone
    # Each one's load_mw, unserved_mw, spilled_mw and price_usd_per_mwh.
    zones: dict[str, dict[str, float]] = field(default_factory=dict)

    def _from_fields(self, fields: Record) -> None:
        super()._from_fields({"inflow_mw": {}, "flow_mw": {}, "zones": {}} | fields)


@dataclass(frozen=True, eq=False)
class Plan(Pickled, stored_as="Plan"):
    """The LP's answer before settling. Each array has a value for every lead."""

    objective: float  # with the terms that break ties
    unserved_mw: Floats
    spilled_mw: Floats
    output_mw: dict[str, Floats]  # for a store, discharge
    charge_mw: dict[str, Floats]
    level_mwh: dict[str, Floats]
    inflow_mw: dict[str, Floats] = field(default_factory=dict)
    online_mw: dict[str, Floats] = field(default_factory=dict)
    flow_mw: dict[str, Floats] = field(default_factory=dict)

    def _from_fields(self, fields: Record) -> None:
        super()._from_fields({"inflow_mw": {}, "online_mw": {}, "flow_mw": {}} | fields)
