"""The steps of `pysheds_engine` in compact kernels, with the same results cell for cell."""

import numpy as np

from gis import d8
from gis.d8 import NODATA, OUT, UNDECIDED, Cells, Counts, Directions, Floats, Heights, kernel

_DONE = 255


def steepest_descent(filled: Heights, width_m: float, height_m: float) -> Directions:
    steps = d8.step_lengths(width_m, height_m)
    return _descend(filled.ravel(), d8.offsets(filled.shape[1]), steps).reshape(filled.shape)


def accumulate(directions: Directions) -> Counts:
    counts = _accumulate(directions.ravel(), d8.offsets(directions.shape[1]))
    return counts.reshape(directions.shape)


def stream_links(directions: Directions, counts: Counts, threshold: int) -> list[Cells]:
    """The cells from each head or junction down to the next junction, or to the DEM's edge."""
    flat = directions.ravel()
    cells = np.flatnonzero((counts.ravel() >= threshold) & (flat < OUT))
    below = cells + d8.offsets(directions.shape[1])[flat[cells]]
    entered, inflows = np.unique(below, return_counts=True)
    plain = set(entered[inflows == 1].tolist())
    following = dict(zip(cells.tolist(), below.tolist(), strict=True))
    links = []
    for start in following.keys() - plain:
        link = [start, following[start]]
        while link[-1] in plain and link[-1] in following:
            link.append(following[link[-1]])
        links.append(np.array(link, dtype=np.int64))
    return links


@kernel
def _descend(filled: Heights, offsets: Cells, steps_m: Floats) -> Directions:
    directions = np.empty(filled.size, np.uint8)
    for cell in range(filled.size):
        if np.isnan(filled[cell]):
            directions[cell] = NODATA
            continue
        directions[cell] = UNDECIDED
        steepest = 0.0
        for k in range(8):
            slope = (np.float64(filled[cell]) - filled[cell + offsets[k]]) / steps_m[k]
            if slope > steepest:
                steepest = slope
                directions[cell] = k
    return directions


@kernel
def _accumulate(directions: Directions, offsets: Cells) -> Counts:
    counts = np.zeros(directions.size, np.uint32)
    waiting = np.zeros(directions.size, np.uint8)
    for cell in range(directions.size):
        if directions[cell] != NODATA:
            counts[cell] = 1
        if directions[cell] < OUT:
            waiting[cell + offsets[directions[cell]]] += 1
    for start in range(directions.size):
        cell = start
        while waiting[cell] == 0 and directions[cell] < OUT:
            waiting[cell] = _DONE
            below = cell + offsets[directions[cell]]
            counts[below] += counts[cell]
            waiting[below] -= 1
            cell = below
    return counts
