"""What the command line may do to start and end sooner, since the process is its own."""

import atexit
import gc
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_is_own = False


def take_over() -> None:
    global _is_own
    _is_own = True
    gc.set_threshold(200_000, 50, 50)  # a study makes many objects, and next to no cycles
    # Our matrices are tiny, and OpenBLAS's idle threads spin on the cores that routing needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # it looks in every installed package


def is_own() -> bool:
    return _is_own


@contextmanager
def numba_without_yaml() -> Iterator[None]:
    """Keep numba from importing yaml meanwhile, unless there is a file of its settings to read."""
    if not _is_own or "yaml" in sys.modules or Path(".numba_config.yaml").exists():
        yield
        return
    sys.modules["yaml"] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules["yaml"]


def end(status: object) -> None:
    """Exit without taking the modules apart, which takes 0.1 s. It returns if that is unsafe."""
    is_watched = sys.getprofile() or sys.gettrace() or sys.flags.inspect
    if not isinstance(status, int) or threading.active_count() > 1 or is_watched:
        return
    with suppress(OSError, ValueError, AttributeError):  # such as a pipe that was closed
        atexit._run_exitfuncs()  # these remove scratch folders
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(status)
