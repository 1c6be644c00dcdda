"""D8 flow directions, accumulation and stream links, matching `pysheds_engine` cell for cell.

D8 is from O'Callaghan and Mark (1984), "The extraction of drainage networks from digital elevation
data", Computer Vision, Graphics, and Image Processing 28(3), 323-344.
"""

import numpy as np

from gis.grid import d8
from gis.grid.d8 import (
    NODATA,
    OUT,
    UNDECIDED,
    Cells,
    Counts,
    Directions,
    Elevations,
    Floats,
    Indices,
    kernel,
)
from gis.grid.kernel import in_threads

_WAVE = 256


def steepest_descent(filled: Elevations, width_m: float, height_m: float) -> Directions:
    """Point each cell at the neighbour with the steepest drop.

    A cell with no lower neighbour is `OUT` beside nodata, and `UNDECIDED` elsewhere.

    Args:
        filled: The filled surface.
        width_m: The width of a cell.
        height_m: The size of a cell from north to south.

    The 8 on each side falls 3 m in 10 m to the 5, but 6 m in 14.1 m to the 2:

    >>> from tests.gis.terrains import compass, small_dem
    >>> valley = small_dem([[9, 8, 9],
    ...                     [8, 5, 8],
    ...                     [7, 2, 7]]).elevations_m
    >>> compass(steepest_descent(valley, 10.0, 10.0))
    [['SE', 'S', 'SW'], ['SE', 'S', 'SW'], ['E', 'out', 'W']]
    """
    steps, columns = d8.step_lengths(width_m, height_m), filled.shape[1]
    out = np.empty(filled.size, np.uint8)
    out[: columns + 1] = out[-columns - 1 :] = NODATA
    flat = filled.ravel()
    in_threads(lambda band: _steepest(flat, columns, steps, *band, out), d8.bands(filled.shape))
    return out.reshape(filled.shape)


def accumulate(directions: Directions, out: Counts | None = None) -> Counts:
    """Count the cells that drain through each cell, itself included.

    Each band is summed on its own as far as it can be, and then the flow between bands is added.
    The counts are put in `out`, a flat grid, if it is given.

    >>> E, S, W = 2, 4, 6
    >>> directions = np.uint8([[E, S, W],
    ...                        [E, S, W],
    ...                        [E, OUT, W]])
    >>> accumulate(np.pad(directions, 1, constant_values=NODATA))[1:-1, 1:-1].tolist()
    [[1, 3, 1], [1, 6, 1], [1, 9, 1]]
    """
    flat, offsets = directions.ravel(), d8.offsets(directions.shape[1])
    counts = np.empty(flat.size, np.uint32) if out is None else out
    counts[: directions.shape[1] + 1] = counts[-directions.shape[1] - 1 :] = 0
    waiting = np.empty(flat.size, np.uint8)
    moves = np.zeros(NODATA + 1, np.int64)
    moves[:OUT] = offsets

    def sum_band(band: tuple[int, int]) -> Indices:
        heads = _count_inflows(flat, offsets, *band, counts, waiting)
        return _pass_down(flat, moves, heads, *band, counts, waiting)

    crossing = np.concatenate(in_threads(sum_band, d8.bands(directions.shape)))
    _pass_down(flat, moves, crossing, 0, flat.size, counts, waiting)
    return counts.reshape(directions.shape)


def stream_links(
    directions: Directions, counts: Counts, threshold: int, streams: Cells | None = None
) -> tuple[Cells, Cells]:
    """Return the cells of all stream links end to end, and the number of cells in each link.

    Links are in the order of their first cells. With `streams`, some stream cells in order, only
    the links that start at them are returned.
    """
    streams = np.flatnonzero(counts >= threshold) if streams is None else streams
    offsets = d8.offsets(directions.shape[1])
    return _links(directions.ravel(), offsets, counts.ravel(), threshold, streams)


