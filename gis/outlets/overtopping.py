"""Where water passes over a drawn wall, since the ground behind it fills to its top."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from shapely import LineString

from gis.flow.terrain import Terrain, follow
from gis.grid.d8 import Cells
from gis.grid.footprints import cells_along


class Overtopping(NamedTuple):
    """The largest flow over one wall.

    Attributes:
        cell: Where it passes.
        area_m2: The area that drains over it there.
        path: The cells that then carry it.
        around: The cells that would carry it from either end of the wall.
    """

    cell: int
    area_m2: float
    path: Cells
    around: Cells


def find_overtoppings(terrain: Terrain, walls: Iterable[LineString]) -> Iterator[Overtopping]:
    """Find each wall that a stream climbs. A culvert through a wall is no overtopping."""
    dem, flow = terrain.dem, terrain.flow
    surface, ground = dem.surface_m.ravel(), dem.elevations_m.ravel()
    for run in (run for wall in walls for run in cells_along(wall, dem.grid)):
        heights = np.nan_to_num(surface[run] - ground[run])
        least = max(heights.max() / 2, 0)  # the bed of a culvert may lie a little above the ground
        tops = run[heights > least]
        beside = tops[:, None] - flow.offsets
        enters = flow.directions[beside] == np.arange(8)
        enters &= ~(surface[beside] - ground[beside] > least)  # or it only runs along the top
        counts = np.where(enters, flow.counts[beside], 0)
        if counts.size and counts.max() >= terrain.routing.stream_cells:
            top, side = np.unravel_index(counts.argmax(), counts.shape)
            path, *ends = (
                follow(flow.directions, flow.offsets, cell, -1)
                for cell in (tops[top], *run[[0, -1]])
            )
            area_m2 = float(terrain.drained_m2(int(beside[top, side])))
            yield Overtopping(int(tops[top]), area_m2, path, np.concatenate(ends))
