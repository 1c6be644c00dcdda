"""Running jobs on Dask: in local processes, or on a cluster that is already running."""

import logging
import signal
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import islice
from typing import Any, TypeVar

from peakshed.errors import InputError
from peakshed.version import __version__

_K = TypeVar("_K")
_T = TypeVar("_T")
_CONNECT_S = 10
_WAIT_FOR_WORKER_S = 60
_POLL_S = 0.25
_JOBS_A_THREAD = 3


def on_dask(
    work: Callable[[Any, Any], _T],
    shared: Any,
    jobs: Iterable[tuple[_K, Any]],
    workers: int | None,
    scheduler: str | None,
    on_wait: Callable[[], None],
) -> Iterator[tuple[_K, _T]]:
    """Each job's key and `work(shared, job)`, as it ends.

    `on_wait` is called meanwhile, and may raise. Dask hands a lost worker's job to another one.
    Only a few jobs are out at once, so that neither they nor their results pile up.
    """
    with _client(workers, scheduler) as client:
        from distributed import KilledWorker

        # Sent once, as a task: unlike scattered data, that outlives the worker that holds it.
        common = _submit(client, partial(_same, shared))
        left, running, idle_s = iter(jobs), dict[Any, _K](), 0.0
        woken = threading.Event()
        while True:
            threads = _thread_count(client)
            room = _JOBS_A_THREAD * max(threads, workers or 1) - len(running)
            for key, job in islice(left, max(room, 0)):
                running[future := _submit(client, work, common, job)] = key
                future.add_done_callback(lambda _: woken.set())
            if not running:
                return
            woken.clear()
            ended = [future for future in running if future.done()]
            if not ended:
                on_wait()
                woken.wait(_POLL_S)
                idle_s = 0.0 if threads else idle_s + _POLL_S
                if idle_s > _WAIT_FOR_WORKER_S:
                    raise _stopped(scheduler, "it has no workers. Start one")
            for future in ended:
                if future.cancelled():
                    raise _stopped(scheduler, "it was lost. Start it again")
                try:
                    yield running.pop(future), future.result()
                except KilledWorker:
                    cause = "one group of outlets stopped every worker that took it"
                    raise _stopped(scheduler, f"{cause}. Give each worker more memory") from None


def _same(value: _T) -> _T:
    return value


def _submit(client: Any, *call: Any) -> Any:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        return client.submit(*call, pure=False)


def _thread_count(client: Any) -> int:
    try:
        return sum(client.nthreads().values())
    except OSError:  # the scheduler is gone, and Dask will soon cancel the jobs
        return 0


@contextmanager
def _client(workers: int | None, scheduler: str | None) -> Iterator[Any]:
    try:
        import dask
        from distributed import Client
    except ImportError:
        raise InputError(
            "workers and scheduler need Dask, which this Python lacks. Install it with: "
            'pip install "distributed>=2024.8"'
        ) from None
    with ExitStack() as stack:
        # Or Dask would keep its last thousand messages, with the outlets that they carried.
        stack.enter_context(dask.config.set({"distributed.admin.low-level-log-length": 0}))
        address: Any = scheduler or stack.enter_context(_local_cluster(workers))
        try:
            client = stack.enter_context(Client(address, timeout=_CONNECT_S, set_as_default=False))
        except (OSError, ValueError) as error:
            raise InputError(
                f"scheduler {scheduler}: cannot be reached ({error}). Give the address that "
                "`dask scheduler` printed, such as tcp://127.0.0.1:8786."
            ) from None
        if scheduler:
            _check_workers(client, scheduler)
        else:
            client.run(_ignore_interrupts, on_error="ignore")
        yield client


def _ignore_interrupts() -> None:
    """Ctrl-C reaches a local worker too, which would print a traceback. Its starter ends it.

    This returns nothing, since the handler that it replaces could not be sent back.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _local_cluster(workers: int | None) -> Any:
    from distributed import LocalCluster

    try:
        return LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            memory_limit=0,  # each window is checked against free memory before it is read
            silence_logs=logging.CRITICAL,
        )
    except RuntimeError as error:
        raise InputError(
            f"workers: they could not be started ({error}). From Python, call Peakshed in a script "
            'file, under: if __name__ == "__main__":'
        ) from None


def _check_workers(client: Any, scheduler: str) -> None:
    def version() -> str:  # a local function travels whole, so it runs where Peakshed is missing
        try:
            from peakshed.version import __version__ as theirs
        except ImportError:
            return "no Peakshed"
        return f"Peakshed {theirs}"

    for worker, found in client.run(version, on_error="ignore").items():
        if found != f"Peakshed {__version__}":
            raise InputError(
                f"scheduler {scheduler}: its worker {worker} has {found}. "
                f"Install Peakshed {__version__} on every worker."
            )


def _stopped(scheduler: str | None, cause: str) -> InputError:
    return InputError(
        f"{f'scheduler {scheduler}' if scheduler else 'The local cluster'}: {cause}, and run the "
        "same command. It will go on from the groups that are done."
    )
