"""Size wind, solar, storage and fossil plant for a power system run on imperfect forecasts.

>>> import smart_invest as si
>>> scenario = si.load("pjm").set({"economics.co2_usd_per_t": 100})
>>> best = si.optimize(scenario)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from smart_invest._errors import DataWarning, InputError, SmartInvestError, SolveError
from smart_invest._storage.legacy import pickles as _old_pickles

if TYPE_CHECKING:
    from smart_invest import plots
    from smart_invest._api.check import Check, check
    from smart_invest._api.compare import compare
    from smart_invest._api.from_pypsa import from_pypsa
    from smart_invest._api.hours import Dispatch, Plan, State
    from smart_invest._api.optimize import optimize
    from smart_invest._api.result import Result, load_result
    from smart_invest._api.simulate import evaluate, simulate
    from smart_invest._api.stepper import Stepper
    from smart_invest._api.sweep import sweep
    from smart_invest._result.records import (
        LimitFigures,
        LostLoadEvent,
        MemberFigures,
        Reliability,
        ShedCause,
        SizeFigures,
        TechnologyFigures,
        UnseenFigures,
        ZoneFigures,
    )
    from smart_invest._scenario import Scenario, load
    from smart_invest._studies import Finding, Study, study

    __version__: str

__all__ = [
    "Check",
    "DataWarning",
    "Dispatch",
    "Finding",
    "InputError",
    "LimitFigures",
    "LostLoadEvent",
    "MemberFigures",
    "Plan",
    "Reliability",
    "Result",
    "Scenario",
    "ShedCause",
    "SizeFigures",
    "SmartInvestError",
    "SolveError",
    "State",
    "Stepper",
    "Study",
    "TechnologyFigures",
    "UnseenFigures",
    "ZoneFigures",
    "check",
    "compare",
    "evaluate",
    "from_pypsa",
    "load",
    "load_result",
    "optimize",
    "plots",
    "simulate",
    "study",
    "sweep",
]

# Each name is imported on first use, so that importing the package loads no heavy library.
_HOMES = {
    "Check": "._api.check",
    "Dispatch": "._api.hours",
    "Finding": "._studies",
    "LimitFigures": "._result.records",
    "LostLoadEvent": "._result.records",
    "MemberFigures": "._result.records",
    "Plan": "._api.hours",
    "Reliability": "._result.records",
    "Result": "._api.result",
    "Scenario": "._scenario",
    "ShedCause": "._result.records",
    "SizeFigures": "._result.records",
    "State": "._api.hours",
    "Stepper": "._api.stepper",
    "Study": "._studies",
    "TechnologyFigures": "._result.records",
    "UnseenFigures": "._result.records",
    "ZoneFigures": "._result.records",
    "__version__": "._core",
    "check": "._api.check",
    "compare": "._api.compare",
    "evaluate": "._api.simulate",
    "from_pypsa": "._api.from_pypsa",
    "load": "._scenario",
    "load_result": "._api.result",
    "optimize": "._api.optimize",
    "simulate": "._api.simulate",
    "study": "._studies",
    "sweep": "._api.sweep",
}

_old_pickles.install()

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "plots":
            return import_module(".plots", __name__)
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name], __name__), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
