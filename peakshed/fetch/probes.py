"""Asking each service for a little data, to see whether it works from this computer."""

import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from peakshed.fetch.addresses import Service
from peakshed.fetch.client import ServiceError
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.sources import elevation
from peakshed.fetch.sources.dem_products import PRODUCTS
from peakshed.fetch.sources.registry import SOURCES
from peakshed.model.study import Study


def try_services(addresses: Path | None = None) -> Iterator[tuple[Service, str, float]]:
    """Give each service, why it failed if it did, and the seconds that it took."""
    probes: dict[str, Callable[[Downloads], object]] = {
        product.service: partial(elevation.probe, name) for name, product in PRODUCTS.items()
    }
    probes |= {source.service: source.probe for source in SOURCES}
    with tempfile.TemporaryDirectory(prefix="peakshed-", ignore_cleanup_errors=True) as empty:
        downloads = Downloads(Study(addresses=addresses, data_folder=Path(empty)))
        try:
            for name, probe in probes.items():
                began, cause = time.perf_counter(), ""
                try:
                    probe(downloads)
                except ServiceError as error:
                    cause = error.cause
                yield downloads.services[name], cause, time.perf_counter() - began
        finally:
            downloads.client.close()
