"""The Coweeta data, where it is or moved elsewhere.

The ground beyond its DEM is made up, and falls away on all sides, so that no basin grows into it.
The land cover beyond its NLCD is deciduous forest. There are no soils beyond its survey.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pyogrio.raw
import rasterio
import shapely
from pyproj import Transformer
from scipy import ndimage

from hydrology_core.place.counties import counties_of
from hydrology_core.place.files import load
from tests.support.services.exchange import DATA

COWEETA = DATA / "coweeta"
CENTRE = (-83.45, 35.05)


@dataclass(frozen=True)
class Site:
    """Every layer is moved by `east` and `north` degrees. Moving east or west keeps areas."""

    east: float = 0.0
    north: float = 0.0

    @classmethod
    def across_seam(cls, lon, lat):
        """Put this point of Coweeta on the corner of four 3DEP tiles, at 83° W, 35° N."""
        return cls(round((-83 - lon) * 10800) / 10800, round((35 - lat) * 10800) / 10800)

    @classmethod
    def abroad(cls):
        """Move Coweeta to Algeria."""
        return cls(east=90.0)

    def moved(self, lon, lat):
        """Say where a point of Coweeta now is."""
        return lon + self.east, lat + self.north

    def elevations(self, crs, transform, shape):
        spline, gap, grid = _ground()
        rows, columns = self._cells(crs, transform, shape, *grid)
        inside = [np.clip(rows, 0, gap.shape[0] - 1), np.clip(columns, 0, gap.shape[1] - 1)]
        heights = ndimage.map_coordinates(spline, inside, prefilter=False, mode="mirror")
        beyond = np.hypot(rows - inside[0], columns - inside[1])
        beyond += ndimage.map_coordinates(gap, inside, order=1)
        return (heights / (1 + beyond / 3000)).astype("float32")

    def land_cover(self, crs, transform, shape):
        classes, grid = _cover()
        at = np.rint(self._cells(crs, transform, shape, *grid))
        found = ndimage.map_coordinates(classes, at, order=0, cval=41)
        return np.where(found < 11, 41, found).astype("uint8")

    def soils(self):
        """Give the polygons in degrees, with their map units and groups."""
        shapes, units, groups = _soils()
        return (
            shapely.transform(shapes, lambda xy: np.add(xy, (self.east, self.north))),
            units,
            groups,
        )

    def _cells(self, crs, transform, shape, source_crs, source_transform):
        """Find each cell's centre in a source grid, exactly on a lattice and linearly between."""
        down, across = (np.linspace(0.5, size - 0.5, 33) for size in shape)
        lon, lat = between(crs, 4269).transform(*(transform @ np.meshgrid(across, down)))
        x, y = between(4269, source_crs).transform(lon - self.east, lat - self.north)
        columns, rows = ~source_transform @ (np.clip(x, -1e8, 1e8), np.clip(y, -1e8, 1e8))
        left, right = (
            np.maximum(0, 1 - abs(np.linspace(0, 32, size)[:, None] - np.arange(33)))
            for size in shape
        )
        return [left @ (lattice - 0.5) @ right.T for lattice in (rows, columns)]


@cache
def between(source, target):
    return Transformer.from_crs(source, target, always_xy=True)


def state_at(lon, lat):
    """Give the postal code of the state at or within a few miles of a point, or None."""
    tree, codes = _states()
    found = tree.query_nearest(shapely.Point(lon, lat), max_distance=0.05)
    return codes[found[0]] if len(found) else None


def touches_us(west, south, east, north):
    return bool(len(_states()[0].query(shapely.box(west, south, east, north), "intersects")))


@cache
def _states():
    path = DATA / "national" / "regions" / "us_counties_states.gpkg"
    _, _, shapes, (numbers,) = pyogrio.raw.read(path, layer="states", columns=["fips"])
    codes = {min(counties_of(code))[:2]: code for code in load("states")["states"]}
    return shapely.STRtree(shapely.from_wkb(shapes)), [codes[number] for number in numbers]


@cache
def _ground():
    with rasterio.open(COWEETA / "dem_10m_utm17.tif") as dem:
        heights, grid = dem.read(1).astype(float), (26917, dem.transform)
    gap, nearest = ndimage.distance_transform_edt(np.isnan(heights), return_indices=True)
    return ndimage.spline_filter(heights[tuple(nearest)]), gap, grid


@cache
def _cover():
    with rasterio.open(COWEETA / "nlcd.tif") as cover:
        return cover.read(1), (5070, cover.transform)


@cache
def _soils():
    columns = ["mukey", "hydgrpdcd"]
    _, _, shapes, (units, groups) = pyogrio.raw.read(COWEETA / "soils_ssurgo.gpkg", columns=columns)
    parts, index = shapely.get_parts(shapely.from_wkb(shapes), return_index=True)
    move = between(26917, 4269).transform
    parts = shapely.transform(parts, lambda xy: np.column_stack(move(*xy.T)))
    return parts, units[index], groups[index]
