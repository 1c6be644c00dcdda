"""Placing a storm drain inlet on the local flow that it takes."""

import numpy as np

from gis.flow.terrain import Terrain
from gis.grid.d8 import NODATA
from gis.grid.footprints import cells_around
from gis.grid.geodesy import Grid
from gis.outlets.likelihood import nearness
from gis.outlets.sags import OWN_SAG_M, fill_depth_m, gathered, low_point
from gis.outlets.snapping import SAME_AREA, Choice, Miss, Snap, one_per_basin

_REACH_M, _REACH_MIN_CELLS = 5.0, 1.5  # short of the gutter across the street


def inlet_reach_of(grid: Grid) -> float:
    """Return how far an inlet may move, in metres."""
    return max(_REACH_M, _REACH_MIN_CELLS * grid.cell_size_m)


def snap_inlet(
    terrain: Terrain, x: float, y: float, radius_m: float, error_m: float
) -> Snap | Miss:
    """Snap a point to the likeliest flow near it that is not a stream.

    An inlet is built where water gathers, so a cell counts by its nearness and its drainage area.
    One at the bottom of a sag takes all that drains to the sag.

    The point is on the 8 at the left, and the 5 beside it drains four cells. The 2 is a stream:

    >>> from tests.gis.terrains import small_terrain
    >>> valley = small_terrain([[9, 8, 9],
    ...                         [8, 5, 8],
    ...                         [7, 2, 7]], stream_cells=5)
    >>> round(snap_inlet(valley, 9.0, 11.0, radius_m=15.0, error_m=5.0).taken.area_m2)
    400
    """
    grid, counts = terrain.dem.grid, terrain.counts.ravel()
    at = grid.pixel_at(x, y)
    under = grid.cell_at(*at)
    cells, distances = cells_around(grid, *at, radius_m, (terrain.counts, 2))
    local = counts[cells] < terrain.routing.stream_cells
    if not local.any():
        return Miss(on_dem=bool(under >= 0 and terrain.directions.flat[under] != NODATA))
    cells, distances = cells[local], distances[local]
    weights = nearness(distances, error_m, grid.cell_size_m) * counts[cells]
    order = np.argsort(-weights, kind="stable")
    cells, distances = cells[order], distances[order]
    leaders = one_per_basin(terrain, cells, 0)
    shares = np.bincount(leaders, weights[order]) / weights.sum()
    taken, *others = (
        Choice.at(terrain, "local", cells[index], distances[index], shares[index])
        for index in np.unique(leaders)
    )
    reach = dict(zip(cells.tolist(), distances.tolist(), strict=True))
    low = low_point(terrain, taken.cell, reach) or low_point(terrain, under, reach)
    if low and (sag := gathered(terrain, low)) and sag[0] * SAME_AREA >= taken.area_m2:
        area_m2, ways = sag
        if fill_depth_m(terrain, low) >= OWN_SAG_M or area_m2 > SAME_AREA * taken.area_m2:
            return Snap(Choice("sag", low, low, reach[low], area_m2, ways=ways))
    return Snap(taken, tuple(others))
