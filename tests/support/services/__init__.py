"""A loopback server that stands in for the data services, as ../shared/SERVICES.md describes them.

It answers `http://127.0.0.1:PORT/HOST/PATH`, which is where `PEAKSHED_MIRROR` sends a request.
Tests take the `services` fixture. For a trial, run `python -m tests.support.services --help`.
Each module says which of its replies are recorded, and which are made up.
"""

from tests.support.services import faults
from tests.support.services.exchange import Reply, Request
from tests.support.services.server import Services
from tests.support.services.site import Site

__all__ = ["Reply", "Request", "Services", "Site", "faults"]
