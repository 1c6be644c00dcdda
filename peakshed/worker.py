"""The engine as a child process: a JSON request on each line of stdin, events on stdout.

A request holds the `command` and `settings` of `execute`, and the `geopackage` to write. It is
answered by any number of ``progress`` events, then one ``done`` or ``error``. The process ends
when stdin closes. This is private to the plugin, which always ships with its own engine.
"""

import json
import os
import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from peakshed.errors import PeakshedError
from peakshed.pipeline import execute
from peakshed.writers.formats import write_geopackage

Send = Callable[[dict[str, Any]], None]


def main() -> None:
    # Whatever a library prints, from Python or from C, must not land among the events.
    events = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="ascii")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def send(event: dict[str, Any]) -> None:
        print(json.dumps(event), file=events, flush=True)

    for line in sys.stdin.buffer:
        try:
            send(_answer(json.loads(line), send))
        except PeakshedError as error:
            send({"event": "error", "message": str(error)})
        except Exception:
            send({"event": "error", "message": f"A fault in Peakshed:\n{traceback.format_exc()}"})


def _answer(request: dict[str, Any], send: Send) -> dict[str, Any]:
    last = None

    def progress(fraction: float, message: str) -> None:
        nonlocal last
        if last != (step := (int(100 * fraction), message)):
            last = step
            send({"event": "progress", "percent": step[0], "message": message})

    record = execute(request["command"], request["settings"], progress, resident=True)
    write_geopackage(record, Path(request["geopackage"]))
    return {
        "event": "done",
        "notices": record.notices,
        "outlets": [
            {"outlet_id": outlet.id, "failed": outlet.failed, "warnings": outlet.basin.warnings}
            for outlet in record.outlets
        ],
    }


if __name__ == "__main__":
    main()
