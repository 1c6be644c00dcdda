"""The engine as a child process: a JSON request on each line of stdin, events on stdout.

A request's `ask` names a function of `_ASKS`, and its other keys are that function's arguments. It
is answered by any number of ``progress`` events, then one ``done`` or ``error``. The process ends
when stdin closes. This is private to the plugin, which always ships with its own engine.
"""

import json
import os
import sys
import traceback
from collections.abc import Callable
from typing import Any

from peakshed.errors import PeakshedError
from peakshed.model.messages import Wording
from peakshed.progress import Progress
from peakshed.worker import algorithms, studies, views

Send = Callable[[dict[str, Any]], None]

_ASKS: dict[str, Callable[..., dict[str, Any]]] = {
    "execute": algorithms.run_command,
    "frequency": algorithms.frequency,
    "report": algorithms.report,
    "view": views.view,
    "details": views.details,
    "outline": views.outline,
    "streams": views.streams,
    "trace": views.trace,
    "profile": studies.describe_profile,
    "open": studies.open_study,
    "export": studies.export_study,
}


def main() -> None:
    # Whatever a library prints, from Python or from C, must not land among the events.
    events = os.fdopen(os.dup(sys.stdout.fileno()), "w", encoding="ascii")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    def send(event: dict[str, Any]) -> None:
        print(json.dumps(event), file=events, flush=True)

    for line in sys.stdin.buffer:
        request = json.loads(line)
        work = _ASKS[request.pop("ask")]
        try:
            send({"event": "done", **work(progress=_reporter(send), **request)})
        except PeakshedError as error:
            message = Wording(in_form=True).error(error)
            send({"event": "error", "message": message})
        except Exception:
            send({"event": "error", "message": f"A fault in Peakshed:\n{traceback.format_exc()}"})


def _reporter(send: Send) -> Progress:
    last = None

    def progress(fraction: float, message: str) -> None:
        nonlocal last
        if last != (step := (int(100 * fraction), message)):
            last = step
            send({"event": "progress", "percent": step[0], "message": message})

    return progress
