"""Delineating all outlets in one pass, nested ones included."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from gis.flow.terrain import Streams, Terrain
from gis.grid import d8
from gis.grid.d8 import COLUMN_STEP, OUT, ROW_STEP, Cells, Directions, Floats, kernel
from gis.grid.kernel import in_threads

_T = TypeVar("_T")
BLOCK = 256
_SHARES = 32
_LOWEST_BIT = np.array([(bits & -bits).bit_length() - 1 for bits in range(256)])
_BLOCK = 32


@dataclass(frozen=True)
class Basins:
    """Each outlet owns a part: the cells that reach it before any other outlet.

    Parts are numbered from upstream down, and a basin is its outlet's part with all those above.
    `marks` holds each cell's part plus one, or 0. `below` is the next part downstream, or -1.
    `heads` is the cell where each basin's longest flow path starts, and `local_heads` the same for
    its part alone. `boxes` holds each part's first and last row, and first and last column.
    """

    terrain: Terrain
    outlets: Cells
    marks: NDArray[np.int32]
    below: Cells
    heads: Cells
    boxes: Cells
    local_heads: Cells | None = None

    def parts_at(self, cells: Cells | int) -> Cells:
        """The part that each cell belongs to, or -1."""
        return self.marks.ravel()[cells].astype(np.int64) - 1

    def gather(self, local: Iterable[_T], join: Callable[[_T, _T], _T]) -> list[_T]:
        """Turn a value for each part into one for each whole basin."""
        whole = list(local)
        for part, below in enumerate(self.below):
            if below >= 0:
                whole[below] = join(whole[below], whole[part])
        return whole

    @cached_property
    def blocks(self) -> Cells:
        """The top, left, bottom and right of each block that may hold basin cells, ends excluded.

        Blocks lie on a lattice that is the same in every window, and are cut to the basins' extent.
        """
        if not self.outlets.size:
            return np.empty((0, 4), np.int64)
        origin = np.array(self.terrain.dem.grid.origin)
        places = {
            (row, column)
            for top, bottom, left, right in ((self.boxes + origin.repeat(2)) // BLOCK).tolist()
            for row in range(top, bottom + 1)
            for column in range(left, right + 1)
        }
        corners = np.array(sorted(places)) * BLOCK - origin
        first, last = self.boxes[:, ::2].min(axis=0), self.boxes[:, 1::2].max(axis=0)
        return np.hstack([np.maximum(corners, first), np.minimum(corners + BLOCK, last + 1)])

    def streams(self) -> Streams:
        return self.streams_with_parts()[:2]

    def streams_with_parts(self) -> tuple[NDArray[np.object_], Floats, Cells]:
        """As `Terrain.streams`, within the basins and cut at each outlet, with each line's part."""
        cells, sizes = self.terrain.links_from(self.blocks)
        starts = sizes.cumsum() - sizes
        inside = self.parts_at(cells[starts]) >= 0
        starts, steps = starts[inside], sizes[inside] - 1
        links = np.repeat(np.arange(steps.size), steps)
        at = np.arange(links.size) + (starts - steps.cumsum() + steps)[links]
        parts = self.parts_at(cells[at + 1])  # a step belongs to the part that it enters
        at, parts = at[parts >= 0], parts[parts >= 0]
        firsts = np.flatnonzero((np.diff(at, prepend=-2) > 1) | (np.diff(parts, prepend=-1) != 0))
        points = np.insert(cells[at + 1], firsts, cells[at[firsts]])
        return *self.terrain.lines(points, np.diff(firsts, append=at.size) + 1), parts[firsts]

    def longest_path(self, part: int) -> Cells:
        """The cells from the divide down to the outlet."""
        return self.path(self.heads[part], self.outlets[part])

    def local_path(self, part: int) -> Cells:
        """The longest flow path that starts within a part. A part of one cell has none of its own,
        so it takes the last step of the whole basin's."""
        heads = self.heads if self.local_heads is None else self.local_heads
        cells = self.path(heads[part], self.outlets[part])
        return cells if cells.size > 1 else self.longest_path(part)[-2:]

    def path(self, start: int, end: int) -> Cells:
        directions = self.terrain.directions
        return _trace(directions.ravel(), d8.offsets(directions.shape[1]), start, end)


