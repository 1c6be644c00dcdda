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
from contextlib import ExitStack
from functools import partial
from typing import Any, TypeVar

_T = TypeVar("_T")
_POLL_S = 0.25
_JOBS_A_PROCESS = 2
_work: list[Callable[[Any], Any]] = []  # in a child, what it does to each job


def in_processes(
    work: Callable[[Any, Any], _T],
    shared: Any,
    jobs: Iterable[Any],
    count: int,
    on_wait: Callable[[], None],
) -> Iterator[_T]:
    """Give each `work(shared, job)` as it ends, from `count` processes, or with none from this one.

    A job that fails there for any reason is done here, so that it raises what it would have.
    """
    here, running = partial(work, shared), dict[Future[_T], Any]()

    def ended(most: int) -> Iterator[_T]:
        while len(running) > most:
            on_wait()
            for future in wait(running, _POLL_S, FIRST_COMPLETED).done:
                job = running.pop(future)
                yield here(job) if future.exception() else future.result()

    with ExitStack() as stack:
        pool = _pool(here, count, stack) if count else None
        for job in jobs:
            try:
                if pool:
                    running[pool.submit(_do, job)] = job
            except (BrokenExecutor, OSError):
                pool = None
            if not pool:
                yield here(job)
            yield from ended(_JOBS_A_PROCESS * count)
        yield from ended(0)


def _pool(work: Callable[[Any], Any], count: int, stack: ExitStack) -> ProcessPoolExecutor | None:
    context = multiprocessing.get_context("spawn")
    try:
        # As an argument, the work would keep each child from starting until the last had read it.
        sent: Any = context.Queue()
        pool = ProcessPoolExecutor(count, context, _start, (sent,))
    except (OSError, NotImplementedError, ImportError):  # as where there is no shared memory
        return None
    stack.callback(pool.shutdown, cancel_futures=True)
    sent.cancel_join_thread()
    for _ in range(count):
        sent.put(work)
    return pool


def _start(sent: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops its children
    threading.Thread(target=_end_with_parent, daemon=True).start()
    gc.disable()
    _work.append(sent.get(timeout=60))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _do(job: Any) -> Any:
    gc.collect(0)  # only the last job's objects, and only now that few of them are left
    return _work[0](job)
