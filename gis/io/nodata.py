"""Finding nodata that a DEM's file does not declare."""

import numpy as np

from gis.grid.d8 import Elevations
from gis.grid.kernel import in_threads

# No ground is this low or this high, in metres or in feet.
REAL_RANGE = (-998.0, 32_000.0)
# How far a value must lie from all other elevations to be nodata: a usual marker, and any other.
_USUAL_MARKS = (0.0, -1.0, -99.0, 9999.0)
_USUAL_GAP, _ODD_GAP = 5.0, 100.0
_ODD_MIN_CELLS = 4
_TIMES_STEEPER = 5.0
_CLIFF = 1.0
_FRINGE_CELLS = 2
_CHUNK_CELLS = 2**18


def clear_voids(values: Elevations, on_dem: tuple[slice, slice]) -> tuple[list[float], float]:
    """Set undeclared nodata to NaN.

    Args:
        values: Elevations in the file's unit, inside a ring of NaN. Changed in place.
        on_dem: The part of `values` on the DEM, with the sides of the ring where the DEM goes on.

    Returns:
        The values that were taken as nodata, and the highest elevation left.
    """
    flat = values.ravel()
    chunks = [flat[start : start + _CHUNK_CELLS] for start in range(0, flat.size, _CHUNK_CELLS)]
    found = []
    while True:
        ranges = np.array(in_threads(lambda c: (np.fmin.reduce(c), np.fmax.reduce(c)), chunks))
        low, high = float(np.fmin.reduce(ranges[:, 0])), float(np.fmax.reduce(ranges[:, 1]))
        if low < REAL_RANGE[0] or high > REAL_RANGE[1]:
            found += [mark for mark in {low, high} if not REAL_RANGE[0] <= mark <= REAL_RANGE[1]]
            for chunk in chunks:
                chunk[(chunk < REAL_RANGE[0]) | (chunk > REAL_RANGE[1])] = np.nan
        elif low <= 0 <= high and 0 not in found and _clear_collar(values, on_dem):
            found.append(0.0)
        elif marks := [mark for mark in (low, high) if _is_outlier(chunks, ranges, mark)]:
            found += marks
            for chunk in chunks:
                chunk[(chunk == marks[0]) | (chunk == marks[-1])] = np.nan
        else:
            return sorted(set(found)), high


def _is_outlier(chunks: list[Elevations], ranges: Elevations, mark: float) -> bool:
    """Return whether the least or greatest value lies far from the others, which lie together."""
    gap = _USUAL_GAP if mark in _USUAL_MARKS else _ODD_GAP
    reach = np.abs(ranges - np.float32(mark)).min(axis=1)
    if ((reach > 0) & (reach <= gap)).any():
        return False
    count, nearest = 0, set()
    for index in np.argsort(reach)[: np.count_nonzero(~np.isnan(reach))]:
        distances = np.abs(chunks[index] - np.float32(mark))
        count += int(np.count_nonzero(distances == 0))
        first = distances.min(where=distances > 0, initial=np.inf)
        if first <= gap:
            return False
        nearest |= {first, distances.min(where=distances > first, initial=np.inf)}
    first, second, *_ = sorted([*nearest, np.inf, np.inf])
    repeats = mark in _USUAL_MARKS or count >= _ODD_MIN_CELLS
    return bool(repeats and second < np.inf and first > _TIMES_STEEPER * (second - first))


def _clear_collar(values: Elevations, on_dem: tuple[slice, slice]) -> bool:
    """Clear the zeros around a clipped or warped DEM. Unlike a shore, they end in a cliff.

    Warping blends them into the outermost elevations, which are then cleared too. Returns whether
    there was such a collar.
    """
    elevations = _inward_from_zeros(values)
    if not elevations.size:
        return False
    steps = np.abs(np.diff(elevations))
    cliff = max(_CLIFF, 2 * _TIMES_STEEPER * float(np.median(steps[:, -1])))
    if np.quantile(np.abs(elevations[:, _FRINGE_CELLS]), 0.25) <= cliff:
        return False
    from scipy import ndimage

    zeros = values == 0
    patches = ndimage.label(zeros | np.isnan(values))[0]
    collar = np.ones_like(zeros)
    collar[on_dem] = (zeros & (patches == patches[0, 0]))[on_dem]
    if blended := np.count_nonzero((steps[:, :-1] > cliff).mean(axis=0) > 0.1):
        collar = ndimage.maximum_filter(collar, 2 * blended + 1)
    values[collar] = np.nan
    return True


def _inward_from_zeros(values: Elevations) -> Elevations:
    """Sample the first few elevations of rows and columns that start in zeros, from each side."""
    found = []
    for turned in (values, values[:, ::-1], values.T, values.T[:, ::-1]):
        lines = turned[:: len(turned) // 256 + 1]
        first = (np.abs(lines) > 0).argmax(axis=1)
        rows = np.flatnonzero(lines[np.arange(len(lines)), first - 1] == 0)
        inward = np.minimum(first[rows, None] + np.arange(_FRINGE_CELLS + 2), lines.shape[1] - 1)
        found.append(lines[rows[:, None], inward])
    elevations = np.concatenate(found)
    return elevations[~np.isnan(elevations).any(axis=1)]
