"""The usual perfect-foresight capacity LP of a problem: a lower bound on its simulated cost."""

from smart_invest._run.foresight.bound import Foresight, LevelJumps, each_lp, foresight, level_jumps
from smart_invest._run.foresight.pathway import most_standing, pathway_bound_usd, require_one_lp

__all__ = [
    "Foresight",
    "LevelJumps",
    "each_lp",
    "foresight",
    "level_jumps",
    "most_standing",
    "pathway_bound_usd",
    "require_one_lp",
]
