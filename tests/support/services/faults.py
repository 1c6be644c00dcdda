"""Ways for a service to fail, for `Services.fail`.

A fault is a `Reply`, or a function from the right reply to the one that is sent. Those here are
made up from the contract's words, but for the ones that call `recorded`.
"""

import threading
from dataclasses import replace

from tests.support.services.exchange import Reply, as_json, recorded, s3_error, service_exception


def cut(reply):
    """Close the connection halfway through the promised length."""
    return replace(reply, stop_at=0.5)


def cut_unannounced(reply):
    """Stop halfway through a reply that gave no length, so that only its body shows the loss."""
    return replace(reply, stop_at=0.5, has_length=False)


def drop(reply):
    """Close the connection with no reply."""
    return None


def outside_coverage(reply):
    return recorded("atlas14/outside_coverage_seattle.txt")


def bad_sql(reply):
    return recorded("sda/invalid_column_400.xml", 400)


def gateway_timeout(reply):
    return recorded("3dep/tnm_timeout_504.json", 504)


def server_error(reply):
    return recorded("nss/estimate_wrapped_body_500.json", 500)


class Hold:
    """Keep a reply back until `release`, or for `seconds`. `reached` is set when one waits."""

    def __init__(self, seconds=120):
        self.seconds, self.reached, self._released = seconds, threading.Event(), threading.Event()

    def __call__(self, reply):
        self.reached.set()
        self._released.wait(self.seconds)
        return reply

    def release(self):
        self._released.set()


down = Reply("<html><body><h1>503 Service Unavailable</h1></body></html>", 503, "text/html")
web_page = Reply(
    "<!DOCTYPE html><html><body>Sign in to this network</body></html>", 200, "text/html"
)
empty = Reply()
missing = s3_error("NoSuchKey", 404)
forbidden = s3_error("AccessDenied", 403)
wcs_exception = service_exception("java.io.IOException: Failed to create reader")
soils_timeout = service_exception("Your query timed out.")
maintenance = Reply(
    "<html><body>Site is under daily maintenance from 12:30 AM CST to 12:45 AM CST. "
    "Please try after 12:45 AM CST.</body></html>",
    kind="text/html",
)
rate_limit = replace(
    as_json({"error": {"code": "OVER_RATE_LIMIT"}}, 429), headers={"Retry-After": "3600"}
)
