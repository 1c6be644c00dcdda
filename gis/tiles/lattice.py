"""A window divided into square tiles, the lines of cells along their seams, and their scratch."""

import tempfile
import threading
import weakref
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from gis.grid.d8 import Cells
from gis.grid.kernel import thread_count
from gis.io.mosaic import Window

_R = TypeVar("_R")
_TILES_AT_ONCE = 2


class TilesDisagreeError(Exception):
    """The tiles do not join into one terrain, since an edit came out differently in two of them."""


@dataclass(frozen=True)
class Tiles:
    """Squares of `side` cells from a window's corner. Rows and columns are the whole DEM's."""

    window: Window
    side: int

    def under(self, box: Window) -> list[Window]:
        """List the tiles that a box reaches into."""
        box, side = box.within(self.window), self.side
        top, left = (box[axis] - (box[axis] - self.window[axis]) % side for axis in (0, 1))
        return [
            Window(row, column, row + side, column + side).within(self.window)
            for row in range(top, box.bottom, side)
            for column in range(left, box.right, side)
        ]

    def at(self, row: int, column: int) -> Window:
        return self.under(Window(row, column, row + 1, column + 1))[0]

    @cached_property
    def every(self) -> list[Window]:
        return self.under(self.window)

    def widened(self, tile: Window, cells: int) -> Window:
        return tile.padded(cells).within(self.window)


class Seams:
    """Numbers, from 1, the cells on a line on each side of every seam, `reach` cells into it.

    With a reach of 1 those are the rims of the tiles, and else those of the tiles so widened.
    """

    def __init__(self, tiles: Tiles, reach: int) -> None:
        self._window = window = tiles.window
        self._lines = []
        for first, end in (window[::2], window[1::2]):
            seams = np.arange(first + tiles.side, end, tiles.side)
            self._lines.append(np.union1d(seams - reach, np.minimum(seams + reach, end) - 1))
        self._in_rows = 1 + self._lines[0].size * window.shape[1]
        self.size = self._in_rows + self._lines[1].size * window.shape[0]

    def numbers(self, rows: Cells, columns: Cells) -> Cells:
        """Give the number of each cell, or 0 if it is on no line."""
        (top, left, _, _), (height, width) = self._window, self._window.shape
        across, down = self._lines
        in_row = 1 + np.searchsorted(across, rows) * width + columns - left
        in_column = self._in_rows + np.searchsorted(down, columns) * height + rows - top
        return np.where(np.isin(rows, across), in_row, in_column * np.isin(columns, down))

    def within(self, box: Window) -> tuple[Cells, Cells]:
        """List the rows and columns of the lines' cells in a box, each once."""
        rows, columns = np.arange(box.top, box.bottom), np.arange(box.left, box.right)
        is_line = np.isin(rows, self._lines[0])
        across = np.meshgrid(rows[is_line], columns, indexing="ij")
        down = np.meshgrid(rows[~is_line], columns[np.isin(columns, self._lines[1])])
        return np.append(across[0], down[0]), np.append(across[1], down[1])


class Scratch:
    """Arrays in a temporary file, which the system removes even if the run is killed."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._slots: dict[Hashable, tuple[int, tuple[int, ...], np.dtype[Any]]] = {}
        self._end, self._lock = 0, threading.Lock()
        weakref.finalize(self, self._file.close)

    def __setitem__(self, key: Hashable, values: NDArray[Any]) -> None:
        """Store an array, in the place of any earlier one, which must be of its size."""
        with self._lock:
            if key not in self._slots:
                self._slots[key] = self._end, values.shape, values.dtype
                self._end += values.nbytes
            self._file.seek(self._slots[key][0])
            self._file.write(values.ravel().data)
            self._file.flush()

    def __getitem__(self, key: Hashable) -> NDArray[Any]:
        place, shape, dtype = self._slots[key]
        values = np.empty(shape, dtype)
        with self._lock:
            self._file.seek(place)
            self._file.readinto(values.ravel().data)
        return values


def cells_of(box: Window, rows: Cells, columns: Cells) -> Cells:
    """Give the flat indices of some places, in an array that covers a box."""
    return (rows - box.top) * box.shape[1] + columns - box.left


def each_tile(work: Callable[[Window], _R], tiles: Iterable[Window]) -> list[_R]:
    """Work on two tiles at once, since more would take more memory."""
    pool = ThreadPoolExecutor(min(thread_count(), _TILES_AT_ONCE))
    try:
        return list(pool.map(work, tiles))
    finally:
        pool.shutdown(cancel_futures=True)
