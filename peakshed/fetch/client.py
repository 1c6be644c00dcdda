"""The one way to the network: time-outs, retries, a cap on size, and the mirror.

GDAL makes no request of its own. It reads remote rasters through this client too.
"""

import ipaddress
import os
import ssl
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar
from urllib.parse import urlencode, urljoin, urlsplit

import requests
import truststore
import urllib3
from requests.adapters import HTTPAdapter

from peakshed.errors import InputError
from peakshed.fetch.addresses import Limits, is_web_address
from peakshed.version import __version__

_T = TypeVar("_T")
_REDIRECTS, _MOST_REDIRECTS = (301, 302, 303, 307, 308), 5
_LONGEST_WAIT_S = 30.0
_CHUNK_BYTES = 2**16


class ServiceError(Exception):
    """A service gave nothing usable. `cause` is a clause, such as "it is under maintenance".

    `passing` says that another try may do better. The message that the user sees adds the
    service's title, and where to get the data by hand.
    """

    def __init__(self, cause: str, passing: bool = False, wait_s: float = 0.0) -> None:
        super().__init__(cause)
        self.cause, self.passing, self.wait_s = cause, passing, wait_s


class NotPublishedError(ServiceError):
    """The data does not exist for this place, so that trying again will not help."""


class Reply(NamedTuple):
    """`url` is the service's own address, whatever mirror answered."""

    url: str
    status: int
    headers: Mapping[str, str]
    body: bytes


