"""Running jobs in other processes of this computer, with no Dask.

They are plain child processes. Those of `multiprocessing` would either be forked, which is unsafe
beside threads, or run the caller's script again.
"""

import gc
import os
import pickle  # nosec B403
import subprocess  # nosec B404
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, suppress
from typing import Any, TypeVar

_T = TypeVar("_T")
_POLL_S = 0.25
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    f"from {__name__} import serve; serve()"
)


def core_count() -> int:
    """The cores that this process may use, or as many as `PEAKSHED_THREADS` says."""
    with suppress(KeyError, ValueError):
        return max(1, int(os.environ["PEAKSHED_THREADS"]))
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_processes(
    work: Callable[[Any, Any], _T],
    shared: Any,
    jobs: Iterable[Any],
    count: int,
    on_wait: Callable[[], None],
) -> Iterator[_T]:
    """Give each `work(shared, job)` as it ends, from `count` processes.

    A job that fails there for any reason is done here, so that it raises what it would have.
    """
    left = iter(jobs)
    with ThreadPoolExecutor(max(count, 1)) as threads, ExitStack() as stack:
        running: dict[Future[_T], tuple[_Child, Any]] = {}

        def hand_on(child: _Child) -> None:
            if (job := next(left, None)) is not None:
                running[threads.submit(child.do, job)] = child, job

        for _ in range(count):
            with suppress(OSError):
                child = _Child(work, shared)
                stack.callback(child.stop)
                hand_on(child)
        while running:
            on_wait()
            for future in wait(running, _POLL_S, FIRST_COMPLETED).done:
                child, job = running.pop(future)
                if future.exception():
                    child.stop()
                    yield work(shared, job)
                else:
                    hand_on(child)
                    yield future.result()
    for job in left:
        yield work(shared, job)


class _Child:
    def __init__(self, work: Callable[[Any, Any], Any], shared: Any) -> None:
        self._unsent = [sys.path, (work, shared)]
        self._process: Any = subprocess.Popen(  # nosec B603
            [sys.executable or "", "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # the others have the other cores
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def do(self, job: Any) -> Any:
        for item in (*self._unsent, job):
            pickle.dump(item, self._process.stdin)
        self._unsent = []
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)  # nosec B301

    def stop(self) -> None:
        self._process.kill()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                pipe.close()
        self._process.wait()


def serve() -> None:
    """Do jobs in a child, until its parent stops it or ends."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing which is printed gets among them
    gc.disable()
    work, shared = pickle.load(sys.stdin.buffer)  # nosec B301
    while True:
        pickle.dump(work(shared, pickle.load(sys.stdin.buffer)), answers)  # nosec B301
        answers.flush()
        gc.collect(0)  # only the last job's objects, and only now that few of them are left
