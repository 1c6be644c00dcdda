"""Two groups at once in one process, within the memory of one window.

Much of a group's work is a search that keeps one core busy, so a second group uses the next.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TypeVar

_T = TypeVar("_T")
_R = TypeVar("_R")
_THREADS, _AHEAD = 2, 6


class Share:
    """The cells that each thread has in memory. `maps` is held to read the study's maps."""

    def __init__(self, most_cells: int) -> None:
        self.maps = threading.Lock()
        self._most, self._changed = most_cells, threading.Condition()
        self._held: dict[int, int] = {}

    def hold(self, cells: int) -> None:
        """Give up this thread's cells, and wait for room for so many. Alone, it always has room."""
        thread, held = threading.get_ident(), self._held
        with self._changed:
            held.pop(thread, None)
            self._changed.notify_all()
            if cells:
                self._changed.wait_for(lambda: not held or sum(held.values()) + cells <= self._most)
                held[thread] = cells


def side_by_side(work: Callable[[_T], _R], items: Iterable[_T]) -> Iterator[_R]:
    """Give the result of each item, in order, while the next few are worked on."""
    pool = ThreadPoolExecutor(_THREADS)
    started: deque[Future[_R]] = deque()
    try:
        for item in items:
            started.append(pool.submit(work, item))
            if len(started) == _AHEAD:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
