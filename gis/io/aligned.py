"""Resampling a raster by nearest neighbour without GDAL's warper, where the grids are parallel."""

import numpy as np
import rasterio
from affine import Affine
from rasterio.enums import MaskFlags
from rasterio.windows import Window

from gis.grid.d8 import Floats

_TYPES = ("uint8", "int8", "uint16", "int16")  # in wider ones, GDAL takes values near nodata for it
_ON_EDGE = 1e-5  # of a cell, within which GDAL's rounding decides between two
_MOST_CELLS = 2**24


def picked(
    source: rasterio.DatasetReader, nodata: float | None, shape: tuple[int, int], transform: Affine
) -> Floats | None:
    """Give the value at the centre of each cell of a block in the raster's own CRS, or NaN.

    It is what the warper gives, several times sooner. None if the block must be left to the warper.
    """
    own, flags = source.transform, source.mask_flag_enums[0]
    if own.b or own.d or transform.b or transform.d or source.dtypes[0] not in _TYPES:
        return None
    if flags not in ([MaskFlags.all_valid], [MaskFlags.nodata]):
        return None
    down = (transform.f - own.f + (np.arange(shape[0]) + 0.5) * transform.e) / own.e
    across = (transform.c - own.c + (np.arange(shape[1]) + 0.5) * transform.a) / own.a
    if min(np.abs(at - at.round()).min() for at in (down, across)) < _ON_EDGE:
        return None
    rows, columns = (np.floor(at).astype(np.int64) for at in (down, across))
    top, left = max(rows.min(), 0), max(columns.min(), 0)
    height = min(rows.max() + 1, source.height) - top
    width = min(columns.max() + 1, source.width) - left
    if min(height, width) < 1 or height * width > _MOST_CELLS:
        return None
    stored = source.read(1, window=Window(left, top, width, height))
    stored = stored.take(columns - left, 1, mode="clip").take(rows - top, 0, mode="clip")
    values = stored.astype(np.float64)
    if nodata is not None:
        values[values == nodata] = np.nan
    values[(rows < 0) | (rows >= source.height)] = np.nan
    values[:, (columns < 0) | (columns >= source.width)] = np.nan
    return values
