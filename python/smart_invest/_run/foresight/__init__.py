"""The usual perfect-foresight capacity LP of a problem: a lower bound on its simulated cost."""

from smart_invest._run.foresight.bound import Foresight, LevelJumps, foresight, level_jumps

__all__ = ["Foresight", "LevelJumps", "foresight", "level_jumps"]
