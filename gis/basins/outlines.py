"""Basin polygons, traced along the cells' sides in whole pixel coordinates."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry, MultiPolygon

from gis.basins.delineate import Basins
from gis.grid.d8 import Cells, Marks, kernel
from gis.grid.geodesy import Grid


def pixel_outlines(basins: Basins) -> list[MultiPolygon]:
    """Trace each whole basin's polygon, in columns and rows.

    Cells that meet only at a corner are separate pieces. The cost grows with the outlines' length,
    however deeply the basins nest.

    Here the top row drains through the 5, which makes a T of four 10 m cells:

    >>> from gis.basins.delineate import delineate
    >>> from tests.gis.terrains import cell_of, small_terrain
    >>> valley = small_terrain([[9, 8, 9],
    ...                         [8, 5, 8],
    ...                         [7, 2, 7]])
    >>> [outline] = pixel_outlines(delineate(valley, [cell_of(valley, 1, 1)]))
    >>> tee = shapely.box(0, 20, 30, 30) | shapely.box(10, 10, 20, 20)
    >>> on_map(outline, valley.dem.grid).equals(tee)
    True
    """
    if not basins.outlets.size:
        return []
    marks, columns = basins.marks, basins.marks.shape[1]
    ranks, sizes = basins.nesting
    sides = _north_sides(marks, basins.blocks, basins.below, ranks, sizes)
    sides.sort()
    corners, found = _trace(marks.ravel(), columns, sides, ranks, sizes)
    parts, counts, turns, inner_cells = found.reshape(-1, 4).T
    points = np.stack(np.divmod(corners, columns)[::-1], axis=1)
    rings = shapely.linearrings(points, indices=np.repeat(np.arange(counts.size), counts))

    is_hole = turns < 0
    shells = np.arange(rings.size)
    shells[is_hole] = _shells_around(rings, parts, is_hole, inner_cells, columns)
    order = np.lexsort((is_hole, shells))
    pieces = shapely.polygons(rings[order], indices=np.cumsum(~is_hole[order]) - 1)
    return list(shapely.multipolygons(pieces, indices=parts[~is_hole]))


def on_map(outline: Any, grid: Grid) -> Any:
    """Convert an outline, or an array of them, from columns and rows to map coordinates."""
    return shapely.transform(outline, grid.xy, interleaved=False)


def perimeters_m(outlines: Sequence[Geometry], grid: Grid) -> list[float]:
    """Measure outlines with their stair steps smoothed out, since those would add up to 41 %."""
    pieces, outline_of = shapely.get_parts(outlines, return_index=True)
    rings, piece_of = shapely.get_rings(pieces, return_index=True)
    smooth = shapely.simplify(rings, 1.0, preserve_topology=False)
    # A ring of a cell or two would shrink to nothing.
    rings = np.where(shapely.get_num_coordinates(smooth) < 4, rings, smooth)
    points, ring_of = shapely.get_coordinates(rings, return_index=True)
    is_side = ring_of[1:] == ring_of[:-1]
    sides, owners = grid.steps_m(*points.T)[is_side], outline_of[piece_of[ring_of[1:][is_side]]]
    ends = np.searchsorted(owners, np.arange(len(outlines) + 1)).tolist()
    return [float(sides[start:end].sum()) for start, end in pairwise(ends)]


def _shells_around(
    rings: NDArray[np.object_], parts: Cells, is_hole: NDArray[np.bool_], cells: Cells, columns: int
) -> Cells:
    """Find each hole's shell: the smallest of its basin that holds the cell beside the hole."""
    holes, shells = np.flatnonzero(is_hole), np.flatnonzero(~is_hole)
    if not holes.size:
        return holes
    solids = shapely.polygons(rings[shells])
    y, x = np.add(np.divmod(cells[holes], columns), 0.5)
    hole, shell = shapely.STRtree(solids).query(shapely.points(x, y))
    own = parts[holes[hole]] == parts[shells[shell]]
    hole, shell = hole[own], shell[own]
    shapely.prepare(solids)
    inside = shapely.contains_xy(solids[shell], x[hole], y[hole])
    hole, shell = hole[inside], shell[inside]
    order = np.lexsort((shapely.area(solids)[shell], hole))
    return shells[shell[order][np.unique(hole[order], return_index=True)[1]]]


