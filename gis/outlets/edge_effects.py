"""Edge effects: whether a basin in a window of the DEM depends on the ground outside it.

Water leaves a window at its edges. If higher ground beyond in fact blocks it, it ponds, and once
that pond reaches a basin or the cells around it, the basin can change. Below that elevation it
cannot. A lake that the window cuts can change a basin too, since its real outlet may lie outside.
"""

from typing import NamedTuple

import numpy as np

from gis.basins.delineate import Basins
from gis.flow.terrain import Terrain
from gis.grid.d8 import NODATA, OUT, Cells, Directions, Elevations, Flow, Marks, Mask, kernel
from gis.grid.geodesy import Grid
from gis.io.mosaic import Window, joined

_MIN_LEVEL_CELLS = 5  # of level ground, from the divide to the edge
_POOL_CELLS, _POOL_REACH, _SEA_LEVEL_M = 25, 30, 1.0
_SLOTS = 2**19


class Spills(NamedTuple):
    """Where the water around some basins leaves their window, from the lowest level up.

    Attributes:
        parts: A part, for each of its exits.
        exits: The cell at which water leaves.
        levels_m: The elevation to which water would have to pond there to change the part.
        freeboards_m: For each whole basin, how deep water can pond at the edges before reaching
            it. It is infinite if all the water around it ends within the window.
    """

    parts: Cells
    exits: Cells
    levels_m: Elevations
    freeboards_m: list[float]


def on_cut_edge(grid: Grid, cells: Cells) -> Mask:
    """Return whether each cell lies on an edge of the window beyond which the DEM continues."""
    cut = np.zeros(cells.size, dtype=bool)
    places = np.divmod(cells, grid.shape[1])
    for at, size, origin, whole in zip(
        places, grid.shape, grid.origin, grid.whole_shape, strict=True
    ):
        cut |= (at == 1) & (origin >= 0) | (at == size - 2) & (origin + size <= whole)
    return cut


def basin_boxes(basins: Basins) -> list[Window]:
    """Return each whole basin's bounding box, in the rows and columns of the whole DEM."""
    row, column = basins.terrain.dem.grid.origin
    parts = (
        Window(top + row, left + column, bottom + row + 1, right + column + 1)
        for top, bottom, left, right in basins.boxes.tolist()
    )
    return basins.gather(parts, joined)


def clearance(box: Window, window: Window, whole: Window) -> float:
    """Count the cells between a box and the nearest edge of the window that cuts the DEM."""
    sides = zip(box, window, whole, strict=True)
    return min((abs(inner - edge) for inner, edge, end in sides if edge != end), default=np.inf)


def spills(basins: Basins) -> Spills:
    """Follow the water of each part's outlet, and of the cells around it, to the window's edge."""
    terrain, codes = basins.terrain, basins.terrain.directions.ravel()
    rim, parts = _border_cells(terrain.flow, basins.marks, basins.blocks)
    rim, parts = np.append(rim, basins.outlets), np.append(parts, np.arange(basins.outlets.size))
    exits = _exits(codes, terrain.offsets, rim)
    cut = on_cut_edge(terrain.dem.grid, exits)
    rim, parts, exits = rim[cut], parts[cut], exits[cut]
    # A cell could turn another way as soon as the one that it drains to is flooded.
    levels = terrain.filled_m(
        np.where(codes[rim] < OUT, rim + terrain.offsets[codes[rim] % OUT], rim)
    )
    surface, least = terrain.dem.surface_m.ravel(), np.full(basins.outlets.size, np.inf)
    np.minimum.at(least, parts, np.maximum(levels, surface[rim]) - surface[exits])
    order = np.argsort(levels, kind="stable")
    lowest = np.unique((exits * basins.outlets.size + parts)[order], return_index=True)[1]
    order = order[np.sort(lowest)]
    return Spills(parts[order], exits[order], levels[order], basins.gather(least.tolist(), min))


def pond_depth_m(terrain: Terrain) -> float:
    """Return the greatest depth of fill on the window's streams, as a scale for freeboards."""
    cells = np.flatnonzero(terrain.counts.ravel() >= terrain.routing.stream_cells)
    return float((terrain.filled_m(cells) - terrain.dem.surface_m.ravel()[cells]).max(initial=0))


def below_cut_pools(basins: Basins, boxes: list[Window]) -> list[bool]:
    """Return whether level water beside each basin, and not below its outlet, is cut off.

    A reservoir, a wide river or the pond behind an embankment then drains backwards out of the
    window. However high its dam, the basin below looks small and whole in one window after another.
    """
    terrain, grid = basins.terrain, basins.terrain.dem.grid
    (height, width), (row, column) = grid.shape, grid.origin
    down, across = np.arange(1, height - 1) * width, np.arange(1, width - 1)
    rim = np.unique(np.r_[down + 1, down + width - 2, across + width, across + down[-1]])
    exits = rim[on_cut_edge(grid, rim) & (terrain.directions.flat[rim] == OUT)]
    cells, ends = _pools(terrain.flow, exits)
    order = np.argsort(cells)
    cells, levels = cells[order], terrain.dem.surface_m.ravel()[ends[order]]
    found = []
    for box, lowest in zip(boxes, terrain.filled_m(basins.outlets), strict=True):
        rows = (box.top - row - _POOL_REACH, box.bottom - row + _POOL_REACH)
        near = slice(*np.searchsorted(cells, np.multiply(rows, width)))
        columns, level = cells[near] % width + column, levels[near]
        beside = (columns >= box.left - _POOL_REACH) & (columns < box.right + _POOL_REACH)
        above = (level > lowest) | (level == lowest) & (abs(lowest) > _SEA_LEVEL_M)
        found.append(bool(np.count_nonzero(beside & above) >= _POOL_CELLS))
    return found