@kernel
def _steepest(
    filled: Elevations, columns: int, steps_m: Floats, start: int, stop: int, out: Directions
) -> None:
    """Find the D8 direction of each cell of a band. Ties go to the lowest code.

    Args:
        filled: The filled surface, flat.
        columns: The width of the grid.
        steps_m: The length of a step in each direction.
        start: The band's first cell.
        stop: The cell after the band's last.
        out: Receives the direction codes.
    """
    north, south = filled[start - columns - 1 :], filled[start + columns - 1 :]
    own = filled[start - 1 :]
    up, diagonal, across = steps_m[0], steps_m[1], steps_m[2]
    directions = out[start:stop]
    for at in range(directions.size):
        elevation = np.float64(own[at + 1])
        slopes = (
            (elevation - north[at + 1]) / up,
            (elevation - north[at + 2]) / diagonal,
            (elevation - own[at + 2]) / across,
            (elevation - south[at + 2]) / diagonal,
            (elevation - south[at + 1]) / up,
            (elevation - south[at]) / diagonal,
            (elevation - own[at]) / across,
            (elevation - north[at]) / diagonal,
        )
        steepest, code, at_edge = 0.0, UNDECIDED, False
        for k in range(8):
            at_edge |= slopes[k] != slopes[k]
            code = k if slopes[k] > steepest else code
            steepest = slopes[k] if slopes[k] > steepest else steepest
        code = OUT if at_edge & (code == UNDECIDED) else code
        directions[at] = code if elevation == elevation else NODATA


@kernel
def _count_inflows(
    directions: Directions, offsets: Cells, start: int, stop: int, counts: Counts, out: Directions
) -> Indices:
    """Find the in-degree of each cell of a band, and return the cells with no inflow.

    Args:
        directions: D8 direction codes, flat.
        offsets: What each direction adds to a flat index.
        start: The band's first cell.
        stop: The cell after the band's last.
        counts: Receives 1 for each cell with data.
        out: Receives the number of neighbours that drain to each cell.
    """
    own, sums, waiting = directions[start:stop], counts[start:stop], out[start:stop]
    for at in range(own.size):
        sums[at], waiting[at] = own[at] != NODATA, 0
    for k in range(8):
        others, towards = directions[start + offsets[k] :], np.uint8(k ^ 4)
        for at in range(own.size):
            waiting[at] += others[at] == towards
    heads, count = np.empty(own.size + 1, np.uint32), np.uint64(0)
    for at in range(own.size):
        heads[count] = start + at
        count += np.uint64((waiting[at] == 0) & (own[at] < OUT))
    return heads[:count]


@kernel
def _pass_down(
    directions: Directions,
    moves: Cells,
    ready: Indices,
    start: int,
    stop: int,
    counts: Counts,
    waiting: Directions,
) -> Indices:
    """Accumulate flow in topological order, and return the cells that drain out of the band.

    The order is that of Kahn (1962), "Topological sorting of large networks", Communications of the
    ACM 5(11), 558-562. A few cells are started at a time, to stay in the processor's cache.

    Args:
        directions: D8 direction codes, flat.
        moves: What each direction code adds to a flat index, 0 for a code that is no direction.
        ready: Cells whose counts are complete.
        start: The band's first cell.
        stop: The cell after the band's last.
        counts: Flow accumulation so far. Changed in place.
        waiting: How many inflows each cell still lacks. Changed in place.
    """
    leaving, left = np.empty(ready.size, np.uint32), 0
    wave, size, started = np.empty(_WAVE, np.uint32), np.uint64(0), 0
    while size or started < ready.size:
        while size < _WAVE and started < ready.size:
            wave[size] = ready[started]
            size += np.uint64(1)
            started += 1
        cells, size = wave[:size], np.uint64(0)
        for cell in cells:
            below = np.uint32(cell + moves[directions[cell]])
            if below < start or below >= stop:
                leaving[left] = cell
                left += 1
                continue
            counts[below] += counts[cell]
            remaining = waiting[below] - 1
            waiting[below], wave[size] = remaining, below
            size += np.uint64((remaining == 0) & (directions[below] < OUT))
    return leaving[:left].copy()


@kernel
def _links(
    directions: Directions, offsets: Cells, counts: Counts, threshold: int, streams: Cells
) -> tuple[Cells, Cells]:
    """Trace each link from a channel head or a junction down to the next junction.

    Args:
        directions: D8 direction codes, flat.
        offsets: What each direction adds to a flat index.
        counts: Flow accumulation in cells, flat.
        threshold: The least accumulation of a stream.
        streams: The stream cells at which links may start.

    Returns:
        The links' cells end to end, and the number of cells in each link.
    """

    def is_mid_link(cell: int) -> bool:
        inflows = 0
        for k in range(8):
            other = np.uint32(cell + offsets[k])
            inflows += (directions[other] == k ^ 4) & (counts[other] >= threshold)
        return inflows == 1

    cells, sizes = [0][:0], [0][:0]
    for cell in streams:
        if directions[cell] >= OUT or is_mid_link(cell):
            continue
        first = len(cells)
        cells.append(cell)
        while len(cells) == first + 1 or (directions[cell] < OUT and is_mid_link(cell)):
            cell += offsets[directions[cell]]
            cells.append(cell)
        sizes.append(len(cells) - first)
    return np.array(cells), np.array(sizes)
