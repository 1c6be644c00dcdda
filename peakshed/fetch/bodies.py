"""Reading a reply's body, and saying what is wrong with one that is not what was asked for."""

import html
import json
import re
from typing import Any

from peakshed.fetch.client import ServiceError

_MOST_QUOTED = 200


def reported_error(body: bytes) -> str | None:
    """Give the words of an OGC exception report, which servers send with any status.

    >>> reported_error(b"<ServiceExceptionReport><ServiceException>No &#39;x&#39;.</Ser")
    "No 'x'"
    """
    text = body[:20_000].decode(errors="replace")
    if "ExceptionReport" not in text:
        return None
    return quoted(html.unescape(re.sub(r"<!\[CDATA\[|\]\]>|<[^<>]*>?", " ", text))) or "an error"


def quoted(text: str) -> str:
    """Make a service's words fit to stand in a message."""
    words = "".join(filter(str.isprintable, " ".join(text.split())))
    return words[:_MOST_QUOTED].rstrip(". ")


def unexpected(body: bytes, wanted: str) -> ServiceError:
    """Say what came in place of `wanted`, such as "a raster"."""
    start = body[:20_000].lstrip().lower()
    if not start:
        return ServiceError("its reply is empty", passing=True)
    if said := reported_error(body):
        return ServiceError(f'it reports "{said}"', passing=True)
    if b"maintenance" in start:
        return ServiceError("it is under maintenance")
    if re.search(rb"<(!doctype html|html|body)", start):
        return ServiceError(f"it sent a web page in place of {wanted}, as a sign-in page may")
    return ServiceError(f"its reply is not {wanted}", passing=True)


def cut_short() -> ServiceError:
    return ServiceError("the download was cut short", passing=True)


def read_json(body: bytes, wanted: str) -> Any:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        is_begun = re.match(rb'\s*(\[\s*)?\{\s*"', body)
        raise cut_short() if is_begun else unexpected(body, wanted) from None