def divide_crosses_cut_lake(basins: Basins) -> list[bool]:
    """Return whether each whole basin's divide crosses level ground that runs to the edge."""
    parts = np.zeros(basins.outlets.size, np.bool_)
    _parts_on_level(basins.terrain.flow, basins.marks.ravel(), basins.blocks, parts)
    return basins.gather(parts.tolist(), max)


@kernel
def _border_cells(flow: Flow, marks: Marks, blocks: Cells) -> tuple[Cells, Cells]:
    """Scan for the cells just outside each part, and return them with that part.

    Args:
        flow: The routed grids.
        marks: Each cell's part plus one, or 0 outside the basins.
        blocks: The top, left, bottom and right of each block to scan.
    """
    directions, offsets, _, _, _ = flow
    flat, cells, parts = marks.ravel(), [0], [0]
    is_border = np.empty(offsets[4], np.uint8)
    for block in blocks:
        for row in range(block[0], block[2]):
            first = row * offsets[4] + block[1]
            own, north = flat[first - 1 :], flat[first - offsets[4] - 1 :]
            south, borders = flat[first + offsets[4] - 1 :], 0
            for at in range(block[3] - block[1]):  # which the processor's vectors do
                mark = own[at + 1]
                differs = (own[at] != mark) | (own[at + 2] != mark)
                for side in range(3):
                    differs |= (north[at + side] != mark) | (south[at + side] != mark)
                is_border[at] = differs & (mark != 0)
                borders += is_border[at]
            for at in range(block[3] - block[1] if borders else 0):
                for k in range(8 if is_border[at] else 0):
                    other = first + at + offsets[k]
                    if flat[other] != own[at + 1] and directions[other] != NODATA:
                        cells.append(other)
                        parts.append(own[at + 1] - 1)
    return np.array(cells[1:]), np.array(parts[1:])


@kernel
def _pools(flow: Flow, exits: Cells) -> tuple[Cells, Cells]:
    """Search upstream for the cells that each exit holds under water. Returns each with its exit.

    Args:
        flow: The routed grids.
        exits: Cells where water leaves the grid.
    """
    directions, offsets, _, elevations, _ = flow
    cells, ends = [0], [0]
    for end in exits:
        at, cell = len(cells), end
        while True:
            for k in range(8):
                other = cell - offsets[k]
                if directions[other] == k and elevations[other] <= elevations[end]:
                    cells.append(other)
                    ends.append(end)
            if at == len(cells):
                break
            cell, at = cells[at], at + 1
    return np.array(cells)[1:], np.array(ends)[1:]


@kernel
def _exits(directions: Directions, offsets: Cells, cells: Cells) -> Cells:
    """Find where the water of each cell leaves the grid, by walks that are memoized.

    Every eighth cell is remembered in a small hash table, which may forget, but is quick to reach.

    Args:
        directions: D8 direction codes, flat.
        offsets: What each direction adds to a flat index.
        cells: Where the walks start.
    """
    keys, walks = np.zeros(_SLOTS, np.uint32), np.empty(_SLOTS, np.uint32)
    exits = np.empty(cells.size, np.int64)
    for walk in range(cells.size):
        cell = cells[walk]
        while directions[cell] < OUT:
            mixed = np.uint32(cell * 0x9E3779B1)
            if mixed >> 29 == 0:
                slot = (mixed >> 8) % _SLOTS
                if keys[slot] == cell:
                    cell = exits[walks[slot]]
                    break
                keys[slot], walks[slot] = cell, walk
            cell += offsets[directions[cell]]
        exits[walk] = cell
    return exits


@kernel
def _parts_on_level(flow: Flow, marks: Marks, blocks: Cells, found: Mask) -> None:
    """Scan the divides, and walk down from each across level ground to see if it ends at nodata.

    Args:
        flow: The routed grids.
        marks: Each cell's part plus one, or 0 outside the basins.
        blocks: The top, left, bottom and right of each block to scan.
        found: Receives True for each part where it does.
    """
    directions, offsets, _, elevations, _ = flow
    for at in range(len(blocks)):
        top, left, bottom, right = blocks[at, 0], blocks[at, 1], blocks[at, 2], blocks[at, 3]
        for row in range(top, bottom):
            first = row * offsets[4] + left
            west, north, south = (
                marks[first - 1 :],
                marks[first - offsets[4] :],
                marks[first + offsets[4] :],
            )
            for step in range(right - left):
                if not west[step + 1] or min(west[step], west[step + 2], north[step], south[step]):
                    continue
                cell = first + step
                if found[marks[cell] - 1]:
                    continue
                for k in range(0, 8, 2):
                    other, steps = cell + offsets[k], 0
                    if marks[other]:
                        continue
                    while elevations[other] == elevations[cell] and directions[other] < OUT:
                        other, steps = other + offsets[directions[other]], steps + 1
                    if steps >= _MIN_LEVEL_CELLS and elevations[other] == elevations[cell]:
                        for side in range(8):
                            found[marks[cell] - 1] |= directions[other + offsets[side]] == NODATA