@kernel
def _north_sides(marks: Marks, blocks: Cells, below: Cells, ranks: Cells, sizes: Cells) -> Cells:
    """Scan for the cells whose north side is on a basin's outline.

    Args:
        marks: Each cell's part plus one, or 0 outside the basins.
        blocks: The top, left, bottom and right of each block to scan.
        below: The next part downstream of each, or -1.
        ranks: Each mark's rank, from `Basins.nesting`.
        sizes: The number of parts in each mark's whole basin.

    Returns:
        An entry for each such cell and basin, with the basin's mark in the high 32 bits.
    """
    sides = [0][:0]
    for top, left, bottom, right in blocks:
        for row in range(top, bottom):
            for column in range(left, right):
                mark, north = np.int64(marks[row, column]), marks[row - 1, column]
                while mark and mark != north and not 0 <= ranks[north] - ranks[mark] < sizes[mark]:
                    sides.append(mark << 32 | row * marks.shape[1] + column)
                    mark = below[mark - 1] + 1
    return np.array(sides)


@kernel
def _trace(
    marks: Marks, columns: int, sides: Cells, ranks: Cells, sizes: Cells
) -> tuple[Cells, Cells]:
    """Trace outlines by crack following: along the sides of cells, with the basin on the right.

    A corner is identified by the cell south-east of it.

    Args:
        marks: Each cell's part plus one, or 0 outside the basins.
        columns: The width of the grid.
        sides: From `_north_sides`, sorted.
        ranks: Each mark's rank, from `Basins.nesting`.
        sizes: The number of parts in each mark's whole basin.

    Returns:
        The rings' corners end to end, and four values for each ring: its part, its number of
        corners, its signed area (negative for a hole) and a cell of the basin beside it.
    """
    moves = (1, columns, -1, -columns)  # east, south, west, north
    to_right = (0, -1, -columns - 1, -columns)  # from a corner to the cell right of each move
    corners, rings, open_corners, pinches = [0][:0], [0][:0], [0][:0], [0][:0]

    def close(first: int, mark: int, beside: int) -> None:
        area, last = 0, open_corners[-1]
        for at in range(first, len(open_corners)):
            corner = open_corners[at]
            area += (corner // columns - last // columns) * (corner % columns)
            corners.append(corner)
            last = corner
        for value in (mark - 1, len(open_corners) - first, area, beside):
            rings.append(value)
        while len(open_corners) > first:
            open_corners.pop()
        while pinches and pinches[-1] >= first:
            pinches.pop()

    traced = np.zeros(sides.size, np.bool_)
    for index in range(sides.size):
        if traced[index]:
            continue
        mark, start = sides[index] >> 32, sides[index] & 0xFFFFFFFF
        corner, heading = start, 0
        while True:
            beside = corner + to_right[heading]
            if heading == 0:
                low, high = index, sides.size
                while high - low > 1:
                    middle = (low + high) >> 1
                    is_past = sides[middle] > mark << 32 | corner
                    low, high = (low, middle) if is_past else (middle, high)
                traced[low] = True
            corner += moves[heading]
            right = 0 <= ranks[marks[corner + to_right[heading]]] - ranks[mark] < sizes[mark]
            left = 0 <= ranks[marks[corner + to_right[heading - 1 & 3]]] - ranks[mark] < sizes[mark]
            if left and not right:
                # A valid ring may not touch itself, so a loop back to a pinch is a ring of its own.
                for at in range(len(pinches) - 1, -1, -1):
                    if open_corners[pinches[at]] == corner:
                        close(pinches[at], mark, beside)
                        break
                pinches.append(len(open_corners))
            if left or not right:
                open_corners.append(corner)
                heading = heading + (3 if right else 1) & 3
            if corner == start and heading == 0:
                break
        close(0, mark, start)
    return np.array(corners), np.array(rings)
