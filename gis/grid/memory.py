"""How many cells can be routed at once."""

from contextlib import suppress
from pathlib import Path

import psutil

MAX_CELLS = 2_000_000_000  # cells are counted and named in 32 bits
_CGROUP = Path("/sys/fs/cgroup")


def free_bytes() -> int:
    """Return the memory available without swapping, within any container's limit."""
    free: int = psutil.virtual_memory().available
    with suppress(OSError, ValueError, KeyError):
        used = dict(line.split() for line in (_CGROUP / "memory.stat").read_text().splitlines())
        free = min(free, int((_CGROUP / "memory.max").read_text()) - int(used["anon"]))
    return free
