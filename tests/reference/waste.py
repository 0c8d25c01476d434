"""The flows by which a plan burns energy in its first hour, and which must be closed."""

from typing import NamedTuple

import numpy as np


class Pair(NamedTuple):
    """Two opposed columns. One MW of the first is undone by `ratio` MW of the second."""

    first: int
    second: int
    ratio: float
    freed: dict  # by zone, the MW that netting frees for each MW of the first


class Way(NamedTuple):
    """A link's net flow."""

    mw: float
    column: int
    start: int
    end: int
    efficiency: float


class Waste:
    def __init__(self, system, lp):
        self.system, self.lp = system, lp
        self.pairs = []
        for i, tech in system.of("storage"):
            kept = tech.charge_efficiency * tech.discharge_efficiency
            self.pairs.append(
                Pair(lp.charge[i][0], lp.output[i][0, 0], kept, {tech.zone: 1 - kept})
            )
        for i, back in lp.back.items():
            tech = system.technologies[i]
            freed = dict.fromkeys((tech.zone, tech.to), 1 - tech.efficiency)
            self.pairs.append(Pair(lp.forward[i][0], back[0], 1, freed))
        lossy = any(tech.efficiency < 1 for _, tech in system.of("link"))
        self.may_loop = lossy and len(lp.forward) > 1

    def to_close(self, x, seen):
        """Columns, for the solution `x` of an hour whose series are `seen`."""
        return self._opposed(x) or (self._looping(x, seen) if self.may_loop else [])

    def _opposed(self, x):
        """The smaller of each opposed pair, if curtailing cannot take up what netting frees."""
        noise_mw = self.lp.noise_mw
        running = [p for p in self.pairs if x[p.first] > noise_mw < x[p.second] / p.ratio]
        if not running:
            return []
        left_mw = np.zeros(len(self.system.loads))
        for pair in running:
            for zone, share in pair.freed.items():
                left_mw[zone] += share * min(x[pair.first], x[pair.second] / pair.ratio)
        for i, tech in self.system.of("variable"):
            left_mw[tech.zone] -= x[self.lp.output[i][0, 0]]
        if left_mw.max() <= noise_mw:
            return []
        return [
            p.first if x[p.first] < x[p.second] / p.ratio - noise_mw else p.second for p in running
        ]

    def _looping(self, x, seen):
        """The smallest flow on a loop that loses energy, while some plant is paid to run."""
        if not self._is_any_paid(seen):
            return []
        ways = []
        for i, tech in self.system.of("link"):
            there, back = self.lp.forward[i][0], None if tech.one_way else self.lp.back[i][0]
            mw = x[there] - (0 if back is None else x[back])
            if mw > self.lp.noise_mw:
                ways.append(Way(mw, there, tech.zone, tech.to, tech.efficiency))
            elif mw < -self.lp.noise_mw:
                ways.append(Way(-mw, back, tech.to, tech.zone, tech.efficiency))
        for way in ways:
            if way.efficiency < 1 and (loop := _shortest_loop(way, ways)):
                return [min(loop, key=lambda each: each.mw).column]
        return []

    def _is_any_paid(self, seen):
        for i, tech in self.system.of("variable", "slow", "fast"):
            stack = self.system.stacks.get(i)
            usd = stack.rates[0, 0] if stack else tech.net_usd_per_mwh
            if tech.usable and usd + seen.get((i, "price"), [0])[0] < 0:
                return True
        return False


def _shortest_loop(first, ways):
    paths = [[first]]
    while paths and not (loops := [path for path in paths if path[-1].end == first.start]):
        paths = [
            [*path, way]
            for path in paths
            for way in ways
            if way.start == path[-1].end and all(way.end != each.end for each in path)
        ]
    return loops[0] if paths else None
