"""A request, a reply, and the recordings."""

import json
from dataclasses import dataclass, field
from pathlib import Path

DATA = Path(__file__).parents[4] / "shared" / "data"


@dataclass
class Request:
    """What was asked. `status` and `sent`, the bytes of body, are filled in as it is answered."""

    method: str
    host: str
    path: str
    query: dict
    headers: dict
    body: bytes
    url: str
    status: int = 0
    sent: int = 0


@dataclass
class Reply:
    """`body` is bytes, or anything with a length that gives bytes when sliced."""

    body: object = b""
    status: int = 200
    kind: str = "text/plain"
    headers: dict = field(default_factory=dict)
    is_file: bool = False  # honours Range
    stop_at: float = 1.0  # the share of the body that is sent before the connection is closed
    has_length: bool = True

    def __post_init__(self):
        if isinstance(self.body, str):
            self.body = self.body.encode()


class Refused(Exception):
    """A request that breaks the service's contract."""

    def __init__(self, reply):
        self.reply = reply


def recorded(name, status=200):
    kinds = {".json": "application/json", ".xml": "text/xml", ".tif": "image/tiff"}
    path = DATA / "replies" / name
    kind = kinds.get(path.suffix, "text/plain")
    return Reply(path.read_bytes(), status, kind, is_file=path.suffix == ".tif")


def as_json(value, status=200):
    return Reply(json.dumps(value), status, "application/json")


def service_exception(text, status=200):
    return Reply(
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<ServiceExceptionReport version="1.2.0" xmlns="http://www.opengis.net/ogc">\n'
        f"<ServiceException>\n{text}</ServiceException>\n</ServiceExceptionReport>\n",
        status,
        "text/xml",
    )


def s3_error(code, status):
    text = f'<?xml version="1.0" encoding="UTF-8"?>\n<Error><Code>{code}</Code></Error>'
    return Reply(text, status, "application/xml")
