"""Polygons with classes, rasterized onto any block of the DEM's grid."""

import copy
from collections import deque
from collections.abc import Callable, Container, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import shapely
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS, Transformer

from gis.errors import GisError
from gis.grid.d8 import Cells, Floats, Mask, kernel
from gis.io.layers import sampled
from gis.io.vectors import StoredLayer, in_crs, repair_shapes, require_crs, require_degrees

if TYPE_CHECKING:
    from geopandas import GeoDataFrame, GeoSeries

_MOST_REGIONS = 128
_WIDEST_MARGIN = 16  # in blocks
_FULL_REGION = 2000  # in polygons
_LARGE_SHAPE = 5000  # in points

_Places = NDArray[np.int32]
_Found = tuple[list[Any], Any, list[int]]
"""Some polygons in the order of their file: an id for each, their shapes, and their codes."""


class _Index:
    """A spatial index of polygons. Each is repaired when first needed, since most never are."""

    def __init__(self, ids: list[Any], shapes: Any, codes: Any, tidy: Container[Any]) -> None:
        self.ids, self._shapes, self._codes = ids, shapes, codes
        self._is_tidy = np.array([name in tidy for name in ids], bool)
        self._tree = shapely.STRtree(shapes.copy())

    def near(self, block: Any) -> _Found:
        near = np.sort(self._tree.query(block))
        if (new := near[~self._is_tidy[near]]).size:
            self._shapes[new] = repair_shapes(self._shapes[new], "Polygon")
            self._is_tidy[new] = True
        return [self.ids[place] for place in near], self._shapes[near], self._codes[near].tolist()


class Polygons:
    """A layer of classed polygons. The later one wins an overlap, and one with no label is a gap.

    `overlaps` collects where polygons of different classes overlap, in the blocks sampled so far.
    `field` is the one that holds the classes, where that is known. `relabel` gives each class
    its final label.
    """

    def __init__(self, name: str) -> None:
        self.name, self.field = name, ""
        self.relabel: Callable[[str], str] = str
        self.overlaps: dict[tuple[Any, Any], Any] = {}
        self._identity = object()  # shared with its copies
        self._codes: dict[str, int] = {}
        self._large: dict[Any, Any] = {}  # by id, in the DEM's CRS and repaired

    def sample(self, shape: tuple[int, int], transform: Affine) -> Floats:
        values, overlapping = sampled(
            lambda: (self._identity, shape, transform), lambda: self._rasterized(shape, transform)
        )
        for pair, (one, other) in overlapping.items():
            if pair not in self.overlaps:
                self.overlaps[pair] = one.intersection(other)
        return values

    def _rasterized(
        self, shape: tuple[int, int], transform: Affine
    ) -> tuple[Floats, dict[Any, Any]]:
        """Return a block's class codes, and by their ids the pairs of shapes that overlap in it."""
        overlapping = {}
        x, y = zip(*(transform @ (c, r) for c in (0, shape[1]) for r in (0, shape[0])), strict=True)
        bounds = min(x), min(y), max(x), max(y)
        ids, shapes, codes = self._near(shapely.box(*bounds))
        # A soil polygon can span a county, and would be slow to rasterize whole for each block.
        first, last = rasterize(shapely.clip_by_rect(shapes, *bounds), shape, transform)
        if len(set(codes)) > 1 and (shared := first < last).any():
            pairs = np.unique(first[shared].astype(np.int64) * len(ids) + last[shared]).tolist()
            for one, other in (divmod(pair, len(ids)) for pair in pairs):
                if codes[one] != codes[other]:
                    overlapping[ids[one], ids[other]] = shapes[one], shapes[other]
        return np.array([*codes, np.nan]).take(last, mode="wrap"), overlapping

    def afresh(self) -> Self:
        """Return a copy for another run, which shares what has been read but has no `overlaps`."""
        other = copy.copy(self)
        other.overlaps = {}
        return other

    def label(self, value: float) -> str:
        return self.relabel(list(self._codes)[int(value)])

    def labels(self) -> list[str]:
        """List its classes, or in a large layer those of its first polygons."""
        return list(self._codes)

    def _near(self, block: Any) -> _Found:
        raise NotImplementedError

    def _indexed(self, ids: Sequence[Any], shapes: Any, labels: Sequence[str | None]) -> _Index:
        for label in filter(None, dict.fromkeys(labels)):
            self._codes.setdefault(label, len(self._codes))
        codes = np.array([self._codes.get(label or "", -1) for label in labels], dtype=int)
        keep = np.flatnonzero((codes >= 0) & (shapely.get_dimensions(shapes) == 2))
        return _Index([ids[at] for at in keep.tolist()], shapes[keep], codes[keep], self._large)


class PolygonLayer(Polygons):
    """Polygons that are all in memory."""

    def __init__(
        self, frame: "GeoDataFrame", labels: Sequence[str | None], crs: CRS, name: str
    ) -> None:
        super().__init__(name)
        shapes = in_crs(frame, crs, name).geometry.to_numpy()
        if not (shapely.get_dimensions(shapes) == 2).any():
            raise _no_polygons(name)
        self._index = self._indexed(range(len(shapes)), shapes, labels)

    def _near(self, block: Any) -> _Found:
        return self._index.near(block)


