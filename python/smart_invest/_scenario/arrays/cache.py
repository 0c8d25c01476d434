"""What is worked out once and then shared."""

import math
import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar, cast

T = TypeVar("T")

MEMO_BYTES = 64_000_000


class Memo:
    """Makes each value once, for any number of threads, and keeps it while there is room.

    Nothing is evicted. A search visits its members in a cycle, in which evicting the least
    recently used would drop every one just before it is needed.
    """

    def __init__(self, budget_bytes: float = math.inf) -> None:
        self._room_bytes = budget_bytes
        self.values: dict[Hashable, Any] = {}
        self._making: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], T], size_bytes: int = 0) -> T:
        with self._lock:
            if key not in self._making and size_bytes <= self._room_bytes:
                self._room_bytes -= size_bytes
                self._making[key] = threading.Lock()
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
        self.sampled = Memo(MEMO_BYTES)
        self.read.values, self.warned = state
