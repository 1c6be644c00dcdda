"""The basins of some outlets, measured on the DEM's own cells a tile at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gis.basins.characteristics import part_sums
from gis.flow.nesting import Coarse
from gis.grid import d8
from gis.grid.d8 import COLUMN_STEP, ROW_STEP, Cells, Directions, Elevations, Floats, Marks, kernel
from gis.io.dem import Dem
from gis.io.mosaic import Window
from gis.tiles.blocks import Blocks
from gis.tiles.drainage import Drainage, Place
from gis.tiles.lattice import each_tile

Ground = Callable[[Window], Elevations]
_TIE_M = 1e-6


@dataclass(frozen=True)
class FineBasin:
    """A whole basin at full resolution.

    Attributes:
        below: The next outlet downstream.
        head: Where its longest flow path starts.
        local_head: The same for its local drainage area.
    """

    below: Place | None
    head: Place
    local_head: Place
    flow_length_m: float
    area_m2: float
    mean_elevation_m: float
    min_elevation_m: float
    max_elevation_m: float
    mean_slope: float
    touches_edge: bool


def fine_basins(
    drainage: Drainage, places: Sequence[Place], coarse: Coarse, ground: Ground
) -> tuple[dict[Place, FineBasin], Blocks]:
    """Measure the basins of some outlets, and note how each block of a coarse terrain drains."""
    parts, lengths_m = drainage.parts_of(places)
    blocks, count = Blocks(coarse), len(places)

    def measure(tile: Window) -> tuple[Floats, Floats, Cells]:
        flow, box = drainage.flow(tile), tile.padded(1)
        grid, marks = drainage.grid.window(*box[:2], box.shape), np.zeros(box.shape, np.int32)
        marks.flat[flow.cells] = parts[flow.nodes]
        longest, heads = np.full(count, -1.0), np.zeros(count, np.int64)
        ways = flow.stopped.ravel(), d8.offsets(box.shape[1]), grid.row_steps_m()
        _mark(*ways, flow.cells, lengths_m[flow.nodes], marks.ravel(), longest, heads)
        blocks.note(tile, flow, marks, heights := ground(box))
        inner = np.array([[1, 1, box.shape[0] - 1, box.shape[1] - 1]])
        sums = part_sums(Dem(heights, grid), marks, inner, count)
        return sums, longest, np.column_stack(np.divmod(heads, box.shape[1])) + box[:2]

    found = each_tile(measure, drainage.tiles_above(places))
    sums, longest, heads = map(np.array, zip(*found, strict=True))
    totals, low, high = sums[..., :6].sum(axis=0), sums[..., 6].min(0), sums[..., 7].max(0)
    local = [_farthest(longest[:, part], heads[:, part]) for part in range(count)]
    nodes = np.array([drainage.outlets[place] for place in places])
    whole, below, basins = list(local), (parts[drainage.below[nodes]] - 1).tolist(), {}
    for part in np.argsort(-lengths_m[nodes]).tolist():
        area, _, _, elevation, slope, edge = totals[part].tolist()
        basins[places[part]] = FineBasin(
            places[lower] if (lower := below[part]) >= 0 else None,
            whole[part][1],
            local[part][1],
            whole[part][0] - float(lengths_m[nodes[part]]),
            area,
            elevation / area,
            float(low[part]),
            float(high[part]),
            slope / area,
            edge > 0,
        )
        if lower >= 0:
            totals[lower] += totals[part]
            low[lower], high[lower] = min(low[lower], low[part]), max(high[lower], high[part])
            whole[lower] = _farthest(*map(np.array, zip(whole[lower], whole[part], strict=True)))
    return basins, blocks


def _farthest(lengths_m: Floats, heads: Cells) -> tuple[float, Place]:
    """Ties go to the first cell, as they do on a whole grid."""
    longest = float(lengths_m.max())
    row, column = min(heads[lengths_m > longest - _TIE_M].tolist())
    return longest, (row, column)


@kernel
def _mark(
    stopped: Directions,
    offsets: Cells,
    steps_m: Floats,
    starts: Cells,
    lengths_m: Floats,
    marks: Marks,
    longest: Floats,
    heads: Cells,
) -> None:
    """Search upstream from each node of a tile that is in a basin, as far as the other nodes.

    Args:
        stopped: D8 direction codes, flat, with no way on from the nodes.
        offsets: What each direction adds to a flat index.
        steps_m: For each row, the length of a step in each direction.
        starts: The nodes.
        lengths_m: The flow length from each to where its water ends.
        marks: Holds each node's part plus one, and receives the same for the cells above it.
        longest: Receives the greatest such length in each part.
        heads: Receives the cell that has it.
    """
    stack = [(0, 0, 0.0)][:0]
    for at in range(starts.size):
        part = marks[starts[at]] - 1
        if part >= 0:
            stack.append((starts[at] // offsets[4], starts[at] % offsets[4], lengths_m[at]))
        while stack:
            row, column, length = stack.pop()
            cell = row * offsets[4] + column
            marks[cell], gain = part + 1, length - longest[part]
            if gain > -_TIE_M and (gain > _TIE_M or cell < heads[part]):
                longest[part], heads[part] = length, cell
            for k in range(8):
                if stopped[np.uint32(cell + offsets[k])] == k ^ 4:
                    onward = length + steps_m[row, k]
                    stack.append((row + ROW_STEP[k], column + COLUMN_STEP[k], onward))
