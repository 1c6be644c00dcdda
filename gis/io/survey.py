"""What a map of classes holds and says of itself, found without reading all of a large one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import rasterio
from rasterio import warp
from rasterio.windows import Window

from gis.grid.d8 import Floats
from gis.io.rasters import open_raster

Bounds = tuple[float, float, float, float]

_MOST_CELLS = 2**22
_WINDOWS_PER_SIDE, _WINDOW_SIDE = 5, 256
_STRIP_ROWS = 32


@dataclass(frozen=True)
class Survey:
    """A map's own evidence of what its values mean.

    Attributes:
        values: The distinct values that were seen, scaled, and without declared nodata.
        name: The file's name, and that of any field of classes, in lower case.
        crs: The name of its CRS, in lower case.
        metadata: The texts of its tags and descriptions, in lower case.
        colours: Its colour table, as six hexadecimal digits for each code.
        is_raster: False for polygons.
    """

    values: list[float]
    name: str = ""
    crs: str = ""
    metadata: str = ""
    colours: dict[int, str] = field(default_factory=dict)
    is_raster: bool = True


def survey_raster(path: Path, crs: rasterio.CRS, near: Bounds | None) -> Survey:
    """Survey a raster: all of a small one, or else windows spread over it and over `near`.

    Overviews are not used, since they may have been averaged into codes that the map lacks.
    """
    with open_raster(path) as source:
        windows = _windows(source, crs, near)
        parts = [_distinct(source.read(1, window=window, masked=True)) for window in windows]
        values = np.unique(np.concatenate(parts)).astype(np.float64)
        values = scaled(values[~np.isnan(values)], source.scales[0], source.offsets[0])
        tags = [*source.tags().values(), *source.tags(1).values(), source.descriptions[0] or ""]
        colours: dict[int, str] = {}
        with suppress(ValueError):  # it has no colour table
            colours = {code: bytes(rgba[:3]).hex() for code, rgba in source.colormap(1).items()}
        crs_name = source.crs.to_wkt().partition(",")[0]
    name, crs_name, metadata = (text.casefold() for text in (path.stem, crs_name, "\n".join(tags)))
    return Survey(values.tolist(), name, crs_name, metadata, colours)


def scaled(values: Floats, scale: float, offset: float) -> Floats:
    """Apply a band's scale and offset, with no rounding error to spoil a code or a 100."""
    return values if (scale, offset) == (1, 0) else np.round(values * scale + offset, 5)


def _distinct(values: np.ma.MaskedArray) -> np.ndarray:
    known = values.compressed()
    return np.flatnonzero(np.bincount(known)) if known.dtype == np.uint8 else np.unique(known)


def _windows(
    source: rasterio.DatasetReader, crs: rasterio.CRS, near: Bounds | None
) -> list[Window]:
    whole = Window(0, 0, source.width, source.height)
    parts = [whole]
    if near and source.width * source.height > _MOST_CELLS:
        west, south, east, north = warp.transform_bounds(crs, source.crs, *near)
        if np.isfinite([west, south, east, north]).all():
            corners = np.array([west, east, west, east]), np.array([south, south, north, north])
            columns, rows = ~source.transform @ corners
            left, right = np.clip([columns.min(), columns.max() + 1], 0, source.width).astype(int)
            top, bottom = np.clip([rows.min(), rows.max() + 1], 0, source.height).astype(int)
            parts += [Window(left, top, right - left, bottom - top)]
    # A file in strips is decoded right across, so fewer of its rows are read.
    rows_each = _STRIP_ROWS if source.block_shapes[0][1] == source.width else _WINDOW_SIDE
    return [window for part in parts for window in _spread_over(part, rows_each)]


def _spread_over(part: Window, rows_each: int) -> Iterator[Window]:
    if part.width * part.height <= _MOST_CELLS:
        yield from [part] if part.width and part.height else []
        return
    height, width = min(rows_each, part.height), min(_WINDOW_SIDE, part.width)
    shares = (np.arange(_WINDOWS_PER_SIDE) + 0.5) / _WINDOWS_PER_SIDE
    for top in part.row_off + shares * (part.height - height):
        for left in part.col_off + shares * (part.width - width):
            yield Window(int(left), int(top), width, height)
