"""Neighbouring cloud-optimised tiles as one grid, read by windows of whole cells."""

import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import NDArray
from rasterio.warp import Resampling, reproject

from gis.io.mosaic import Window
from peakshed.fetch.client import ServiceError
from peakshed.fetch.downloads import Downloads
from peakshed.fetch.remote_tiff import Cog, NoSuchTileError
from peakshed.model.extents import Bounds

_DRIFT_CELLS = 0.1
TIFF_OPTIONS = {"driver": "GTiff", "count": 1, "tiled": True, "compress": "deflate"}


def window_over(bounds: Bounds, transform: Affine) -> Window:
    """Give the whole cells that cover some bounds."""
    (left, top), (right, bottom) = ~transform @ bounds[::3], ~transform @ bounds[2:0:-1]
    starts = (math.floor(round(edge, 3)) for edge in (top, left))
    return Window(*starts, *(math.ceil(round(edge, 3)) for edge in (bottom, right)))


def bounds_of(window: Window, transform: Affine) -> Bounds:
    return (*transform @ (window.left, window.bottom), *transform @ (window.right, window.top))


def from_corner(window: Window, transform: Affine) -> Affine:
    return transform @ Affine.translation(window.left, window.top)


def read_tiles(
    downloads: Downloads, service: str, tiles: Sequence[Cog], grid: Affine, out: NDArray[Any]
) -> None:
    """Fill `out`, whose corner `grid` places, from tiles. It has NaN, or else 0, for nodata.

    Where tiles overlap the first wins, unless it has nodata there.
    """
    whole, is_float = Window(0, 0, *out.shape), out.dtype.kind == "f"
    out[:] = empty = math.nan if is_float else 0
    parts = {tile: _under(tile, bounds_of(whole, grid), grid) for tile in tiles}
    parts = {tile: part for tile, part in parts.items() if part.size}
    downloads.expect(sum(tile.bytes_to_fetch(part) for tile, part in parts.items()), service)
    for tile, part in parts.items():
        values, own = tile.read(part, empty), from_corner(part, tile.transform)
        if _is_aligned(tile, grid):
            left, top = map(round, ~grid @ (own.c, own.f))
            place = Window(top, left, top + part.shape[0], left + part.shape[1])
        else:  # Copernicus's cells widen at 50° and beyond
            source, values, place = values, np.full_like(out, empty), whole
            how = Resampling.bilinear if is_float else Resampling.nearest
            grids = {"src_transform": own, "dst_transform": grid, "resampling": how}
            same = {"src_crs": tile.crs, "dst_crs": tile.crs, "src_nodata": empty}
            reproject(source, values, dst_nodata=empty, **grids, **same)
        shared = place.within(whole)
        so_far = out[shared.slices(whole)]
        gaps = np.isnan(so_far) if is_float else so_far == 0
        np.copyto(so_far, values[shared.slices(place)], where=gaps)


def _is_aligned(tile: Cog, grid: Affine) -> bool:
    onto, (rows, columns) = ~grid @ tile.transform, tile.whole.shape
    drifts = (
        (onto.a - 1) * columns,
        (onto.e - 1) * rows,
        *(c - round(c) for c in (onto.c, onto.f)),
    )
    return max(map(abs, drifts)) < _DRIFT_CELLS


def _under(tile: Cog, bounds: Bounds, grid: Affine) -> Window:
    top, left, bottom, right = window_over(bounds, tile.transform)
    spare = 0 if _is_aligned(tile, grid) else 2
    return Window(top - spare, left - spare, bottom + spare, right + spare).within(tile.whole)


def write_window(
    downloads: Downloads, service: str, urls: Iterable[str], bounds: Bounds, path: Path
) -> list[str]:
    """Write the part of some tiles of classes that covers `bounds`, which are in their CRS.

    A tile that the service lacks is left as 0, the nodata. Gives the addresses that were read.
    """
    tiles = []
    for url in urls:
        try:
            tiles.append(Cog(downloads, url))
        except NoSuchTileError:
            continue
    if not tiles:
        raise ServiceError("it has no tile of this place")
    first = tiles[0]
    window = window_over(bounds, first.transform)
    grid, values = from_corner(window, first.transform), np.empty(window.shape, first.dtype)
    read_tiles(downloads, service, tiles, grid, values)
    layout = {"height": window.shape[0], "width": window.shape[1], "dtype": first.dtype}
    with rasterio.open(
        path, "w", crs=first.crs, transform=grid, nodata=0, **layout, **TIFF_OPTIONS
    ) as file:
        file.write(values, 1)
    return [tile.url for tile in tiles]
