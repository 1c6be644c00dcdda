"""Low divides, where a stream could as well run downhill into another basin.

A DEM smooths away a divide that is lower than its errors or narrower than its cells. A few inches
then send a whole stream to one side or the other, however far that is from the outlet.
"""

import numpy as np

from gis.basins.delineate import Basins, basins_containing, streams_near
from gis.grid import d8
from gis.grid.d8 import OUT, Cells, Directions, Floats, kernel
from gis.grid.footprints import distance_m
from gis.outlets.likelihood import divide_odds
from gis.outlets.snapping import Choice, same_area

# The two paths are followed this far, and must by then be half as far apart.
_FOLLOW_M, _FOLLOW_MIN_CELLS = 150.0, 10


def low_divides(basins: Basins) -> list[list[Choice]]:
    """List, for each outlet, the basins that it would have if one stream crossed a low divide."""
    terrain, grid = basins.terrain, basins.terrain.dem.grid
    surface, directions = terrain.dem.surface_m.ravel(), terrain.directions.ravel()
    offsets, steps_m = terrain.offsets, d8.step_lengths(grid.cell_width_m, grid.cell_height_m)
    streams = streams_near(basins, 0, terrain.routing.stream_cells)
    streams = streams[directions[streams] < OUT]
    if terrain.dem.stream_steps is not None:  # the map says where those go
        streams = streams[~np.isin(streams, terrain.dem.stream_steps[:, 0])]
    around = streams[:, None] + offsets
    slopes = (surface[streams, None] - surface[around]) / steps_m
    leaves = (slopes > 0) & (basins.parts_at(around) != basins.parts_at(streams)[:, None])
    places, codes = np.nonzero(leaves)
    cells, others = streams[places], around[places, codes]
    follow_m = max(_FOLLOW_M, _FOLLOW_MIN_CELLS * grid.cell_size_m)
    pairs = zip(cells.tolist(), others.tolist(), strict=True)
    real = np.array([_diverges(directions, offsets, steps_m, *p, follow_m) for p in pairs], bool)
    real[real] = terrain.filled_m(cells[real]) == surface[cells[real]]
    shares = slopes[places, codes] / np.nanmax(slopes[places], axis=1)

    found: list[list[Choice]] = [[] for _ in basins.outlets]
    areas_m2 = terrain.drained_m2(basins.outlets).tolist()
    for index in sorted(np.flatnonzero(real), key=lambda index: -shares[index]):
        path = np.array([cells[index], others[index]])
        moved_m2, cell = float(terrain.drained_m2(path[0])), int(path[0])
        now, then = basins_containing(basins, cell), basins_containing(basins, path[1])
        for part in now ^ then:
            outlet = int(basins.outlets[part])
            area_m2 = areas_m2[part] + (moved_m2 if part in then else -moved_m2)
            offered = [areas_m2[part], *(choice.area_m2 for choice in found[part])]
            if area_m2 > 0 and not any(same_area(area_m2, other) for other in offered):
                kind, apart_m = "gain" if part in then else "loss", distance_m(grid, outlet, cell)
                odds = divide_odds(float(shares[index]))
                found[part].append(Choice(kind, outlet, cell, apart_m, area_m2, odds, (path,)))
    return found


@kernel
def _diverges(
    directions: Directions, offsets: Cells, steps_m: Floats, cell: int, other: int, follow_m: float
) -> bool:
    """Walk down two flow paths, and return whether the second ends far from all of the first.

    Args:
        directions: D8 direction codes, flat.
        offsets: What each direction adds to a flat index.
        steps_m: The length of a step in each direction.
        cell: The start of the first path, which is followed for twice `follow_m`.
        other: The start of the second.
        follow_m: How far the second is followed. Half of this counts as far.
    """
    columns, length = offsets[4], 0.0
    while length < follow_m and directions[other] < OUT:
        length += steps_m[directions[other]]
        other += offsets[directions[other]]
    length = 0.0
    while length < 2 * follow_m:
        across = (cell % columns - other % columns) * steps_m[2]
        down = (cell // columns - other // columns) * steps_m[0]
        if across * across + down * down < follow_m * follow_m / 4:
            return False
        if directions[cell] >= OUT:
            break
        length += steps_m[directions[cell]]
        cell += offsets[directions[cell]]
    return True