class Client:
    """Sends requests. `on_bytes` hears of each piece of a reply, and may raise to cancel."""

    def __init__(self, limits: Limits, on_bytes: Callable[[int], None] = lambda _: None) -> None:
        self.limits, self._on_bytes = limits, on_bytes
        self._session = _Session()
        self._session.headers["User-Agent"] = f"peakshed/{__version__}"
        self._session.mount("https://", _SystemCertificates())

    def close(self) -> None:
        self._session.close()

    def request(
        self,
        url: str,
        judge: Callable[[Reply], _T],
        *,
        params: Mapping[str, Any] | None = None,
        json: Any = None,
        headers: Mapping[str, str] | None = None,
        statuses: Collection[int] = (),
        most_bytes: int | None = None,
    ) -> _T:
        """GET an address, or POST `json` to it, and give what `judge` makes of the reply.

        `judge` sees a whole reply whose status is 200, 206 or one of `statuses`. It raises
        `ServiceError` if the body is not what was asked for.
        """
        url, most = with_query(url, params), most_bytes or int(self.limits.reply_mb * 1e6)
        for tried in range(1, self.limits.tries + 1):
            try:
                reply = self._follow(url, json, dict(headers or {}), most)
                if reply.status not in (200, 206, *statuses):
                    raise _refusal(reply)
                return judge(reply)
            except ServiceError as error:
                if not error.passing or error.wait_s > _LONGEST_WAIT_S:
                    raise
                if tried == self.limits.tries:
                    times = f" (tried {tried} times)" if tried > 1 else ""
                    raise ServiceError(error.cause + times) from None
                self._wait(max(error.wait_s, self.limits.wait_s * 2 ** (tried - 1)))
        raise AssertionError("there is at least one try")

    def _wait(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0:
            time.sleep(min(left, 0.2))
            self._on_bytes(0)

    def _follow(self, url: str, json: Any, headers: dict[str, str], most: int) -> Reply:
        for _ in range(_MOST_REDIRECTS + 1):
            reply = self._send(url, json, headers, most)
            if reply.status not in _REDIRECTS or "Location" not in reply.headers:
                return reply
            target = _redirected(url, reply.headers["Location"])
            if urlsplit(target).netloc != urlsplit(url).netloc:  # a key is for its own service
                headers = {k: v for k, v in headers.items() if k in ("Range", "Accept-Encoding")}
            url, json = target, None if reply.status == 303 else json
        raise ServiceError("it redirects without end")

    def _send(self, url: str, json: Any, headers: dict[str, str], most: int) -> Reply:
        target, limits = mirrored(url), self.limits
        self._on_bytes(0)
        try:
            with self._session.request(
                "GET" if json is None else "POST",
                target,
                json=json,
                headers=headers,
                proxies=_proxies(target),
                timeout=(min(limits.timeout_s, 20), limits.timeout_s),
                stream=True,
            ) as response:
                body = b"".join(self._pieces(response, most))
                return Reply(url, response.status_code, response.headers, body)
        except (OSError, urllib3.exceptions.HTTPError) as error:  # those of requests are OSErrors
            raise _failure(error, urlsplit(target).netloc.rpartition("@")[2], limits) from None

    def _pieces(self, response: requests.Response, most: int) -> Iterator[bytes]:
        too_large = ServiceError(f"its reply is over the limit of {most / 1e6:,.3g} MB")
        stated = response.headers.get("Content-Length", "")
        if stated.isdecimal() and int(stated) > most:
            raise too_large
        end, size = time.monotonic() + self.limits.longest_s, 0
        while piece := response.raw.read1(_CHUNK_BYTES, decode_content=True):
            if (size := size + len(piece)) > most:
                raise too_large
            if time.monotonic() > end:
                raise ServiceError(f"its reply took over {self.limits.longest_s:g} s")
            self._on_bytes(len(piece))
            yield piece


def with_query(url: str, params: Mapping[str, Any] | None) -> str:
    if not params:
        return url
    return url + ("&" if "?" in url else "?") + urlencode(params, safe=",:/")


def mirror() -> str:
    """Give PEAKSHED_MIRROR, or an empty string.

    With PEAKSHED_LOOPBACK_ONLY set, as it is in the tests, there must be one, on this computer.
    """
    named = os.environ.get("PEAKSHED_MIRROR", "").strip().rstrip("/")
    if named and not is_web_address(named):
        raise InputError(
            f"PEAKSHED_MIRROR is {named!r}, which is not an address. Write it like "
            "http://127.0.0.1:8000, or unset it."
        )
    if os.environ.get("PEAKSHED_LOOPBACK_ONLY") and not _is_loopback(named):
        raise InputError(
            "Nothing is fetched, since PEAKSHED_LOOPBACK_ONLY is set and PEAKSHED_MIRROR is not an "
            "address on this computer. Set it to one such as http://127.0.0.1:8000."
        )
    return named


def mirrored(url: str) -> str:
    """Give the address to which a request for `url` is really sent."""
    base = mirror()
    return f"{base}/{url.partition('://')[2]}" if base and not url.startswith(f"{base}/") else url


def _redirected(url: str, location: str) -> str:
    """Give the service's own address for where a redirect points."""
    base = mirror()
    try:
        target = urljoin(url, location)
    except ValueError:
        target = ""
    if base and target.startswith(f"{base}/"):
        return f"{urlsplit(url).scheme}://{target.removeprefix(f'{base}/')}"
    if not is_web_address(target) or (url.startswith("https:") and target.startswith("http:")):
        raise ServiceError("it redirects to an address that is not secure, as a sign-in page may")
    return target


def _is_loopback(url: str) -> bool:
    try:
        host = urlsplit(url if "://" in url else f"//{url}").hostname or ""
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _proxies(url: str) -> dict[str, Any]:
    """The user's proxy is used, except that one elsewhere cannot reach this computer."""
    proxy = requests.utils.select_proxy(url, requests.utils.get_environ_proxies(url))
    if proxy and _is_loopback(url) and not _is_loopback(proxy):
        return dict.fromkeys(("http", "https", "all"), "")
    return {}


def _refusal(reply: Reply) -> ServiceError:
    status = reply.status
    if status == 429:
        wait = reply.headers.get("Retry-After", "")
        cause = "it has had too many requests from this network for now (HTTP 429)"
        return ServiceError(cause, True, float(wait) if wait.isdecimal() else 0.0)
    if status >= 500 or status == 408:
        return ServiceError(f"it is down or overloaded (HTTP {status})", True)
    causes = {404: "it has nothing at that address", 407: "the proxy wants a name and password"}
    return ServiceError(f"{causes.get(status, 'it refused the request')} (HTTP {status})")


def _failure(error: Exception, host: str, limits: Limits) -> ServiceError:
    raw = urllib3.exceptions
    if isinstance(error, requests.exceptions.SSLError):
        return ServiceError(
            f"this computer does not trust the certificate of {host}; if your office inspects web "
            "traffic, name its certificate file in the variable REQUESTS_CA_BUNDLE"
        )
    if isinstance(error, requests.exceptions.ProxyError):
        return ServiceError("the proxy cannot be reached, or refuses the request", True)
    if isinstance(error, requests.ReadTimeout | raw.ReadTimeoutError):
        return ServiceError(f"{host} did not answer within {limits.timeout_s:g} s", True)
    if isinstance(error, raw.ProtocolError | raw.DecodeError | raw.SSLError):
        return ServiceError("the download was cut short", True)
    if isinstance(error, ValueError):
        return ServiceError("its address, or the proxy's, cannot be used")
    if type(error) is OSError:  # such as a file of certificates that is not there
        return ServiceError(str(error))
    return ServiceError(f"{host} cannot be reached", True)


class _Session(requests.Session):
    def get_redirect_target(self, resp: requests.Response) -> None:
        """The client follows redirects itself, through the mirror."""


class _SystemCertificates(HTTPAdapter):
    """Trusts the operating system's certificates too, where an office keeps its own."""

    def init_poolmanager(self, *args: Any, **options: Any) -> None:
        super().init_poolmanager(*args, ssl_context=_context(), **options)

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        return super().proxy_manager_for(proxy, ssl_context=_context(), **options)


def _context() -> ssl.SSLContext:
    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
