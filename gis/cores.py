"""Which cores to use. It imports no GIS library, so that work on tables alone can ask too."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

_MOST_CORES = 8
_STATUS = Path("/proc/thread-self/stat")
_CORE_FIELD = 36  # after the thread's name, in Linux's proc_pid_stat(5)


def thread_count() -> int:
    """Return `PEAKSHED_THREADS`, or else the number of cores that this process may use."""
    setting = os.environ.get("PEAKSHED_THREADS", "")
    if setting.isdecimal() and int(setting):
        return int(setting)
    return min(len(_allowed()) or os.cpu_count() or 1, _MOST_CORES)


def to_other_cores() -> Callable[[], None]:
    """Return a function by which a new thread keeps off the core that this one is now on.

    Linux on some virtual machines holds a process's threads on one core for its first seconds,
    while the others are idle. On other systems the function does nothing.
    """
    others = set[int]()
    with suppress(OSError, ValueError, IndexError):
        others = _allowed() - {int(_STATUS.read_bytes().rpartition(b")")[2].split()[_CORE_FIELD])}
    return partial(_keep_to, others)


def _keep_to(cores: set[int]) -> None:
    if cores and hasattr(os, "sched_setaffinity"):
        with suppress(OSError):
            os.sched_setaffinity(0, cores)


def _allowed() -> set[int]:
    """Give the main thread's cores, which are never narrowed, if the system says."""
    return os.sched_getaffinity(os.getpid()) if hasattr(os, "sched_getaffinity") else set()
