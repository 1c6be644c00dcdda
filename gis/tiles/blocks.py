"""Making a terrain of coarser cells drain as the DEM's own cells do, within some basins.

A block belongs to the basin of the largest stream in it, or else to that of its middle cell. It
drains to a block of the same basin that more cells drain through, so there can be no loop.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gis.flow.native_engine import accumulate
from gis.flow.nesting import Coarse, window_of
from gis.flow.terrain import follow
from gis.grid import d8
from gis.grid.d8 import (
    COLUMN_STEP,
    OUT,
    ROW_STEP,
    Cells,
    Counts,
    Directions,
    Elevations,
    Marks,
    kernel,
)
from gis.io.coarser import in_blocks
from gis.io.mosaic import Window
from gis.tiles.drainage import TileFlow

_STREAM_BLOCKS = 32
_MOST_REJOINED = 500  # the rest are a block or two along a divide


class Blocks:
    """Each block's part plus one, the most cells of that part that drain through it, and where."""

    def __init__(self, coarse: Coarse) -> None:
        self._coarse, shape = coarse, coarse.terrain.dem.grid.shape
        self._marks = d8.sparse_zeros(shape, np.int32)
        self._counts = d8.sparse_zeros(shape, np.uint32)
        self._codes = d8.sparse_zeros(shape, np.uint8)

    def note(self, tile: Window, flow: TileFlow, marks: Marks, ground_m: Elevations) -> None:
        """Take in a tile of whole blocks. One that undeclared nodata hid gets its ground back."""
        times, blocks = self._coarse.times, in_blocks(tile, self._coarse.times)
        own = blocks.slices(window_of(self._coarse.terrain.dem.grid).padded(1))
        found = _in_blocks(flow.directions, flow.counts, marks, times, *blocks.shape)
        self._marks[own], self._counts[own], self._codes[own] = found
        dem = self._coarse.terrain.dem
        for row, column in np.argwhere(np.isnan(dem.elevations_m[own]) & (found[0] > 0)).tolist():
            cells = ground_m[1 + row * times :, 1 + column * times :][:times, :times]
            dem.elevations_m[own][row, column] = dem.surface_m[own][row, column] = np.nanmin(cells)

    def terrain(self, below: Sequence[int], sinks: Sequence[int]) -> tuple[Coarse, Cells]:
        """Give the terrain, and each part's outlet on it, or -1 if no block is its own.

        `below` is the next part downstream of each, or -1, and `sinks` are the parts that end in
        one. Outside the basins, the blocks drain as they did, but never into a basin.
        """
        terrain = self._coarse.terrain
        marks, counts, offsets = self._marks.ravel(), self._counts.ravel(), terrain.offsets
        directions = terrain.directions.copy()
        ends = _direct(marks, counts, self._codes.ravel(), offsets, directions.ravel())
        ends = ends[np.argsort(accumulate(directions).ravel()[ends], kind="stable")]
        outlets = np.full(len(below), -1)
        outlets[marks[ends] - 1] = ends  # the largest of each part is the last to be put
        around, lower = ends[:, None] + offsets, np.array(below)[marks[ends] - 1, None] + 1
        ranks = counts[around] * (counts[around] > counts[ends, None]).astype(np.int64)
        ranks += (ranks > 0) * (marks[around] == lower) << 32
        is_last = (lower[:, 0] == 0) & np.isin(ends, outlets)
        ranks[is_last] = (terrain.counts.ravel()[around] * (marks[around] == 0))[is_last]
        directions.flat[ends] = np.where(ranks.any(axis=1), ranks.argmax(axis=1), OUT)
        floors = np.intersect1d(outlets[list(sinks)], ends)
        directions.flat[floors] = OUT
        for end in np.setdiff1d(ends[-_MOST_REJOINED:], outlets).tolist():
            _rejoin(end, int(outlets[marks[end] - 1]), marks, offsets, directions.ravel())
        dem = replace(terrain.dem, sinks=floors)
        terrain = replace(terrain, dem=dem, directions=directions, counts=accumulate(directions))
        return Coarse(terrain, self._coarse.times), outlets


def _rejoin(end: int, outlet: int, marks: Marks, offsets: Cells, directions: Directions) -> None:
    """Lead a stream that another part's has cut off to any block beside it that drains rightly."""
    for code in np.flatnonzero(marks[end + offsets] == marks[end]).tolist():
        path = follow(directions, offsets, end + int(offsets[code]), -1)
        if outlet in path and end not in path:
            directions[end] = code
            return


@kernel
def _in_blocks(
    directions: Directions, counts: Counts, marks: Marks, times: int, rows: int, columns: int
) -> tuple[Marks, Counts, Directions]:
    """Give each block of a tile its mark, its largest count in that part, and that cell's way out.

    Args:
        directions: The tile's D8 direction codes, inside a ring.
        counts: Its flow accumulation.
        marks: Each cell's part plus one, or 0 outside the basins.
        times: The side of a block.
        rows: The number of blocks down the tile.
        columns: The number across it.
    """
    own, most = np.zeros((rows, columns), np.int32), np.zeros((rows, columns), np.uint32)
    codes, (height, width) = np.full((rows, columns), OUT, np.uint8), marks.shape
    for block in range(rows * columns):
        down, across = divmod(block, columns)
        top, left = 1 + down * times, 1 + across * times
        mark = marks[min(top + times // 2, height - 1), min(left + times // 2, width - 1)]
        largest, mouth, stream, at_row, at_column = 0, 0, _STREAM_BLOCKS * times * times, 0, 0
        middle = mark
        for row in range(top, min(top + times, height)):
            for column in range(left, min(left + times, width)):
                count = int(counts[row, column]) if marks[row, column] else 0
                if count > largest and (marks[row, column] == middle or count >= stream):
                    largest, mark, at_row, at_column = count, marks[row, column], row, column
                    mouth = directions[row, column]
        own[down, across], most[down, across] = mark, largest
        if mark and mouth < OUT:
            south = (at_row + ROW_STEP[mouth] - top) // times
            east = (at_column + COLUMN_STEP[mouth] - left) // times
            for k in range(8):
                if ROW_STEP[k] == south and COLUMN_STEP[k] == east:
                    codes[down, across] = k
    return own, most, codes


@kernel
def _direct(
    marks: Marks, counts: Counts, codes: Directions, offsets: Cells, directions: Directions
) -> Cells:
    """Point each block of a part at another, and return those that have none to drain to.

    Args:
        marks: Each block's part plus one, or 0 outside the basins, flat.
        counts: The most cells of its part that drain through it.
        codes: The way that those leave it.
        offsets: What each direction adds to a flat index.
        directions: Holds the codes of the blocks as they were routed. Changed in place.
    """
    ends = [0][:0]
    for block in range(marks.size):
        if not marks[block]:
            if directions[block] < OUT and marks[block + offsets[directions[block]]]:
                directions[block] = OUT
            continue
        most, directions[block] = counts[block], OUT
        for k in range(8):
            other = block + offsets[k]
            if marks[other] == marks[block] and counts[other] > counts[block]:
                if k == codes[block]:
                    directions[block] = k
                    break
                if counts[other] > most:
                    most, directions[block] = counts[other], k
        if directions[block] == OUT:
            ends.append(block)
    return np.array(ends)
