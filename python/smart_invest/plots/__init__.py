"""Pictures of results. Each function returns a Matplotlib Figure, and needs no screen.

>>> si.plots.dispatch(result).savefig("week.png")
"""

from smart_invest.plots._colors import colors
from smart_invest.plots._dispatch import dispatch
from smart_invest.plots._mix import mix
from smart_invest.plots._money import costs, prices, supply_stack
from smart_invest.plots._risk import lost_load, members
from smart_invest.plots._search import cost_map, search
from smart_invest.plots._series import forecasts, storage
from smart_invest.plots._sweep import sweep

__all__ = [
    "colors",
    "cost_map",
    "costs",
    "dispatch",
    "forecasts",
    "lost_load",
    "members",
    "mix",
    "prices",
    "search",
    "storage",
    "supply_stack",
    "sweep",
]
