"""The files of a DEM as one north-up grid of values: a single raster, or a folder of tiles."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree  # nosec B405

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS
from rasterio.enums import MaskFlags

from gis.errors import GisError
from gis.grid.d8 import Cells, Elevations, Mask
from gis.grid.kernel import in_threads
from gis.io.lookalikes import Band
from gis.io.nodata import REAL_RANGE
from gis.io.rasters import crs_of, is_raster, open_raster, raster_errors, raster_files

_TILE_SUFFIXES = (".tif", ".tiff", ".img", ".asc", ".dem", ".flt", ".bil", ".hgt", ".dt1", ".dt2")
_INDEX_DRIVERS = ("GTI", "STACIT", "WCS", "WMS", "WMTS")  # they do not list what they draw on
_DRIFT_CELLS = 0.1
_PACKED_VOIDS = (-32768, -32767, -9999, 65535)
_MIN_SHARED_CELLS, _MAX_MISMATCH = 100, 10.0
# GDAL keeps what it reads until the file is closed, so a large window is read a strip at a time.
_STRIP_CELLS = 2**20
# Listing a folder of many tiles at each opening would be slow. Sidecars are still found.
_OPTIONS = {"GDAL_DISABLE_READDIR_ON_OPEN": "TRUE"}


class Window(NamedTuple):
    """A block of cells, counted from the north-west corner. `bottom` and `right` lie outside it."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def shape(self) -> tuple[int, int]:
        return max(self.bottom - self.top, 0), max(self.right - self.left, 0)

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def within(self, other: "Window") -> "Window":
        """Return its intersection with another window."""
        return Window(*map(max, self[:2], other[:2]), *map(min, self[2:], other[2:]))

    def padded(self, cells: int) -> "Window":
        return Window(self.top - cells, self.left - cells, self.bottom + cells, self.right + cells)

    def holds(self, rows: Cells, columns: Cells) -> Mask:
        down = (self.top <= rows) & (rows < self.bottom)
        return down & (self.left <= columns) & (columns < self.right)

    def slices(self, outer: "Window") -> tuple[slice, slice]:
        """Return where it lies in an array that covers `outer`."""
        return (
            slice(self.top - outer.top, self.bottom - outer.top),
            slice(self.left - outer.left, self.right - outer.left),
        )


def joined(one: Window, other: Window) -> Window:
    """Return the bounding box of two boxes."""
    return Window(*map(min, one[:2], other[:2]), *map(max, one[2:], other[2:]))


@dataclass(frozen=True)
class _Header:
    """What is known of a tile before it is read.

    Attributes:
        files: All that it draws on, and for a VRT's tiles the cells that each supplies.
        strip_rows: How many rows are best read together.
        strip_columns: How many columns are, which is all of them unless it is stored in tiles.
        is_local: Whether `files` is complete.
    """

    path: Path
    files: dict[Path, Window | None]
    shape: tuple[int, int]
    transform: Affine
    south_up: bool
    crs: CRS | None
    band: Band
    strip_rows: int
    strip_columns: int
    is_local: bool


