"""Running a system one hour at a time, for another simulator or a controller to drive."""

import os
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from numbers import Integral, Real
from pathlib import Path
from typing import Literal, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from smart_invest import _core
from smart_invest._api.hours import Dispatch, Plan, State
from smart_invest._errors import InputError
from smart_invest._scenario import (
    Scenario,
    ScenarioSource,
    SlowSpec,
    providers,
    settings_of,
    suggestion,
)
from smart_invest._scenario.arrays import (
    Forecast,
    Memo,
    Series,
    build,
    core_system,
    for_core,
    out_of_range,
    technology,
)
from smart_invest._storage.files import write_together
from smart_invest._storage.formats import Record
from smart_invest._storage.pickles import Pickled
from smart_invest._types import Floats

T = TypeVar("T")


class Stepper(Pickled, stored_as="Stepper"):
    """Runs a scenario's system hour by hour, from empty storage and fully committed slow plant.

    Use one from one thread at a time. A copy or a pickle carries on independently.

    Args:
        scenario: A `Scenario`, or anything that `load` takes.
        solver: As for `simulate`.

    Example:
        >>> stepper = si.Stepper("pjm")
        >>> stepper.warm_up()
        >>> costs_usd = [stepper.step(stepper.forecasts(hour)).cost_usd for hour in range(24)]
    """

    def __init__(
        self, scenario: ScenarioSource = "pjm", *, solver: Literal["auto", "highs"] = "auto"
    ) -> None:
        problem = build(scenario)
        units = {each.name: each.units for each in problem.technologies}
        self._start(problem.as_run, units, problem.series(problem.members[0]), solver)

    def _start(
        self,
        scenario: Scenario,
        units: dict[str, Floats | None],
        series: dict[str, Series],
        solver: Literal["auto", "highs"],
    ) -> None:
        """From what was read, so that a pickle needs no files."""
        self._scenario, self._units, self._series, self._solver = scenario, units, series, solver
        self._settings = settings = settings_of(scenario)
        technologies = (technology(name, settings, units[name]) for name in settings.tech)
        self._system = core_system(settings, tuple(technologies))
        self._core = _core.Stepper(self._system, solver)
        self._first_state = self._core.state
        self._kinds: dict[str, str] = {name: spec.kind for name, spec in settings.tech.items()}
        self._series_by_key, self._ranges = settings.series_by_key, settings.series_ranges
        self._core_series: dict[str, _core.Series] = {}

        traits = {name: spec.traits for name, spec in settings.tech.items()}
        self._variable = [name for name, each in traits.items() if each.is_curtailed]
        self._stores = [name for name, each in traits.items() if each.has_level]
        self._plant = [name for name, each in traits.items() if each.has_stack]
        self._slow = [name for name, each in traits.items() if each.has_commitments]
        self._links = [name for name, each in traits.items() if each.joins]
        specs = settings.tech.items()
        self._online = [name for name, s in specs if isinstance(s, SlowSpec) and s.is_online]
        self._fed = [name for name, spec in specs if "inflow" in spec.followed_series]
        self._providers = list(providers(settings.reserves))

    def _to_fields(self) -> Record:
        return {
            "scenario": self._scenario,
            "units": self._units,
            "series": [vars(s) | {"forecast": asdict(s.forecast)} for s in self._series.values()],
            "solver": self._solver,
            "theta": self.theta,
            "state": self.state,
        }

    def _from_fields(self, fields: Record) -> None:
        series = {
            each["name"]: Series(**each | {"forecast": Forecast(**each["forecast"])})
            for each in fields["series"]
        }
        self._start(fields["scenario"], fields["units"], series, fields["solver"])
        self._core.theta, self.state = fields["theta"], fields["state"]

    @property
    def hours(self) -> int:
        """The length of the scenario's own series."""
        return len(self._series[self._settings.first_load].actual)

    @property
    def horizon_h(self) -> int:
        """The number of values that `step` takes for each series."""
        return self._settings.operation.horizon_h

    @property
    def theta(self) -> float:
        """The factor on the load forecast. It may be changed between hours."""
        return self._core.theta

    @theta.setter
    def theta(self, theta: float) -> None:
        allowed = _core.RANGES["theta"]
        if not (isinstance(theta, Real) and allowed.holds(float(theta))):
            raise InputError(f"theta is {theta!r}. Give {allowed.wanted}.")
        self._core.theta = float(theta)

    @property
    def state(self) -> State:
        """The state after the last step. Assign one to carry on from it."""
        state = self._core.state
        return State(
            technologies=dict(self._kinds),
            hours_settled=state["hour"],
            level_mwh=self._named(state["level_mwh"], self._stores),
            output_mw=self._named(state["output_mw"], self._plant),
            committed_mw=self._named(state["committed_mw"], self._slow),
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
            "level_mwh": self._listed(state, "level_mwh", 0.0, self._stores),
            "output_mw": self._listed(state, "output_mw", 0.0, self._plant),
            "committed_mw": self._listed(state, "committed_mw", [], self._slow),
        }

    def forecasts(self, hour: int) -> dict[str, Floats]:
        """The actuals and forecasts that `simulate` gives to an hour, as `step` takes them.

        Args:
            hour: Counted from 0. Series wrap around, so it may be negative.

        Example:
            >>> si.Stepper("backstop").forecasts(0)["wind"].shape
            (36,)
        """
        if not isinstance(hour, Integral):
            raise InputError(f"hour is {hour!r}. Give a whole number, counted from 0.")
        row, horizon_h = int(hour) % self.hours, self.horizon_h
        # Only now, since sampling takes a while and many callers bring their own forecasts.
        self._core_series = self._core_series or for_core(self._series, self._settings, Memo(0))
        return {name: each.window(row, horizon_h) for name, each in self._core_series.items()}

    def warm_up(self) -> None:
        """Start again as `simulate` does: run the hours of the warm-up."""
        self._core.state = self._first_state
        for hour in range(-self._system.warmup_hours(self.hours), 0):
            self.step(self.forecasts(hour))

    def step(self, forecasts: Mapping[str, ArrayLike]) -> Dispatch:
        """Plan, commit and settle an hour. After an error the state is unchanged.

        Args:
            forecasts: `horizon_h` values for each series, by name: this hour's actual, then the
                forecasts. Plant with outages has the series `NAME.in_service`.

        Example:
            >>> stepper = si.Stepper("backstop")
            >>> calm = stepper.forecasts(0) | {"wind": [0.0] * stepper.horizon_h}
            >>> stepper.step(calm).output_mw["wind"]
            0.0
        """
        windows = self._windows(forecasts)
        # Each window is a short series of its own, known in full from its first hour.
        series = {key: _core.Series.perfect(windows[n]) for key, n in self._series_by_key.items()}
        hour = self._core.step_at(_core.Inputs(self._system, series), 0)
        co2_t, so2_t, nox_t = hour["emissions_t"]
        return Dispatch(
            load_mw=hour["load_mw"],
            unserved_mw=hour["unserved_mw"],
            spilled_mw=hour["spilled_mw"],
            price_usd_per_mwh=hour["price_usd_per_mwh"],
            cost_usd=hour["cost_usd"],
            output_mw=dict(zip(self._kinds, hour["output_mw"], strict=True)),
            curtailed_mw=self._named(hour["curtailed_mw"], self._variable),
            level_mwh=self._named(hour["level_mwh"], self._stores),
            committed_mw=self._named(hour["committed_mw"], self._slow),
            commitment_mw=self._named(hour["commitment_mw"], self._slow),
            co2_t=co2_t,
            so2_t=so2_t,
            nox_t=nox_t,
            inflow_mw=self._named(hour["inflow_mw"], self._fed),
            flow_mw=self._named(hour["flow_mw"], self._links),
            zones=dict(zip(self._settings.zones, hour["zones"], strict=True)),
            reserves=dict(zip(self._settings.reserves, hour["reserves"], strict=True)),
            reserve_revenue_usd=self._named(hour["reserve_revenue_usd"], self._providers),
        )

    def plan(self) -> Plan:
        """The whole plan that the last step made."""
        plan = self._core.plan()
        return Plan(
            objective=plan["objective"],
            unserved_mw=plan["unserved_mw"],
            spilled_mw=plan["spilled_mw"],
            output_mw=dict(zip(self._kinds, plan["output_mw"], strict=True)),
            charge_mw=self._named(list(plan["charge_mw"]), self._stores),
            level_mwh=self._named(list(plan["level_mwh"]), self._stores),
            inflow_mw=self._named(list(plan["inflow_mw"]), self._fed),
            online_mw=self._named(list(plan["online_mw"]), self._online),
            flow_mw=self._named(list(plan["flow_mw"]), self._links),
            reserve_shortfall_mw=dict(
                zip(self._settings.reserves, plan["reserve_shortfall_mw"], strict=True)
            ),
        )

    def write_mps(self, path: str | os.PathLike[str]) -> None:
        """Write the LP of the last step as MPS, with a column for each band.

        Args:
            path: The file to write.

        Example:
            >>> stepper = si.Stepper("backstop")
            >>> stepper.warm_up()
            >>> stepper.write_mps("hour.mps")
        """
        self._core.plan()  # Refuses if there was no step.
        try:
            with tempfile.TemporaryDirectory() as folder:
                draft = Path(folder, "hour.mps")
                self._core.write_mps(str(draft))
                content = draft.read_bytes()
        except (InputError, OSError):
            raise InputError(
                f"cannot write {path}: its draft did not fit in the temporary folder. Make room "
                "there, or set TMPDIR to another."
            ) from None
        write_together({Path(path): content})

    def _named(self, values: Sequence[T], names: list[str]) -> dict[str, T]:
        return {name: each for name, each in zip(self._kinds, values, strict=True) if name in names}

    def _listed(self, state: State, field: str, blank: T, names: list[str]) -> list[T]:
        given = getattr(state, field)
        if not isinstance(given, Mapping) or given.keys() != set(names):
            raise InputError(f"state.{field} must be a dict with exactly these keys: {names}.")
        return [given.get(name, blank) for name in self._kinds]

    def _windows(self, forecasts: Mapping[str, ArrayLike]) -> dict[str, Floats]:
        needed, known = self._series, self._settings.series | self._series
        if not isinstance(forecasts, Mapping):
            raise InputError(f"forecasts must be a dict of arrays, for: {', '.join(needed)}.")
        for name in forecasts:
            if name not in known:
                hint = suggestion(str(name), needed)
                raise InputError(f"forecasts[{name!r}] is not a series of the scenario. {hint}")
        return {
            name: _window(name, self._ranges[name], forecasts.get(name), self.horizon_h)
            for name in needed
        }


def _window(name: str, allowed: _core.Range, given: ArrayLike | None, horizon_h: int) -> Floats:
    try:
        window = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError):
        fault = "is not an array of numbers"
    else:
        if window.shape == (horizon_h,):
            if reason := out_of_range(window, allowed):
                raise InputError(f"forecasts[{name!r}] {reason}")
            return window
        fault = "is missing" if given is None else f"has the shape {window.shape}"
    raise InputError(
        f"forecasts[{name!r}] {fault}. Give {horizon_h} values (operation.horizon_h): this "
        "hour's actual, then the forecasts."
    )