class StoredPolygons(Polygons):
    """Large layers, each with its field of classes. Only regions around the blocks are read.

    The first region is hardly more than its block, for a single small basin. Later ones grow,
    since each reading has a fixed cost.
    """

    def __init__(
        self,
        layers: Sequence[tuple[StoredLayer, str]],
        label_of: Callable[[Any], str],
        crs: CRS,
        name: str,
    ) -> None:
        super().__init__(name)
        self._layers, self._label_of, self._crs = layers, cache(label_of), crs
        self._to_stored = []
        for layer, _ in layers:
            if "Polygon" not in str(layer.kind) and layer.kind != "Unknown":
                raise _no_polygons(name)
            own = layer.info["crs"] and CRS(layer.info["crs"])
            require_crs(own, name)
            require_degrees(own, layer.info["total_bounds"] or (), name)
            self._to_stored.append(Transformer.from_crs(crs, own, always_xy=True))
        self._regions: deque[tuple[Any, _Index]] = deque(maxlen=_MOST_REGIONS)
        self._margin = 0.0
        self._first_labels: set[str] = set()
        self.field = layers[0][1]

    def labels(self) -> list[str]:
        if not self._first_labels:
            for layer, field in self._layers:
                first = layer.read(columns=[field], read_geometry=False, max_features=_FULL_REGION)
                self._first_labels.update(map(self._label_of, first[field].tolist()))
        return sorted(self._first_labels)

    def _near(self, block: Any) -> _Found:
        for region, index in self._regions:
            if region.covers(block):
                return index.near(block)
        side = block.length / 4
        self._margin = min(self._margin or side / 20, _WIDEST_MARGIN * side)
        region = block.buffer(self._margin).envelope
        index = self._read(region)
        self._regions.appendleft((region, index))
        self._margin *= 4 if len(index.ids) < _FULL_REGION else 1
        return index.near(block)

    def _read(self, region: Any) -> _Index:
        ids: list[tuple[int, int]] = []
        shapes: list[Any] = []
        labels: list[str] = []
        for place, (layer, field) in enumerate(self._layers):
            bbox = self._to_stored[place].transform_bounds(*region.bounds)
            if np.isfinite(bbox).all():
                frame = layer.read(bbox=bbox, columns=[field], fid_as_index=True).sort_index()
                ids += [(place, fid) for fid in frame.index]
                shapes += self._reprojected(place, frame.geometry)
                labels += map(self._label_of, frame[field].tolist())
        return self._indexed(ids, np.array(shapes, dtype=object), labels)

    def _reprojected(self, place: int, stored: "GeoSeries") -> list[Any]:
        """Reproject polygons to the DEM's CRS.

        One that spans a county lies in every region, so it is reprojected and repaired only once.
        """
        is_large = shapely.get_num_coordinates(stored.to_numpy()) > _LARGE_SHAPE
        if new := [fid for fid in stored.index[is_large] if (place, fid) not in self._large]:
            ready = repair_shapes(stored.loc[new].to_crs(self._crs).to_numpy(), "Polygon")
            self._large.update(zip([(place, fid) for fid in new], ready, strict=True))
        small = iter(stored[~is_large].to_crs(self._crs).to_numpy())
        pairs = zip(stored.index.tolist(), is_large.tolist(), strict=True)
        return [self._large[place, fid] if large else next(small) for fid, large in pairs]


def _no_polygons(name: str) -> GisError:
    return GisError(f"{name}: holds no polygons. Give a polygon layer or a raster.")


def rasterize(
    shapes: NDArray[np.object_], shape: tuple[int, int], transform: Affine
) -> tuple[_Places, _Places]:
    """Find the first and the last of the shapes that contain each cell's centre, or -1."""
    pieces, owners = shapely.get_parts(shapes, return_index=True)
    rings, piece_of = shapely.get_rings(pieces, return_index=True)
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    columns, rows = ~transform @ tuple(points.T)
    out, flips = np.full((2, *shape), -1, np.int32), np.zeros((shape[0], shape[1] + 1), np.bool_)
    starts = np.searchsorted(piece_of[ring_of], np.arange(pieces.size + 1))
    _fill(columns, rows, ring_of, starts, owners.astype(np.int64), flips, out)
    return out[0], out[1]


@kernel
def _fill(
    x: Floats, y: Floats, ring_of: Cells, starts: Cells, owners: Cells, flips: Mask, out: _Places
) -> None:
    """Rasterize polygons by scanline fill, with the even-odd rule.

    Args:
        x: The column of each vertex.
        y: The row of each vertex.
        ring_of: The ring that each vertex belongs to.
        starts: Each polygon's first vertex, and then the number of vertices.
        owners: The shape that each polygon is part of, in rising order.
        flips: Scratch, one column wider than `out`, all False before and after.
        out: Two grids of -1, which receive the first owner of each cell and the last.
    """
    _, rows, columns = out.shape
    for piece in range(owners.size):
        top, left, bottom, right = rows, columns, 0, 0
        for at in range(starts[piece], starts[piece + 1] - 1):
            if ring_of[at] != ring_of[at + 1]:
                continue
            # Always downward, so that two polygons round their shared edge alike.
            a, b = (at, at + 1) if y[at] < y[at + 1] else (at + 1, at)
            first, stop = max(int(np.ceil(y[a] - 0.5)), 0), min(int(np.ceil(y[b] - 0.5)), rows)
            for row in range(first, stop):
                crossing = x[a] + (row + 0.5 - y[a]) * (x[b] - x[a]) / (y[b] - y[a])
                column = min(max(int(np.floor(crossing + 0.5)), 0), columns)
                flips[row, column] = not flips[row, column]
                top, bottom = min(top, row), max(bottom, row + 1)
                left, right = min(left, column), max(right, column)
        for row in range(top, bottom):
            inside = False
            for column in range(left, right):
                inside, flips[row, column] = inside != flips[row, column], False
                if inside:
                    if out[0, row, column] < 0:
                        out[0, row, column] = owners[piece]
                    out[1, row, column] = owners[piece]
            flips[row, right] = False
