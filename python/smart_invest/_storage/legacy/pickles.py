"""Pickles of release 0.1.0, which name the private modules and classes of that release.

Those modules are answered for here. An exported class is today's own, and any other is a
`_Private` that only keeps what the pickle puts in it. Nothing here may import more than the
standard library, since importing the package installs the finder.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MODULES = {
    f"smart_invest.{name}"
    for name in (
        *("_check", "_stepper", "_result._result", "_studies._study"),
        *("_scenario._data", "_scenario._scenario", "_scenario._series", "_scenario._settings"),
        *("_scenario._technologies", "_reading", "_reading.align", "_reading.source", "_problem"),
        *("_problem._forecasting", "_problem._members", "_problem._problem"),
        *("_problem._technologies", "_problem._weather"),
    )
}
_EXPORTED = {"Check", "Dispatch", "Finding", "Plan", "Result", "Scenario", "State", "Stepper"}
_EXPORTED |= {"Study"}
# The fields that these classes have gained. Each is a dict, and was empty for any system of 0.1.0.
_ADDED_SINCE = {
    "Dispatch": ("inflow_mw", "flow_mw", "zones"),
    "Plan": ("inflow_mw", "online_mw", "flow_mw"),
}


class _Private:
    """Stands in for a private class of 0.1.0. Its attributes are the pickled object's."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A pydantic model keeps its fields one level down.
        vars(self).update(state.get("__dict__", state))


class _Finder:
    """Finds and loads the old modules. It is asked only after the real ones were searched."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self, is_package=True) if name in _MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = _old_class


def install() -> None:
    sys.meta_path.append(_Finder())


def _old_class(name: str) -> Any:
    if not name[0].isupper():
        raise AttributeError(name)
    return getattr(import_module("smart_invest"), name) if name in _EXPORTED else _Private


def as_fields(name: str, state: Any) -> dict[str, Any]:
    """The state that 0.1.0 pickled for a class, as version 1 of that class's fields."""
    if name == "Scenario":
        settings, title, folder = state
        return {"keys": _as_keys(settings), "name": title, "folder": str(folder)}
    if name == "Stepper":
        return _stepper_fields(*state)
    if name == "Result":
        return _result_fields(**state)
    if name == "State":
        return {"state": {"format_version": 1, **state}}
    if name == "Check":
        return {"found": state["_found"]}
    return {field: {} for field in _ADDED_SINCE.get(name, ())} | dict(state)


def _as_keys(value: Any) -> Any:
    if isinstance(value, _Private):
        fields = vars(value)
        if "digest" in fields:  # an array, with its hash
            return fields["content"]
        return {key: _as_keys(item) for key, item in fields.items() if item is not None}
    if isinstance(value, dict):
        return {key: _as_keys(item) for key, item in value.items()}
    return [_as_keys(item) for item in value] if isinstance(value, list | tuple) else value


def _result_fields(
    scenario: Any, hourly: Any, history: Any, _plot_data: dict[str, Any], **figures: Any
) -> dict[str, Any]:
    return {
        "figures": {"format_version": 1, **figures},
        "scenario": scenario,
        "tables": {"hourly": hourly, "history": history},
        "plot_data": {"format_version": 1, **_plot_data},
    }


def _stepper_fields(problem: Any, solver: str, theta: float, state: Any) -> dict[str, Any]:
    """A Stepper uses the first member, whose synthetic weather is the one that was kept."""
    member = problem.members[0]
    year = problem.years[member.year - 1]
    given = year.aligned.forecasts | year.forecast_tables
    series = [
        {"name": name, "actual": actual, "given": given[name], "seed": member.seed}
        | {"forecast": vars(problem._forecasts[name])}
        for name, actual in year.aligned.values.items()
    ]
    return {
        "scenario": problem.scenario,
        "units": {each.name: each.units for each in problem.technologies},
        "series": series,
        "solver": solver,
        "theta": theta,
        "state": state,
    }
