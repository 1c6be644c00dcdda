"""Whether water that leaves a window gets away, or is ponded back by the ground beyond.

The ground below a level is flooded outward from the exit, at full resolution and a tile at a time,
downstream first. So no embankment is too thin to be seen, and only the way down the valley is read.
"""

import heapq
from collections.abc import Callable
from functools import cache, reduce
from typing import Literal

import numpy as np

from gis.basins.delineate import Basins
from gis.flow.coarse_copy import CoarseCopy
from gis.flow.nesting import places_of
from gis.grid.d8 import COLUMN_STEP, ROW_STEP, Cells, Elevations, Mask, kernel
from gis.io.coarser import in_blocks
from gis.io.mosaic import Window, joined
from gis.outlets.edge_effects import Spills

_SIDE = 256
_MOST_TILES = 400

Tile = tuple[int, int]
Fate = Literal["drains", "unknown"] | Window
"""A window is the extent of the pond that holds the water."""


class Outflow:
    """Follows water beyond a window. Levels must be asked for from the lowest up.

    Args:
        ground_m: Reads a window of the DEM, with NaN for nodata and off the DEM.
        copy: A coarse copy of the DEM, which shows the way down, and the ponds along it.
        fall_m: Water has got away once it is this far above the ground, and any such pond.
        times: The side of the basins' cells, in the DEM's own.
    """

    def __init__(
        self,
        ground_m: Callable[[Window], Elevations],
        copy: CoarseCopy,
        fall_m: float,
        times: int = 1,
    ) -> None:
        self._ground_m, self._copy, self._fall_m, self._times = ground_m, copy, fall_m, times
        self._tiles: dict[Tile, tuple[Elevations, Elevations]] = {}

    def fates(self, basins: Basins, spills: Spills) -> list[Fate]:
        """Find the worst that becomes of the water around each whole basin."""
        dem = basins.terrain.dem
        rows, columns = np.multiply(places_of(dem.grid, spills.exits), self._times)
        floors = np.maximum(dem.surface_m.ravel()[spills.exits], self._copy.ponded_m(rows, columns))
        found: list[Fate] = ["drains"] * basins.outlets.size
        fate = cache(self.fate)
        for at in np.flatnonzero(floors + self._fall_m >= spills.levels_m).tolist():
            if found[part := spills.parts[at]] == "drains":
                found[part] = fate(int(rows[at]), int(columns[at]), float(spills.levels_m[at]))
        return basins.gather(found, _worse)

    def fate(self, row: int, column: int, level: float) -> Fate:
        """Find whether water gets away below a level, from a cell or the block that it starts."""
        if (times := self._times) > 1:
            block = self._ground_m(Window(row, column, row + times, column + times))
            down, across = divmod(int(np.nan_to_num(block, nan=np.inf).argmin()), times)
            row, column = row + down, column + across
        if len(self._tiles) > _MOST_TILES // 2:
            self._tiles.clear()
        wet: dict[Tile, Mask] = {}
        first = row // _SIDE, column // _SIDE
        if self._tile(first)[1][row % _SIDE + 1, column % _SIDE + 1] < level:
            return "drains"
        seeds, queue = {first: [np.array([[row, column]])]}, [(0.0, 0.0, first)]
        while queue:
            if (tile := heapq.heappop(queue)[-1]) not in seeds:
                continue
            if len(wet) > _MOST_TILES:
                return "unknown"
            ground, safe = self._tile(tile)
            corner = np.multiply(tile, _SIDE) - 1
            own = wet.setdefault(tile, np.zeros(ground.shape, bool))
            starts = np.concatenate(seeds.pop(tile)) - corner
            got_away, onward = _flood(ground, safe, level, starts, own)
            if got_away:
                for place, cells in wet.items():  # at any higher level, these drain too
                    self._tiles[place][1][cells] = -np.inf
                return "drains"
            beyond = (onward + corner) // _SIDE
            for place in {(down, across) for down, across in beyond.tolist()}:
                cells = onward[(beyond == place).all(axis=1)]
                seeds.setdefault(place, []).append(cells + corner)
                drained = self._copy.drained(*(cells + corner).T).max()
                heapq.heappush(queue, (-float(drained), float(ground[tuple(cells.T)].min()), place))
        return in_blocks(reduce(joined, map(_cells_of, wet)), times)

    def _tile(self, tile: Tile) -> tuple[Elevations, Elevations]:
        """Give a tile's ground in a ring of its neighbours', and the levels that are safe."""
        if tile not in self._tiles:
            top, left, bottom, right = _cells_of(tile)
            ground = self._ground_m(Window(top - 1, left - 1, bottom + 1, right + 1))
            rows, columns = np.arange(top - 1, bottom + 1), np.arange(left - 1, right + 1)
            safe = np.maximum(ground, self._copy.ponded_m(rows[:, None], columns)) + self._fall_m
            self._tiles[tile] = ground, safe.astype(np.float32)
        return self._tiles[tile]


def _worse(one: Fate, other: Fate) -> Fate:
    if isinstance(one, Window) and isinstance(other, Window):
        return joined(one, other)
    return one if isinstance(one, Window) or other == "drains" else other


def _cells_of(tile: Tile) -> Window:
    row, column = tile
    return Window(row * _SIDE, column * _SIDE, (row + 1) * _SIDE, (column + 1) * _SIDE)


@kernel
def _flood(
    ground: Elevations, safe: Elevations, level: float, starts: Cells, wet: Mask
) -> tuple[bool, Cells]:
    """Flood a tile. Returns whether the water got away, and else where it meets other tiles.

    Args:
        ground: The tile, inside a ring of its neighbours' cells. Water leaves beside NaN.
        safe: For each cell, the level above which water there has got away.
        level: Only cells below it are flooded.
        starts: The row and column of each cell to flood from.
        wet: Receives True for the cells that are reached.
    """
    stack, onward, last = [(0, 0)], [0], len(ground) - 1
    for at in range(len(starts)):
        row, column = starts[at, 0], starts[at, 1]
        if not wet[row, column] and ground[row, column] < level:
            wet[row, column] = True
            stack.append((row, column))
    while len(stack) > 1:
        row, column = stack.pop()
        if row == 0 or column == 0 or row == last or column == last:
            onward.append(row)
            onward.append(column)
            continue
        for k in range(8):
            down, across = row + ROW_STEP[k], column + COLUMN_STEP[k]
            if np.isnan(ground[down, across]) or safe[row, column] < level:
                return True, np.empty((0, 2), np.int64)
            if not wet[down, across] and ground[down, across] < level:
                wet[down, across] = True
                stack.append((down, across))
    return False, np.array(onward)[1:].copy().reshape(-1, 2)
