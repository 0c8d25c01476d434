"""What a Stepper gives: a settled hour, its plan, and the state after it."""

import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

from smart_invest._errors import InputError
from smart_invest._storage.files import DamagedError, parse_record, to_json, write_together
from smart_invest._storage.formats import STATE, Record
from smart_invest._storage.pickles import Pickled
from smart_invest._types import Floats

# No state is as large, so a wrong path is refused without reading a huge file.
_MAX_STATE_BYTES = 50_000_000


@dataclass(frozen=True)
class State(Pickled, stored_as="State"):
    """All that one hour hands to the next, by technology. It is a copy: steps never change it."""

    technologies: dict[str, str]  # the kind of each
    hours_settled: int  # warm-up included; the first hour has no ramp limit
    level_mwh: dict[str, float]
    output_mw: dict[str, float]  # of plant, for its ramps; 0 if it is fast and has none
    committed_mw: dict[str, list[float]]  # notice_h + 1 values, from the hour just settled

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON that `State.load` reads back exactly.

        Args:
            path: The file to write.

        Example:
            >>> si.Stepper("backstop").state.save("state.json")
        """
        write_together({Path(path): to_json(STATE.stamped(asdict(self))).encode()})

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "State":
        """Read what `save` wrote. The values are checked when a Stepper takes the state.

        Args:
            path: The file to read.

        Example:
            >>> stepper = si.Stepper("backstop")
            >>> stepper.state.save("state.json")
            >>> stepper.state = si.State.load("state.json")
        """
        path = Path(path)
        try:
            with path.open("rb") as file:
                return cls(**parse_record(file.read(_MAX_STATE_BYTES), STATE, path))
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
        except (DamagedError, TypeError):
            raise InputError(
                f"{path} is not a saved state, or is damaged. Give a file from State.save."
            ) from None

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
    output_mw: dict[str, float]  # for storage, discharge less charge; negative for demand
    curtailed_mw: dict[str, float]
    level_mwh: dict[str, float]
    committed_mw: dict[str, float]  # for this hour
    commitment_mw: dict[str, float]  # made now, for notice_h hours ahead
    co2_t: float
    so2_t: float
    nox_t: float
    inflow_mw: dict[str, float] = field(default_factory=dict)  # what entered storage
    flow_mw: dict[str, float] = field(default_factory=dict)  # from a link's first zone
    # Each zone's load_mw, unserved_mw, spilled_mw and price_usd_per_mwh.
    zones: dict[str, dict[str, float]] = field(default_factory=dict)
    # Each reserve's required_mw, shortfall_mw and price_usd_per_mwh.
    reserves: dict[str, dict[str, float]] = field(default_factory=dict)
    reserve_revenue_usd: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Plan(Pickled, stored_as="Plan"):
    """The LP's answer before settling. Each array has a value for every lead."""

    objective: float  # with the terms that break ties
    unserved_mw: Floats
    spilled_mw: Floats
    output_mw: dict[str, Floats]  # for storage, discharge
    charge_mw: dict[str, Floats]
    level_mwh: dict[str, Floats]
    inflow_mw: dict[str, Floats] = field(default_factory=dict)
    online_mw: dict[str, Floats] = field(default_factory=dict)
    flow_mw: dict[str, Floats] = field(default_factory=dict)
    reserve_shortfall_mw: dict[str, Floats] = field(default_factory=dict)  # by reserve
