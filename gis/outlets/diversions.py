"""Turning water aside on a routed terrain, without routing it again.

A way is a chain of neighbouring cells. Each is made to drain to the next, and the last is left.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from shapely import LineString

from gis.flow.terrain import Terrain
from gis.grid import d8
from gis.grid.d8 import NODATA, OUT, Cells, Counts, Directions, kernel
from gis.grid.footprints import cells_along


def ways_along(terrain: Terrain, line: LineString) -> tuple[Cells, ...]:
    """The two ways that bring all that crosses a line to its largest stream. None off the DEM."""
    runs = cells_along(line, terrain.dem.grid)
    run = max(runs, key=lambda cells: terrain.counts.flat[cells].max(), default=None)
    return ways_to_main(terrain, run) if run is not None and terrain.counts.flat[run].any() else ()


def ways_to_main(terrain: Terrain, run: Cells) -> tuple[Cells, ...]:
    """From each end of a chain of cells, or from nodata, to the one that drains the most."""
    directions, main = terrain.directions.ravel(), terrain.counts.ravel()[run].argmax()
    arms = (run[main::-1], run[main:])
    return tuple(arm[np.minimum.accumulate(directions[arm] != NODATA)][::-1] for arm in arms)


def gathered_m2(terrain: Terrain, ways: Sequence[Cells]) -> float:
    """The area that reaches any cell of some ways."""
    cells = np.unique(np.concatenate(ways))
    offsets = d8.offsets(terrain.directions.shape[1])
    directions, counts = terrain.directions.ravel(), terrain.counts.ravel()
    most = int(counts[cells].max())
    last = [not _reaches(directions, counts, offsets, cell, cells, most) for cell in cells.tolist()]
    return float(terrain.drained_m2(cells[last]).sum())


def meeting_of(terrain: Terrain, one: int, other: int) -> int:
    """The first cell that the water of two cells shares, or -1."""
    offsets = d8.offsets(terrain.directions.shape[1])
    return _meeting(terrain.directions.ravel(), terrain.counts.ravel(), offsets, one, other)


def diverted(terrain: Terrain, ways: Sequence[Cells]) -> Terrain:
    if not ways:
        return terrain
    directions, counts = terrain.directions.copy(), terrain.counts.copy()
    for way in ways:
        offsets = d8.offsets(directions.shape[1])
        _divert(directions.ravel(), counts.ravel(), offsets, np.ascontiguousarray(way))
    return replace(terrain, directions=directions, counts=counts)


@kernel
def _meeting(directions: Directions, counts: Counts, offsets: Cells, one: int, other: int) -> int:
    while one != other:
        if counts[one] > counts[other]:
            one, other = other, one
        if directions[one] >= OUT:
            return -1
        one += offsets[directions[one]]
    return one


@kernel
def _reaches(
    directions: Directions, counts: Counts, offsets: Cells, cell: int, others: Cells, most: int
) -> bool:
    """Whether a cell drains to any of some others, of which none drains more than `most`."""
    while directions[cell] < OUT and counts[cell] < most:
        cell += offsets[directions[cell]]
        for other in others:
            if other == cell:
                return True
    return False


@kernel
def _divert(directions: Directions, counts: Counts, offsets: Cells, way: Cells) -> None:
    """A step that would close a loop is not taken."""
    for index in range(way.size - 2, -1, -1):
        start = way[index]
        cell = way[index + 1]
        while cell != start and directions[cell] < OUT:
            cell += offsets[directions[cell]]
        if cell == start:
            continue
        cell = start
        while directions[cell] < OUT:
            cell += offsets[directions[cell]]
            counts[cell] -= counts[start]
        for k in range(8):
            if start + offsets[k] == way[index + 1]:
                directions[start] = k
        cell = start
        while directions[cell] < OUT:
            cell += offsets[directions[cell]]
            counts[cell] += counts[start]
