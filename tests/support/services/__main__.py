"""Serve until interrupted. Prints the value for PEAKSHED_MIRROR, and then each request."""

import argparse
import contextlib
import threading

from tests.support.services import Services, Site, faults

parser = argparse.ArgumentParser(prog="python -m tests.support.services", description=__doc__)
parser.add_argument("--port", type=int, default=0)
parser.add_argument("--move", nargs=2, type=float, default=(0, 0), metavar=("EAST", "NORTH"))
parser.add_argument("--1m", dest="has_1m", action="store_true", help="serve S1M tiles")
parser.add_argument(
    "--fail",
    action="append",
    default=[],
    metavar="TEXT=FAULT",
    help="spoil addresses that hold TEXT, with a fault named in faults.py or a delay in seconds",
)
options = parser.parse_args()


def show(request):
    print(request.status, request.sent, request.method, request.url, flush=True)


with Services(Site(*options.move), options.port, show) as services:
    services.has_1m = options.has_1m
    for text, _, name in (rule.rpartition("=") for rule in options.fail):
        services.fail(
            text, faults.Hold(float(name)) if name[0].isdigit() else getattr(faults, name)
        )
    print(services.url, flush=True)
    with contextlib.suppress(KeyboardInterrupt):
        threading.Event().wait()
