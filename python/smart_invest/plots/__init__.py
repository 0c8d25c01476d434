"""Pictures of results. Each function returns a Matplotlib Figure, and needs no screen.

>>> si.plots.dispatch(result).savefig("week.png")
"""

from smart_invest.plots._colors import colors

__all__ = ["colors"]
