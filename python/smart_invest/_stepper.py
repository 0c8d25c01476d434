"""Running a system one hour at a time, for another simulator or a controller to drive."""

import json
import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from numbers import Integral, Real
from pathlib import Path
from typing import Any, Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from smart_invest import _core
from smart_invest._errors import InputError
from smart_invest._files import FORMAT_VERSION, check_format_version, to_json, write_together
from smart_invest._problem import Problem, build, out_of_range
from smart_invest._scenario import ScenarioSource, VariableSpec, suggestion

T = TypeVar("T")

_PLANT = ("slow", "fast")
_MAX_STATE_BYTES = 50_000_000


@dataclass(frozen=True)
class State:
    """All that one hour hands to the next, by technology. It is a copy: steps never change it."""

    technologies: dict[str, str]  # the kind of each
    hours_settled: int  # warm-up included; the first hour has no ramp limit
    level_mwh: dict[str, float]
    output_mw: dict[str, float]  # of plant, for its ramps; 0 if it is fast and has none
    committed_mw: dict[str, list[float]]  # notice_h + 1 values, from the hour just settled

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write JSON that `State.load` reads back exactly."""
        table = {"format_version": FORMAT_VERSION, **asdict(self)}
        write_together({Path(path): to_json(table).encode()})

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "State":
        """Read what `save` wrote. The values are checked when a Stepper takes the state."""
        path = Path(path)
        try:
            with path.open("rb") as file:
                table = dict(json.loads(file.read(_MAX_STATE_BYTES)))
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}. Check the path.") from None
        except (ValueError, TypeError, RecursionError):
            raise _not_a_state(path) from None
        check_format_version(table.pop("format_version", None), path)
        try:
            return cls(**table)
        except TypeError:
            raise _not_a_state(path) from None


@dataclass(frozen=True)
class Dispatch:
    """A settled hour. Each dict has the technologies that it applies to."""

    load_mw: float
    unserved_mw: float
    spilled_mw: float
    price_usd_per_mwh: float
    cost_usd: float
    output_mw: dict[str, float]  # for a store, discharge less charge
    curtailed_mw: dict[str, float]
    level_mwh: dict[str, float]
    committed_mw: dict[str, float]  # for this hour
    commitment_mw: dict[str, float]  # made now, for notice_h hours ahead
    co2_t: float
    so2_t: float
    nox_t: float


@dataclass(frozen=True, eq=False)
class Plan:
    """The LP's answer before settling. Each array has a value for every lead."""

    objective: float  # with the terms that break ties
    unserved_mw: NDArray[np.float64]
    spilled_mw: NDArray[np.float64]
    output_mw: dict[str, NDArray[np.float64]]  # for a store, discharge
    charge_mw: dict[str, NDArray[np.float64]]
    level_mwh: dict[str, NDArray[np.float64]]


