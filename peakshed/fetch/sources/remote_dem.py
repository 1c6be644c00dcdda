"""A service's tiles as a DEM, which downloads each window as it is read."""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from pathlib import Path

import numpy as np
import rasterio
import shapely
from pyproj import CRS

from gis.grid.d8 import Elevations
from gis.io.lookalikes import Band
from gis.io.mosaic import Mosaic, Window, joined
from peakshed.fetch.client import ServiceError
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.remote_tiff import Cog, NoSuchTileError
from peakshed.fetch.sources.dem_products import Product
from peakshed.fetch.tile_grid import TIFF_OPTIONS, bounds_of, from_corner, read_tiles, window_over
from peakshed.model.extents import Bounds

_NODATA = -999999.0
_STRIP_ROWS = 2048


class RemoteMosaic(Mosaic):
    """The ground within the product's reach of some shapes, on the grid of the first one's tile."""

    def __init__(self, downloads: Downloads, product: Product, shapes: Sequence[object]) -> None:
        self._downloads, self._product = downloads, product
        self._cogs: dict[tuple[int, int], Cog | None] = {}
        pieces = (shapely.get_coordinates(shapely.segmentize(s, product.side / 20)) for s in shapes)
        self._seeds = [(x, y, x, y) for points in pieces for x, y in points.tolist()]
        tiles = (tile for bounds in self._seeds for tile in self._cogs_in(bounds))
        if (first := next(tiles, None)) is None:
            raise NoSuchTileError("it has no tile of this place, so check the coordinates")
        self.crs, self.band = CRS(product.crs), Band("elevation", "m", False)
        bounds = shapely.total_bounds(shapes) + product.reach * np.array([-1, -1, 1, 1])
        if self.crs.is_geographic:
            bounds = np.clip(bounds, [-180, -89] * 2, [180, 89] * 2)
        reach = window_over(tuple(bounds.tolist()), first.transform)
        self.transform, self.whole = from_corner(reach, first.transform), Window(0, 0, *reach.shape)
        self.is_local = self.is_shifted = False

    def files(self, window: Window) -> list[Path]:
        return []

    def read(self, window: Window, out: Elevations) -> None:
        tiles = self._cogs_in(bounds_of(window, self.transform))
        grid = from_corner(window, self.transform)
        read_tiles(self._downloads, self._product.service, tiles, grid, out)

    def has_gaps(self, windows: Sequence[Window]) -> bool:
        """Whether a tile under some windows is missing, or has nodata there."""
        for window in windows:
            self.read(window, values := np.empty(window.shape, np.float32))
            if np.isnan(values).any():
                return True
        return False

    def write(self, windows: Sequence[Window], path: Path) -> list[str]:
        """Write some windows as one file, which takes no room between them. Gives their tiles."""
        whole, urls = reduce(joined, windows), set[str]()
        layout = {"height": whole.shape[0], "width": whole.shape[1], "dtype": "float32"}
        place = {"crs": self._product.crs, "transform": from_corner(whole, self.transform)}
        packing = {"predictor": 3, "sparse_ok": True, "bigtiff": "if_safer", **TIFF_OPTIONS}
        with rasterio.open(path, "w", nodata=_NODATA, **layout, **place, **packing) as file:
            file.units = ("metre",)
            for window in windows:
                urls |= {tile.url for tile in self._cogs_in(bounds_of(window, self.transform))}
                for top in range(window.top, window.bottom, _STRIP_ROWS):
                    strip = Window(top, window.left, top + _STRIP_ROWS, window.right).within(window)
                    self.read(strip, values := np.empty(strip.shape, np.float32))
                    at = tuple((part.start, part.stop) for part in strip.slices(whole))
                    file.write(np.nan_to_num(values, nan=_NODATA), 1, window=at)
        return sorted(urls)

    def require_tiles(self, boxes: Sequence[Window]) -> None:
        """Refuse a missing tile under some boxes, if that cannot be the sea or another country."""
        for bounds in [*self._seeds, *(bounds_of(box, self.transform) for box in boxes)]:
            for corner in self._product.corners(bounds):
                if self._cog_at(corner):
                    continue
                west, south, east, north = np.clip(
                    bounds, corner * 2, self._square(corner).bounds[2:] * 2
                )
                if self._product.is_promised((west, south, east, north)):
                    name = str(self._product.url(self._downloads, *corner)).rpartition("/")[2]
                    raise ServiceError(f"it has no tile {name} (HTTP 404)")

    def _square(self, corner: tuple[int, int]) -> shapely.Polygon:
        return shapely.box(*corner, *(edge + self._product.side for edge in corner))

    def _cogs_in(self, bounds: Bounds) -> list[Cog]:
        return [tile for corner in self._product.corners(bounds) if (tile := self._cog_at(corner))]

    def _cog_at(self, corner: tuple[int, int]) -> Cog | None:
        if corner not in self._cogs:
            url, tile = self._product.url(self._downloads, *corner), None
            with suppress(NoSuchTileError):
                tile = Cog(self._downloads, url) if url else None
            square = self._square(corner)
            if tile and not square.intersects(shapely.box(*bounds_of(tile.whole, tile.transform))):
                raise ServiceError("it sent a tile of another place")
            self._cogs[corner] = tile
        return self._cogs[corner]
