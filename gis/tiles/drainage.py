"""The flow accumulation of some tiles, and the paths that run across them.

The cells on the tiles' rims, and any outlets, are nodes. Each node drains to the next, so the flow
is summed over the nodes first, and then within any tile that is asked for. See Barnes (2017),
"Parallel non-divergent flow accumulation for trillion cell digital elevation models on desktops or
clusters", Environmental Modelling & Software 92, 202-212.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from gis.flow.native_engine import accumulate
from gis.flow.nesting import places_of, window_of
from gis.flow.terrain import Routing, Terrain, follow
from gis.grid import d8
from gis.grid.d8 import NODATA, OUT, Cells, Counts, Directions, Floats, kernel
from gis.grid.geodesy import Grid
from gis.io.dem import Dem
from gis.io.mosaic import Window
from gis.tiles.directions import TileDirections
from gis.tiles.lattice import Seams, Tiles, TilesDisagreeError, cells_of, each_tile

Place = tuple[int, int]
_KEPT_TILES = 4


class TileFlow(NamedTuple):
    """One tile inside a ring. In `stopped`, water ends at the `cells` that are its `nodes`."""

    directions: Directions
    stopped: Directions
    counts: Counts
    cells: Cells
    nodes: Cells


class Drainage:
    """A window of the DEM, routed at full resolution. Node 0 stands for wherever water ends.

    Attributes:
        outlets: The node of each outlet, by its row and column.
        below: The next node downstream of each.
        lengths_m: The length of the way there.
        order: The nodes from upstream down.
    """

    def __init__(self, tiles: Tiles, grid: Grid, read: Callable[[Window], Dem]) -> None:
        self.tiles, self.grid, self.read = tiles, grid, read
        self._directions, self._rims = TileDirections(tiles, grid, read), Seams(tiles, 1)
        self.outlets: dict[Place, int] = {}
        self._inside: dict[Window, list[Place]] = {}  # the outlets that are on no rim
        self.below, self.lengths_m = np.zeros(self._rims.size, np.int64), np.zeros(self._rims.size)
        self._own = np.zeros(self._rims.size, np.uint32)
        self._link(tiles.every)

    def add_outlets(self, places: Iterable[Place]) -> None:
        changed, size = set(), self.below.size
        for place in (place for place in places if place not in self.outlets):
            if not (node := int(self._rims.numbers(*np.array(place)))):
                changed.add(tile := self.tiles.at(*place))
                self._inside.setdefault(tile, []).append(place)
                node, size = size, size + 1
            self.outlets[place] = node
        more = 0, size - self.below.size
        self.below, self.lengths_m = np.pad(self.below, more), np.pad(self.lengths_m, more)
        self._own = np.pad(self._own, more)
        self._link(changed)

    def flow(self, tile: Window) -> TileFlow:
        """Give a tile's flow, with all that drains into it counted."""
        flow = self._alone(tile)
        offsets, totals = d8.offsets(tile.shape[1] + 2), self._totals[flow.nodes]
        codes = flow.directions.ravel(), flow.stopped.ravel()
        _pass_on(*codes, offsets, flow.cells, totals, flow.counts.ravel())
        return flow

    def terrain(self, box: Window, routing: Routing) -> Terrain:
        """Give a small window as the whole has it. Water that flows out of it ends at its edge."""
        box = box.within(self.tiles.window)
        ringed = box.padded(1)
        directions = np.full(ringed.shape, NODATA, np.uint8)
        counts = np.zeros(ringed.shape, np.uint32)
        for tile in self.tiles.under(box):
            self._kept[tile] = flow = self._kept.pop(tile, None) or self.flow(tile)
            if len(self._kept) > _KEPT_TILES:
                del self._kept[next(iter(self._kept))]
            part = tile.within(box)
            directions[part.slices(ringed)] = flow.directions[part.slices(tile.padded(1))]
            counts[part.slices(ringed)] = flow.counts[part.slices(tile.padded(1))]
        codes, cells = directions.ravel(), np.flatnonzero(directions < OUT)
        codes[cells[codes[cells + d8.offsets(ringed.shape[1])[codes[cells]]] == NODATA]] = OUT
        return Terrain(self.read(box), routing, directions, counts)

    def turn(self, natural: Terrain, diverted: Terrain) -> None:
        """Take over the directions that were changed in a `terrain`."""
        cells = np.flatnonzero(natural.directions != diverted.directions)
        rows, columns = places_of(natural.dem.grid, cells)
        tiles = self.tiles.under(window_of(natural.dem.grid))
        for tile in tiles:
            directions, own = self._directions[tile], tile.holds(rows, columns)
            at = cells_of(tile.padded(1), rows[own], columns[own])
            directions.flat[at] = diverted.directions.flat[cells[own]]
            self._directions[tile] = directions
        self._link(tiles)

    def path(self, start: Place, end: Place) -> Cells:
        """Give the rows and columns of the cells from one place down to another."""
        pieces, place = [np.array([start])], start
        while place != end:
            tile = self.tiles.at(*place)
            box = tile.padded(1)
            first, last = (int(cells_of(box, *np.array(at))) for at in (place, end))
            last = last if box.holds(*np.array(end)) else -1
            cells = follow(self._directions[tile].ravel(), d8.offsets(box.shape[1]), first, last)
            if cells.size == 1:
                break
            pieces.append(np.column_stack(np.divmod(cells[1:], box.shape[1])) + box[:2])
            place = tuple(pieces[-1][-1].tolist())
        return np.concatenate(pieces)

    def counts_at(self, places: Cells) -> Counts:
        """Give the flow accumulation at some rows and columns."""
        found = np.zeros(len(places), np.uint32)
        for tile in self.tiles.every:
            if (own := tile.holds(*places.T)).any():
                found[own] = self.flow(tile).counts.flat[cells_of(tile.padded(1), *places[own].T)]
        return found

    def tiles_above(self, places: Sequence[Place]) -> list[Window]:
        """List the tiles that hold any of the basins of some outlets."""
        parts = self.parts_of(places)[0]
        return [tile for tile in self.tiles.every if parts[self._nodes(tile)[1]].any()]

    def parts_of(self, places: Sequence[Place]) -> tuple[Cells, Floats]:
        """Give the first of some outlets, from 1, that each node drains to, and its way's length.

        That is the length to where the water ends, so a difference of two is that between them.
        """
        parts, lengths_m = np.zeros(self.below.size, np.int64), self.lengths_m.copy()
        parts[[self.outlets[place] for place in places]] = np.arange(len(places)) + 1
        _look_down(self.order, self.below, parts, lengths_m)
        return parts, lengths_m

    def _nodes(self, tile: Window) -> tuple[Cells, Cells]:
        """Give the cells of a tile's nodes, and their numbers."""
        rim, inside = self._rims.within(tile), self._inside.get(tile, [])
        places = np.hstack([rim, np.array(inside, np.int64).reshape(-1, 2).T])
        numbers = np.array([self.outlets[place] for place in inside], np.int64)
        return cells_of(tile.padded(1), *places), np.append(self._rims.numbers(*rim), numbers)

    def _alone(self, tile: Window) -> TileFlow:
        """Give a tile's flow, counting only what has passed no node."""
        directions, (cells, nodes) = self._directions[tile], self._nodes(tile)
        stopped = directions.copy()
        stopped.flat[cells] = np.maximum(stopped.flat[cells], OUT)
        return TileFlow(directions, stopped, accumulate(stopped), cells, nodes)

    def _link(self, tiles: Iterable[Window]) -> None:
        """Find where the nodes of some tiles drain to, and sum the flow of all."""

        def link(tile: Window) -> None:
            flow, box = self._alone(tile), tile.padded(1)
            steps_m = self.grid.window(*box[:2], box.shape).row_steps_m()
            codes = flow.directions.ravel(), flow.stopped.ravel()
            ends, lengths_m = _walk(*codes, d8.offsets(box.shape[1]), steps_m, flow.cells)
            rows, columns = np.divmod(ends, box.shape[1])
            below = self._rims.numbers(rows + box.top, columns + box.left)
            for place in self._inside.get(tile, []):
                below[ends == cells_of(box, *np.array(place))] = self.outlets[place]
            self.below[flow.nodes] = below * (ends != flow.cells)
            self.lengths_m[flow.nodes] = lengths_m
            self._own[flow.nodes] = flow.counts.flat[flow.cells]

        each_tile(link, tiles)
        self._kept: dict[Window, TileFlow] = {}
        self._totals = self._own.copy()
        self.order = _sum_down(self.below, self._totals)
        if self.order.size < self.below.size - 1:
            raise TilesDisagreeError


