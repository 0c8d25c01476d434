"""A point's scenario as a few bytes. Arrays that it holds travel in the cache, and so only once."""

import io
import pickle
from typing import Any

from smart_invest._scenario import Data, Scenario, from_parts, parts_of
from smart_invest._scenario.arrays import Cache


def pack(scenario: Scenario, cache: Cache) -> bytes:
    class Packer(pickle.Pickler):
        def persistent_id(self, value: Any) -> str | None:
            if not isinstance(value, Data):
                return None
            cache.read.get(value.digest, lambda: value)
            return value.digest

    packed = io.BytesIO()
    Packer(packed).dump(parts_of(scenario))
    return packed.getvalue()


def unpack(packed: bytes, cache: Cache) -> Scenario:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, digest: str) -> Any:
            return cache.read.values[digest]

    return from_parts(*Unpacker(io.BytesIO(packed)).load())
