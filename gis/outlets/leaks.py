"""Where water leaves a burnt stream before the end of its line."""

from dataclasses import dataclass

import numpy as np

from gis.flow.terrain import Terrain, follow
from gis.grid.d8 import OUT, Cells
from gis.grid.footprints import distances_m

_NEAR_M, _NEAR_MIN_CELLS = 50.0, 3


@dataclass(frozen=True)
class Leak:
    """A cell from which the flow does not go on along its line.

    Attributes:
        cell: The last cell on the line.
        area_m2: The area that drains through it.
        below: The rest of the line, down to its mouth.
        path: The cells that the water takes instead, until it leaves the DEM.
        strays: Whether the water also misses the line's mouth by far.
    """

    cell: int
    area_m2: float
    below: Cells
    path: Cells
    strays: bool


def find_leaks(terrain: Terrain) -> list[Leak]:
    """Find where a stream's worth of water leaves the burnt lines, the largest first."""
    steps, grid = terrain.dem.stream_steps, terrain.dem.grid
    if steps is None or not steps.size:
        return []
    directions, counts = terrain.directions.ravel(), terrain.counts.ravel()
    cells, wanted = steps.T
    taken = cells + np.append(terrain.offsets, 0)[np.minimum(directions[cells], OUT)]
    astray = (taken != wanted) & (cells != wanted) & (counts[cells] >= terrain.routing.stream_cells)
    cells = cells[astray][~np.isin(taken[astray], cells) | (taken == cells)[astray]]
    if not (cells := np.setdiff1d(cells, terrain.dem.sink_cells)).size:
        return []
    following, leaks = dict(steps.tolist()), []
    for cell in sorted(cells.tolist(), key=lambda cell: -int(counts[cell])):
        below = [following[cell]]
        while following[below[-1]] != below[-1]:
            below.append(following[below[-1]])
        path = follow(directions, terrain.offsets, cell, -1)
        miss_m = distances_m(grid, path, *grid.pixels(np.array(below[-1]))).min()
        strays = bool(miss_m > max(_NEAR_M, _NEAR_MIN_CELLS * grid.cell_size_m))
        leaks.append(Leak(cell, float(terrain.drained_m2(cell)), np.array(below), path[1:], strays))
    return leaks
