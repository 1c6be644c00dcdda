"""D8 direction codes, and the array types and indexing that all kernels share.

Every grid has a one-cell ring of nodata, so a cell with data always has eight neighbours and no
kernel checks bounds. A cell is identified by its flat index, and grids are passed flat.
"""

import math
import mmap
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from gis.grid.kernel import in_threads
from gis.grid.kernel import kernel as kernel

Elevations = NDArray[np.float32]
Directions = NDArray[np.uint8]
Counts = NDArray[np.uint32]
Indices = NDArray[np.uint32]  # cells, where there are too many for 64 bits each
Cells = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Marks = NDArray[np.int32]  # for each cell, the part of a basin that holds it plus one, or 0

# Codes 0 to 7 run clockwise from north, in pysheds' order, so `k ^ 4` is the reverse of `k`.
ROW_STEP = np.array([-1, -1, 0, 1, 1, 1, 0, -1], dtype=np.int64)
COLUMN_STEP = np.array([0, 1, 1, 1, 0, -1, -1, -1], dtype=np.int64)
OUT = 8  # leaves the DEM
UNDECIDED = 9  # has no lower neighbour
NODATA = 255

_BAND_CELLS = 2**19
_BAND_MIN_ROWS = 128
_PAGES_AT_ONCE = 4096  # numpy keeps the GIL for a few hundred

_S = TypeVar("_S", bound=np.generic)


class Flow(NamedTuple):
    """A routed DEM as the kernels that walk over it take it. Its grids are flat.

    Attributes:
        directions: D8 direction codes.
        offsets: What each direction adds to a flat index.
        counts: Flow accumulation in cells.
        surface: The elevations that water is routed over.
        steps_m: The length of a step in each direction.
    """

    directions: Directions
    offsets: Cells
    counts: Counts
    surface: Elevations
    steps_m: Floats


def sparse_zeros(shape: tuple[int, ...], dtype: type[_S]) -> NDArray[_S]:
    """Allocate a grid of zeros that costs time and memory only where it is touched."""
    pages = mmap.mmap(-1, math.prod(shape) * np.dtype(dtype).itemsize, access=mmap.ACCESS_COPY)
    return np.frombuffer(pages, dtype).reshape(shape)


def new_grid(shape: tuple[int, ...]) -> Indices:
    """Allocate a flat grid and touch its pages, which needs no kernel, so numba may yet load."""
    grid = np.empty(math.prod(shape), np.uint32)
    pages = grid[:: mmap.PAGESIZE // grid.itemsize]
    in_threads(lambda some: some.fill(0), np.array_split(pages, pages.size // _PAGES_AT_ONCE + 1))
    return grid


def offsets(columns: int) -> Cells:
    """Return what each direction adds to a flat index."""
    return ROW_STEP * columns + COLUMN_STEP


def bands(shape: tuple[int, ...]) -> list[tuple[int, int]]:
    """Split the cells that have eight neighbours into ranges of flat indices, for threads."""
    rows, columns = shape
    first, stop = columns + 1, (rows - 1) * columns - 1
    size = max(_BAND_CELLS // columns, _BAND_MIN_ROWS) * columns
    return [(start, min(start + size, stop)) for start in range(first, stop, size)]


def step_lengths(width: float | Floats, height: float | Floats) -> Floats:
    """Return the length of a step in each direction, along the last axis."""
    diagonal = np.sqrt(width**2 + height**2)  # as pysheds has it, so that ties break alike
    return np.stack([height, diagonal, width, diagonal] * 2, axis=-1)