class Mosaic:
    """One or more tiles as a single grid.

    Where tiles overlap, the first by name wins, unless it has nodata there.
    """

    def __init__(self, path: Path) -> None:
        paths = _tile_paths(path)
        with rasterio.Env(**_OPTIONS):
            headers = [_read_header(file) for file in paths]
        first = headers[0]
        corners = np.array([_corner(header, first) for header in headers])
        self.is_shifted = bool(np.abs(corners - corners.round()).max() > _DRIFT_CELLS)
        corners = np.floor(corners + 0.5).astype(int)
        top, left = corners.min(axis=0).tolist()
        self._tiles = [
            (header, Window(row, column, row + header.shape[0], column + header.shape[1]))
            for header, (row, column) in zip(headers, (corners - (top, left)).tolist(), strict=True)
        ]
        places = [place for _, place in self._tiles]
        self.whole = Window(0, 0, max(p.bottom for p in places), max(p.right for p in places))
        self.transform = first.transform @ Affine.translation(left, top)
        self.crs, self.band = first.crs, first.band
        self.is_local = all(header.is_local for header in headers)

    def files(self, window: Window) -> list[Path]:
        """List the files that a window is read from."""
        found = []
        for header, place, part in self._under(window):
            wanted = _in_file(header, place, part)
            found += [f for f, own in header.files.items() if not own or own.within(wanted).size]
        return found

    def read(self, window: Window, out: Elevations) -> None:
        """Put the window's values in `out`, with NaN for declared nodata and between tiles."""
        alone = len(self._tiles) == 1
        rows = self._tiles[0][0].strip_rows
        rows *= max(1, _STRIP_CELLS // (rows * window.shape[1]))

        def read_strip(top: int) -> None:
            strip = Window(top, window.left, top + rows, window.right).within(window)
            if alone:
                columns = self._tiles[0][0].strip_columns
                for left in range(strip.left // columns * columns, strip.right, columns):
                    part = strip.within(strip._replace(left=left, right=left + columns))
                    _read(*self._tiles[0], part, out[part.slices(window)])
                return
            out[strip.slices(window)] = np.nan
            for header, place, part in self._under(strip):
                values, so_far = np.empty(part.shape, np.float32), out[part.slices(window)]
                _read(header, place, part, values)
                if _disagree(values, so_far):
                    raise GisError(
                        f"{header.path}: differs from {next(self._under(part))[0].path.name} where "
                        "they overlap, so it may be a hillshade or in another unit. Move whichever "
                        "is not a tile of the DEM out of the folder."
                    )
                # A tile's untagged collar must not hide its neighbour's ground.
                gaps = np.isnan(so_far) | _may_be_void(so_far) & ~np.isnan(values)
                np.copyto(so_far, values, where=gaps)

        in_threads(read_strip, range(window.top // rows * rows, window.bottom, rows))

    def sample(self, blocks: Window, times: int, out: Elevations) -> None:
        """Put a value for each block of `times` cells a side in `out`, from any overviews."""
        out[:] = np.nan
        rows = max(1, 16 * _STRIP_CELLS // (times**2 * blocks.shape[1]), 512 // times)

        def read_strip(top: int) -> None:
            strip = Window(top, blocks.left, top + rows, blocks.right).within(blocks)
            for header, place, part in self._under(Window(*(end * times for end in strip))):
                own = Window(*((end + times // 2) // times for end in part))
                if own.size:
                    values, so_far = np.empty(own.shape, np.float32), out[own.slices(blocks)]
                    _read(header, place, part, values)
                    gaps = np.isnan(so_far) | _may_be_void(so_far) & ~np.isnan(values)
                    np.copyto(so_far, values, where=gaps)

        in_threads(read_strip, range(blocks.top, blocks.bottom, rows))

    def _under(self, window: Window) -> Iterator[tuple[_Header, Window, Window]]:
        """Yield each tile that a window touches, with the tile's extent and their overlap."""
        for header, place in self._tiles:
            if (part := place.within(window)).size:
                yield header, place, part


def _tile_paths(path: Path) -> list[Path]:
    if not path.is_dir() or is_raster(path):  # an Esri grid is a folder
        return [path]
    tiles = sorted(
        file
        for file in path.iterdir()
        if not file.name.startswith(".")
        and (file.suffix.lower() in _TILE_SUFFIXES or (file / "hdr.adf").is_file())
    )
    if not tiles:
        raise GisError(
            f"{path}: holds no DEM tiles ({', '.join(_TILE_SUFFIXES)}). Give the folder that the "
            "tiles themselves lie in, unzipped."
        )
    return tiles


def _read_header(path: Path) -> _Header:
    with open_raster(path, needs_crs=False) as source:
        transform, south_up = source.transform, source.transform.e > 0
        if south_up:
            transform = transform @ Affine(1, 0, 0, 0, -1, source.height)
        # A text grid is parsed from its start at each opening.
        rows = source.block_shapes[0][0] if source.driver in ("GTiff", "HFA") else source.height
        columns = source.block_shapes[0][1] if source.driver == "GTiff" else source.width
        files = _files(source)
        return _Header(
            path,
            {file: place for file, place in files.items() if file.is_file()},
            source.shape,
            transform,
            south_up,
            crs_of(source),
            Band(
                f"{path.stem} {source.descriptions[0] or ''}".casefold(),
                source.units[0] or "",
                source.dtypes[0] == "uint8" and source.scales[0] == 1,
            ),
            512 if source.driver == "VRT" else rows,
            columns * max(1, _STRIP_CELLS // 2 // (rows * columns)),
            source.driver not in _INDEX_DRIVERS and all(map(Path.is_file, files)),
        )


def _files(source: rasterio.DatasetReader) -> dict[Path, Window | None]:
    listed = list(map(Path, source.files))
    places: dict[str, Window] = {}
    for text in source.tags(1, ns="vrt_sources").values() if source.driver == "VRT" else ():
        # GDAL writes this text afresh from what it parsed, so it declares no entities.
        tile = ElementTree.fromstring(text)  # nosec B314
        if (rectangle := tile.find("DstRect")) is not None:
            top, left, rows, columns = (
                float(rectangle.attrib[key]) for key in ("yOff", "xOff", "ySize", "xSize")
            )
            own = Window(int(top), int(left), math.ceil(top + rows), math.ceil(left + columns))
            name = Path(tile.findtext("SourceFilename", "")).name
            places[name] = joined(own, places.get(name, own))
    files: dict[Path, Window | None] = {}
    for file in listed:
        place = places.get(file.name) if file != listed[0] else None
        is_nested = file != listed[0] and file.suffix.lower() == ".vrt" and file.is_file()
        files |= dict.fromkeys(raster_files(file) if is_nested else [file], place)
    return files


def _corner(tile: _Header, first: _Header) -> tuple[float, float]:
    """Return the row and column at which a tile starts, counted from the first tile."""
    onto = ~first.transform @ tile.transform
    drift = max(abs(onto.a - 1), abs(onto.b), abs(onto.d), abs(onto.e - 1)) * max(tile.shape)
    for differs, what in (
        (tile.crs is not first.crs and tile.crs != first.crs, "CRS"),
        (drift > _DRIFT_CELLS, "cell size"),
        (len({tile.band.unit, first.band.unit} - {""}) > 1, "height unit"),
    ):
        if differs:
            raise GisError(
                f"{tile.path}: has another {what} than {first.path.name}, so they are not tiles of "
                "one DEM. Move it out of the folder, or warp the tiles to one grid."
            )
    return onto.f, onto.c


def _may_be_void(values: Elevations) -> NDArray[np.bool_]:
    return (values == 0) | (values < REAL_RANGE[0]) | (values > REAL_RANGE[1])


def _disagree(one: Elevations, other: Elevations) -> bool:
    """Return whether two tiles give very different elevations for most of their overlap."""
    shared = ~np.isnan(other)
    one, other = one[shared], other[shared]
    gaps = np.abs(one - other)[~(np.isnan(one) | _may_be_void(one) | _may_be_void(other))]
    return bool(gaps.size >= _MIN_SHARED_CELLS and np.median(gaps) > _MAX_MISMATCH)


def _in_file(tile: _Header, place: Window, part: Window) -> Window:
    """Convert part of a tile to the rows and columns of its file."""
    rows, columns = part.slices(place)
    if tile.south_up:
        rows = slice(tile.shape[0] - rows.stop, tile.shape[0] - rows.start)
    return Window(rows.start, columns.start, rows.stop, columns.stop)


def _read(tile: _Header, place: Window, part: Window, out: Elevations) -> None:
    own = _in_file(tile, place, part)
    window = (own[::2], own[1::2])
    with raster_errors(tile.path), rasterio.Env(**_OPTIONS), rasterio.open(tile.path) as source:
        source.read(1, window=window, out=out)
        flags = source.mask_flag_enums[0]
        if MaskFlags.nodata in flags:
            with np.errstate(over="ignore"):
                out[out == np.float32(source.nodata)] = np.nan
        elif MaskFlags.all_valid not in flags:
            out[source.read_masks(1, window=window, out_shape=out.shape) == 0] = np.nan
        if (source.scales[0], source.offsets[0]) != (1, 0):
            # Scaled, undeclared nodata could pass for ground.
            is_ground = ~np.isin(out, _PACKED_VOIDS)
            np.multiply(out, source.scales[0], out=out, where=is_ground)
            np.add(out, source.offsets[0], out=out, where=is_ground)
    if tile.south_up:
        out[:] = out[::-1].copy()
