"""How many cores to use. It imports no GIS library, so that work on tables alone can ask too."""

import os

_MOST_CORES = 8


def thread_count() -> int:
    """Return `PEAKSHED_THREADS`, or else the number of cores that this process may use."""
    setting = os.environ.get("PEAKSHED_THREADS", "")
    if setting.isdecimal() and int(setting):
        return int(setting)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_CORES)
