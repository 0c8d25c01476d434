"""Compiling with Numba. Its cache on disk saves a few seconds, and must never stop a run."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., object])

# `_load_directly` uses Numba's internals, so only in the releases that it has been tested with.
DIRECT_LOAD_RELEASES = ("0.68.",)


def kernel(function: _Function) -> _Function:
    """Compiles `function` on its first call, to code that runs without the GIL."""
    try:
        compiled = numba.njit(nogil=True, cache=True)(function)
    except (RuntimeError, OSError):  # Neither the install nor the user's cache folder is writable.
        return cast(_Function, numba.njit(nogil=True)(function))
    # With NUMBA_DISABLE_JIT set, Numba returns the plain function, which has no cache.
    if (cache := getattr(compiled, "_cache", None)) is not None:
        if numba.__version__.startswith(DIRECT_LOAD_RELEASES):
            cache.load_overload = partial(_load_directly, cache)
        cache.load_overload = partial(_or_uncached, cache, cache.load_overload)
        cache.save_overload = partial(_or_uncached, cache, cache.save_overload)
    return cast(_Function, compiled)


def _or_uncached(cache: Any, load_or_save: Callable[..., object], *arguments: object) -> object:
    """Gives None if the disk is full or a file is damaged. Numba takes None as a cache miss."""
    try:
        return load_or_save(*arguments)
    except Exception:  # a damaged pickle fails in many ways
        # Empty the index. It may be the damaged file, or name code that was never written.
        with suppress(OSError):
            cache.flush()
        return None


def _load_directly(cache: Any, signature: object, context: object) -> object:
    """Numba imports its whole compiler, and SciPy, to load cached code that needs neither."""
    from numba.core.runtime import rtsys

    cast(Any, rtsys).initialize(context)
    return cache._load_overload(signature, context)