def delineate(terrain: Terrain, outlet_cells: Iterable[int]) -> Basins:
    """Visit each cell of the basins once, however deeply the outlets nest."""
    grid = terrain.dem.grid
    outlets = np.array(sorted(set(outlet_cells)), dtype=np.int64)
    outlets = outlets[np.argsort(terrain.counts.ravel()[outlets], kind="stable")]
    marks = d8.sparse_zeros(grid.shape, np.int32)
    marks.flat[outlets] = np.arange(outlets.size) + 1
    below, local_heads = np.full(outlets.size, -1, dtype=np.int64), outlets.copy()
    boxes = np.empty((outlets.size, 4), np.int64)
    lengths, reaches = np.zeros(outlets.size), np.zeros(outlets.size)
    ways, offsets, steps = terrain.directions.ravel(), d8.offsets(grid.shape[1]), grid.row_steps_m()
    found = marks.ravel(), below, local_heads, boxes, lengths, reaches
    shares = np.array_split(np.arange(outlets.size), min(outlets.size // 8 + 1, _SHARES))
    in_threads(lambda parts: _climb(ways, offsets, steps, outlets, *found, parts), shares)
    heads = local_heads.copy()
    for part in np.flatnonzero(below >= 0).tolist():
        lower, length = below[part], lengths[part] + reaches[part]
        if _is_longer(length, heads[part], lengths[lower], heads[lower]):
            lengths[lower], heads[lower] = length, heads[part]
    return Basins(terrain, outlets, marks, below, heads, boxes, local_heads)


@kernel
def _is_longer(length: float, head: int, other_length: float, other_head: int) -> bool:
    """Equal paths are common on a grid. The first cell wins, so that the choice does not hang on
    rounding, or on which other outlets are in the study."""
    return length > other_length - 1e-6 and (length > other_length + 1e-6 or head < other_head)


@kernel
def _climb(
    directions: Directions,
    offsets: Cells,
    row_steps_m: Floats,
    outlets: Cells,
    marks: NDArray[np.int32],
    below: Cells,
    heads: Cells,
    boxes: Cells,
    lengths: Floats,
    reaches: Floats,
    parts: Cells,
) -> None:
    """Walk up from each outlet as far as the outlets above it.

    `lengths` gets the way from a part's head to its outlet, and `reaches` on to the next.
    """
    columns = offsets[4]
    for part in parts:
        longest, head = 0.0, outlets[part]
        top, left = divmod(head, columns)
        bottom, right = top, left
        stack = [(top, left, 0.0)]
        while stack:
            row, column, distance = stack.pop()
            cell = row * columns + column
            top, bottom = min(top, row), max(bottom, row)
            left, right = min(left, column), max(right, column)
            if _is_longer(distance, cell, longest, head):
                longest, head = distance, cell
            inflows = 0  # a bit for each neighbour, since a branch for each is often mispredicted
            for k in range(8):
                inflows |= (directions[np.uint32(cell + offsets[k])] == k ^ 4) << k
            while inflows:
                k = _LOWEST_BIT[inflows]
                inflows &= inflows - 1
                other, length = cell + offsets[k], distance + row_steps_m[row, k]
                if marks[other]:
                    below[marks[other] - 1], reaches[marks[other] - 1] = part, length
                else:
                    marks[other] = part + 1
                    stack.append((row + ROW_STEP[k], column + COLUMN_STEP[k], length))
        lengths[part], heads[part] = longest, head
        boxes[part, 0], boxes[part, 1], boxes[part, 2], boxes[part, 3] = top, bottom, left, right


@kernel
def _trace(directions: Directions, offsets: Cells, start: int, end: int) -> Cells:
    cells = [start]
    while cells[-1] != end and directions[cells[-1]] < OUT:
        cells.append(cells[-1] + offsets[directions[cells[-1]]])
    return np.array(cells)


def families(terrain: Terrain, outlet_cells: Iterable[int]) -> list[set[int]]:
    """The cells, grouped by the lowest of them that each drains to."""
    cells, found = np.array(sorted(outlet_cells), np.int64), defaultdict(set)
    directions, offsets = terrain.directions.ravel(), d8.offsets(terrain.directions.shape[1])
    for cell in cells.tolist():
        found[_lowest(directions, offsets, cells, cell)].add(cell)
    return list(found.values())


@kernel
def _lowest(directions: Directions, offsets: Cells, outlets: Cells, cell: int) -> int:
    lowest = cell
    while directions[cell] < OUT:
        cell += offsets[directions[cell]]
        if outlets[min(np.searchsorted(outlets, cell), outlets.size - 1)] == cell:
            lowest = cell
    return lowest


def streams_near(basins: Basins, margin_m: float, least_cells: int) -> Cells:
    """The cells that drain enough, within about a margin of the basins' boxes, in order."""
    terrain, grid = basins.terrain, basins.terrain.dem.grid
    margin = 1 + int(margin_m / min(grid.cell_width_m, grid.cell_height_m))
    wanted = np.zeros([size // _BLOCK + 1 for size in grid.shape], bool)
    for top, bottom, left, right in np.maximum(basins.boxes + [-margin, margin] * 2, 0) // _BLOCK:
        wanted[top : bottom + 1, left : right + 1] = True
    found = []
    for band in np.flatnonzero(wanted.any(axis=1)).tolist():
        ends = np.flatnonzero(np.diff(wanted[band], prepend=False, append=False)) * _BLOCK
        for left, right in ends.reshape(-1, 2).tolist():
            block = terrain.counts[band * _BLOCK : (band + 1) * _BLOCK, left:right]
            rows, columns = np.divmod(np.flatnonzero(block >= least_cells), block.shape[1] or 1)
            found.append((rows + band * _BLOCK) * grid.shape[1] + columns + left)
    return np.sort(np.concatenate(found))


def basins_holding(basins: Basins, cell: int) -> set[int]:
    """The parts whose whole basins hold a cell."""
    found, part = set(), int(basins.parts_at(cell))
    while part >= 0:
        found.add(part)
        part = int(basins.below[part])
    return found
