"""The engine's child process, and the JSON lines that pass to and from it.

rasterio, pyproj and numba bring their own GDAL, PROJ and LLVM, which crash QGIS if loaded into it.
"""

from __future__ import annotations

import json
import threading
from collections import deque
from contextlib import suppress
from queue import Queue
from typing import Any, Callable

from ..errors import CancelledError, PluginError
from ..paths import ENGINE_FOLDER
from . import processes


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
        while not self._turn.acquire(timeout=processes.POLL_S):
            if is_cancelled():
                raise CancelledError
        try:
            child = self._child
            if not (child and child.serves(python)):
                self.stop()
                child = self._child = _Child(python)
            answer = child.ask(message, on_progress, is_cancelled)
        except BaseException:
            self.stop()  # its next line could be the answer to this request
            raise
        finally:
            self._turn.release()
        if answer["event"] == "error":
            raise PluginError(answer["message"])
        return answer

    def stop(self) -> None:
        child, self._child = self._child, None
        if child:
            processes.end(child.process)


class _Child:
    def __init__(self, python: str) -> None:
        self._python = python
        self.process = processes.start([python, str(ENGINE_FOLDER)])
        self._lines: Queue[bytes] = Queue()
        self._log: deque[bytes] = deque(maxlen=12)
        processes.pump(self.process.stdout, self._lines.put)
        self._log_reader = processes.pump(self.process.stderr, self._log.append)

    def serves(self, python: str) -> bool:
        return python == self._python and self.process.poll() is None

    def ask(
        self,
        message: dict[str, Any],
        on_progress: Callable[[int, str], None],
        is_cancelled: Callable[[], bool],
    ) -> dict[str, Any]:
        requests = processes.pipe(self.process.stdin)
        with suppress(OSError, ValueError):  # a child that is dead says why below
            requests.write(json.dumps(message).encode() + b"\n")
            requests.flush()
        for line in processes.lines_of(self._lines, is_cancelled):
            # Any other line is a wrapper script's, or was cut short by the child's death.
            if line.startswith(b'{"event"') and line.endswith(b"\n"):
                event = json.loads(line)
                if event["event"] != "progress":
                    self._log.clear()
                    return event
                on_progress(event["percent"], event["message"])
        self._log_reader.join(timeout=2)
        log = b"".join(self._log).decode(errors="replace").strip()
        cause = log or "It may have run out of memory. The next run starts it again."
        raise PluginError(f"The Peakshed engine ({self._python}) stopped. {cause}")
