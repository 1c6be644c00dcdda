"""Child processes that are kept apart from QGIS's own libraries, and that can be ended whole."""

from __future__ import annotations

import os
import signal
import subprocess  # nosec B404
import threading
from contextlib import suppress
from queue import Empty, Queue
from typing import IO, Callable, Iterator, cast

from ..errors import CancelledError, PluginError
from .variables import child_variables

POLL_S = 0.1


def start(
    command: list[str], stderr: int = subprocess.PIPE, variables: dict[str, str] | None = None
) -> subprocess.Popen[bytes]:
    try:
        # A list of arguments and no shell. The program is a Python or uv.
        return subprocess.Popen(  # nosec B603
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=stderr,
            env={**child_variables(), **(variables or {})},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            start_new_session=os.name != "nt",
        )
    except OSError as error:
        raise PluginError(
            f"{command[0]}: cannot be started ({error.strerror}). Choose another Python."
        ) from None


def end(process: subprocess.Popen[bytes]) -> None:
    """With any processes that it started in turn."""
    if process.returncode is None and os.name != "nt":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
    with suppress(OSError):
        pipe(process.stdin).close()


def pipe(stream: IO[bytes] | None) -> IO[bytes]:
    """A stream that `start` made a pipe, which its type cannot tell."""
    return cast("IO[bytes]", stream)


def pump(stream: IO[bytes] | None, take: Callable[[bytes], None]) -> threading.Thread:
    """Pass on each line, and then an empty one at the end."""

    def read() -> None:
        with pipe(stream) as lines:
            for line in lines:
                take(line)
        take(b"")

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    return thread


def lines_of(pumped: Queue[bytes], is_cancelled: Callable[[], bool]) -> Iterator[bytes]:
    while not is_cancelled():
        with suppress(Empty):
            line = pumped.get(timeout=POLL_S)
            if not line:
                return
            yield line
    raise CancelledError


def run(
    command: list[str],
    on_line: Callable[[str], None],
    is_cancelled: Callable[[], bool],
    variables: dict[str, str] | None = None,
) -> bool:
    """Whether the command succeeded. Why one cannot be started is given as its only line."""
    try:
        process = start(command, subprocess.STDOUT, variables)
    except PluginError as error:
        on_line(str(error))
        return False
    try:
        pipe(process.stdin).close()  # so that it cannot wait for an answer
        pumped: Queue[bytes] = Queue()
        pump(process.stdout, pumped.put)
        for line in lines_of(pumped, is_cancelled):
            on_line(line.decode(errors="replace").rstrip())
        return process.wait() == 0
    finally:
        end(process)
