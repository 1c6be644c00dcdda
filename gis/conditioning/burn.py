"""Editing a surface in place along lines: culverts and walls."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely import LineString

from gis.grid.d8 import Cells, Elevations
from gis.grid.footprints import cells_along, cells_around, centre_of, distance_m, xy_of
from gis.grid.geodesy import Grid

_REACH_M = 5.0
_REACH_MIN_CELLS = 1.5
_FACE_SLOPE, _FACE_M = 0.15, 40.0  # an embankment's face: the least slope, and the longest run


def raise_walls(
    surface: Elevations, grid: Grid, lines: Iterable[LineString], height_m: float
) -> Cells:
    """Raise the cells under the lines, and return them."""
    runs = [run for line in lines for run in cells_along(line, grid)]
    cells = np.unique(np.concatenate([np.empty(0, np.int64), *runs]))
    surface.ravel()[cells] += height_m
    return cells


def cut_culverts(surface: Elevations, grid: Grid, lines: Iterable[LineString]) -> None:
    """Cut each line down to the higher of its ends, whichever way it was drawn.

    A line is seldom drawn from bed to bed, so each end is extended to the toe of the embankment.
    """
    runs = []
    for line in lines:
        points = shapely.get_coordinates(line).tolist()
        first = _toe(surface, grid, points[0], points[-1])
        last = _toe(surface, grid, points[-1], points[0])
        runs += cells_along(LineString([*first[::-1], *points, *last]), grid)
    _cut(surface, runs)


def low_ground(surface: Elevations, grid: Grid, x: float, y: float) -> Cells:
    """List the cells with data near a point, lowest first and then nearest first."""
    reach_m = max(_REACH_M, _REACH_MIN_CELLS * grid.cell_size_m)
    cells, _ = cells_around(grid, *grid.pixel_at(x, y), reach_m)
    elevations = surface.ravel()[cells]
    order = np.argsort(elevations, kind="stable")
    return cells[order[~np.isnan(elevations[order])]]


def _cut(surface: Elevations, runs: list[Cells]) -> None:
    """Lower each run of cells to its bed.

    All beds are found first, so that a cell where two lines meet is not lowered twice.
    """
    elevations = surface.ravel()
    runs = [run[~np.isnan(elevations[run])] for run in runs]
    for run, bed in [(run, without_humps(elevations[run])) for run in runs]:
        np.minimum.at(elevations, run, bed)


def _toe(
    surface: Elevations, grid: Grid, end: list[float], other_end: list[float]
) -> list[tuple[float, float]]:
    """Trace from one end of a culvert to the lowest cell near it, and on down the embankment."""
    elevations = surface.ravel()
    own, other = (np.array(grid.pixel_at(*point)) for point in (end, other_end))

    def on_this_side(x: float, y: float) -> list[int]:
        cells = low_ground(surface, grid, x, y).tolist()
        places = ((cell, centre_of(grid, cell)) for cell in cells)
        return [cell for cell, at in places if np.hypot(*(at - own)) <= np.hypot(*(at - other))]

    found = on_this_side(*end)[:1]
    while found and distance_m(grid, found[0], last := found[-1]) < _FACE_M:
        slopes = {
            cell: (elevations[last] - elevations[cell]) / distance_m(grid, last, cell)
            for cell in on_this_side(*xy_of(grid, last))
            if cell != last
        }
        if max(slopes.values(), default=0) <= _FACE_SLOPE:
            break
        found.append(max(slopes, key=slopes.__getitem__))
    return [xy_of(grid, cell) for cell in found]


def without_humps(profile: Elevations) -> Elevations:
    """Lower each rise in a profile to the higher of the lowest points on its two sides.

    >>> without_humps(np.array([5, 4, 9, 9, 2, 3], np.float32)).tolist()
    [5.0, 4.0, 4.0, 4.0, 2.0, 3.0]
    """
    return np.maximum(np.minimum.accumulate(profile), np.minimum.accumulate(profile[::-1])[::-1])
