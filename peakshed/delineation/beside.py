"""Work that is started on another core, and taken back if it is needed before its turn comes."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from typing import Any, Self, TypeVar

from gis.cores import thread_count, to_other_cores

_T = TypeVar("_T")
Start = Callable[..., Callable[[], Any]]
"""`Beside.start`, or `later`."""


def later(work: Callable[..., _T], *arguments: Any) -> Callable[[], _T]:
    """Return a function that does some work when it is first called, and gives its result."""
    return cache(partial(work, *arguments))


class Beside:
    """A queue of work for one more thread. It pays for kernels, which release the GIL."""

    def __enter__(self) -> Self:
        self._pool = (
            ThreadPoolExecutor(1, initializer=to_other_cores()) if thread_count() > 1 else None
        )
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown(cancel_futures=True)

    def start(self, work: Callable[..., _T], *arguments: Any) -> Callable[[], _T]:
        """Queue some work, and return a function that gives its result."""
        if not self._pool:
            return later(work, *arguments)
        queued = self._pool.submit(work, *arguments)
        return cache(lambda: work(*arguments) if queued.cancel() else queued.result())
