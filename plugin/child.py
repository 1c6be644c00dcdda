"""The engine's child process, and the JSON lines that pass to and from it.

rasterio, pyproj and numba bring their own GDAL, PROJ and LLVM, which crash QGIS if loaded into it.
"""

from __future__ import annotations

import json
import os
import subprocess
import threading
from collections import deque
from contextlib import suppress
from pathlib import Path
from queue import Empty, Queue
from typing import IO, Any, Callable

ENGINE_FOLDER = Path(__file__).parent / "engine"
# QGIS sets these for its own libraries, and they would send the engine's to the wrong files.
_CLEARED = ("PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH")
_POLL_S = 0.1


class EngineError(Exception):
    """The request failed. The message is for the user."""


class CancelledError(EngineError):
    """The user cancelled the request."""


class Engine:
    """One child serves request after request, and is started again if it has died."""

    def __init__(self) -> None:
        self._child: _Child | None = None
        self._turn = threading.Lock()

    def request(
        self,
        python: str,
        message: dict[str, Any],
        on_progress: Callable[[int, str], None],
        is_cancelled: Callable[[], bool],
    ) -> dict[str, Any]:
        while not self._turn.acquire(timeout=_POLL_S):
            if is_cancelled():
                raise CancelledError("Cancelled.")
        try:
            if not (self._child and self._child.serves(python)):
                self.stop()
                self._child = _Child(python)
            answer = self._child.ask(message, on_progress, is_cancelled)
        except BaseException:
            self.stop()  # its next line could be the answer to this request
            raise
        finally:
            self._turn.release()
        if answer["event"] == "error":
            raise EngineError(answer["message"])
        return answer

    def stop(self) -> None:
        child, self._child = self._child, None
        if child:
            child.kill()


class _Child:
    def __init__(self, python: str) -> None:
        self._python = python
        try:
            self._process = subprocess.Popen(
                [python, str(ENGINE_FOLDER)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                env={key: value for key, value in os.environ.items() if key not in _CLEARED},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise EngineError(
                f"{python}: cannot be started ({error.strerror}). Choose another Python."
            ) from None
        self._lines: Queue[bytes] = Queue()
        self._log: deque[bytes] = deque(maxlen=30)
        _pump(self._process.stdout, self._lines.put)
        self._log_reader = _pump(self._process.stderr, self._log.append)

    def serves(self, python: str) -> bool:
        return python == self._python and self._process.poll() is None

    def ask(
        self,
        message: dict[str, Any],
        on_progress: Callable[[int, str], None],
        is_cancelled: Callable[[], bool],
    ) -> dict[str, Any]:
        assert self._process.stdin is not None
        with suppress(OSError):  # a child that is dead says why below
            self._process.stdin.write(json.dumps(message).encode() + b"\n")
            self._process.stdin.flush()
        while not is_cancelled():
            try:
                line = self._lines.get(timeout=_POLL_S)
            except Empty:
                continue
            if not line:
                raise self._death()
            if not line.startswith(b'{"event"'):
                continue  # a wrapper script, or the interpreter's own start-up
            event = json.loads(line)
            if event["event"] != "progress":
                return event
            on_progress(event["percent"], event["message"])
        raise CancelledError("Cancelled.")

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        with suppress(OSError):
            assert self._process.stdin is not None
            self._process.stdin.close()

    def _death(self) -> EngineError:
        self._log_reader.join(timeout=2)
        log = b"".join(self._log).decode(errors="replace").strip()
        cause = log or "It may have run out of memory. The next run starts it again."
        return EngineError(f"The Peakshed engine ({self._python}) stopped. {cause}")


def _pump(stream: IO[bytes] | None, take: Callable[[bytes], None]) -> threading.Thread:
    """Pass on each line, and then an empty one at the end."""

    def read() -> None:
        assert stream is not None
        with stream:
            for line in stream:
                take(line)
        take(b"")

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    return thread
