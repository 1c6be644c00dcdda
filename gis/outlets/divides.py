"""Low divides, where a stream could as well run downhill into another basin.

A DEM smooths away a divide that is lower than its errors or narrower than its cells. A few inches
then send a whole stream to one side or the other, however far that is from the outlet.
"""

from collections.abc import Iterator

import numpy as np

from gis.basins.delineate import Basins
from gis.grid.d8 import OUT, Cells, Directions, Floats, Flow, Marks, kernel
from gis.grid.footprints import distance_m
from gis.outlets.likelihood import divide_odds
from gis.outlets.snapping import Choice, same_area

# The two paths are followed this far, and must by then be half as far apart.
_FOLLOW_M, _FOLLOW_MIN_CELLS = 150.0, 10


def low_divides(basins: Basins) -> list[list[Choice]]:
    """List, for each outlet, the basins that it would have if one stream crossed a low divide."""
    terrain, grid = basins.terrain, basins.terrain.dem.grid
    streams = basins.stream_cells
    if terrain.dem.stream_steps is not None:  # the map says where those go
        streams = streams[~np.isin(streams, terrain.dem.stream_steps[:, 0])]
    follow_m = max(_FOLLOW_M, _FOLLOW_MIN_CELLS * grid.cell_size_m)
    shares = np.zeros((streams.size, 8))
    _ways_out(terrain.flow, basins.marks.ravel(), streams, follow_m, shares)
    places, codes = np.divmod(np.flatnonzero(shares != 0), 8)
    cells, shares = streams[places], shares[places, codes]
    others = cells + terrain.offsets[codes]
    real = terrain.filled_m(cells) == terrain.flow.surface[cells]

    found: list[list[Choice]] = [[] for _ in basins.outlets]
    areas_m2, below = terrain.drained_m2(basins.outlets).tolist(), basins.below.tolist()
    for index in sorted(np.flatnonzero(real), key=lambda index: -shares[index]):
        path = np.array([cells[index], others[index]])
        moved_m2, cell = float(terrain.drained_m2(path[0])), int(path[0])
        for part, gains in _changed(below, *basins.parts_at(path).tolist()):
            outlet = int(basins.outlets[part])
            area_m2 = areas_m2[part] + (moved_m2 if gains else -moved_m2)
            offered = [areas_m2[part], *(choice.area_m2 for choice in found[part])]
            if area_m2 > 0 and not any(same_area(area_m2, other) for other in offered):
                kind, apart_m = "gain" if gains else "loss", distance_m(grid, outlet, cell)
                odds = divide_odds(float(shares[index]))
                found[part].append(Choice(kind, outlet, cell, apart_m, area_m2, odds, (path,)))
    return found


def _changed(below: list[int], now: int, then: int) -> Iterator[tuple[int, bool]]:
    """List the basins that hold only one of two parts, each with whether it holds the second."""
    while now != then:
        if then < 0 or 0 <= now < then:
            yield now, False
            now = below[now]
        else:
            yield then, True
            then = below[then]


@kernel
def _ways_out(flow: Flow, marks: Marks, streams: Cells, follow_m: float, shares: Floats) -> None:
    """Find the steps downhill by which a stream could leave its part, and not come back.

    Args:
        flow: The routed grids.
        marks: Each cell's part plus one, or 0 outside the basins, flat.
        streams: The cells to try.
        follow_m: How far a way out is followed.
        shares: Receives, by cell and direction, the slope of each such step over the steepest.
    """
    directions, offsets, _, elevations, steps_m = flow
    for index in range(streams.size):
        cell = streams[index]
        for code in range(8 if directions[cell] < OUT else 0):
            other = cell + offsets[code]
            if marks[other] == marks[cell] or not elevations[other] < elevations[cell]:
                continue
            if _diverges(directions, offsets, steps_m, cell, other, follow_m):
                steepest = 0.0
                for k in range(8):
                    slope = (elevations[cell] - elevations[cell + offsets[k]]) / steps_m[k]
                    steepest = slope if slope > steepest else steepest
                slope = (elevations[cell] - elevations[other]) / steps_m[code]
                shares[index, code] = slope / steepest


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
