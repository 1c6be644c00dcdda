"""Compiling kernels with numba, and running them in threads.

Kernels release the GIL, so plain threads run them in parallel. Each call has threads of its own, so
nothing is left running in a process that forks.
"""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., Any])
_T = TypeVar("_T")
_R = TypeVar("_R")
_MAX_THREADS = 8
_CHECKED_RELEASES = ((0, 68),)  # of numba, for `_skip_compiler_setup`


def kernel(function: _F) -> _F:
    """Compile a function on its first call, and keep the machine code on disk for later runs."""
    jit = numba.njit(cache=True, nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    compiled = jit(function)
    if numba.version_info.short in _CHECKED_RELEASES and hasattr(compiled, "_cache"):
        _skip_compiler_setup(compiled._cache)
    return cast("_F", compiled)


def _skip_compiler_setup(cache: Any) -> None:
    """Make a kernel's cache load it with numba's runtime alone.

    numba sets up its whole compiler before it loads a cached kernel, and has no public way to skip
    that. The setup adds 13 % to a whole `peakshed delineate` process on 16 million cells (3.78 s of
    CPU against 3.35 s). This uses numba's internals, so it is applied only to `_CHECKED_RELEASES`.
    Any other release loads kernels in its own way, with the same results.
    """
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
    """Return `PEAKSHED_THREADS`, or else the number of cores that this process may use."""
    setting = os.environ.get("PEAKSHED_THREADS", "")
    if setting.isdecimal() and int(setting):
        return int(setting)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MAX_THREADS)


def in_threads(work: Callable[[_T], _R], items: Iterable[_T]) -> list[_R]:
    """Apply a function to each item in parallel, and return the results in order."""
    items = list(items)
    threads = min(thread_count(), len(items))
    if threads < 2:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, items))
