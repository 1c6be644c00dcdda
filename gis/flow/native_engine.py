"""The steps of `pysheds_engine` in compact kernels, with the same results cell for cell."""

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
    """A cell with no lower neighbour is `OUT` beside nodata, and `UNDECIDED` elsewhere."""
    steps, columns = d8.step_lengths(width_m, height_m), filled.shape[1]
    out = np.empty(filled.size, np.uint8)
    out[: columns + 1] = out[-columns - 1 :] = NODATA
    flat = filled.ravel()
    in_threads(lambda band: _descend(flat, columns, steps, *band, out), d8.bands(filled.shape))
    return out.reshape(filled.shape)


def accumulate(directions: Directions) -> Counts:
    """Each band is summed alone as far as it can be. What crosses between them follows."""
    flat, offsets = directions.ravel(), d8.offsets(directions.shape[1])
    counts, waiting = np.zeros(flat.size, np.uint32), np.empty(flat.size, np.uint8)
    moves = np.zeros(NODATA + 1, np.int64)
    moves[:OUT] = offsets

    def sum_band(band: tuple[int, int]) -> Indices:
        heads = _count_inflows(flat, offsets, *band, counts, waiting)
        return _pass_down(flat, moves, heads, *band, counts, waiting)

    crossing = np.concatenate(in_threads(sum_band, d8.bands(directions.shape)))
    _pass_down(flat, moves, crossing, 0, flat.size, counts, waiting)
    return counts.reshape(directions.shape)


def stream_links(
    directions: Directions, counts: Counts, threshold: int, blocks: Cells | None = None
) -> tuple[Cells, Cells]:
    """The links' cells end to end, in the order of their first cells, and the links' sizes.

    With `blocks`, each a top, left, bottom and right, only the links that start in them.
    """
    columns = directions.shape[1]
    found = [np.empty(0, np.int64)]
    for top, left, bottom, right in [(0, 0, *counts.shape)] if blocks is None else blocks.tolist():
        rows, across = np.divmod(
            np.flatnonzero(counts[top:bottom, left:right] >= threshold), right - left
        )
        found.append((rows + top) * columns + across + left)
    streams = np.sort(np.concatenate(found))
    return _links(directions.ravel(), d8.offsets(columns), counts.ravel(), threshold, streams)


@kernel
def _descend(
    filled: Elevations, columns: int, steps_m: Floats, start: int, stop: int, out: Directions
) -> None:
    north, own, south = (
        filled[start - columns - 1 :],
        filled[start - 1 :],
        filled[start + columns - 1 :],
    )
    up, slant, across = steps_m[0], steps_m[1], steps_m[2]
    directions = out[start:stop]
    for at in range(directions.size):
        height = np.float64(own[at + 1])
        slopes = (
            (height - north[at + 1]) / up,
            (height - north[at + 2]) / slant,
            (height - own[at + 2]) / across,
            (height - south[at + 2]) / slant,
            (height - south[at + 1]) / up,
            (height - south[at]) / slant,
            (height - own[at]) / across,
            (height - north[at]) / slant,
        )
        steepest, way, at_edge = 0.0, UNDECIDED, False
        for k in range(8):
            at_edge |= slopes[k] != slopes[k]
            way = k if slopes[k] > steepest else way
            steepest = slopes[k] if slopes[k] > steepest else steepest
        way = OUT if at_edge & (way == UNDECIDED) else way
        directions[at] = way if height == height else NODATA


@kernel
def _count_inflows(
    directions: Directions, offsets: Cells, start: int, stop: int, counts: Counts, out: Directions
) -> Indices:
    """Start a band's counts, and list the cells that nothing flows into."""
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
    """Add finished cells to those below, wave after wave. Return those that leave the band.

    A few are started at a time, so that the waves stay in the processor's cache.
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
    """The links that start among `streams`. A plain cell is one that a single stream enters."""

    def is_plain(cell: int) -> bool:
        inflows = 0
        for k in range(8):
            other = np.uint32(cell + offsets[k])
            inflows += (directions[other] == k ^ 4) & (counts[other] >= threshold)
        return inflows == 1

    cells, sizes = [0][:0], [0][:0]
    for cell in streams:
        if directions[cell] >= OUT or is_plain(cell):
            continue
        first = len(cells)
        cells.append(cell)
        while len(cells) == first + 1 or (directions[cell] < OUT and is_plain(cell)):
            cell += offsets[directions[cell]]
            cells.append(cell)
        sizes.append(len(cells) - first)
    return np.array(cells), np.array(sizes)
