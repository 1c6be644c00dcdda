"""Delineating the basins of all outlets in one pass, nested ones included."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from gis.flow.native_engine import stream_links
from gis.flow.terrain import Streams, Terrain, follow
from gis.grid import d8
from gis.grid.d8 import (
    COLUMN_STEP,
    ROW_STEP,
    Cells,
    Counts,
    Directions,
    Floats,
    Marks,
    Mask,
    kernel,
)
from gis.grid.kernel import in_threads

_T = TypeVar("_T")
BLOCK = 256
_SHARES = 32
_LOWEST_BIT = np.array([(bits & -bits or 1).bit_length() - 1 for bits in range(256)], np.uint8)
_WAVE = 128  # cells that are taken off a stack together, so that their reads overlap
_TILE = 32  # cells along a side of the squares that `streams_near` scans


@dataclass(frozen=True)
class Basins:
    """The basins of some outlets, divided into parts.

    An outlet's part is its local drainage area: the cells that reach it before any other outlet.
    Parts are numbered from upstream down. A whole basin is a part and all the parts above it.

    Attributes:
        terrain: The routed DEM.
        outlets: Each part's outlet cell.
        marks: Each cell's part plus one, or 0 outside the basins.
        below: The next part downstream of each, or -1.
        heads: The cell where each whole basin's longest flow path starts.
        boxes: Each part's first and last row, and first and last column.
        local_heads: As `heads`, for each part alone.
    """

    terrain: Terrain
    outlets: Cells
    marks: Marks
    below: Cells
    heads: Cells
    boxes: Cells
    local_heads: Cells

    def parts_at(self, cells: Cells | int) -> Cells:
        """Return the part that each cell belongs to, or -1."""
        return self.marks.ravel()[cells].astype(np.int64) - 1

    def members(self, part: int) -> NDArray[np.bool_]:
        """Return, for each value of `marks`, whether its cells are in a part's whole basin."""
        ranks, sizes = self.nesting
        return (ranks >= ranks[part + 1]) & (ranks < ranks[part + 1] + sizes[part + 1])

    @cached_property
    def nesting(self) -> tuple[Cells, Cells]:
        """A rank and a size for each value of `marks`, from numbering the parts in preorder.

        A whole basin holds the `size` parts ranked from its own.
        """
        lower = [0, *(self.below + 1).tolist()]
        sizes, ranks = [1] * len(lower), [0] * len(lower)
        for mark in range(1, len(lower)):
            ranks[mark] = sizes[lower[mark]]
            sizes[lower[mark]] += sizes[mark]
        for mark in reversed(range(1, len(lower))):
            ranks[mark] += ranks[lower[mark]]
        return np.array(ranks), np.array(sizes)

    def gather(self, local: Iterable[_T], join: Callable[[_T, _T], _T]) -> list[_T]:
        """Combine a value for each part, by `join`, into a value for each whole basin."""
        whole = list(local)
        for part, below in enumerate(self.below.tolist()):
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

    @cached_property
    def stream_cells(self) -> Cells:
        """The stream cells in the basins, and some of those beside them, in order."""
        return streams_near(self, 0, self.terrain.routing.stream_cells)

    def streams(self) -> Streams:
        """Return the stream lines within the basins, and their drainage areas."""
        return self.streams_with_parts()[:2]

    def streams_with_parts(self) -> tuple[NDArray[np.object_], Floats, Cells]:
        """Return `streams`, which are cut at each outlet, and the part that each line is in."""
        terrain, threshold = self.terrain, self.terrain.routing.stream_cells
        grids = terrain.directions, terrain.counts
        # pysheds can only list the links of the whole grid.
        cells, sizes = stream_links(*grids, threshold, self.stream_cells)
        starts = sizes.cumsum() - sizes
        inside = self.parts_at(cells[starts]) >= 0
        starts, steps = starts[inside], sizes[inside] - 1
        links = np.repeat(np.arange(steps.size), steps)
        at = np.arange(links.size) + (starts - steps.cumsum() + steps)[links]
        parts = self.parts_at(cells[at + 1])  # a step belongs to the part that it enters
        at, parts = at[parts >= 0], parts[parts >= 0]
        firsts = np.flatnonzero((np.diff(at, prepend=-2) > 1) | (np.diff(parts, prepend=-1) != 0))
        points = np.insert(cells[at + 1], firsts, cells[at[firsts]])
        return *terrain.lines(points, np.diff(firsts, append=at.size) + 1), parts[firsts]

    def longest_path(self, part: int) -> Cells:
        """Trace a whole basin's longest flow path, from the divide down to the outlet.

        Here the two upper corners tie, at a diagonal and a straight step, and the first wins:

        >>> from tests.gis.terrains import cell_of, small_terrain
        >>> valley = small_terrain([[9, 8, 9],
        ...                         [8, 5, 8],
        ...                         [7, 2, 7]])
        >>> path = delineate(valley, [cell_of(valley, 2, 1)]).longest_path(0)
        >>> valley.dem.elevations_m.flat[path].tolist()
        [9.0, 5.0, 2.0]
        >>> int(path[0]) == cell_of(valley, 0, 0)
        True
        """
        return self.path(self.heads[part], self.outlets[part])

    def local_path(self, part: int) -> Cells:
        """Trace the longest flow path that starts within a part.

        A part of one cell has none of its own, so it takes the last step of the whole basin's.
        """
        cells = self.path(self.local_heads[part], self.outlets[part])
        return cells if cells.size > 1 else self.longest_path(part)[-2:]

    def path(self, start: int, end: int) -> Cells:
        """Trace the cells from one cell down to another."""
        return follow(self.terrain.directions.ravel(), self.terrain.offsets, start, end)