class Stepper:
    """Runs a scenario's system hour by hour, from empty stores and fully committed slow plant.

    >>> stepper = Stepper("pjm")
    >>> stepper.warm_up()
    >>> stepper.step(stepper.forecasts(0)).output_mw["wind"]

    Use one from one thread at a time. A copy or a pickle carries on independently.
    """

    def __init__(
        self, scenario: ScenarioSource = "pjm", *, solver: Literal["auto", "highs"] = "auto"
    ) -> None:
        self._start(build(scenario), solver)

    def _start(self, problem: Problem, solver: Literal["auto", "highs"]) -> None:
        self._problem = problem
        self._solver = solver
        self._core = _core.Stepper(problem.system, solver)
        self._first_state = self._core.state
        self._kinds: dict[str, str] = {each.name: each.kind for each in problem.technologies}
        specs = problem.settings.tech.values()
        self._variable_series = [spec.series for spec in specs if isinstance(spec, VariableSpec)]

    def __getstate__(self) -> tuple[Any, ...]:
        return self._problem, self._solver, self.theta, self.state

    def __setstate__(self, stored: tuple[Any, ...]) -> None:
        self._start(*stored[:2])
        self.theta, self.state = stored[2:]

    @property
    def hours(self) -> int:
        """The length of the scenario's own series."""
        return self._problem.hours(self._problem.members[0])

    @property
    def horizon_h(self) -> int:
        """The number of values that `step` takes for each series."""
        return self._problem.settings.operation.horizon_h

    @property
    def theta(self) -> float:
        """The factor on the load forecast. It may be changed between hours."""
        return self._core.theta

    @theta.setter
    def theta(self, theta: float) -> None:
        if not isinstance(theta, Real):
            raise InputError(f"theta is {theta!r}. Give a number, such as 1.05.")
        self._core.theta = float(theta)

    @property
    def state(self) -> State:
        """The state after the last step. Assign one to carry on from it."""
        state = self._core.state
        return State(
            technologies=dict(self._kinds),
            hours_settled=state["hour"],
            level_mwh=self._named(state["level_mwh"], "storage"),
            output_mw=self._named(state["output_mw"], *_PLANT),
            committed_mw=self._named(state["committed_mw"], "slow"),
        )

    @state.setter
    def state(self, state: State) -> None:
        if not isinstance(state, State):
            raise InputError("state must be a State: give a Stepper's, or one from State.load.")
        if state.technologies != self._kinds:
            raise InputError(
                f"The state is of another system: its technologies are {state.technologies}, but "
                f"this one's are {self._kinds}. Use the scenario that it was saved from."
            )
        self._core.state = {
            "hour": state.hours_settled,
            "level_mwh": self._listed(state, "level_mwh", 0.0, "storage"),
            "output_mw": self._listed(state, "output_mw", 0.0, *_PLANT),
            "committed_mw": self._listed(state, "committed_mw", [], "slow"),
        }

    def forecasts(self, hour: int) -> dict[str, NDArray[np.float64]]:
        """What `simulate` gives to hour `hour`, from 0. Series wrap, so it may be negative."""
        if not isinstance(hour, Integral):
            raise InputError(f"hour is {hour!r}. Give a whole number, counted from 0.")
        data = self._problem.data(self._problem.members[0])
        row = int(hour) % data.hours
        return {name: series.window(row, self.horizon_h) for name, series in data.series.items()}

    def warm_up(self) -> None:
        """Start again as `simulate` does: run the `warmup_h` hours before the scenario's first."""
        self._core.state = self._first_state
        for hour in range(-self._problem.settings.operation.warmup_h, 0):
            self.step(self.forecasts(hour))

    def step(self, forecasts: Mapping[str, ArrayLike]) -> Dispatch:
        """Plan, commit and settle an hour. After an error the state is unchanged.

        Give `horizon_h` values for each series, by name: this hour's actual, then the forecasts.
        """
        windows = self._windows(forecasts)
        shares = np.array([windows[name] for name in self._variable_series])
        hour = self._core.step(windows["load"], shares.reshape(-1, self.horizon_h))
        co2_t, so2_t, nox_t = hour["emissions_t"]
        return Dispatch(
            load_mw=hour["load_mw"],
            unserved_mw=hour["unserved_mw"],
            spilled_mw=hour["spilled_mw"],
            price_usd_per_mwh=hour["price_usd_per_mwh"],
            cost_usd=hour["cost_usd"],
            output_mw=dict(zip(self._kinds, hour["output_mw"], strict=True)),
            curtailed_mw=self._named(hour["curtailed_mw"], "variable"),
            level_mwh=self._named(hour["level_mwh"], "storage"),
            committed_mw=self._named(hour["committed_mw"], "slow"),
            commitment_mw=self._named(hour["commitment_mw"], "slow"),
            co2_t=co2_t,
            so2_t=so2_t,
            nox_t=nox_t,
        )

    def plan(self) -> Plan:
        """The whole plan that the last step made."""
        plan = self._core.plan()
        return Plan(
            objective=plan["objective"],
            unserved_mw=plan["unserved_mw"],
            spilled_mw=plan["spilled_mw"],
            output_mw=dict(zip(self._kinds, plan["output_mw"], strict=True)),
            charge_mw=self._named(list(plan["charge_mw"]), "storage"),
            level_mwh=self._named(list(plan["level_mwh"]), "storage"),
        )

    def write_mps(self, path: str | os.PathLike[str]) -> None:
        """Write the LP of the last step as MPS, with a column for each band."""
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder, "hour.mps")
            self._core.write_mps(str(draft))
            write_together({Path(path): draft.read_bytes()})

    def _named(self, values: Sequence[T], *kinds: str) -> dict[str, T]:
        pairs = zip(self._kinds.items(), values, strict=True)
        return {name: value for (name, kind), value in pairs if kind in kinds}

    def _listed(self, state: State, field: str, blank: T, *kinds: str) -> list[T]:
        given = getattr(state, field)
        names = [name for name, kind in self._kinds.items() if kind in kinds]
        if not isinstance(given, Mapping) or given.keys() != set(names):
            raise InputError(f"state.{field} must be a dict with exactly these keys: {names}.")
        return [given.get(name, blank) for name in self._kinds]

    def _windows(self, forecasts: Mapping[str, ArrayLike]) -> dict[str, NDArray[np.float64]]:
        needed, known = self._problem.forecasts, self._problem.settings.series
        if not isinstance(forecasts, Mapping):
            raise InputError(f"forecasts must be a dict of arrays, for: {', '.join(needed)}.")
        for name in forecasts:
            if name not in known:
                hint = suggestion(str(name), needed)
                raise InputError(f"forecasts[{name!r}] is not a series of the scenario. {hint}")
        return {name: _window(name, forecasts.get(name), self.horizon_h) for name in needed}


def _window(name: str, given: ArrayLike | None, horizon_h: int) -> NDArray[np.float64]:
    try:
        window = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError):
        fault = "is not an array of numbers"
    else:
        if window.shape == (horizon_h,):
            if reason := out_of_range(name, window):
                raise InputError(f"forecasts[{name!r}] {reason}")
            return window
        fault = "is missing" if given is None else f"has the shape {window.shape}"
    raise InputError(
        f"forecasts[{name!r}] {fault}. Give {horizon_h} values (operation.horizon_h): this "
        "hour's actual, then the forecasts."
    )


def _not_a_state(path: Path) -> InputError:
    return InputError(f"{path} is not a saved state, or is damaged. Give a file from State.save.")
