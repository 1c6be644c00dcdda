"""Running jobs in other processes of this computer, with no Dask.

They are spawned on every platform, since a fork is unsafe beside threads. Each imports the main
module again, so only a process whose main module is Peakshed's may start them.
"""

import gc
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar

_T = TypeVar("_T")
_POLL_S = 0.25
_JOBS_A_PROCESS = 2
_work: list[Callable[[Any], Any]] = []  # in a child, what it does to each job


class Processes:
    """Some processes, which can be started before their work is known. There may be none.

    They import `module` while they wait, since that takes as long as reading a large table.
    """

    def __init__(self, module: str) -> None:
        self._module, self._count, self._waiting = module, 0, 0
        self._pool: ProcessPoolExecutor | None = None

    def start(self, count: int) -> None:
        """Start them, unless that has been done."""
        if self._pool or not count:
            return
        context = multiprocessing.get_context("spawn")
        with suppress(OSError, NotImplementedError, ImportError):  # as with no shared memory
            self._sent: Any = context.Queue()
            self._sent.cancel_join_thread()
            self._pool = ProcessPoolExecutor(count, context, _start, (self._module, self._sent))
            self._count = self._waiting = count
            for _ in range(count):
                self._pool.submit(int)  # each starts only when there is a job for it

    def close(self) -> None:
        if self._pool:
            self._send(None)
            self._pool.shutdown(cancel_futures=True)
            self._pool = None

    def _send(self, work: Callable[[Any], Any] | None) -> None:
        for _ in range(self._waiting):
            self._sent.put(work)
        self._waiting = 0

    def map(
        self, work: Callable[[Any], _T], jobs: Iterable[Any], on_wait: Callable[[], None]
    ) -> Iterator[_T]:
        """Give each `work(job)` as it ends, and then let the processes end.

        A job that fails there for any reason is done here, so that it raises what it would have.
        """
        pool, running = self._pool, dict[Future[_T], Any]()

        def ended(most: int) -> Iterator[_T]:
            while len(running) > most:
                on_wait()
                for future in wait(running, _POLL_S, FIRST_COMPLETED).done:
                    job = running.pop(future)
                    yield work(job) if future.exception() else future.result()

        if pool:
            self._send(work)
        for job in jobs:
            try:
                if pool:
                    running[pool.submit(_do, job)] = job
            except (BrokenExecutor, OSError):
                pool = None
            if not pool:
                yield work(job)
            yield from ended(_JOBS_A_PROCESS * self._count)
        yield from ended(0)
        if pool:
            pool.shutdown(wait=False)


def _start(module: str, sent: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops its children
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.disable()
    import_module(module)
    _work.append(sent.get())
    gc.freeze()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _do(job: Any) -> Any:
    gc.collect(0)  # only the last job's objects, and only now that few of them are left
    return _work[0](job)
