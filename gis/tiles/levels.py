"""The filled elevations along the seams of some tiles, from which each can be filled alone.

Each tile is reduced to the lowest passes between its cells on the seams, and those are solved
together. See Barnes (2016), "Parallel Priority-Flood depression filling for trillion cell digital
elevation models on desktops or clusters", Computers & Geosciences 96, 56-68.
"""

from collections.abc import Callable

import numpy as np

from gis.conditioning.fill import Passes, catchments, spill_elevations
from gis.flow.nesting import places_of
from gis.grid.d8 import Cells, Elevations, Indices, kernel
from gis.io.dem import Dem
from gis.io.mosaic import Window
from gis.tiles.lattice import Seams, Tiles, TilesDisagreeError, cells_of, each_tile

_WALL_M = 1e6
_NONE = np.uint32(2**32 - 1)


def seam_levels(tiles: Tiles, reach: int, read: Callable[[Window], Dem]) -> Elevations:
    """Give the filled elevation of each cell of `Seams(tiles, reach)`, by its number."""
    seams = Seams(tiles, reach)
    ground = np.full(seams.size, np.nan, np.float32)

    def reduced(tile: Window) -> Passes:
        box = tiles.widened(tile, reach)
        dem, ringed = read(box), box.padded(2)
        surface = np.full(ringed.shape, np.nan, np.float32)
        surface[tiles.widened(box, 1).slices(ringed)] = _WALL_M
        surface[box.slices(ringed)] = dem.surface_m[1:-1, 1:-1]
        sinks = cells_of(ringed, *places_of(dem.grid, dem.sink_cells))
        places = seams.within(box)
        held, own = cells_of(ringed, *places), seams.numbers(*places)
        heights, seen = surface.ravel()[held], ground[own]
        ground[own] = heights
        if (np.abs(seen - heights) > 0).any():
            raise TilesDisagreeError
        pit_of, pits, numbers, found = catchments(surface, sinks, held)
        names, is_pit = np.full(pits.size, _NONE), pit_of[held] != 0
        names[0], names[numbers[held[is_pit]]] = 0, own[is_pit]
        passes = np.concatenate(found)
        drains[own[~is_pit]] = True
        return _between_named(passes, np.argsort(passes[:, 2]), names)

    drains = np.zeros(seams.size, bool)
    passes = each_tile(reduced, tiles.every)
    ends = np.flatnonzero(drains | np.isnan(ground))[1:]
    # Water leaves these at once, so their pass to pit 0 has the lowest rank of all.
    passes.append(np.column_stack([ends, 0 * ends, 0 * ends]).astype(np.uint32))
    return np.fmax(spill_elevations(passes, seams.size), ground)


@kernel
def _between_named(passes: Passes, order: Cells, names: Indices) -> Passes:
    """Keep the passes that first join two named pits, by Kruskal's algorithm.

    Args:
        passes: Those between the pits of one tile.
        order: Their rows, from the lowest pass up.
        names: Each pit's number on the seams, or `_NONE`. Changed in place.
    """
    leaders, kept, count = np.arange(names.size), np.empty((names.size, 3), np.uint32), 0
    for at in order:
        one, other = np.int64(passes[at, 0]), np.int64(passes[at, 1])
        while leaders[one] != one:
            leaders[one] = leaders[leaders[one]]
            one = leaders[one]
        while leaders[other] != other:
            leaders[other] = leaders[leaders[other]]
            other = leaders[other]
        if one == other:
            continue
        if names[one] != _NONE and names[other] != _NONE:
            kept[count, 0], kept[count, 1], kept[count, 2] = names[one], names[other], passes[at, 2]
            count += 1
        leaders[max(one, other)] = min(one, other)
        names[min(one, other)] = min(names[one], names[other])
    return kept[:count].copy()
