"""How far each cell of level ground lies from higher ground: the shore of a lake or a terrace.

It is the chamfer distance of Borgefors (1986), "Distance transformations in digital images",
Computer Vision, Graphics, and Image Processing 34(3), 344-371.
"""

import numpy as np
from numpy.typing import NDArray

from gis.grid import d8
from gis.grid.d8 import UNDECIDED, Cells, Directions, Elevations, Floats, Indices, kernel
from gis.grid.kernel import in_threads

_FAR = np.float32(np.inf)


def distances_from_rise(
    directions: Directions, elevations: Elevations, steps_m: Floats, out: Indices | None = None
) -> Indices:
    """Measure, in cells, how far each undecided cell is from one that has a higher neighbour.

    The way keeps to undecided cells of the same elevation. All other cells get 0, as do those of a
    level summit. The result is flat, and holds the bits of float32 values, so that it can be
    reused for the labels of `direct_flats`. It is put in `out`, if that is given.

    >>> from gis.flow.native_engine import steepest_descent
    >>> from tests.gis.terrains import small_dem
    >>> lake = small_dem([[9] * 7, *[[9, 5, 5, 5, 5, 5, 9]] * 5, [9] * 7]).elevations_m
    >>> codes, steps_m = steepest_descent(lake, 10.0, 10.0), d8.step_lengths(10.0, 10.0)
    >>> distances_from_rise(codes, lake, steps_m).view(np.float32).reshape(9, 9)[4, 2:-2].tolist()
    [0.0, 1.0, 2.0, 1.0, 0.0]
    """
    codes, ground, columns = directions.ravel(), elevations.ravel(), directions.shape[1]
    distances = np.empty(codes.size, np.float32) if out is None else out.view(np.float32)
    distances[: columns + 1] = distances[-columns - 1 :] = 0
    # A bit for each cell, since on a terraced DEM a list of them would be as large as the DEM.
    words = d8.sparse_zeros((directions.shape[0], columns // 64 + 1), np.uint64)

    def mark(band: tuple[int, int]) -> None:
        found = _open_ground(codes, ground, columns, *band, distances)
        rows = np.packbits(found.reshape(-1, columns), axis=1, bitorder="little")
        words.view(np.uint8)[band[0] // columns :][: len(rows), : rows.shape[1]] = rows

    in_threads(mark, d8.bands(directions.shape))
    steps = (steps_m / steps_m.min()).astype(np.float32)
    _sweep(codes, ground, d8.offsets(columns), steps, words, distances)
    return distances.view(np.uint32)


@kernel
def _open_ground(
    directions: Directions,
    elevations: Elevations,
    columns: int,
    start: int,
    stop: int,
    out: Elevations,
) -> NDArray[np.uint8]:
    """Mark, in whole rows, the undecided cells of a band whose highest neighbour is level.

    Args:
        directions: D8 direction codes, flat.
        elevations: The surface before filling, flat.
        columns: The width of the grid.
        start: The band's first cell, which is the second of its row.
        stop: The cell after the band's last.
        out: Receives infinity at those cells, and 0 at the others.
    """
    found = np.zeros((stop - start + columns - 1) // columns * columns + 1, np.uint8)
    north, south = elevations[start - columns - 1 :], elevations[start + columns - 1 :]
    own, codes, marks = elevations[start - 1 :], directions[start:stop], found[1:]
    for at in range(codes.size):
        above = max(max(north[at], north[at + 1]), max(north[at + 2], own[at]))
        below = max(max(south[at], south[at + 1]), max(south[at + 2], own[at + 2]))
        marks[at] = (codes[at] == UNDECIDED) & (max(above, below) == own[at + 1])
    distances = out[start:stop]
    for at in range(codes.size):
        distances[at] = _FAR if marks[at] else np.float32(0)
    return found[:-1]


@kernel
def _sweep(
    directions: Directions,
    elevations: Elevations,
    offsets: Cells,
    steps: Elevations,
    words: NDArray[np.uint64],
    distances: Elevations,
) -> None:
    """Find the distances by one raster scan down the grid and one up it.

    Args:
        directions: D8 direction codes, flat.
        elevations: The surface before filling, flat.
        offsets: What each direction adds to a flat index.
        steps: The length of a step in each direction, in cells.
        words: For each row, a bit for each cell of `_open_ground`.
        distances: As `_open_ground` leaves them. Receives the distances.
    """
    width, flat = words.shape[1], words.ravel()
    for scan in range(3):  # down, up, and once more to clear the cells that were not reached
        for index in range(flat.size):
            place = flat.size - 1 - index if scan == 1 else index
            if not flat[place]:
                continue
            first = place // width * offsets[4] + place % width * 64
            for at in range(64):
                bit = 63 - at if scan == 1 else at
                if not flat[place] >> np.uint64(bit) & np.uint64(1):
                    continue
                cell = np.uint32(first + bit)
                least = distances[cell]
                for side in range(4 if scan < 2 else 0):
                    k = (side + 6 + 4 * scan) & 7  # the neighbours that this scan has passed
                    other = np.uint32(cell + offsets[k])
                    if (elevations[other] == elevations[cell]) & (directions[other] == UNDECIDED):
                        least = min(least, distances[other] + steps[k])
                distances[cell] = least if scan < 2 or least < _FAR else 0