def delineate(terrain: Terrain, outlet_cells: Iterable[int]) -> Basins:
    """Delineate the basins of some cells, visiting each cell once however deeply they nest.

    Here the top row drains through the 5, and the other cells straight to the 2:

    >>> from tests.gis.terrains import cell_of, small_terrain
    >>> valley = small_terrain([[9, 8, 9],
    ...                         [8, 5, 8],
    ...                         [7, 2, 7]])
    >>> basins = delineate(valley, [cell_of(valley, 2, 1), cell_of(valley, 1, 1)])
    >>> print(basins.marks[1:-1, 1:-1])
    [[1 1 1]
     [2 1 2]
     [2 2 2]]
    >>> basins.below.tolist()
    [1, -1]
    """
    grid = terrain.dem.grid
    outlets = np.array(sorted(set(outlet_cells)), dtype=np.int64)
    outlets = outlets[np.argsort(terrain.counts.ravel()[outlets], kind="stable")]
    # Large pages are quicker to fill, but cost memory wherever they are touched.
    is_dense = terrain.counts.ravel()[outlets].sum() > terrain.counts.size
    marks = (np.zeros if is_dense else d8.sparse_zeros)(grid.shape, np.int32)
    marks.flat[outlets] = np.arange(outlets.size) + 1
    below, local_heads = np.full(outlets.size, -1, dtype=np.int64), outlets.copy()
    boxes = np.empty((outlets.size, 4), np.int64)
    lengths, onward = np.zeros(outlets.size), np.zeros(outlets.size)
    codes, offsets, steps = terrain.directions.ravel(), terrain.offsets, grid.row_steps_m()
    found = marks.ravel(), below, local_heads, boxes, lengths, onward
    shares = np.array_split(np.arange(outlets.size), min(outlets.size // 8 + 1, _SHARES))
    in_threads(lambda parts: _mark_parts(codes, offsets, steps, outlets, *found, parts), shares)
    heads = local_heads.copy()
    for part in np.flatnonzero(below >= 0).tolist():
        lower, length = below[part], lengths[part] + onward[part]
        if _is_longer(length, heads[part], lengths[lower], heads[lower]):
            lengths[lower], heads[lower] = length, heads[part]
    return Basins(terrain, outlets, marks, below, heads, boxes, local_heads)


def nested_groups(terrain: Terrain, outlet_cells: Iterable[int]) -> list[set[int]]:
    """Group outlet cells by the lowest of them that each drains to."""
    cells, found = np.array(sorted(outlet_cells), np.int64), defaultdict(set)
    is_outlet = d8.sparse_zeros((terrain.directions.size,), np.bool_)
    is_outlet[cells] = True
    for cell in cells.tolist():
        path = follow(terrain.directions.ravel(), terrain.offsets, cell, -1)
        found[path[is_outlet[path]][-1]].add(cell)
    return list(found.values())


def streams_near(basins: Basins, margin_m: float, least_cells: int) -> Cells:
    """List the cells that drain `least_cells` or more, within about a margin of the basins."""
    terrain, grid = basins.terrain, basins.terrain.dem.grid
    margin = 1 + int(margin_m / min(grid.cell_width_m, grid.cell_height_m))
    wanted = np.zeros([size // _TILE + 1 for size in grid.shape], bool)
    tiles = np.maximum(basins.boxes + [-margin, margin] * 2, 0) // _TILE
    for top, bottom, left, right in tiles.tolist():
        wanted[top : bottom + 1, left : right + 1] = True
    found = np.empty(wanted.sum() * _TILE**2 // 8 + 1, np.int64)  # which is nearly always enough
    while (size := _list_streams(terrain.counts, wanted, least_cells, found)) >= found.size:
        found = np.empty(size + 1, np.int64)
    return found[:size].copy()


def basins_containing(basins: Basins, cell: int) -> set[int]:
    """Return the parts whose whole basins contain a cell."""
    found, part = set(), int(basins.parts_at(cell))
    while part >= 0:
        found.add(part)
        part = int(basins.below[part])
    return found


@kernel
def _list_streams(counts: Counts, wanted: Mask, least_cells: int, out: Cells) -> int:
    """Scan some squares of the grid for the cells that drain enough, and return how many do.

    Args:
        counts: Flow accumulation in cells.
        wanted: Whether to scan each square of `_TILE` cells.
        least_cells: The least accumulation.
        out: Receives the cells in order, if it has room for one more than them.
    """
    (rows, columns), size, last = counts.shape, np.uint64(0), np.uint64(out.size - 1)
    for row in range(rows):
        for tile in range(wanted.shape[1]):
            if wanted[row // _TILE, tile]:
                some, first = counts[row][tile * _TILE :][:_TILE], row * columns + tile * _TILE
                for at in range(some.size):
                    out[min(size, last)] = first + at
                    size += np.uint64(some[at] >= least_cells)
    return int(size)


@kernel
def _is_longer(length: float, head: int, other_length: float, other_head: int) -> bool:
    """Compare two flow paths by length, to within a micrometre.

    Ties are common on a grid. They go to the first cell, so that the choice depends neither on
    rounding nor on the other outlets in the study.

    Args:
        length: The length of one path, in metres.
        head: The cell where it starts.
        other_length: The length of the other.
        other_head: The cell where that starts.
    """
    return length > other_length - 1e-6 and (length > other_length + 1e-6 or head < other_head)


@kernel
def _mark_parts(
    directions: Directions,
    offsets: Cells,
    row_steps_m: Floats,
    outlets: Cells,
    marks: Marks,
    below: Cells,
    heads: Cells,
    boxes: Cells,
    lengths: Floats,
    onward: Floats,
    parts: Cells,
) -> None:
    """Mark parts by a depth-first search upstream from each outlet, as far as other outlets.

    A place on the stack has its row in the high 32 bits, and its column in the low.

    Args:
        directions: D8 direction codes, flat.
        offsets: What each direction adds to a flat index.
        row_steps_m: For each row, the length of a step in each direction.
        outlets: Each part's outlet cell.
        marks: Holds each outlet's part plus one, and receives the same for the cells above it.
        below: Receives the next part downstream of each.
        heads: Receives the cell where each part's longest flow path starts.
        boxes: Receives each part's first and last row, and first and last column.
        lengths: Receives the length of that path.
        onward: Receives the flow length from each outlet to the next one downstream.
        parts: The parts to search.
    """
    columns = offsets[4]
    places, distances = np.empty(16 * _WAVE, np.int64), np.empty(16 * _WAVE)  # the stack
    wave, wave_m = np.empty(_WAVE, np.int64), np.empty(_WAVE)
    moves, flat_steps = (ROW_STEP << 32) + COLUMN_STEP, row_steps_m.ravel()
    for part in parts:
        longest, head, outlet = 0.0, outlets[part], outlets[part]
        top, left = divmod(head, columns)
        bottom, right = top, left
        places[0], distances[0], size = top << 32 | left, 0.0, np.uint64(1)
        while size:
            count = min(size, np.uint64(_WAVE))
            size -= count
            for at in range(count):
                wave[at], wave_m[at] = places[size + at], distances[size + at]
            if size + 8 * _WAVE > places.size:
                places = np.concatenate((places, places))
                distances = np.concatenate((distances, distances))
            for at in range(count):
                place, distance = wave[at], wave_m[at]
                row, column = place >> 32, place & 0xFFFFFFFF
                cell = np.uint32(row * columns + column)
                if marks[cell] and cell != outlet:
                    below[marks[cell] - 1], onward[marks[cell] - 1] = part, distance
                    continue
                marks[cell] = part + 1
                top, bottom = min(top, row), max(bottom, row)
                left, right = min(left, column), max(right, column)
                if _is_longer(distance, int(cell), longest, head):
                    longest, head = distance, cell
                inflows = 0  # a bit for each neighbour
                for k in range(8):
                    inflows |= (directions[np.uint32(cell + offsets[k])] == k ^ 4) << k
                # Three are written whether or not they count, since a branch is often mispredicted.
                for turn in range(8):
                    if turn >= 3 and not inflows:
                        break
                    k = _LOWEST_BIT[np.uint8(inflows)]
                    places[size] = place + moves[k]
                    distances[size] = distance + flat_steps[np.uint32(8 * row + k)]
                    size += np.uint64(inflows != 0)
                    inflows &= inflows - 1
        lengths[part], heads[part] = longest, head
        boxes[part, 0], boxes[part, 1], boxes[part, 2], boxes[part, 3] = top, bottom, left, right
