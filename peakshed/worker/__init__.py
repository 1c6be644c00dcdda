"""The engine as a child process: a JSON request on each line of stdin, events on stdout.

A request's `ask` names a function of `_REQUESTS`, and its other keys are that function's arguments.
It is answered by any number of ``progress`` events, then one ``done`` or ``error``. The process
ends when stdin closes. This is private to the plugin, which always ships with its own engine.
"""

import json
import os
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress

import orjson

from peakshed.errors import PeakshedError
from peakshed.model.messages import Wording
from peakshed.worker import algorithms, fetching, studies, views
from peakshed.worker.details import Reply
from peakshed.worker.worksheets import pasting, sending, taking
from peakshed.worker.worksheets.views import worksheet

_REQUESTS: dict[str, Callable[..., Reply]] = {
    "execute": algorithms.run_command,
    "frequency": algorithms.frequency,
    "report": algorithms.report,
    "choices": algorithms.choices,
    "view": views.view,
    "details": views.details,
    "outline": views.outline,
    "streams": views.streams,
    "trace": views.trace,
    "profile": studies.describe_profile,
    "open": studies.open_study,
    "export": studies.export_study,
    "worksheet": worksheet,
    "paste": pasting.paste,
    "take": taking.take_files,
    "fetch": fetching.fetch,
    "fetch_study": fetching.fetch_study,
    "base_map": fetching.base_map,
    "nearby_gages": fetching.nearby_gages,
    "gage_layer": fetching.gage_layer,
    "gage_peaks": fetching.gage_peaks,
}
_REINSTALL = "Install the engine again, under Settings > Engine."


def _line(event: dict[str, object]) -> bytes:
    """Encode an event. The map's layers are most of a reply, and orjson is far quicker on them."""

    def encoded(name: str, value: object) -> bytes:
        if name == "layers":
            with suppress(orjson.JSONEncodeError):  # as for a name that is not valid Unicode
                return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY)
        return json.dumps(value).encode()

    return b"{%b}\n" % b",".join(b'"%b":%b' % (k.encode(), encoded(k, v)) for k, v in event.items())


def main() -> None:
    # Whatever a library prints, from Python or from C, must not land among the events.
    events = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    last: tuple[int, str] | None = None

    def send(event: str, **content: object) -> None:
        events.write(_line({"event": event, **content}))
        events.flush()

    def progress(fraction: float, message: str) -> None:
        nonlocal last
        if last != (step := (int(100 * fraction), message)):
            last = step
            send("progress", percent=step[0], message=message)

    for line in sys.stdin.buffer:
        request, last = json.loads(line), None
        ask, network = request.pop("ask"), request.pop("network", {})
        try:
            with fetching.through(network), sending.typed_as_settings(ask, request):
                reply = _REQUESTS[ask](progress=progress, **request)
            send("done", **reply)
        except PeakshedError as error:
            send("error", message=Wording(in_form=True).error(error))
        except ImportError as error:
            send("error", message=f"A package of the engine does not load ({error}). {_REINSTALL}")
        except Exception:
            send("error", message=f"A fault in Peakshed:\n{traceback.format_exc()}")
