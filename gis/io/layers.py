"""Land cover, soils and imperviousness, resampled onto any block of the DEM's grid.

A process that runs nearly the same study many times can keep the blocks, with `samples_kept`.
"""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS
from rasterio import warp

from gis.errors import GisError, Notice
from gis.grid.d8 import Cells, Floats
from gis.io.aligned import picked
from gis.io.rasters import file_stamp, open_raster, raster_errors, raster_files
from gis.io.survey import Bounds, Survey, scaled, survey_raster

# What programs leave where a map of classes has no data. So does any negative number.
_USUAL_VOIDS = (127, 128, 250, 254, 255, 999, 9999, 32767, 65535, 2**31 - 1, 2**32 - 1)
_NLCD_ONLY = {21, 22, 23, 24, 31, 41, 42, 43, 52, 71, 81, 82, 90, 95}
_SAMPLE_SPACING_M = 4.0
_FIRST_PROPOSED = 2.0**40  # past any class code
_T = TypeVar("_T")
_MOST_KEPT_BYTES = 256 * 2**20


def samples_per_side(cell_size_m: float, most: int) -> int:
    """Return how many samples to take along a DEM cell's side, so as to see finer maps."""
    return int(np.clip(cell_size_m // _SAMPLE_SPACING_M, 1, most))


class ClassLayer(Protocol):
    def sample(self, shape: tuple[int, int], transform: Affine) -> Floats:
        """Return the value at the centre of each cell of a block, or NaN."""

    def label(self, value: float) -> str:
        """Return the class that a sampled value stands for."""


def classes_of(layer: ClassLayer | None, values: Floats) -> tuple[list[str | None], Cells]:
    """List the classes among sampled values, with None for a gap, and each value's place there."""
    distinct = np.unique(values)
    names = [layer.label(v) if layer and not np.isnan(v) else None for v in distinct.tolist()]
    return names, np.searchsorted(distinct, values)


class RasterLayer:
    """A raster of classes. Only the window under each block is read, so it may be national.

    Its scale and offset are applied. `voids` are values that are taken as nodata, though the file
    does not say so. `near` is where it will be used, in `crs`. `relabel` gives each code's label.
    """

    def __init__(self, path: Path, crs: CRS, near: Bounds | None = None) -> None:
        self.path, self._near = path, near
        self._crs = rasterio.CRS.from_wkt(crs.to_wkt())
        self.voids: tuple[float, ...] = ()
        self.relabel: Callable[[str], str] = str
        with open_raster(path) as source:
            self.nodata: float | None = source.nodata
            self._scale, self._offset = source.scales[0], source.offsets[0]
            self._type = np.dtype(source.dtypes[0])

    def sample(self, shape: tuple[int, int], transform: Affine) -> Floats:
        values = sampled(
            lambda: (self._identity, shape, transform),
            lambda: (self._warped(shape, transform), None),
        )[0]
        if (self._scale, self._offset) != (1, 0):
            values = scaled(values, self._scale, self._offset)
        if self.voids:
            values[np.isin(values, self.voids)] = np.nan
        return values

    @cached_property
    def _identity(self) -> Hashable:
        stamps = tuple((file, file_stamp(file)) for file in raster_files(self.path))
        return stamps, self._crs.to_wkt(), repr(self.nodata)

    def _warped(self, shape: tuple[int, int], transform: Affine) -> Floats:
        with raster_errors(self.path):
            values = picked(self._source, self.nodata, shape, transform) if self._in_crs else None
            if values is not None:
                return values
            values = np.full(shape, np.nan)
            warp.reproject(
                rasterio.band(self._source, 1),
                values,
                src_nodata=self.nodata,
                dst_transform=transform,
                dst_crs=self._crs,
                dst_nodata=np.nan,
            )
        return values

    @cached_property
    def _in_crs(self) -> bool:
        return bool(self._source.crs == self._crs)

    @cached_property
    def _source(self) -> rasterio.DatasetReader:
        """The dataset, kept open since opening it would take half the time of each block."""
        return rasterio.open(self.path)

    def survey(self) -> Survey:
        """Find its values and its metadata. A process that keeps blocks keeps this too."""
        if _store.is_on:
            return _kept_survey(self._identity, self.path, self._crs, self._near)
        return survey_raster(self.path, self._crs, self._near)

    def label(self, value: float) -> str:
        if not value.is_integer():
            raise GisError(
                f"{self.path}: holds {value:g}, which is not a class code. If it was resampled, "
                "do that again by nearest neighbour."
            )
        return self.relabel(str(int(value)))


def is_usual_void(value: float) -> bool:
    """Return whether a value in a map of classes is a usual mark for no data."""
    return value < 0 or value in _USUAL_VOIDS or value > 1e30


@lru_cache(maxsize=8)
def _kept_survey(_: Hashable, path: Path, crs: rasterio.CRS, near: Bounds | None) -> Survey:
    return survey_raster(path, crs, near)


class PercentLayer(RasterLayer):
    """Percent impervious. Such rasters often declare nodata 0, though 0 is a real value.

    `notices` say how it is read.
    """

    def __init__(self, path: Path, crs: CRS, near: Bounds | None = None) -> None:
        super().__init__(path, crs, near)
        self.notices: list[Notice] = []
        values, file = self.survey().values, {"file": path.name}
        self.zero_was_nodata = self.nodata == 0
        if self.zero_was_nodata:  # with None, the warper would take the file's again
            self.nodata = np.iinfo(self._type).max if self._type.kind in "iu" else -1.0
            self.notices.append(("zero_is_pervious", file))
        inside = [value for value in values if 0 < value <= 100]
        if self._type == np.uint8 and (self._scale, self._offset) == (0.01, 0):
            self._scale = 1.0
            self.notices.append(("impervious_as_share", file))
        elif inside and max(inside) <= 1 and min(inside) < 1:
            raise GisError(f"{path}: holds fractions of 1. Multiply it by 100, for percent.")
        elif inside == [1] and (0 in values or self.zero_was_nodata):
            self.notices.append(("impervious_mask", file))
        elif len(over := [v for v in values if v > 101 and not is_usual_void(v)]) > 3:
            raise GisError(
                f"{path}: reaches {over[-1]:g}, so it is not in percent. Scale it to run from 0 "
                "to 100."
            )
        elif len(inside) > 4 and {*inside} - {11, 12} <= _NLCD_ONLY:
            raise GisError(
                f"{path}: holds NLCD's land cover classes, and not percents. Give NLCD's "
                "impervious raster."
            )

    def sample(self, shape: tuple[int, int], transform: Affine) -> Floats:
        values = super().sample(shape, transform)
        values[(values < 0) | (values > 100)] = np.nan
        return values


class ProposedCover:
    """Land cover in which proposed polygons replace the existing classes."""

    def __init__(self, existing: ClassLayer | None, polygons: ClassLayer) -> None:
        self._existing = existing
        self._polygons = polygons

    def sample(self, shape: tuple[int, int], transform: Affine) -> Floats:
        values = self._polygons.sample(shape, transform) + _FIRST_PROPOSED
        if self._existing:
            return np.where(np.isnan(values), self._existing.sample(shape, transform), values)
        return values

    def label(self, value: float) -> str:
        if value >= _FIRST_PROPOSED or not self._existing:
            return self._polygons.label(value - _FIRST_PROPOSED)
        return self._existing.label(value)


class ProposedImpervious(PercentLayer):
    """Percent impervious in which each proposed polygon takes the percent of its class."""

    def __init__(
        self,
        existing: PercentLayer,
        polygons: ClassLayer,
        percent_of: Callable[[str], float | None],
    ) -> None:
        vars(self).update(vars(existing))
        self._polygons = polygons
        self._percent_of = percent_of

    def sample(self, shape: tuple[int, int], transform: Affine) -> Floats:
        values, codes = super().sample(shape, transform), self._polygons.sample(shape, transform)
        for code in np.unique(codes[~np.isnan(codes)]).tolist():
            percent = self._percent_of(self._polygons.label(code))
            values[codes == code] = np.nan if percent is None else percent
        return values


class _Store(threading.local):
    def __init__(self) -> None:
        self.is_on, self.size = False, 0
        self.blocks: OrderedDict[Hashable, tuple[NDArray[Any], Any]] = OrderedDict()


_store = _Store()


@contextmanager
def samples_kept() -> Iterator[None]:
    """Within this, and on this thread, a block is sampled only if it has not been before."""
    _store.is_on = True
    try:
        yield
    finally:
        _store.is_on = False


def sampled(
    key: Callable[[], Hashable], sample: Callable[[], tuple[Floats, _T]]
) -> tuple[Floats, _T]:
    """A block's values, which the caller may change, and whatever else was found with them.

    `key` gives all that decides them.
    """
    if not _store.is_on:
        return sample()
    blocks, name = _store.blocks, key()
    if name not in blocks:
        values, beside = sample()
        with np.errstate(over="ignore"):
            small = values.astype(np.float32)
        blocks[name] = small if np.array_equal(small, values, equal_nan=True) else values, beside
        _store.size += blocks[name][0].nbytes
    blocks.move_to_end(name)
    kept, beside = blocks[name]
    while _store.size > _MOST_KEPT_BYTES:
        _store.size -= blocks.popitem(last=False)[1][0].nbytes
    return kept.astype(np.float64), beside
