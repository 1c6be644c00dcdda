"""The server: routing, ranges, faults and the log."""

import contextlib
import re
import socket
import threading
from dataclasses import dataclass, replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from tests.support.services import gages, nlcd, rainfall, regions, soils, tiles
from tests.support.services.exchange import Refused, Reply, Request
from tests.support.services.faults import Hold
from tests.support.services.site import Site

_HOSTS = {
    "prd-tnm.s3.amazonaws.com": tiles.national_map,
    "copernicus-dem-30m.s3.amazonaws.com": tiles.copernicus,
    "esa-worldcover.s3.eu-central-1.amazonaws.com": tiles.worldcover,
    "dmsdata.cr.usgs.gov": nlcd.annual,
    "www.mrlc.gov": nlcd.older,
    "sdmdataaccess.sc.egov.usda.gov": soils.answer,
    "hdsc.nws.noaa.gov": rainfall.answer,
    "api.waterdata.usgs.gov": gages.answer,
    "streamstats.usgs.gov": regions.answer,
}
_CHUNK = 1 << 18


@dataclass
class _Rule:
    match: object
    fault: object
    times: float
    after: int


class Services:
    """Serves from when it is made until `stop`. Its attributes may be set at any time."""

    def __init__(self, site=None, port=0, on_request=None):
        self.site = site or Site()
        self.has_1m = False  # whether S1M has tiles at the site
        self.latest_nlcd_year = 2024
        self.impervious_spelling = "Fractional"
        self.soil_row_limit = 100_000
        self.soil_groups = {}  # by mukey, in place of the survey's
        self.page_size = 50_000  # of Water Data
        self.regions = {}  # percent by NSS code, in place of the made-up ones
        self.log = []
        self.on_request = on_request
        self._rules, self._lock, self._connections = [], threading.Lock(), set()
        self._server = ThreadingHTTPServer(("127.0.0.1", port), _Handler)
        self._server.services = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        self.mend()
        self._server.shutdown()
        self._server.server_close()
        for connection in list(self._connections):
            with contextlib.suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def fail(self, match, fault, times=float("inf"), after=0):
        """Spoil the replies to requests whose address holds `match`, or that `match` accepts.

        The first `after` of them are spared, and the next `times` get the fault.
        """
        self._rules.append(_Rule(match, fault, times, after))
        return fault

    def hold(self, match, seconds=120, **when):
        return self.fail(match, Hold(seconds), **when)

    def mend(self):
        rules, self._rules = self._rules, []
        for rule in rules:
            if isinstance(rule.fault, Hold):
                rule.fault.release()

    def requests(self, match=""):
        return [request for request in self.log if _matches(match, request)]

    def bytes_sent(self, match=""):
        return sum(request.sent for request in self.requests(match))

    def answer(self, request):
        with self._lock:
            self.log.append(request)
            fault = self._fault(request)
            if isinstance(fault, Reply):
                return fault
            reply = _ranged(self._right_reply(request), request.headers.get("range"))
        return fault(reply) if fault else reply

    def _right_reply(self, request):
        if request.host not in _HOSTS:
            return Reply("No such service", 404)
        try:
            return _HOSTS[request.host](self, request)
        except Refused as refusal:
            return refusal.reply
        except (KeyError, ValueError) as error:
            return Reply(f"Bad request: {error!r}", 400)

    def _fault(self, request):
        for rule in self._rules:
            if rule.times > 0 and _matches(rule.match, request):
                rule.after -= 1
                if rule.after < 0:
                    rule.times -= 1
                    return rule.fault
        return None


def _matches(match, request):
    return match(request) if callable(match) else match in request.url


@dataclass
class _Part:
    whole: object
    start: int
    length: int

    def __len__(self):
        return self.length

    def __getitem__(self, span):
        start, stop, _ = span.indices(self.length)
        return self.whole[self.start + start : self.start + stop]


def _ranged(reply, header):
    """Honour one range. Like S3, send the whole file when asked for several."""
    if not reply.is_file:
        return reply
    size = len(reply.body)
    headers = {"Accept-Ranges": "bytes", "ETag": f'"{size:x}"'}
    headers["Last-Modified"] = "Mon, 14 Jul 2025 12:00:00 GMT"
    if not (span := re.fullmatch(r"bytes=(\d*)-(\d*)", header or "")):
        return replace(reply, headers=headers)
    start = int(span[1]) if span[1] else max(0, size - int(span[2]))
    stop = min(size, int(span[2]) + 1) if span[1] and span[2] else size
    if start >= stop:
        return Reply(status=416, headers={"Content-Range": f"bytes */{size}"})
    headers["Content-Range"] = f"bytes {start}-{stop - 1}/{size}"
    return replace(reply, body=_Part(reply.body, start, stop - start), status=206, headers=headers)


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        self.server.services._connections.add(self.connection)
        with contextlib.suppress(OSError):
            super().handle()
        self.server.services._connections.discard(self.connection)

    def do_GET(self):
        services, url = self.server.services, f"https:/{self.path}"
        parts = urlsplit(url)
        headers = {key.lower(): value for key, value in self.headers.items()}
        body = self.rfile.read(int(headers.get("content-length", 0)))
        query = dict(parse_qsl(parts.query))
        request = Request(self.command, parts.netloc, parts.path or "/", query, headers, body, url)
        reply = services.answer(request)
        self.close_connection |= reply is None or reply.stop_at < 1 or not reply.has_length
        if reply is not None:
            self._send(request, reply)
        if services.on_request:
            services.on_request(request)

    do_HEAD = do_POST = do_GET

    def _send(self, request, reply):
        request.status = reply.status
        self.send_response(reply.status)
        length = {"Content-Length": len(reply.body)} if reply.has_length else {}
        for name, value in {"Content-Type": reply.kind, **length, **reply.headers}.items():
            self.send_header(name, value)
        self.end_headers()
        size = 0 if request.method == "HEAD" else int(len(reply.body) * reply.stop_at)
        for start in range(0, size, _CHUNK):
            chunk = reply.body[start : min(size, start + _CHUNK)]
            request.sent += len(chunk)
            self.wfile.write(chunk)

    def log_message(self, *_):
        pass
