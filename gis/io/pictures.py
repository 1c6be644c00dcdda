"""Georeferenced pictures, such as aerial photographs and scanned maps."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS
from rasterio.enums import ColorInterp, Resampling
from rasterio.warp import reproject, transform_bounds
from rasterio.windows import Window

from gis.errors import GisError
from gis.io.rasters import open_raster

Colors = NDArray[np.uint8]
Bounds = tuple[float, float, float, float]

_RGB = (ColorInterp.red, ColorInterp.green, ColorInterp.blue)
_FINER = 1.5  # than the result, for the part that is read before it is warped


@contextmanager
def open_picture(path: Path) -> Iterator[rasterio.DatasetReader]:
    """Open a georeferenced raster of any number of bands."""
    with open_raster(path, any_bands=True) as source:
        if not source.count:
            raise GisError(f"{path}: holds several pictures, or none. Export one as a GeoTIFF.")
        yield source


def read_picture(path: Path, crs: CRS, bounds: Bounds, shape: tuple[int, int]) -> Colors:
    """Warp an RGB, paletted or grey picture to some bounds, as rows of red, green, blue and alpha.

    Only the part within the bounds is read, from overviews where the file has them.
    """
    west, south, east, north = bounds
    warped = np.zeros((4, *shape), np.uint8)
    with open_picture(path) as source:
        if window := _window(source, crs, bounds):
            shrink = max(min(window.height / shape[0], window.width / shape[1]) / _FINER, 1.0)
            size = max(round(window.height / shrink), 1), max(round(window.width / shrink), 1)
            corner = source.transform @ Affine.translation(window.col_off, window.row_off)
            cell = (east - west) / shape[1], (south - north) / shape[0]
            reproject(
                _colors(source, window, size),
                warped,
                src_transform=corner
                @ Affine.scale(window.width / size[1], window.height / size[0]),
                src_crs=source.crs,
                dst_transform=Affine(cell[0], 0, west, 0, cell[1], north),
                dst_crs=crs.to_wkt(),
                resampling=Resampling.bilinear,
            )
    return np.moveaxis(warped, 0, -1)


def _window(source: rasterio.DatasetReader, crs: CRS, bounds: Bounds) -> Window | None:
    west, south, east, north = transform_bounds(crs.to_wkt(), source.crs, *bounds)
    corners = np.array([~source.transform @ (x, y) for x in (west, east) for y in (south, north)])
    if not np.isfinite(corners).all():
        return None
    size = source.width, source.height
    left, top = np.clip(np.floor(corners.min(axis=0)) - 1, 0, size).astype(int).tolist()
    right, bottom = np.clip(np.ceil(corners.max(axis=0)) + 1, 0, size).astype(int).tolist()
    return Window(left, top, right - left, bottom - top) if left < right and top < bottom else None


def _colors(source: rasterio.DatasetReader, window: Window, size: tuple[int, int]) -> Colors:
    meanings = list(source.colorinterp)
    if meanings[0] == ColorInterp.palette:
        codes = source.read(1, window=window, out_shape=size, masked=True)
        palette = source.colormap(1)
        table = np.array([palette.get(code, (0,) * 4) for code in range(max(palette) + 2)])
        rows = np.clip(codes.data.astype(int), -1, len(table) - 1)  # the last is for no colour
        rows[np.ma.getmaskarray(codes)] = -1
        return np.moveaxis(table.astype(np.uint8)[rows], -1, 0).copy()
    bands = [band for band, meaning in enumerate(meanings, 1) if meaning != ColorInterp.alpha]
    if set(_RGB) <= set(meanings):
        bands = [meanings.index(color) + 1 for color in _RGB]
    bands = bands[:3] if len(bands) >= 3 else [1] * 3
    values = source.read(bands, window=window, out_shape=(3, *size), resampling=Resampling.average)
    known = source.read_masks(bands, window=window, out_shape=(3, *size)).any(axis=0)
    known &= np.isfinite(values).all(axis=0)
    if values.dtype != np.uint8 and known.any():  # stretched, as a GIS would show it
        low, high = np.percentile(values[:, known], (2, 98))
        values = np.nan_to_num(np.clip((values - low) * 255 / (high - low or 1), 0, 255))
    return np.concatenate([values.astype(np.uint8), [known.astype(np.uint8) * 255]])
