"""Sampling a raster of quantities, such as precipitation, evenly over a basin's polygon."""

from pathlib import Path

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS
from rasterio.features import geometry_mask

from gis.grid.d8 import Floats
from gis.io.layers import RasterLayer

_SIDE = 200  # samples along each side of a basin's extent
_UNDECLARED_NODATA = -9000


class QuantityRaster:
    """A raster in any CRS. `crs` is that of the shapes over which it is sampled."""

    def __init__(self, path: Path, crs: CRS) -> None:
        self._layer = RasterLayer(path, crs)

    def over(self, polygon: shapely.Geometry) -> Floats:
        """Sample the raster at even steps within a polygon, with NaN where it has no value."""
        west, south, east, north = polygon.bounds
        transform = Affine((east - west) / _SIDE, 0, west, 0, (south - north) / _SIDE, north)
        inside = geometry_mask([polygon], (_SIDE, _SIDE), transform, invert=True)
        return self._sampled((_SIDE, _SIDE), transform)[inside]

    def at_centroid(self, polygon: shapely.Geometry) -> Floats:
        """Sample the raster once, at a polygon's centroid."""
        centre, step = polygon.centroid, np.sqrt(polygon.area) / _SIDE
        corner = Affine(step, 0, centre.x - step / 2, 0, -step, centre.y + step / 2)
        return self._sampled((1, 1), corner).ravel()

    def _sampled(self, shape: tuple[int, int], transform: Affine) -> Floats:
        values = self._layer.sample(shape, transform)
        usable = np.isfinite(values) & (values > _UNDECLARED_NODATA)
        return np.where(usable, values, np.nan)
