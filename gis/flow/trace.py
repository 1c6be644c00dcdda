"""The way that water takes from a point."""

import numpy as np

from gis.flow.terrain import Terrain
from gis.grid import d8
from gis.grid.d8 import NODATA, OUT, Cells


def downhill(terrain: Terrain, x: float, y: float) -> Cells:
    """The cells from the one under a point to where the water leaves. Empty off the DEM."""
    grid = terrain.dem.grid
    column, row = grid.pixel_at(x, y)
    inside = 0 <= row < grid.shape[0] and 0 <= column < grid.shape[1]
    if not inside or terrain.directions[int(row), int(column)] == NODATA:
        return np.empty(0, np.int64)
    directions, offsets = terrain.directions.ravel(), d8.offsets(grid.shape[1]).tolist()
    cells = [int(row) * grid.shape[1] + int(column)]
    while (direction := directions[cells[-1]]) < OUT:
        cells.append(cells[-1] + offsets[direction])
    return np.array(cells, np.int64)
