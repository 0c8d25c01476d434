"""What is worked out once and then shared."""

import math
import os
import threading
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar, cast

from smart_invest._errors import InputError
from smart_invest._machine import usable_memory_bytes

T = TypeVar("T")

# Up to this much is kept in case it is asked for again, and up to the cap once it has been.
FIRST_BYTES = 64e6
_CAP_BYTES, _SHARE_OF_MEMORY = 4e9, 0.25
_CAP_VARIABLE = "SMART_INVEST_MEMORY_MB"


def cap_bytes() -> float:
    """For the members that a search keeps: what the user says, or a share of usable memory."""
    if (given := os.environ.get(_CAP_VARIABLE)) is not None:
        if not given.strip().isdecimal():
            raise InputError(f"{_CAP_VARIABLE} is {given!r}. Give a whole number of MB.")
        return 1e6 * int(given)
    return min(_CAP_BYTES, _SHARE_OF_MEMORY * usable_memory_bytes())


class Memo:
    """Makes each value once, for any number of threads, and keeps it while there is room.

    Nothing is evicted. A search visits its members in a cycle, in which evicting the least
    recently used would drop every one just before it is needed. A run that passes over them once
    keeps only the first few.
    """

    def __init__(self, budget_bytes: float = math.inf) -> None:
        self._budget_bytes, self._kept_bytes = budget_bytes, 0
        self.values: dict[Hashable, Any] = {}
        self._making: dict[Hashable, threading.Lock] = {}
        self._passed: set[Hashable] = set()
        self._lock = threading.Lock()

    def expect(self, keys: Iterable[Hashable]) -> None:
        """These will be asked for many times, so they are kept from the first."""
        with self._lock:
            self._passed.update(keys)

    def get(self, key: Hashable, make: Callable[[], T], size_bytes: int = 0) -> T:
        with self._lock:
            room_bytes = min(self._budget_bytes, math.inf if key in self._passed else FIRST_BYTES)
            if key not in self._making:
                if size_bytes <= max(room_bytes - self._kept_bytes, 0):
                    self._kept_bytes += size_bytes
                    self._making[key] = threading.Lock()
                else:
                    self._passed.add(key)
            making = self._making.get(key)
        if making is None:
            return make()
        with making:
            if key not in self.values:
                self.values[key] = make()
            return cast(T, self.values[key])


class Cache:
    """Shares files' contents and sampled forecasts between the Problems of a sweep.

    It pickles with what was read, so another process builds the same Problems without the files.
    """

    def __init__(self) -> None:
        self.__setstate__(({}, set()))

    def __getstate__(self) -> tuple[dict[Hashable, Any], set[str]]:
        return self.read.values.copy(), self.warned

    def __setstate__(self, state: tuple[dict[Hashable, Any], set[str]]) -> None:
        self.read = Memo()
        self.sampled = Memo(cap_bytes())
        self.read.values, self.warned = state