@kernel
def _walk(
    directions: Directions, stopped: Directions, offsets: Cells, steps_m: Floats, starts: Cells
) -> tuple[Cells, Floats]:
    """Walk down from each node of a tile to the next, and return where and how far that is.

    Args:
        directions: D8 direction codes, flat.
        stopped: The same, with no way on from the nodes.
        offsets: What each direction adds to a flat index.
        steps_m: For each row, the length of a step in each direction.
        starts: The nodes.
    """
    ends, lengths_m = starts.copy(), np.zeros(starts.size)
    for at in range(starts.size):
        code = directions[starts[at]]
        while code < OUT:
            lengths_m[at] += steps_m[(ends[at] + offsets[code]) // offsets[4], code]
            ends[at] += offsets[code]
            code = stopped[ends[at]]
    return ends, lengths_m


@kernel
def _pass_on(
    directions: Directions,
    stopped: Directions,
    offsets: Cells,
    starts: Cells,
    totals: Counts,
    counts: Counts,
) -> None:
    """Add each node's flow to the cells between it and the next.

    Args:
        directions: D8 direction codes, flat.
        stopped: The same, with no way on from the nodes.
        offsets: What each direction adds to a flat index.
        starts: The nodes.
        totals: The cells that drain through each.
        counts: The cells that drain through each cell and no node above it. Changed in place.
    """
    for at in range(starts.size):
        cell, code = starts[at], directions[starts[at]]
        while code < OUT:
            cell += offsets[code]
            code = stopped[cell]
            counts[cell] += totals[at]
    for at in range(starts.size):
        counts[starts[at]] = totals[at]


@kernel
def _sum_down(below: Cells, totals: Counts) -> Cells:
    """Accumulate over the nodes, and return them from upstream down, without any on a loop.

    Args:
        below: The next node downstream of each.
        totals: Each node's own cells. Receives all that drain through it.
    """
    waiting, order, count = np.zeros(below.size, np.int32), np.empty(below.size, np.int64), 0
    for node in range(below.size):
        waiting[below[node]] += 1
    for start in range(1, below.size):
        node = start
        while node and not waiting[node]:
            order[count], waiting[node] = node, -1
            count += 1
            totals[below[node]] += totals[node]
            waiting[below[node]] -= 1
            node = below[node]
    return order[:count]


@kernel
def _look_down(order: Cells, below: Cells, parts: Cells, lengths_m: Floats) -> None:
    """Give each node the part of the one below it, and add that one's length to its own.

    Args:
        order: The nodes from upstream down.
        below: The next node downstream of each.
        parts: Holds each outlet's number, and 0 elsewhere. Changed in place.
        lengths_m: Holds the length to the next node. Changed in place.
    """
    for node in order[::-1]:
        parts[node] = parts[node] or parts[below[node]]
        lengths_m[node] += lengths_m[below[node]]
