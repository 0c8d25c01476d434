"""The numbers that a search can move, by name."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from smart_invest import _core
from smart_invest._types import Floats


@dataclass(frozen=True, eq=False)
class Point(Mapping[str, float]):
    """Each size, then the operating policy. `array` has them in the order that the core takes."""

    names: tuple[str, ...]
    size_count: int
    array: Floats
    # By name, the sizes that go with another unless they are given: that other, and a divisor.
    followers: Mapping[str, tuple[str, float]]

    @classmethod
    def of(cls, system: _core.System, followers: Mapping[str, tuple[str, float]]) -> Self:
        names, are_sizes = zip(*system.entries, strict=True)
        return cls(names, sum(are_sizes), system.point, followers)

    def __getitem__(self, name: str) -> float:
        return float(self.array[self._positions[name]])

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self.names)}

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    @property
    def capacity(self) -> dict[str, float]:
        return dict(zip(self.names[: self.size_count], self.array.tolist(), strict=False))

    @property
    def policy(self) -> dict[str, float]:
        return {name: self[name] for name in self.names[self.size_count :]}

    def key_of(self, name: str) -> str:
        """The last part of an entry's key in a scenario, such as "capacity" or "trust"."""
        return "capacity" if name in self.names[: self.size_count] else name.rpartition(".")[2]

    def range_of(self, name: str) -> _core.Range:
        return _core.RANGES[self.key_of(name)]

    def changed(self, values: Mapping[str, float]) -> Self:
        return replace(self, array=self._filled(self.array.copy(), values))

    def rows(self, columns: Mapping[str, ArrayLike]) -> Floats:
        """Many points as rows for the core: this one, but for `columns` of equal length."""
        count = max((np.size(column) for column in columns.values()), default=1)
        return self._filled(np.tile(self.array, (count, 1)), columns)

    def directions(self, sides: Mapping[str, float]) -> Floats:
        """A row for the core for each name: so much more of that entry, and of what follows it."""
        rows = [self._filled(np.zeros(len(self)), {name: side}) for name, side in sides.items()]
        return np.reshape(rows, (len(sides), len(self)))

    def _filled(self, array: Floats, given: Mapping[str, ArrayLike]) -> Floats:
        for name, values in given.items():
            array[..., self._positions[name]] = values
        for name, (leader, divisor) in self.followers.items():
            if leader in given and name not in given:
                array[..., self._positions[name]] = array[..., self._positions[leader]] / divisor
        return array
