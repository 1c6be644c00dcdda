"""What is kept so that it need not be read, routed or measured again."""

import os
import shutil
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import platformdirs

_T = TypeVar("_T")
_ABANDONED_S = 30 * 86_400


def cache_folder() -> Path:
    return Path(os.environ.get("PEAKSHED_CACHE_DIR") or platformdirs.user_cache_dir("peakshed"))


class Cache:
    """Holds the latest value of each slot: the DEM, its terrain, a map or the measured outlets.

    A run has a cache of its own. QGIS's engine has one that is `resident`: it serves run after
    run, each of which differs from the last by a click.
    """

    def __init__(self, resident: bool = False) -> None:
        self.resident = resident
        self._slots: dict[str, tuple[object, Any]] = {}
        self._batch: Path | None = None

    def get(self, slot: str, stamp: object, make: Callable[[], _T]) -> _T:
        """Give the slot's value, made again unless `stamp`, all that decides it, is the same."""
        if slot not in self._slots or self._slots[slot][0] != stamp:
            self.drop(slot)  # first, to make room
            self._slots[slot] = stamp, make()
        return self._slots[slot][1]

    def peek(self, slot: str) -> Any:
        return self._slots.get(slot, (None, None))[1]

    def drop(self, slot: str) -> None:
        self._slots.pop(slot, None)

    def batch_folder(self, name: str) -> Path:
        """Give a folder on disk that outlasts an interrupted run, but not a finished one."""
        self._batch = cache_folder() / f"batch-{name}"
        return self._batch

    def finish(self) -> None:
        """Remove this run's batch folder, and any that were given up long ago."""
        batch, self._batch = self._batch, None
        with suppress(OSError):
            for folder in batch.parent.glob("batch-*") if batch else ():
                if folder == batch or folder.stat().st_mtime < time.time() - _ABANDONED_S:
                    shutil.rmtree(folder, ignore_errors=True)
