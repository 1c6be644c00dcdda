"""Land cover from ESA WorldCover, for wherever NLCD is not."""

import math
from collections.abc import Mapping
from typing import Any

import rasterio

from peakshed.fetch.downloads import Downloads
from peakshed.fetch.remote_tiff import Cog
from peakshed.fetch.sources import nlcd
from peakshed.fetch.sources.base import Site, Source
from peakshed.fetch.sources.coverage import require_cover
from peakshed.fetch.store import Draft
from peakshed.fetch.tile_grid import write_window
from peakshed.model.messages import Message

_TILE_DEGREES, _STEPS_PER_DEGREE = 3, 200
_MOST_MISSING_PCT = 2.0
_CLASSES = (10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 100)


def _fetch(site: Site, downloads: Downloads) -> Mapping[str, Any]:
    west, south, east, north = (edge * _STEPS_PER_DEGREE for edge in site.bounds)
    steps = math.floor(west) - 1, math.floor(south) - 1, math.ceil(east) + 1, math.ceil(north) + 1
    west, south, east, north = bounds = tuple(edge / _STEPS_PER_DEGREE for edge in steps)

    def make(draft: Draft) -> None:
        urls = [_address(x, y, downloads) for y in _edges(south, north) for x in _edges(west, east)]
        path = draft.file("worldcover.tif")
        draft.urls += write_window(downloads, "worldcover", urls, (west, south, east, north), path)
        with rasterio.open(path) as cover:

            def has_data(lon: Any, lat: Any) -> list[bool]:
                return [cell[0] in _CLASSES for cell in cover.sample(zip(lon, lat, strict=True))]

            require_cover(site.basins, has_data, _MOST_MISSING_PCT, only_in_us=False)
        draft.notes.append(Message("worldcover_used"))
        draft.facts["boxes"] = [bounds]

    stored = downloads.keep("worldcover", bounds, make)
    return {"land_cover": stored.path, "land_cover_legend": "worldcover"}


def _edges(low: float, high: float) -> range:
    """List the southern or western edges of the tiles that a span meets."""
    return range(math.floor(low / _TILE_DEGREES) * _TILE_DEGREES, math.ceil(high), _TILE_DEGREES)


def _address(west: int, south: int, downloads: Downloads) -> str:
    tile = f"{'NS'[south < 0]}{abs(south):02d}{'EW'[west < 0]}{abs(west):03d}"
    return f"{downloads.services['worldcover'].url}/ESA_WorldCover_10m_2021_v200_{tile}_Map.tif"


WORLDCOVER = Source(
    "worldcover",
    "land_cover",
    lambda site: site.study.land_cover is None and not nlcd.serves(site),
    _fetch,
    lambda downloads: Cog(downloads, _address(6, 0, downloads)),
)
