"""The flow directions of some tiles, as routing them all at once would give.

Each tile is filled from the levels along its seams. A flat that crosses a seam is searched again
whenever the tile beside it finds a cheaper way out, until none does. Only the distance from higher
ground, which steers water over level ground, is not seen farther than `REACH` beyond a tile.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gis.conditioning.fill import filled_surface
from gis.conditioning.flats import UNREACHED, seed_flats, spread_labels
from gis.flow.native_engine import steepest_descent
from gis.grid import d8
from gis.grid.d8 import COLUMN_STEP, OUT, ROW_STEP, UNDECIDED, Directions
from gis.grid.geodesy import Grid
from gis.io.dem import Dem
from gis.io.mosaic import Window
from gis.tiles.lattice import Scratch, Seams, Tiles, TilesDisagreeError, cells_of, each_tile
from gis.tiles.levels import seam_levels

REACH = 64
_BARRED = 1e9  # the cost of a neighbour's cell, so that no path is taken through it


class TileDirections:
    """Each tile's direction codes inside a ring, which wait on disk.

    Args:
        tiles: Water leaves at the edges of their window.
        grid: That of the whole DEM.
        read: Gives a window of the DEM, with its edits.
    """

    def __init__(self, tiles: Tiles, grid: Grid, read: Callable[[Window], Dem]) -> None:
        self._tiles, self._read, self._scratch = tiles, read, Scratch()
        self._steps_m = d8.step_lengths(grid.cell_width_m, grid.cell_height_m)
        self._reach = min(REACH, tiles.side // 4)
        self._seams, self._rims = Seams(tiles, self._reach), Seams(tiles, 1)
        self._levels = seam_levels(tiles, self._reach, read)
        self._labels = np.zeros(self._rims.size, np.uint32)
        self._seen: dict[Window, d8.Indices] = {}
        order = tiles.every
        each_tile(self._route, order)
        while any(each_tile(self._search_again, order := order[::-1])):
            pass
        each_tile(self._settle, order)
        del self._levels, self._labels, self._seen

    def __getitem__(self, tile: Window) -> Directions:
        return self._scratch[tile]

    def __setitem__(self, tile: Window, directions: Directions) -> None:
        self._scratch[tile] = directions

    def _route(self, tile: Window) -> None:
        box = self._tiles.widened(tile, self._reach)
        dem, ringed = self._read(box), box.padded(1)
        places, raised = self._seams.within(box), dem.surface_m.copy()
        cells = cells_of(ringed, *places)
        raised.flat[cells] = self._levels[self._seams.numbers(*places)]
        filled = filled_surface(replace(dem, edited_m=raised))
        del raised
        directions = steepest_descent(filled, dem.grid.cell_width_m, dem.grid.cell_height_m)
        directions.flat[dem.sink_cells] = OUT
        surfaces, exits, labels = seed_flats(directions, filled, dem.surface_m, self._steps_m)
        own, inner = tile.slices(ringed), np.zeros(ringed.shape, np.uint32)
        inner[own] = labels.reshape(ringed.shape)[own]
        spread_labels(surfaces, exits[inner.ravel()[exits.astype(np.uint32)] > 0], inner.ravel())
        is_flat = directions[own] == UNDECIDED
        self[tile] = np.pad(directions[own], 1, constant_values=d8.NODATA)
        self._scratch[tile, "costs"] = filled[own][is_flat]
        self._scratch[tile, "labels"] = inner[own][is_flat]
        rim = self._rims.within(tile)
        self._labels[self._rims.numbers(*rim)] = inner.ravel()[cells_of(ringed, *rim)]

    def _search_again(self, tile: Window) -> bool:
        """Lower a tile's labels from those around it. Returns whether any might be lowered."""
        rows, columns = self._rims.within(self._tiles.widened(tile, 1))
        numbers, is_own = self._rims.numbers(rows, columns), tile.holds(rows, columns)
        known, box = self._labels[numbers], tile.padded(2)
        cells = cells_of(box, rows, columns)
        is_new = ~is_own & (known > 0) & (known < self._seen.get(tile, UNREACHED))
        self._seen[tile] = known
        around = rows[is_new, None] + ROW_STEP, columns[is_new, None] + COLUMN_STEP
        beside = self._labels[self._rims.numbers(*around) * tile.holds(*around)]
        is_new[is_new] = (beside > known[is_new, None]).any(axis=1)
        if not is_new.any():
            return False
        flats = np.flatnonzero(np.pad(self[tile] == UNDECIDED, 1))
        labels, costs = np.zeros(box.size, np.uint32), np.zeros(box.size, np.float32)
        labels[flats], costs[flats] = self._scratch[tile, "labels"], self._scratch[tile, "costs"]
        labels[cells[is_new]], costs[cells[is_new]] = known[is_new], _BARRED
        surfaces = costs, costs, d8.offsets(box.shape[1]), self._steps_m.astype(np.float32)
        spread_labels(surfaces, np.sort(cells[is_new]).astype(np.uint64), labels)
        self._scratch[tile, "labels"] = labels[flats]
        self._labels[numbers[is_own]] = labels[cells[is_own]]
        return True

    def _settle(self, tile: Window) -> None:
        directions, labels = self[tile], self._scratch[tile, "labels"]
        if (labels == UNREACHED).any():
            raise TilesDisagreeError
        directions[directions == UNDECIDED] = labels & 7
        self[tile] = directions
