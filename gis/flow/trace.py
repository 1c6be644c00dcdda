"""Following flow directions downstream."""

import numpy as np

from gis.flow.terrain import Terrain
from gis.grid.d8 import NODATA, OUT, Cells, Directions, kernel


def trace_downstream(terrain: Terrain, x: float, y: float) -> Cells:
    """Trace the cells from a map point to where its water leaves the DEM. Empty off the DEM."""
    grid = terrain.dem.grid
    cell = grid.cell_at(*grid.pixel_at(x, y))
    if cell < 0 or terrain.directions.flat[cell] == NODATA:
        return np.empty(0, np.int64)
    return follow(terrain.directions.ravel(), terrain.offsets, cell, -1)


@kernel
def follow(directions: Directions, offsets: Cells, start: int, end: int) -> Cells:
    """Walk down the D8 directions, and return the cells visited.

    Args:
        directions: D8 direction codes, flat.
        offsets: What each direction adds to a flat index.
        start: The first cell.
        end: The last cell. The walk also stops where water leaves the DEM.
    """
    cells = [start]
    while cells[-1] != end and directions[cells[-1]] < OUT:
        cells.append(cells[-1] + offsets[directions[cells[-1]]])
    return np.array(cells)
