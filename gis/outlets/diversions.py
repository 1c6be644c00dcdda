"""Diverting flow on a routed terrain, without routing it again.

A diversion path is a chain of neighbouring cells. Each is made to drain to the next, and the last
keeps its direction.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from shapely import LineString

from gis.flow.terrain import Terrain
from gis.grid.d8 import NODATA, OUT, Cells, Counts, Directions, Flow, Mask, kernel
from gis.grid.footprints import cells_along


def paths_along(terrain: Terrain, line: LineString) -> tuple[Cells, ...]:
    """Find the two paths that divert all flow across a line to its largest stream.

    There are none if the line is off the DEM.
    """
    runs = cells_along(line, terrain.dem.grid)
    run = max(runs, key=lambda cells: terrain.counts.flat[cells].max(), default=None)
    return paths_to_main(terrain, run) if run is not None and terrain.counts.flat[run].any() else ()


def paths_to_main(terrain: Terrain, run: Cells) -> tuple[Cells, ...]:
    """Find the paths from each end of a chain of cells, or from nodata, to its largest stream."""
    directions, main = terrain.directions.ravel(), terrain.counts.ravel()[run].argmax()
    arms = (run[main::-1], run[main:])
    return tuple(arm[np.minimum.accumulate(directions[arm] != NODATA)][::-1] for arm in arms)


def intercepted_m2(terrain: Terrain, paths: Sequence[Cells]) -> float:
    """Return the area that drains to any cell of some paths."""
    cells = np.array(sorted(set(np.concatenate(paths).tolist())))
    last = np.empty(cells.size, np.bool_)
    _mark_last(terrain.flow, cells, last)
    return float(terrain.drained_m2(cells[last]).sum())


def diverted(terrain: Terrain, paths: Sequence[Cells]) -> Terrain:
    """Return the terrain with its flow diverted along some paths. The original is not changed."""
    if not paths:
        return terrain
    directions, counts = terrain.directions.copy(), terrain.counts.copy()
    for path in paths:
        _divert(directions.ravel(), counts.ravel(), terrain.offsets, np.ascontiguousarray(path))
    return replace(terrain, directions=directions, counts=counts)


@kernel
def confluence(flow: Flow, one: int, other: int) -> int:
    """Find the first cell that two flow paths share, or -1, by advancing the smaller stream.

    Args:
        flow: The routed grids.
        one: A cell.
        other: Another cell.
    """
    directions, offsets, counts, _, _ = flow
    while one != other:
        if counts[one] > counts[other]:
            one, other = other, one
        if directions[one] >= OUT:
            return -1
        one += offsets[directions[one]]
    return one


@kernel
def up_main_stem(flow: Flow, cell: int, steps: int) -> int:
    """Walk upstream, always into the largest inflow, and return the cell that is reached.

    Args:
        flow: The routed grids.
        cell: Where the walk starts.
        steps: The most steps to take.
    """
    directions, offsets, counts, _, _ = flow
    for _ in range(steps):
        above, most = cell, 0
        for k in range(8):
            other = cell + offsets[k]
            if directions[other] == k ^ 4 and counts[other] > most:
                above, most = other, counts[other]
        cell = above
    return cell


@kernel
def _mark_last(flow: Flow, cells: Cells, last: Mask) -> None:
    """Walk downstream from each of some cells, to find those that drain to none of the others.

    Args:
        flow: The routed grids.
        cells: The cells.
        last: Receives whether each is one of those.
    """
    directions, offsets, counts, _, _ = flow
    most = 0  # the greatest accumulation among them, at which a walk can stop
    for cell in cells:
        most = max(most, counts[cell])
    for at in range(cells.size):
        cell, last[at] = cells[at], True
        while last[at] and directions[cell] < OUT and counts[cell] < most:
            cell += offsets[directions[cell]]
            for other in cells:
                last[at] &= other != cell


@kernel
def _divert(directions: Directions, counts: Counts, offsets: Cells, path: Cells) -> None:
    """Point each cell of a path at the next, moving its accumulation to the new route.

    A step that would close a loop is skipped.

    Args:
        directions: D8 direction codes, flat. Changed in place.
        counts: Flow accumulation in cells, flat. Changed in place.
        offsets: What each direction adds to a flat index.
        path: A chain of neighbouring cells.
    """
    for index in range(path.size - 2, -1, -1):
        start = path[index]
        cell = path[index + 1]
        while cell != start and directions[cell] < OUT:
            cell += offsets[directions[cell]]
        if cell == start:
            continue
        cell = start
        while directions[cell] < OUT:
            cell += offsets[directions[cell]]
            counts[cell] -= counts[start]
        for k in range(8):
            if start + offsets[k] == path[index + 1]:
                directions[start] = k
        cell = start
        while directions[cell] < OUT:
            cell += offsets[directions[cell]]
            counts[cell] += counts[start]
