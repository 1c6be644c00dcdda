"""Opening rasters and reading points from them, with errors that a user can act on."""

import math
import warnings
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path

import rasterio
from pyproj import CRS
from pyproj.exceptions import CRSError
from rasterio import warp
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.windows import Window

from gis.errors import GisError
from gis.grid.d8 import Floats

_BLOCK = 128
_MOST_VRT_LEVELS = 16


def is_raster(path: Path) -> bool:
    try:
        with _open(path) as source:
            return bool(source.count)
    except RasterioError:
        return False


@contextmanager
def open_raster(
    path: Path, needs_crs: bool = True, any_bands: bool = False
) -> Iterator[rasterio.DatasetReader]:
    """Open a georeferenced raster of one band, as a rule. A read error inside names the file."""
    with raster_errors(path), _open(path) as source:
        _check(source, path, needs_crs, any_bands)
        yield source


@contextmanager
def raster_errors(path: Path | str, kind: str = "raster") -> Iterator[None]:
    """Turn GDAL's errors into one that names the file."""
    try:
        yield
    except RasterioError as error:
        fix = ", or export it again as a GeoTIFF" * (kind == "raster")
        raise GisError(
            f"{path}: cannot be read as a {kind} ({error.__cause__ or error}). "
            f"Check that the file is whole{fix}."
        ) from error


def raster_files(path: Path, depth: int = 0) -> list[Path]:
    """List a raster's file and all that it draws on: sidecars, and the tiles of a VRT."""
    if depth > _MOST_VRT_LEVELS:
        raise GisError(
            f"{path}: is among VRTs that draw on each other in a circle, or more than "
            f"{_MOST_VRT_LEVELS} deep. Build one VRT from the tiles themselves."
        )
    with open_raster(path, needs_crs=False) as source:
        files = [file for file in map(Path, source.files) if file.is_file()]
    nested = [file for file in files[1:] if file.suffix.lower() == ".vrt"]
    tiles = [tile for file in nested for tile in raster_files(file, depth + 1)]
    return list(dict.fromkeys(files + tiles))


def file_stamp(path: Path) -> Hashable:
    """Return a value that changes whenever the file does."""
    try:
        stat = path.stat()
    except OSError:
        return None
    return stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns


def is_earth_crs(crs: CRS | None) -> bool:
    return crs is not None and (crs.is_projected or crs.is_geographic)


def crs_of(source: rasterio.DatasetReader) -> CRS | None:
    """Return the raster's CRS, if it has one that places it on the earth."""
    return earth_crs(source.crs.to_wkt()) if source.crs else None


@lru_cache(maxsize=16)
def earth_crs(text: str) -> CRS | None:
    """Parse a code or WKT. None unless it is a projected or geographic CRS."""
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        return None
    return crs if is_earth_crs(crs) else None


class PointGrid:
    """A raster that is read at points. `dataset` is a GDAL name, in degrees if it has no CRS.

    Its values are scaled, and `scale` and `unit` are those that it declares.
    """

    def __init__(self, dataset: str) -> None:
        self.dataset = dataset
        self._blocks: dict[tuple[int, int], Floats] = {}
        with raster_errors(dataset, "grid"), _open(dataset) as source:
            self._to_cell, self._shape = ~source.transform, source.shape
            self.scale, self._offset = source.scales[0], source.offsets[0]
            self.unit = (source.units[0] or "").strip().casefold()
            self._crs = source.crs if source.crs and source.crs.is_projected else None

    def value(self, lon: float, lat: float) -> float | None:
        """Return the value of the cell under a point. None off the grid, and on nodata."""
        (x,), (y,) = warp.transform(4326, self._crs, [lon], [lat]) if self._crs else ([lon], [lat])
        column, row = self._to_cell @ (x, y)
        if not (0 <= row < self._shape[0] and 0 <= column < self._shape[1]):
            return None
        (down, row), (across, column) = divmod(int(row), _BLOCK), divmod(int(column), _BLOCK)
        if (down, across) not in self._blocks:
            window = Window(across * _BLOCK, down * _BLOCK, _BLOCK, _BLOCK)
            with raster_errors(self.dataset, "grid"), _open(self.dataset) as source:
                block = source.read(1, window=window, out_dtype="float32", masked=True)
            self._blocks[down, across] = block.filled(math.nan)
        value = float(self._blocks[down, across][row, column])
        return None if math.isnan(value) else value * self.scale + self._offset


def _open(path: Path | str) -> rasterio.DatasetReader:
    with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
        return rasterio.open(path)


def _check(source: rasterio.DatasetReader, path: Path, needs_crs: bool, any_bands: bool) -> None:
    bands = sum(meaning.name != "alpha" for meaning in source.colorinterp)
    if bands != 1 and not any_bands:
        raise GisError(
            f"{path}: has {bands} bands, so it may be a picture and not data, such as a "
            "photograph or a coloured hillshade. Give a raster with one band of values."
        )
    if needs_crs and crs_of(source) is None:
        raise GisError(
            f"{path}: has no usable CRS, so nothing on it can be placed or measured. Assign the "
            "right one (in QGIS: Raster > Projections > Assign Projection)."
        )
    if source.transform.is_identity or source.transform.is_degenerate:
        raise GisError(f"{path}: has no position or cell size. Export it again as a GeoTIFF.")
