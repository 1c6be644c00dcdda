"""Embankments that pond a stream, and where a culvert would most likely run through each."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from shapely import LineString

from gis.flow.terrain import Terrain
from gis.grid import d8
from gis.grid.d8 import OUT, ROW_STEP, Cells, Elevations, Floats, Flow, kernel
from gis.grid.footprints import cells_between, xy_of

WIDEST_EMBANKMENT_M = 100.0
_LEAST_DEPTH_M = 0.6
# A coarse DEM makes false ponds in narrow valleys, about as deep as this share of a cell's size.
_LEAST_DEPTH_PER_CELL = 0.15
_LOW_SHARE = 1 / 3  # of a pond's depth. Below that is its bed, and above it embankment.
_TOE_M = 30.0
_MOST_CELLS = 100_000  # of one pond, and again of the ground around it
_DENSE = 0.02  # the share of the grid from which its ponds touch most pages
_BED = 9  # a search records the direction by which it came to any other cell, plus one

Flags = NDArray[np.uint8]
Places = NDArray[np.int32]


@dataclass(frozen=True)
class Embankment:
    """An embankment that ponds a stream.

    Attributes:
        line: The likely culvert.
        inlet: The cell at its upstream end.
        exit: The cell at its downstream end.
        spill: The cell over which the water leaves without it.
        depth_m: The depth of the pond.
        area_m2: The drainage area at `spill`.
    """

    line: LineString
    inlet: int
    exit: int
    spill: int
    depth_m: float
    area_m2: float


def find_embankments(terrain: Terrain, cells: Cells, least_cells: float = 0) -> list[Embankment]:
    """Find the embankments that pond a stream over any of `cells`, largest drainage area first.

    Those that drain fewer than `least_cells` are left out.
    """
    grid, flow, surface = terrain.dem.grid, terrain.flow, terrain.flow.surface
    # Large pages are quicker to fill, but cost memory wherever they are touched.
    zeros = np.zeros if cells.size > _DENSE * surface.size else d8.sparse_zeros
    came, tried, flooded = (zeros((surface.size,), np.uint8) for _ in range(3))
    queue, cuts = np.empty(2 * _MOST_CELLS + 16, np.int64), np.empty((2 * _MOST_CELLS + 16, 2))
    starts, levels = _deep_cells(terrain, cells, came, flooded, queue)
    del flooded
    least = float(max(least_cells, terrain.routing.stream_cells))
    ends = np.full((starts.size, 3), -1, np.int64)
    _cut_ponds(flow, came, tried, queue, cuts, starts, levels, least, ends)
    found: dict[int, Embankment] = {}
    for pond in np.flatnonzero(ends[:, 0] >= 0).tolist():
        near, far, spill = ends[pond].tolist()
        if not _is_walled(terrain, cells_between(grid, near, far)):
            inlet = _toe(flow, near, -np.inf)
            outlet = _toe(flow, far, float(surface[inlet]))
            depth_m = float(levels[pond]) - float(surface[starts[pond]])
            area_m2 = float(terrain.drained_m2(spill))
            line = LineString([xy_of(grid, inlet), xy_of(grid, outlet)])
            found.setdefault(inlet, Embankment(line, inlet, outlet, spill, depth_m, area_m2))
    return sorted(found.values(), key=lambda embankment: -embankment.area_m2)


def _is_walled(terrain: Terrain, cells: Cells) -> bool:
    """Return whether a drawn wall has raised any of the cells."""
    dem = terrain.dem
    return bool((dem.surface_m.ravel()[cells] > dem.elevations_m.ravel()[cells]).any())


def _deep_cells(
    terrain: Terrain, cells: Cells, seen: Flags, flooded: Flags, queue: Cells
) -> tuple[Cells, Floats]:
    """List the cells that lie deep in a pond, deepest first, and the pond's level at each.

    A pond's lowest cell counts too, since that may be in a ditch which the stream passes by.
    """
    grid, surface = terrain.dem.grid, terrain.dem.surface_m.ravel()
    filled = _filled_m(terrain, cells)
    wet = np.flatnonzero(filled > surface.take(cells))
    cells, levels = cells[wet], filled[wet].astype(np.float64)
    floors = cells.copy()
    _move_to_floors(terrain.flow, seen, flooded, queue, floors, levels)
    moved = floors != cells
    cells, levels = np.append(cells, floors[moved]), np.append(levels, levels[moved])
    depths = levels - surface[cells]
    deep = np.flatnonzero(depths >= max(_LEAST_DEPTH_M, _LEAST_DEPTH_PER_CELL * grid.cell_size_m))
    deep = deep[np.lexsort((cells[deep], -depths[deep]))]
    return cells[deep], levels[deep]


def _filled_m(terrain: Terrain, cells: Cells) -> Elevations:
    """As `Terrain.filled_m`, and far sooner for a network of streams that is listed in order."""
    below = np.empty(cells.size, np.int32)
    _link(terrain.flow, cells, below)
    levels, ends = terrain.flow.surface.take(cells), np.flatnonzero(below < 0)
    levels[ends] = terrain.filled_m(cells[ends])
    _carry_up(below, levels)
    return levels


@kernel
def _link(flow: Flow, cells: Cells, below: Places) -> None:
    """Find where each of some cells drains to among them, by merging the list with itself.

    Args:
        flow: The routed grids.
        cells: The cells. Links are missed wherever they are out of order.
        below: Receives the place of the next cell downstream of each, or -1.
    """
    directions, offsets, _, _, _ = flow
    reached = np.zeros(3, np.int64)  # in the row above, the same row and the row below
    for place in range(cells.size):
        below[place], code = -1, directions[cells[place]]
        if code < OUT:
            wanted, row = cells[place] + offsets[code], ROW_STEP[code] + 1
            at = reached[row]
            while at > 0 and cells[at] > wanted:
                at -= 1
            while at < cells.size - 1 and cells[at] < wanted:
                at += 1
            reached[row], below[place] = at, at if cells[at] == wanted else -1


@kernel
def _carry_up(below: Places, levels: Elevations) -> None:
    """Raise each level to the highest of those downstream of it.

    Args:
        below: The place of the next one downstream of each, or -1. It is used up.
        levels: Changed in place.
    """
    path = np.empty(below.size, np.int32)
    for start in range(below.size):
        at, length = start, 0
        while below[at] >= 0:
            path[length], at, length = at, below[at], length + 1
        level = levels[at]
        for step in range(length - 1, -1, -1):
            level = levels[path[step]] = max(level, levels[path[step]])
            below[path[step]] = -1


@kernel
def _cut_ponds(
    flow: Flow,
    came: Flags,
    tried: Flags,
    queue: Cells,
    cuts: Floats,
    starts: Cells,
    levels: Floats,
    least_cells: float,
    ends: Cells,
) -> None:
    """Flood the bed of each pond once, and search from it for the least cut.

    Args:
        flow: The routed grids.
        came: Scratch flags, all 0 before and after.
        tried: Receives a flag for each cell of the beds.
        queue: Scratch for `_flood` and `_least_cut`.
        cuts: Scratch for `_least_cut`.
        starts: Cells that lie deep in a pond, deepest first.
        levels: The elevation of the water over each.
        least_cells: A pond that drains fewer is left out.
        ends: Receives, for each start that has a cut, its two ends and the pond's spill.
    """
    _, _, counts, elevations, _ = flow
    for pond in range(starts.size):
        start, level = starts[pond], levels[pond]
        if tried[start]:
            continue
        depth_m = level - np.float64(elevations[start])
        low = level - (1 - _LOW_SHARE) * depth_m
        # A bed that runs into a deeper one has been searched from already.
        size = _flood(flow, came, tried, queue, start, low)
        if not size:
            continue
        floor = start
        for place in range(size):
            if elevations[queue[place]] < elevations[floor]:
                floor = queue[place]
        # Water that an outlet diverts over high ground is not ponded: its bed drains another way.
        if elevations[_rise_to(flow, floor, level)] < level:
            continue
        spill = _rise_to(flow, start, level)
        if counts[spill] >= least_cells:
            near, far = _least_cut(flow, came, queue, cuts, size, low, low + _LOW_SHARE * depth_m)
            ends[pond, 0], ends[pond, 1], ends[pond, 2] = near, far, spill


@kernel
def _flood(flow: Flow, seen: Flags, tried: Flags, queue: Cells, start: int, level: float) -> int:
    """Find the connected cells below an elevation, by breadth-first flood fill.

    Args:
        flow: The routed grids.
        seen: Scratch flags, all 0 before and after.
        tried: Flags the cells of earlier floods, and receives those of this one.
        queue: Receives the cells.
        start: The cell to flood from.
        level: The elevation of the water.

    Returns:
        The number of cells, or 0 if they run into an earlier flood.
    """
    _, offsets, _, elevations, _ = flow
    queue[0], seen[start], done, size, is_new = start, 1, 0, 1, True
    while is_new and done < size < _MOST_CELLS:
        for k in range(8):
            other = queue[done] + offsets[k]
            if elevations[other] < level and not seen[other]:
                is_new = is_new and not tried[other]
                queue[size], seen[other] = other, 1
                size += 1
        done += 1
    for index in range(size):
        seen[queue[index]], tried[queue[index]] = 0, 1
    return size if is_new else 0


@kernel
def _move_to_floors(
    flow: Flow, seen: Flags, flooded: Flags, queue: Cells, cells: Cells, levels: Floats
) -> None:
    """Replace the first of `cells` in each pond by the pond's lowest cell, by flood fill.

    Args:
        flow: The routed grids.
        seen: Scratch flags, all 0 before and after.
        flooded: Receives a flag for each cell of those ponds.
        queue: Scratch for `_flood`.
        cells: Cells under water. Changed in place.
        levels: The elevation of the water over each.
    """
    for index in range(cells.size):
        if not flooded[cells[index]]:
            size = _flood(flow, seen, flooded, queue, cells[index], levels[index])
            for place in range(size):
                if flow.surface[queue[place]] < flow.surface[cells[index]]:
                    cells[index] = queue[place]


@kernel
def _rise_to(flow: Flow, cell: int, level: float) -> int:
    """Walk downstream to the first cell at or above an elevation, or else to the last.

    Args:
        flow: The routed grids.
        cell: Where the walk starts.
        level: The elevation.
    """
    directions, offsets, _, elevations, _ = flow
    while elevations[cell] < level and directions[cell] < OUT:
        cell += offsets[directions[cell]]
    return cell


@kernel
def _least_cut(
    flow: Flow, came: Flags, queue: Cells, cuts: Floats, size: int, low: float, drained: float
) -> tuple[int, int]:
    """Find the smallest cut from a pond's bed to other low ground, by breadth-first search.

    Args:
        flow: The routed grids.
        came: Scratch flags, all 0 before and after.
        queue: Starts with the cells of the bed, and is used up by the search.
        cuts: Scratch: for each place in the queue, the cut's section area and length.
        size: The number of cells in the bed.
        low: The elevation of the cut's floor.
        drained: The other ground must drain without rising to this elevation.

    Returns:
        The cells at the cut's upstream and downstream ends, or -1 for both.
    """
    directions, offsets, _, elevations, steps_m = flow
    for index in range(size):
        came[queue[index]], cuts[index, 0], cuts[index, 1] = _BED, 0.0, 0.0
    index, far, least = -1, -1, np.inf
    while index + 1 < size < queue.size - 8:
        index += 1
        cell, section, width = queue[index], cuts[index, 0], cuts[index, 1]
        if section >= least:
            continue
        if width > 0 and elevations[cell] < low:
            end = cell  # as `_rise_to` finds it, whose call would take longer than the walk
            while elevations[end] < drained and directions[end] < OUT:
                end += offsets[directions[end]]
            if elevations[end] < drained:
                far, least = cell, section
                continue
            width = 0.0  # another pool of the same pond, with its own embankment
        for k in (0, 2, 4, 6, 1, 3, 5, 7):  # the four sides come first
            other = np.uint32(cell + offsets[k])
            if came[other]:
                continue
            cut = elevations[other] - low
            wider = width + steps_m[k] if cut >= 0 else width
            if cut < np.inf and wider <= WIDEST_EMBANKMENT_M:
                queue[size], came[other], cuts[size, 1] = other, k + 1, wider
                cuts[size, 0] = section + steps_m[k] * cut if cut > 0 else section
                size += 1
    near = far
    while near >= 0 and (near == far or elevations[near] >= low):
        near -= offsets[came[near] - 1]
    for index in range(size):
        came[queue[index]] = 0
    return near, far


@kernel
def _toe(flow: Flow, cell: int, enough: float) -> int:
    """Find the toe of an embankment, by a short steepest descent.

    Args:
        flow: The routed grids.
        cell: Where the descent starts.
        enough: An elevation at which it may stop before it reaches a pit.
    """
    _, offsets, _, elevations, steps_m = flow
    length = 0.0
    while length < _TOE_M and elevations[cell] > enough:
        best, steepest = -1, 0.0
        for k in range(8):
            slope = (elevations[cell] - elevations[cell + offsets[k]]) / steps_m[k]
            if slope > steepest:
                best, steepest = k, slope
        if best < 0:
            break
        cell, length = cell + offsets[best], length + steps_m[best]
    return cell
