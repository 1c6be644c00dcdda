"""Compiling kernels with numba, and loading them quickly in later runs.

Kernels release the interpreter's lock, so plain threads run them side by side. Each call has
threads of its own, so nothing is left running in a process that forks.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., Any])
# `_load_lightly` leans on numba's internals, so it keeps to the releases that it was tried on.
_KNOWN_RELEASES = ((0, 68),)
_T = TypeVar("_T")
_R = TypeVar("_R")
_MAX_THREADS = 8


def kernel(function: _F) -> _F:
    compiled = numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)(
        function
    )
    if numba.version_info.short in _KNOWN_RELEASES and hasattr(compiled, "_cache"):
        _load_lightly(compiled._cache)
    return cast("_F", compiled)


def _load_lightly(cache: Any) -> None:
    """Before it loads a compiled kernel, numba sets up its whole compiler, which takes as long as
    routing 16 million cells. The kernel needs only the runtime."""
    from numba.core.runtime import rtsys

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        try:
            return cache._load_overload(signature, context)
        except Exception:  # a damaged file, which compiling again replaces
            with suppress(OSError):
                cache.flush()
            return None

    cache.load_overload = load


def thread_count() -> int:
    """`PEAKSHED_THREADS`, or the cores that this process may use."""
    asked = os.environ.get("PEAKSHED_THREADS", "")
    if asked.isdecimal() and int(asked):
        return int(asked)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MAX_THREADS)


def in_threads(work: Callable[[_T], _R], items: Iterable[_T]) -> list[_R]:
    items = list(items)
    threads = min(thread_count(), len(items))
    if threads < 2:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
