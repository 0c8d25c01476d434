"""The model of docs/model.md in plain Python and highspy, with a column for every band.

It imports nothing from the package, so it can judge the core. It is also the benchmark's yardstick.
"""

from .lp import HourlyLP, Plan, State
from .run import Run, Stepper, simulate
from .scenario import read_scenario
from .settle import Settled, settle
from .system import Reserve, Series, Size, System, Technology

__all__ = [
    "HourlyLP",
    "Plan",
    "Reserve",
    "Run",
    "Series",
    "Settled",
    "Size",
    "State",
    "Stepper",
    "System",
    "Technology",
    "read_scenario",
    "settle",
    "simulate",
]
