"""A mosaic seen in larger cells, each a square block of its own."""

from pathlib import Path
from weakref import WeakKeyDictionary

import numpy as np
from affine import Affine

from gis.grid.d8 import Elevations
from gis.grid.kernel import in_threads
from gis.io.mosaic import Mosaic, Window, joined

_PIECE_SIDE = 1024  # of the fine cells that are held at once by each thread
_SQUARE, _KEPT_SQUARES = 256, 128  # blocks a side; 32 MB in all
_samples: WeakKeyDictionary[Mosaic, dict[tuple[int, Window], Elevations]] = WeakKeyDictionary()


def in_blocks(window: Window, times: int) -> Window:
    """Return the blocks of `times` cells a side that hold a window."""
    top, left, bottom, right = window
    return Window(top // times, left // times, -(-bottom // times), -(-right // times))


def in_cells(blocks: Window, times: int) -> Window:
    """Return the cells of some blocks."""
    return Window(*(end * times for end in blocks))


class CoarserMosaic(Mosaic):
    """Each cell is the lowest of its block, which keeps a channel open however narrow it is.

    That reads every cell. One that `is_sampled` takes the overviews, or else one cell of each
    block, and may close a channel. Either may miss an embankment narrower than two blocks.
    """

    def __init__(self, fine: Mosaic, times: int, is_sampled: bool) -> None:
        self._fine, self._times, self._is_sampled = fine, times, is_sampled
        self.whole = in_blocks(fine.whole, times)
        self.transform = fine.transform @ Affine.scale(times)
        self.crs, self.band = fine.crs, fine.band
        self.is_local, self.is_shifted = fine.is_local, fine.is_shifted

    def files(self, window: Window) -> list[Path]:
        return self._fine.files(in_cells(window, self._times))

    def sample(self, blocks: Window, times: int, out: Elevations) -> None:
        self._fine.sample(blocks, times * self._times, out)

    def read(self, window: Window, out: Elevations) -> None:
        times = self._times
        if self._is_sampled:
            return self._read_samples(window, out)

        def read_piece(piece: Window) -> None:
            cells = in_cells(piece, times)
            part, values = cells.within(self._fine.whole), np.full(cells.shape, np.nan, np.float32)
            self._fine.read(part, values[part.slices(cells)])
            rows = np.fmin.reduce(values.reshape(piece.shape[0], times, -1), axis=1)
            lowest = out[piece.slices(window)]
            lowest[:] = rows[:, ::times]
            for column in range(1, times):
                np.fmin(lowest, rows[:, column::times], out=lowest)

        side = max(1, _PIECE_SIDE // times)
        pieces = (
            Window(top, left, top + side, left + side).within(window)
            for top in range(window.top // side * side, window.bottom, side)
            for left in range(window.left // side * side, window.right, side)
        )
        in_threads(read_piece, pieces)

    def _read_samples(self, window: Window, out: Elevations) -> None:
        """Read only the squares that no recent window has had, a row of them at a time."""
        kept, squares = _samples.setdefault(self._fine, {}), in_blocks(window, _SQUARE)
        for row in range(squares.top, squares.bottom):
            boxes = [
                in_cells(Window(row, column, row + 1, column + 1), _SQUARE).within(self.whole)
                for column in range(squares.left, squares.right)
            ]
            found = {box: kept.get((self._times, box)) for box in boxes}
            if missing := [box for box in boxes if found[box] is None]:
                span = joined(missing[0], missing[-1])
                self._fine.sample(span, self._times, read := np.empty(span.shape, np.float32))
                found |= {box: read[box.slices(span)].copy() for box in missing}
            for box, values in found.items():
                if values is not None:
                    part, kept[self._times, box] = box.within(window), values
                    out[part.slices(window)] = values[part.slices(box)]
        for key in list(kept)[:-_KEPT_SQUARES]:
            kept.pop(key, None)
