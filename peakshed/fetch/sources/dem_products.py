"""The DEMs that can be downloaded, and which of each one's tiles lie under some bounds."""

import math
import re
from collections.abc import Callable, Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from hydrology_core.place.counties import locate
from peakshed.fetch.client import Reply, ServiceError
from peakshed.fetch.downloads import Downloads
from peakshed.model.extents import Bounds

_S1M_M = 10_000


class Product(NamedTuple):
    """A DEM in square tiles.

    Attributes:
        side: That of a tile, in the units of `crs`.
        reach: How far from the outlets a basin is followed, in the same units.
        url: Gives the address of the tile with this south-west corner, or None if there is none.
        is_promised: Whether a tile that covers these bounds must exist.
    """

    service: str
    crs: str
    side: float
    reach: float
    url: Callable[[Downloads, int, int], str | None]
    is_promised: Callable[[Bounds], bool] = lambda _: False

    def corners(self, bounds: Bounds) -> Iterator[tuple[int, int]]:
        west, south, east, north = (edge / self.side for edge in bounds)
        columns = range(math.floor(west), math.floor(east) + 1)
        rows = range(math.floor(south), math.floor(north) + 1)
        return ((int(x * self.side), int(y * self.side)) for x, y in product(columns, rows))


def _named(value: int, letters: str, digits: int) -> str:
    return f"{letters[value < 0]}{abs(value):0{digits}d}"


def _third_arc_second(downloads: Downloads, west: int, south: int) -> str:
    name = _named(south + 1, "ns", 2) + _named(west, "ew", 3)
    return f"{downloads.services['elevation'].url}/{name}/USGS_13_{name}.tif"


def _holds_us_land(bounds: Bounds) -> bool:
    lons, lats = (np.linspace(bounds[axis], bounds[axis + 2], 7)[1:-1].tolist() for axis in (0, 1))
    places = ((locate(*at), at) for at in product(lons, lats))
    return any(place and place.county.miles_to(*at) == 0 for place, at in places)


def _one_metre(downloads: Downloads, west: int, south: int) -> str | None:
    """A tile's name holds a date, so its folder is listed."""
    row, column = _named((south + _S1M_M) // 1000, "ns", 4), _named(west // 1000, "ew", 4)
    prefix = f"StagedProducts/Elevation/S1M/{row[:3]}{column[:3]}/{row}{column}/"

    def newest(reply: Reply) -> str | None:
        text = reply.body.decode(errors="replace")
        if not text.rstrip().endswith("</ListBucketResult>"):
            raise ServiceError("it sent something else in place of its list of tiles", True)
        return max(re.findall(rf"<Key>({prefix}[\w.-]+\.tif)</Key>", text), default=None)

    base = downloads.services["elevation_1m"].url
    key = downloads.client.request(f"{base}/", newest, params={"list-type": 2, "prefix": prefix})
    return key and f"{base}/{key}"


def _copernicus(downloads: Downloads, west: int, south: int) -> str:
    name = f"Copernicus_DSM_COG_10_{_named(south, 'NS', 2)}_00_{_named(west, 'EW', 3)}_00_DEM"
    return f"{downloads.services['copernicus'].url}/{name}/{name}.tif"


PRODUCTS = {
    "10m": Product("elevation", "EPSG:4269", 1, 3, _third_arc_second, _holds_us_land),
    "1m": Product("elevation_1m", "EPSG:6350", _S1M_M, 30_000, _one_metre),
    "30m": Product("copernicus", "EPSG:4326", 1, 8, _copernicus),
}
