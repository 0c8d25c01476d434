"""Size wind, solar, storage and fossil plant for a power system run on imperfect forecasts.

>>> import smart_invest as si
>>> scenario = si.load("pjm").set({"economics.co2_usd_per_t": 100})
>>> best = si.optimize(scenario)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from smart_invest._errors import DataWarning, InputError, SmartInvestError, SolveError

if TYPE_CHECKING:
    from smart_invest import plots
    from smart_invest._check import check
    from smart_invest._compare import compare
    from smart_invest._optimize import optimize
    from smart_invest._result import Result, load_result
    from smart_invest._scenario import Scenario, load
    from smart_invest._simulate import evaluate, simulate
    from smart_invest._stepper import State, Stepper
    from smart_invest._studies import study
    from smart_invest._sweep import sweep

    __version__: str

__all__ = [
    "DataWarning",
    "InputError",
    "Result",
    "Scenario",
    "SmartInvestError",
    "SolveError",
    "State",
    "Stepper",
    "check",
    "compare",
    "evaluate",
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
    "Result": "._result",
    "Scenario": "._scenario",
    "State": "._stepper",
    "Stepper": "._stepper",
    "__version__": "._core",
    "check": "._check",
    "compare": "._compare",
    "evaluate": "._simulate",
    "load": "._scenario",
    "load_result": "._result",
    "optimize": "._optimize",
    "simulate": "._simulate",
    "study": "._studies",
    "sweep": "._sweep",
}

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
