"""A point's scenario as a few bytes. Arrays that it holds travel in the cache, and so only once."""

import io
import pickle
from typing import Any, cast

from smart_invest._problem import Cache
from smart_invest._scenario import Data, Scenario


def pack(scenario: Scenario, cache: Cache) -> bytes:
    class Packer(pickle.Pickler):
        def persistent_id(self, value: Any) -> str | None:
            if not isinstance(value, Data):
                return None
            cache.read.get(value.digest, lambda: value)
            return value.digest

    packed = io.BytesIO()
    Packer(packed).dump(scenario)
    return packed.getvalue()


def unpack(packed: bytes, cache: Cache) -> Scenario:
    class Unpacker(pickle.Unpickler):
        def persistent_load(self, digest: str) -> Any:
            return cache.read.values[digest]

    return cast(Scenario, Unpacker(io.BytesIO(packed)).load())
